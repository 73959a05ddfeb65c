import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import type { CsvRowOptions, Entity, ModelClass, UpsertCounts } from 'holon-ogm';
import { Category, Customer, Order, Product, Supplier } from './models.js';

/** What became of the rows of one file. */
export interface Loaded extends UpsertCounts {
  readonly file: string;
  /** The lines that could not be read. */
  readonly skipped: readonly number[];
}

/** Imports the six files, each by its model's key. */
export async function load(folder: string): Promise<Loaded[]> {
  async function file<T extends Entity<number | string>>(
    name: string,
    model: ModelClass<T>,
    columns?: CsvRowOptions['columns'],
  ): Promise<Loaded> {
    const skipped: number[] = [];
    const rows = model.rowsFromCsv(createReadStream(join(folder, name)), {
      columns,
      nulls: ['NULL'],
      strict: true,
      onBadRow: ({ line }) => skipped.push(line),
    });
    return { file: name, ...(await model.upsertAll(rows)), skipped };
  }

  return [
    await file('categories.csv', Category, { picture: null }),
    await file('suppliers.csv', Supplier),
    await file('customers.csv', Customer),
    await file('products.csv', Product, { supplierID: 'supplier', categoryID: 'category' }),
    await file('orders.csv', Order, { customerID: 'customer' }),
    // Each row gives one line, and the rows of an order make up its list.
    await file('order-details.csv', Order, {
      productID: 'lines.product',
      unitPrice: 'lines.unitPrice',
      quantity: 'lines.quantity',
      discount: 'lines.discount',
    }),
  ];
}
