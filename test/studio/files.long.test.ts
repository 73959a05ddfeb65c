import { beforeEach, expect, test } from 'vitest';
import { exportObjects } from '../../src/tools/studio/data/export.js';
import { importFile } from '../../src/tools/studio/data/import.js';
import { type ImportRequest, layoutOf } from '../../src/tools/studio/data/import-csv.js';
import { useDatabase } from '../support/database.js';
import { studioOn } from './store.js';
import { COMPANY, MODELS } from './theatre.js';

const t = useDatabase(MODELS);
const { store } = studioOn(t);
const USUAL = {
  format: 'csv',
  encoding: 'utf-8',
  createMissing: false,
  updateShared: false,
  csv: {},
  write: true,
} as const;
const upload = (model: string, text: string, request: Partial<ImportRequest> = {}) =>
  importFile(store(), { ...USUAL, model, ...request }, Buffer.from(text));
const download = async (model: string, format: 'csv' | 'json') =>
  (await exportObjects(store(), { model, where: '', sort: null, format })).text;
const graph = () =>
  t.raw(`MATCH (n:Actor|Play|Scene|Stage) OPTIONAL MATCH (n)-[r]->(m)
    RETURN labels(n), properties(n), properties(r), elementId(m) ORDER BY elementId(n), elementId(r)`);

beforeEach(() => t.raw(COMPANY));

test.each([
  ['Actor', 4],
  ['Play', 2],
  ['Stage', 2],
])('the CSV export of %s comes back unchanged', async (model, unchanged) => {
  const [before, text] = [await graph(), await download(model, 'csv')];
  expect(await upload(model, text, { write: false })).toEqual({
    created: 0,
    changed: 0,
    unchanged,
    unknownKeys: [],
    models: [],
  });
  expect(await upload(model, text)).toMatchObject({ unchanged });
  expect(await graph()).toEqual(before);
});

test('a CSV export restores edge properties, lazy values, labels and text that looks like a formula', async () => {
  await t.raw("MATCH (p:Play {title: 'Salt'}) SET p.blurb = '=1+1'");
  const texts = [await download('Play', 'csv'), await download('Actor', 'csv')];
  expect(texts[0]).toContain(`"'=1+1"`);
  await t.raw('MATCH (n:Actor|Play|Scene) DETACH DELETE n');
  await upload('Play', texts[0]);
  await upload('Actor', texts[1]);
  const stored = await t.raw(`MATCH (:Actor {name: 'Ben'})-[r:ACTS_IN]->(p)
    RETURN [r.roles, p.blurb, p.script, p.price, p:Running, COUNT { (p)-->(:Scene) }] AS all ORDER BY p.title`);
  expect(stored.map(({ all }) => all)).toEqual([
    [['Gull', 'Mate'], 'A 100% true tale of the sea', 'Enter a gull.', 1250, true, 1],
    [['Cook'], '=1+1', null, null, false, 0],
  ]);
});

test('an old export only links its shared children, unless asked, and the check names the model that changes', async () => {
  const text = await download('Actor', 'json');
  await t.raw("MATCH (p:Play {title: 'Fog'}) SET p.price = 2000");
  expect(await upload('Actor', text, { format: 'json' })).toMatchObject({ changed: 0, unchanged: 4 });
  const { changed, models } = await upload('Actor', text, { format: 'json', updateShared: true, write: false });
  expect([changed, models]).toEqual([
    0,
    [
      {
        model: 'Play',
        created: 0,
        changed: 1,
        deleted: 0,
        fields: [{ name: 'price', count: 1, example: 'Fog: 2000 → 1250' }],
      },
    ],
  ]);
  expect(await t.raw("MATCH (p:Play {title: 'Fog'}) RETURN p.price AS price")).toEqual([{ price: 2000 }]);
});

test('the check warns where it would change or link an object that only an element id names', async () => {
  const text = await download('Stage', 'json');
  const check = (file: string) => upload('Stage', file, { format: 'json', write: false });
  expect(await check(text)).not.toHaveProperty('keyless');
  expect(await check(text.replace('Loft', 'Cellar'))).toMatchObject({ changed: 1, keyless: ['Stage'] });
  const [{ id }] = JSON.parse(text);
  expect(await check(JSON.stringify({ name: 'Wing', partOf: { id } }))).toMatchObject({
    created: 1,
    keyless: ['Stage'],
  });
});

test('columns are matched to fields, and a bad row stops everything unless it is skipped', async () => {
  const text = 'Title;Cents\nFog;1300\nRain;5;6\nSnow;NULL\n';
  const { columns, keys } = await layoutOf(store(), { ...USUAL, model: 'Play' }, Buffer.from(text));
  expect([columns.map(({ path }) => path), columns[1].cells, keys]).toEqual([
    ['title', null],
    ['1300', 'NULL'],
    [['title']],
  ]);
  const csv = { columns: { Cents: 'price' }, nulls: ['NULL'] };
  expect(await upload('Play', text, { csv, write: false })).toMatchObject({
    models: [{ model: 'Play', created: 1, changed: 1, fields: [{ example: 'Fog: 1250 → 1300' }] }],
    refused: { count: 1, rows: [{ line: 3 }] },
  });
  const plays = async () =>
    (await t.raw('MATCH (p:Play) RETURN [p.title, p.price] AS row ORDER BY p.title')).map(({ row }) => row);
  await expect(upload('Play', text, { csv })).rejects.toThrow('Line 3');
  expect(await plays()).toEqual([
    ['Fog', 1250],
    ['Salt', null],
  ]);
  await upload('Play', text, { csv: { ...csv, skipRefused: true } });
  expect(await plays()).toEqual([
    ['Fog', 1300],
    ['Salt', null],
    ['Snow', null],
  ]);
});

test('a workbook is named, with the way on', async () => {
  const workbook = Buffer.from('PK\x03\x04\x14\0\x06\0[Content_Types].xml');
  await expect(layoutOf(store(), { ...USUAL, model: 'Play' }, workbook)).rejects.toThrow(/xlsx.*CSV/s);
});
