import type { Entity, ModelClass } from 'holon-ogm';
import { type Category, Product } from '../importing/models.js';

declare const tea: Category;
declare const untyped: AsyncIterable<Record<string, unknown>>;
declare const parsed: unknown[];

export const result: { created: number; updated: number; unchanged: number } = await Product.upsertAll(
  [
    { sku: 'A', price: 1, listedAt: '2020-01-01', category: { name: 'Tea' }, sizes: [{ label: 'small' }] },
    { sku: 'B', price: null, listedAt: new Date(), category: tea, suppliers: [{ code: 'X', $edge: { cost: 1 } }, 7] },
  ],
  { on: ['sku'], batchSize: 10, onProgress: (rows, { created }) => rows + created },
);
await Product.upsertAll(untyped, { on: 'sku' });
await Product.upsertAll(parsed, { on: 'sku' });
await Product.upsertAll(Product.rowsFromCsv('sku'), { on: 'sku' });
await Product.upsertAll(new Set([{ id: 1, name: 'Tea' }]));

// @ts-expect-error: no such field
await Product.upsertAll([{ sku: 'A', prize: 1 }], { on: ['sku'] });
// @ts-expect-error: a value of the wrong type
await Product.upsertAll([{ sku: 'A', price: true }], { on: ['sku'] });
// @ts-expect-error: no such field in a child
await Product.upsertAll([{ sku: 'A', category: { title: 'Tea' } }], { on: ['sku'] });
// @ts-expect-error: no such property of the edge
await Product.upsertAll([{ sku: 'A', suppliers: [{ code: 'X', $edge: { price: 1 } }] }], { on: ['sku'] });
// @ts-expect-error: no such key
await Product.upsertAll([{ sku: 'A' }], { on: ['code'] });
// @ts-expect-error: a relation is no key
await Product.upsertAll([{ sku: 'A' }], { on: ['category'] });

export function importInto<T extends Entity>(model: ModelClass<T>, rows: Record<string, unknown>[]) {
  return model.upsertAll(rows, { on: ['id'] });
}
