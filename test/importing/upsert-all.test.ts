import { DocumentError, QueryError, UniqueError, ValidationError } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Product, Size } from './models.js';

const t = useDatabase([Product]);
const on = ['sku'] as const;
const counts = (created: number, updated: number, unchanged: number) => ({ created, updated, unchanged });
const tea = (sku: string, price = 1) => ({ sku, name: `Tea ${sku}`, price, category: { name: 'Tea' } });
const many = (from: number, to: number, price = 1) =>
  Array.from({ length: to - from }, (_, at) => tea(`S${from + at}`, price));

const products = () =>
  t.raw(`MATCH (p:Product) OPTIONAL MATCH (p)-->(c:Category)
    RETURN p.sku AS sku, p.price AS price, p._version AS version, c.name AS category ORDER BY sku`);
const everything = () =>
  t.raw(`MATCH (n) WHERE NOT n:_HolonCounter
    RETURN elementId(n) AS node, properties(n) AS values, [(n)-[r]->(m) | [elementId(r), properties(r)]] AS edges ORDER BY node`);
const sizes = async () =>
  (
    await t.raw(
      'MATCH (p:Product)-[r:SIZES]->(s) RETURN [p.sku, s.label, s.grams, s.seen] AS size ORDER BY p.sku, r._position',
    )
  ).map(({ size }) => size);

test('rows are created, updated or left alone, and a shared child is created once and never changed', async () => {
  await t.raw("CREATE (:Category {id: 900, name: 'Herbs', note: 'kept', _version: 4})");
  expect(await Product.upsertAll([tea('A'), tea('B'), tea('C'), tea('D')], { on })).toEqual(counts(4, 0, 0));

  const herbs = { name: 'Herbs', note: 'lost' };
  const rows = [tea('A'), { sku: 'B', price: 2 }, { ...tea('C'), category: herbs }, { sku: 'D', category: null }];
  expect(await Product.upsertAll([...rows, tea('E')], { on })).toEqual(counts(1, 3, 1));

  expect(await products()).toEqual([
    { sku: 'A', price: 1, version: 1, category: 'Tea' },
    { sku: 'B', price: 2, version: 2, category: 'Tea' },
    { sku: 'C', price: 1, version: 2, category: 'Herbs' },
    { sku: 'D', price: 1, version: 2, category: null },
    { sku: 'E', price: 1, version: 1, category: 'Tea' },
  ]);
  expect(await t.raw('MATCH (c:Category) RETURN c.note AS note, c._version AS version ORDER BY c.name')).toEqual([
    { note: 'kept', version: 4 },
    { note: null, version: 1 },
  ]);
  const before = await everything();
  expect(await Product.upsertAll(rows, { on })).toEqual(counts(0, 0, 4));
  expect(await everything()).toEqual(before);
});

test('a change moves the update time, and the same instant in another zone is no change', async () => {
  await t.raw(`UNWIND [1, 2] AS id CREATE (:Product {id: id, sku: 'S' + id, name: 'Tea',
    listedAt: datetime('2020-01-01T02:00+02:00'), updatedAt: datetime('2020-01-01T00:00Z')})`);
  const rows = [
    { sku: 'S1', listedAt: '2020-01-01T00:00:00Z' },
    { sku: 'S2', listedAt: new Date('2021-01-01') },
  ];
  expect(await Product.upsertAll(rows, { on })).toEqual(counts(0, 1, 1));
  expect(
    await t.raw('MATCH (p:Product) RETURN p.updatedAt.year > 2020 AS moved, p._version AS version ORDER BY p.sku'),
  ).toEqual([
    { moved: false, version: null },
    { moved: true, version: 1 },
  ]);
});

test('owned children, lists and edge properties are stored, and the same rows again replace nothing', async () => {
  const row = {
    ...tea('A'),
    box: { label: 'tin' },
    sizes: [
      { label: 'small', grams: 50 },
      { label: 'large', grams: 200 },
    ],
    suppliers: [
      { code: 'X', $edge: { cost: 2 } },
      { code: 'Y', $edge: { cost: 3 } },
    ],
  };
  await Product.upsertAll([row], { on });
  await t.raw('MATCH (s:Size) SET s.seen = s.label');
  const before = await everything();
  expect(await Product.upsertAll([row], { on })).toEqual(counts(0, 0, 1));
  expect(await everything()).toEqual(before);

  const changed = {
    ...row,
    box: { grams: 10 },
    sizes: [{ label: 'medium', grams: 100 }, row.sizes[0]],
    suppliers: [{ code: 'Y' }, { code: 'X', $edge: { cost: 2.5 } }],
  };
  expect(await Product.upsertAll([changed], { on })).toEqual(counts(0, 1, 0));
  // A member that is new takes over nothing from the one that was in its place.
  expect(await sizes()).toEqual([
    ['A', 'medium', 100, null],
    ['A', 'small', 50, 'small'],
  ]);
  expect(
    await t.raw('MATCH ()-[:BOX]->(b) RETURN b.label AS label, b.grams AS grams, COUNT { (:Size) } AS sizes'),
  ).toEqual([{ label: 'tin', grams: 10, sizes: 3 }]);
  expect(await t.raw('MATCH ()-[r:SUPPLIERS]->(s) RETURN s.code AS code, r.cost AS cost ORDER BY r._position')).toEqual(
    [
      { code: 'Y', cost: 3 },
      { code: 'X', cost: 2.5 },
    ],
  );
});

