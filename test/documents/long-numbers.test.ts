import { Entity, FileModel, Model, Property } from 'holon-ogm';
import { createRestHandler } from 'holon-ogm/rest';
import { describe, expect, test } from 'vitest';
import { send } from '../rest/client.js';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';

// biome-ignore lint/suspicious/noExplicitAny: each case knows the shape of its data
type Json = any;

const folder = useFolder();

@Model({ access: 'public' })
class Tweet extends Entity {
  @Property('json') data!: Json;
  @Property(['json']) parts!: Json[];
}

@Model({ file: folder.path('rows.json') })
class Row extends FileModel {
  @Property('json') data!: Json;
  @Property(['bigint']) keys!: bigint[];
}

const t = useDatabase([Tweet]);
// JavaScript reads these two as the same number.
const [A, B] = ['1234567890123456789', '1234567890123456790'];

const stores = {
  'a stored object': {
    async open(text: string) {
      await t.raw('CREATE (:Tweet { id: 1, data: $text })', { text });
      return Tweet.findOneOrFail();
    },
    text: async () => (await t.raw('MATCH (n:Tweet) RETURN n.data AS data'))[0].data,
  },
  'a row of a file': {
    async open(text: string) {
      folder.write('rows.json', `[{"id":1,"data":${text}}]`);
      return Row.findOneOrFail();
    },
    text: async () => folder.read('rows.json').slice(16, -2),
  },
};

describe.each(Object.entries(stores))('in the JSON of %s', (_, { open, text }) => {
  test.each<[string, string, (data: Json) => Json, string]>([
    ['a key beside it changes', `{"id":${A},"n":1}`, (data) => ({ ...data, n: 2 }), `{"id":${A},"n":2}`],
    ['it moves to another key', `{"a":-${A}}`, ({ a }) => ({ b: [a] }), `{"b":[-${A}]}`],
    ['its list shifts', `[1,${A}]`, (data) => data.slice(1), `[${A}]`],
    [
      'it is a long fraction, a tiny number or a whole float',
      '[0.12345678901234567890123,1e-999,1.0,"1.0"]',
      (data) => [...data, 0],
      '[0.12345678901234567890123,1e-999,1.0,"1.0",0]',
    ],
    [
      'one of two that look alike is edited',
      `[{"id":${A},"n":1},{"id":${B},"n":2}]`,
      ([a, b]) => [a, { ...b, n: 3 }],
      `[{"id":${A},"n":1},{"id":${B},"n":3}]`,
    ],
  ])('a long number is kept when %s', async (_, before, edit, after) => {
    const object = await open(before);
    object.data = edit(object.data);
    await object.push();
    expect(await text()).toBe(after);
  });

  test.each<[string, (data: Json[]) => unknown]>([
    ['reverse', (data) => data.reverse()],
    ['shift', (data) => data.shift()],
    ['unshift', (data) => data.unshift({ n: 0 })],
  ])('a %s that could exchange two numbers that look alike is refused', async (_, edit) => {
    const before = `[{"id":${A},"n":1},{"id":${B},"n":2}]`;
    const object = await open(before);
    edit(object.data);
    await expect(object.push()).rejects.toThrow(/Data holds long numbers that JavaScript cannot tell apart/);
    expect(await text()).toBe(before);
  });
});

describe.each(Object.entries(stores))('a long number that is copied from %s', (_, { open }) => {
  const copied = () => t.raw('MATCH (n:Tweet) WHERE n.id > 1 RETURN n.data AS data');

  test('is kept with the whole value, also over one that looks alike', async () => {
    const { data } = await open(`{"id":${A},"n":1}`);
    await t.raw('CREATE (:Tweet { id: 2, data: $text })', { text: `{"id":${B},"n":2}` });
    const other = await Tweet.findOneOrFail({ where: { id: 2 } });
    other.data = data;
    await other.push();
    await Object.assign(new Tweet(), { id: 3, data }).push();
    expect(await copied()).toEqual([{ data: `{"id":${A},"n":1}` }, { data: `{"id":${A},"n":1}` }]);
  });

  test('is refused by itself, and other large numbers are not', async () => {
    const { data } = await open(`{"id":${A}}`);
    const other = Object.assign(new Tweet(), { id: 2, data: { parent: data.id } });
    await expect(other.push()).rejects.toThrow(/Data holds a long number that was rounded/);
    await Object.assign(other, { data: { parent: 2 ** 70 } }).push();
    await expect(Object.assign(other, { data: [1.5, data.id] }).push()).rejects.toThrow(/was rounded/);
    expect(await copied()).toEqual([{ data: `{"parent":${2 ** 70}}` }]);
  });
});

test('a client that sends back the rounded number, and a list of JSON values, keep the stored one', async () => {
  await t.raw('CREATE (:Tweet { id: 1, data: $text, parts: ["1", $text] })', { text: `{"id":${A},"n":1}` });
  const handler = createRestHandler({ db: t.db, models: [Tweet], limits: { timeout: 50_000 } });
  const { data, parts } = (await send(handler, 'GET /Tweet/1')).body;
  await send(handler, 'PATCH /Tweet/1', { data: { ...data, n: 2 }, parts: parts.slice(1) });
  expect(await t.raw('MATCH (n:Tweet) RETURN n.data AS data, n.parts AS parts')).toEqual([
    { data: `{"id":${A},"n":2}`, parts: [`{"id":${A},"n":1}`] },
  ]);
});

test('a file keeps its long numbers under keys that the model lacks, and in a list of bigints', async () => {
  folder.write('rows.json', `[{"id":1,"other":${A},"keys":[${B}]}]`);
  const row = await Row.findOneOrFail();
  row.keys.push(1n);
  await row.push();
  expect(folder.read('rows.json')).toBe(`[{"id":1,"other":${A},"keys":[${B},"1"]}]`);
});
