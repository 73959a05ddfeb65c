import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { toXml } from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { schemaOf } from '../../decorators/resolve.js';
import { toCsv } from '../../src/documents/csv/write.js';
import { type ImportOptions, importFile } from '../../src/tools/import/import-file.js';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';
import { connectionEnvironment, root, run } from '../support/programs.js';
import { Product } from './models.js';

const t = useDatabase([Product]);
const everything = () =>
  t.raw(
    'MATCH (n) RETURN elementId(n) AS node, properties(n) AS values, [(n)-[r]->() | properties(r)] AS edges ORDER BY node',
  );
const skus = async () => (await t.raw('MATCH (p:Product) RETURN p.sku AS sku ORDER BY sku')).map(({ sku }) => sku);

async function imported(text: string, options: Partial<ImportOptions> = {}) {
  const lines: number[] = [];
  const onRefused = ({ line }: { line: number }) => lines.push(line);
  const report = await importFile(schemaOf(Product), () => [Buffer.from(text)], {
    format: 'csv',
    on: ['sku'],
    onRefused,
    ...options,
  });
  return { ...report, lines };
}

const MIXED = `sku,name,price,barcode,category.name,colour
A,Same,1,,Tea,red
B,Dearer,2,,Tea,red
C,New,1,111,Herbs,red
D,One,cell,too,many,here,red
C,New,1,111,Herbs,red
E,,1,,Tea,red
C,Changed,1,111,Herbs,red
F,Takes a stored barcode,1,999,Tea,red
G,Takes a new barcode,1,111,Tea,red
H,New,1,,Herbs,red
`;

test.each([2, 1000])('a dry run writes nothing, and counts as the real one does (batches of %i)', async (batchSize) => {
  await imported('sku,name,price,barcode,category.name\nA,Same,1,,Tea\nB,Dearer,1,,Tea\nZ,Other,1,999,Tea');
  const before = await everything();
  const planned = await imported(MIXED, { batchSize, dryRun: true });
  expect(await everything()).toEqual(before);
  expect(planned).toEqual({
    ...{ created: 2, updated: 2, unchanged: 2, refused: 4, notWritten: 0 },
    ...{ linked: { Category: 1 }, unknownKeys: ['colour'], lines: [5, 7, 9, 10] },
  });
  expect(await imported(MIXED, { batchSize, skipRefused: true })).toEqual(planned);
});

test('unless refused rows are skipped, writing stops at their batch and the rest is only checked', async () => {
  const report = await imported('sku,name,price\nA,a,1\nB,b,1\nC,c,1\nD,d,dear\nE,e,1\nF,f', { batchSize: 2 });
  expect(report).toMatchObject({ created: 2, refused: 2, notWritten: 2, lines: [5, 7] });
  expect(await skus()).toEqual(['A', 'B']);
});

test('a list is refused whole if a row that may belong to it cannot be read', async () => {
  const file = (grams: string) => `sku,name,sizes.grams\nA,a,1\nA,a,${grams}\nA,a,3\nB,b,4\n`;
  await imported(file('2'));
  expect(await imported(file('heavy'), { skipRefused: true })).toMatchObject({ unchanged: 1, lines: [2, 3, 4] });
  expect(await t.raw('RETURN COUNT { (:Size) } AS sizes')).toEqual([{ sizes: 4 }]);
});