test('the statements of a batch do not grow with its rows', async () => {
  const sent = async (rows: ReturnType<typeof many>): Promise<number> => {
    t.statements.length = 0;
    await Product.upsertAll(rows, { on });
    return t.statements.filter(({ text }) => !text.includes('_HolonCounter')).length;
  };
  await sent(many(0, 2));
  expect(await sent(many(2, 400))).toBe(await sent(many(400, 402)));
  expect([await sent(many(0, 400, 2)), await sent(many(0, 2, 3))]).toEqual([1, 1]);
});

test('a batch is atomic, those before it stay, and the import can be run again', async () => {
  const progress: number[] = [];
  async function* rows(last: object) {
    yield* [...many(0, 2), tea('S0', 2), last];
  }
  const options = { on, batchSize: 2, onProgress: (done: number) => progress.push(done) };
  const error = await Product.upsertAll(rows({ sku: 'S3' }), options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.problems).toMatchObject([{ path: '3.name', rule: 'required' }]);
  expect((await products()).map(({ price }) => price)).toEqual([1, 1]);

  expect(await Product.upsertAll(rows(tea('S3')), options)).toEqual(counts(1, 1, 2));
  expect(progress).toEqual([2, 2, 4]);
});

test('rows that repeat a key are laid over each other, in any batch size', async () => {
  const rows = (sku: string) => [tea(sku), { sku, price: 2 }, { sku, price: 2 }];
  expect(await Product.upsertAll(rows('A'), { on })).toEqual(counts(1, 1, 1));
  expect(await Product.upsertAll(rows('B'), { on, batchSize: 1 })).toEqual(counts(1, 1, 1));
  expect(await products()).toMatchObject([{ price: 2 }, { price: 2 }]);
  expect(await Product.upsertAll(rows('A'), { on })).toEqual(counts(0, 0, 3));
});

test('rows that each give one member make up a list, and one that is apart from them is refused', async () => {
  const size = (sku: string, label: string) => ({ sku, name: 'Tea', sizes: { label } });
  const rows = [size('A', 'a'), size('A', 'b'), size('A', 'c'), size('B', 'd'), size('B', 'e')];
  await Product.upsertAll(rows, { on, batchSize: 2 });
  expect(await Product.upsertAll(rows, { on, batchSize: 2 })).toEqual(counts(0, 0, 5));
  await expect(Product.upsertAll([...rows, size('A', 'f')], { on, batchSize: 2 })).rejects.toThrow(
    'Sort the rows by sku',
  );
  expect((await sizes()).map(([sku, label]) => sku + label)).toEqual(['Aa', 'Ab', 'Ac', 'Bd', 'Be']);
});

test('with onRefused, the other rows are stored and each refused one is reported with its cause', async () => {
  const rows: Record<string, unknown>[] = [
    { ...tea('A'), barcode: '1' },
    { ...tea('B'), price: 'cheap' },
    { sku: 'C' },
    { ...tea('D'), barcode: '1' },
    { name: 'No key' },
    { ...tea('F'), colour: 'green' },
    { ...tea('G'), category: { note: 'No key' } },
    tea('H'),
  ];
  const refused: unknown[] = [];
  const result = await Product.upsertAll(rows, {
    on,
    onRefused: ({ index, problems: [{ path, rule }] }) => refused.push([index, path, rule]),
  });
  expect(result).toEqual(counts(2, 0, 0));
  expect(refused).toEqual([
    [1, 'price', 'type'],
    [2, 'name', 'required'],
    [3, 'barcode', 'unique'],
    [4, 'sku', 'required'],
    [5, 'colour', 'unknown'],
    [6, 'category', 'required'],
  ]);
  expect((await products()).map(({ sku }) => sku)).toEqual(['A', 'H']);
  await expect(Product.upsertAll([rows[1]], { on })).rejects.toBeInstanceOf(DocumentError);
  await expect(Product.upsertAll([{ sku: 'H', barcode: '1' }], { on })).rejects.toBeInstanceOf(UniqueError);
});

test('imports of overlapping keys at once leave one node for each key', async () => {
  const sources = [many(0, 60), many(20, 80).reverse(), many(0, 80)];
  const results = await Promise.all(sources.map((rows) => Product.upsertAll(rows, { on, batchSize: 30 })));
  expect(results.reduce((sum, { created }) => sum + created, 0)).toBe(80);
  expect(
    await t.raw(
      'RETURN COUNT { (:Product) } AS products, COUNT { (:Category) } AS categories, COUNT { ()-->() } AS edges',
    ),
  ).toEqual([{ products: 80, categories: 1, edges: 80 }]);
});

test('in a transaction all batches are rolled back together, and a used-up iterator is refused', async () => {
  const rows = many(0, 4).values();
  const failed = t.db.transaction(async () => {
    await Product.upsertAll(rows, { on, batchSize: 2 });
    throw new Error('Changed my mind');
  });
  await expect(failed).rejects.toThrow('Changed my mind');
  expect(await everything()).toEqual([]);
  await expect(Product.upsertAll(rows, { on })).rejects.toThrow('used up');
});

test('wrong arguments are refused before anything is sent', async () => {
  await expect(Product.upsertAll([], { on: ['name'] })).rejects.toThrow(QueryError);
  await expect(Product.upsertAll([], { on, batchSize: 0 })).rejects.toThrow('batchSize');
  await expect(Product.upsertAll('sku' as never, { on })).rejects.toThrow('iterable of rows');
  await expect(Product.upsertAll([new Product() as never], { on })).rejects.toThrow('pushAll');
  await expect(Size.upsertAll([])).rejects.toThrow('owned');
  expect(await Product.upsertAll([], { on })).toEqual(counts(0, 0, 0));
  expect(t.statements).toEqual([]);
});