test('what is exported comes back unchanged, and into an empty database', async () => {
  const suppliers = [{ code: 'X', $edge: { cost: 2.5 } }, { code: 'Y' }];
  const rows = [
    {
      sku: '=1+1',
      name: '-"Tea",\n',
      listedAt: new Date(1),
      category: { name: 'Tea' },
      box: { grams: 1 },
      sizes: [{ label: '@a' }],
      suppliers,
    },
    { sku: '007', name: '', box: {} },
  ];
  await Product.upsertAll(rows, { on: ['sku'] });
  const objects = await Product.findAll();
  const documents = objects.map((each) => each.toJSON());
  const files = { csv: toCsv(schemaOf(Product), documents), json: JSON.stringify(documents), xml: toXml(objects) };
  const before = await everything();
  for (const format of ['csv', 'json', 'xml'] as const) {
    for (const on of [undefined, ['sku']]) {
      expect(await imported(files[format], { format, on }), format).toMatchObject({
        unchanged: 2,
        refused: 0,
        unknownKeys: [],
      });
    }
  }
  expect(await everything()).toEqual(before);

  await t.raw('MATCH (n) WHERE NOT n:_HolonCounter DETACH DELETE n');
  expect(await imported(files.json, { format: 'json' })).toMatchObject({
    created: 2,
    linked: { Category: 1, Supplier: 2 },
  });
  expect(await imported(files.json, { format: 'json' })).toMatchObject({ unchanged: 2 });
});

describe('holon import', () => {
  const folder = useFolder({
    'holon.config.js': `export default { models: [${JSON.stringify(join(root, 'test/importing/models.ts'))}] };`,
    'prices.csv': 'Artikel;Name;Price;Colour\nA;Tea;1,5;red\nB;Tea;n/a;red\nC;Tea;1;red;extra\n',
  });
  const command = (...args: string[]) => [
    '--import',
    'tsx',
    'src/tools/cli/main.ts',
    '-c',
    folder.path('holon.config.js'),
    'import',
    'Product',
    ...args,
  ];
  const holon = (...args: string[]) => run(process.execPath, command(...args), { env: connectionEnvironment() });

  test('it lists each refused row by line, and fails unless they are to be skipped', async () => {
    const args = [
      folder.path('prices.csv'),
      '--on',
      'sku',
      '--column',
      'Artikel=sku',
      '--decimal',
      ',',
      '--null',
      'n/a',
    ];
    const stopped = await holon(...args);
    expect(stopped).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no such field: Colour.*--skip-refused/s),
    });
    expect(stopped.stdout).toMatch(
      /prices\.csv:4: .*cells.*0 created, 0 updated, 0 unchanged, 1 refused, 2 not written/s,
    );
    expect(await holon(...args, '--skip-refused')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('2 created'),
    });
    expect(await t.raw('MATCH (p:Product) RETURN p.price AS price ORDER BY p.sku')).toEqual([
      { price: 1.5 },
      { price: null },
    ]);
    const planned = await holon(...args.slice(0, 5), '--dry-run');
    expect(planned).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/:2: price: .*Set --decimal to.*dry run/s),
    });
    expect(await holon(folder.path('prices.dat'))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--format'),
    });
  });

  test('an import that was killed leaves whole batches, and running it again completes it', async () => {
    const rows = Array.from({ length: 3000 }, (_, at) =>
      JSON.stringify({ sku: `S${at}`, name: 'Tea', category: { name: 'Tea' } }),
    );
    folder.write('many.jsonl', rows.join('\n'));
    const args = [folder.path('many.jsonl'), '--on', 'sku'];
    const env = { ...process.env, ...connectionEnvironment() };
    const child = spawn(process.execPath, command(...args, '--batch-size', '10'), { cwd: root, env, stdio: 'ignore' });
    onTestFinished(() => void child.kill('SIGKILL'));
    const ended = once(child, 'exit');
    await expect.poll(async () => (await skus()).length, { interval: 100, timeout: 100_000 }).toBeGreaterThan(0);
    child.kill('SIGKILL');
    await ended;
    expect((await skus()).length % 10).toBe(0);

    expect(await holon(...args)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/ [1-9][\d,]* created, 0 updated/),
    });
    expect(await t.raw('RETURN COUNT { (:Product) } AS products, COUNT { (:Product)-->(:Category) } AS links')).toEqual(
      [{ products: 3000, links: 3000 }],
    );
  });
});
