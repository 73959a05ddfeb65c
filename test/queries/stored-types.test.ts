import { runInNewContext } from 'node:vm';
import { Child, Edge, Entity, Model, matches, Property, UsageError, type WithEdge } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

@Model()
class Visit extends Edge {
  @Property('datetime') at!: Date;
}

@Model(true)
class Item extends Entity {
  @Property('string', { index: true }) name!: string;
  @Property('string') note!: string;
  @Property('integer', { index: true }) size!: number;
  @Property('float') weight!: number;
  @Property('datetime', { index: true }) at!: Date;
  @Property('datetime') seen!: Date;
  @Property(['datetime']) times!: Date[];
  @Property('date', { index: true }) day!: string;
  @Property('duration') span!: string;
  @Property('json') data!: unknown;
  @Child(() => [Item], { edge: () => Visit }) visits!: WithEdge<Item[], Visit>;
}

@Model(false)
class Part extends Entity {}

const t = useDatabase([Item, Part]);
const idsOf = (objects: readonly { id: unknown }[]): unknown[] => objects.map(({ id }) => id);
const find = async (options: object) => idsOf(await Item.findAll({ ...options, depth: 0 } as never));

/** Stores an item for each Cypher expression, numbered from 1, with that value in each of the properties. */
function store(properties: string, values: readonly string[]) {
  const map = (value: string) => properties.split(' ').map((name) => `${name}: ${value}`);
  return t.raw(`CREATE ${values.map((value, at) => `(:Item { id: ${at + 1}, ${map(value)} })`)}`);
}

async function streamed(options: object, model: typeof Item | typeof Part = Item): Promise<unknown[]> {
  const ids: unknown[] = [];
  for await (const { id } of (model as typeof Item).stream({ ...options, depth: 0 } as never)) ids.push(id);
  return ids;
}

async function paged(options: object): Promise<unknown[]> {
  const ids: unknown[] = [];
  let after: string | null = null;
  do {
    const page: { items: Item[]; next: string | null } = await Item.findPage({ ...options, after, depth: 0 } as never);
    ids.push(...idsOf(page.items));
    after = page.next;
  } while (after && ids.length < 100);
  return ids;
}

async function expectSamePages(key: string, count: number, where?: object): Promise<void> {
  for (const direction of ['asc', 'desc']) {
    const options = { orderBy: { [key]: direction }, where };
    const all = await find(options);
    expect(all).toHaveLength(count);
    expect.soft(await paged({ ...options, limit: 1 }), `pages by ${key} ${direction}`).toEqual(all);
    expect.soft(await streamed({ ...options, batchSize: 2 }), `stream by ${key} ${direction}`).toEqual(all);
  }
}

/** Checks a filter and its opposite, on the server and in memory. */
async function expectMatches(where: object, ids: number[], opposite?: number[]): Promise<void> {
  const items = await Item.findAll({ depth: 1 });
  const about = JSON.stringify(where);
  expect.soft(await find({ where }), about).toEqual(ids);
  expect
    .soft(idsOf(items.filter((item) => matches(item, where as Record<string, unknown>))), `${about} in memory`)
    .toEqual(ids);
  if (opposite) await expectMatches({ NOT: where }, opposite);
}

const TEXTS = ['😀 party', '（株）', 'a😀', 'a（', 'a', '', '\ud7ff', '\uffff', '😀 party', 'é', '😀（', '😀😀'];
const quoted = TEXTS.map((text) => `'${text}'`);
const NUMBERS = [
  '2',
  '2.0',
  '0.0',
  '-0.0',
  '0.0',
  '0.0 / 0.0',
  '0.0 / 0.0',
  '9007199254740993',
  '9007199254740992',
  '-1.5',
];
const INSTANTS = [
  "datetime('2020-01-01T12:00+02:00')",
  "datetime('2020-01-01T10:00[UTC]')",
  "localdatetime('2020-01-01T10:00')",
  "datetime('2020-01-01T10:00:00.000000500Z')",
  "datetime('2020-01-01T05:00-05:00')",
  "datetime('2020-01-01T10:00:00.001Z')",
  "date('2020-01-01')",
  "localdatetime('2020-01-01T09:59:59.999999999')",
  "'soon'",
  'null',
];
const TEN = new Date('2020-01-01T10:00Z');
const MIDNIGHT = new Date('2020-01-01');

describe('pages and streams give every row of findAll, in its order', () => {
  test.each(['name', 'note'])('where %s holds text, numbers and other types', async (key) => {
    const others = ['true', 'null', "date('2020-01-01')", "localtime('10:00')", "time('10:00+01:00')", 'null'];
    await store(key, [...quoted, ...NUMBERS, ...others]);
    await expectSamePages(key, TEXTS.length + NUMBERS.length + others.length);
  });

  test.each(['size', 'weight'])('where %s holds NaN, both zeros, big integers and text', async (key) => {
    await store(key, [...NUMBERS, "'x'", 'null']);
    await expectSamePages(key, NUMBERS.length + 2);
  });

  test.each(['at', 'seen'])('where %s holds instants in every form', async (key) => {
    await store(key, INSTANTS);
    await expectSamePages(key, INSTANTS.length);
  });

  test('where a filter bounds the instants, of which one is the last that can be stored', async () => {
    await store('at', [...INSTANTS, "localdatetime('+999999999-12-31T23:59:59.999999999')"]);
    const options = { where: { at: { gte: TEN } }, orderBy: { at: 'desc' } };
    expect(await streamed({ ...options, batchSize: 1 })).toEqual([11, 6, 4, 1, 2, 3, 5]);
  });

  test('where days and durations are stored as text too', async () => {
    await store('day', ["'2020-03-01'", "date('2020-02-01')", "'2020-02-30'", "'2020-02-01'", "date('2020-04-01')"]);
    await t.raw("MATCH (i:Item) SET i.span = ['P2D', duration('P1D'), 'long', 'PT24H', duration('PT1H')][i.id - 1]");
    expect([await find({ orderBy: { day: 'asc' } }), await find({ orderBy: { span: 'asc' } })]).toEqual([
      [2, 4, 1, 5, 3],
      [5, 2, 4, 1, 3],
    ]);
    await expectSamePages('day', 5);
    await expectSamePages('span', 5);
  });

  test('where ids are of mixed types', async () => {
    await t.raw("UNWIND [1, 'b', 10, '😀', '（', 2, '10'] AS id CREATE (:Item { id: id }), (:Part { id: id })");
    await expectSamePages('id', 7);
    expect(await streamed({ batchSize: 2 }, Part)).toEqual(['10', 'b', '（', '😀', 1, 2, 10]);
  });

  test('where the open transaction wrote the text', async () => {
    await t.db.transaction(async () => {
      await Item.pushAll(TEXTS.map((name) => Object.assign(new Item(), { name })));
      const options = { orderBy: { name: 'asc' }, depth: 0 } as const;
      const ids = await streamed({ ...options, batchSize: 1 });
      expect(new Set(ids).size).toBe(TEXTS.length);
      expect(await find(options)).toEqual(ids);
      expect(idsOf((await Item.paginate(options)).items)).toEqual(ids);
      expect(idsOf(await Item.select(['id'], { orderBy: options.orderBy }))).toEqual(ids);
    });
  });

  test('or they name the field whose value no cursor can follow', async () => {
    await store('note', ['[1]', '[2]', "'a'"]);
    const orderBy = { note: 'asc' };
    await expect(streamed({ orderBy, batchSize: 1 })).rejects.toThrow(UsageError);
    await expect(paged({ orderBy, limit: 1 })).rejects.toThrow('a list, bytes, a point or a duration in "note"');
  });
});

describe('a cursor on very long text', () => {
  const options = { orderBy: { note: 'asc' }, limit: 2, depth: 0 } as const;
  const seed = () =>
    store(
      'note',
      [...'edcbaa'].map((last) => `'${'x'.repeat(3500)}${last}'`),
    );

  test('is short, and gives every row', async () => {
    await seed();
    expect((await Item.findPage(options)).next!.length).toBeLessThan(500);
    await expectSamePages('note', 6);
  });

  test('goes on after its last item is removed, and says so if the next is too', async () => {
    await seed();
    const after = (await Item.findPage(options)).next;
    await t.raw('MATCH (i:Item { id: 6 }) DELETE i');
    expect(idsOf((await Item.findPage({ ...options, after })).items)).toEqual([4, 3]);
    await t.raw('MATCH (i:Item { id: 4 }) DELETE i');
    await expect(Item.findPage({ ...options, after })).rejects.toThrow('lost its place');
  });

  test('that holds the text whole is still read', async () => {
    await seed();
    const [signature] = JSON.parse(Buffer.from((await Item.findPage(options)).next!, 'base64url').toString());
    const after = Buffer.from(JSON.stringify([signature, [`${'x'.repeat(3500)}b`, ['integer', '4']]])).toString(
      'base64url',
    );
    expect(idsOf((await Item.findPage({ ...options, after })).items)).toEqual([3, 2]);
  });
});

describe('a filter matches a value as it reads', () => {
  test.each(['at', 'seen'])('%s compares as an instant, under every operator', async (key) => {
    await store(key, INSTANTS);
    const ten = [1, 2, 3, 4, 5];
    await expectMatches({ [key]: TEN }, ten, [6, 7, 8, 9]);
    await expectMatches({ [key]: { gt: TEN } }, [6], [...ten, 7, 8]);
    await expectMatches({ [key]: { gte: TEN } }, [...ten, 6], [7, 8]);
    await expectMatches({ [key]: { lt: TEN } }, [7, 8]);
    await expectMatches({ [key]: { lte: MIDNIGHT } }, [7]);
    await expectMatches({ [key]: { between: [MIDNIGHT, TEN] } }, [...ten, 7, 8], [6]);
    await expectMatches({ [key]: { in: [TEN, MIDNIGHT, TEN] } }, [...ten, 7], [6, 8, 9]);
    await expectMatches({ [key]: { in: [] } }, []);
    await expectMatches({ OR: [{ [key]: { in: [MIDNIGHT] } }, { id: 10 }] }, [7, 10]);
  });

  test('so do instants in lists, on edges and in two fields', async () => {
    await store('at', INSTANTS.slice(0, 7));
    await t.raw(`MATCH (i:Item) SET i.times = [i.at], i.seen = ${INSTANTS[0]} CREATE (i)-[:VISITS { at: i.at }]->(i)`);
    for (const where of [
      { times: TEN },
      { times: [TEN] },
      { 'visits.$edge.at': TEN },
      { AND: 'this.at = this.seen' },
    ]) {
      await expectMatches(where, [1, 2, 3, 4, 5], [6, 7]);
    }
    expect(await Item.groupBy(['times'], { count: true })).toHaveLength(3);
  });

  test('instants order, group and have their extremes as instants', async () => {
    await store('at', INSTANTS.slice(0, 8));
    expect(await find({ orderBy: { at: 'asc' } })).toEqual([7, 8, 1, 2, 3, 5, 4, 6]);
    expect(await find({ orderBy: { at: 'desc' }, limit: 3, offset: 1 })).toEqual([4, 1, 2]);
    expect((await Item.groupBy(['at'], { count: true })).map(({ count }) => count)).toEqual([1, 1, 5, 1]);
    expect([await Item.min('at'), await Item.max('at')]).toEqual([MIDNIGHT, new Date('2020-01-01T10:00:00.001Z')]);
  });

  test('a Date of another realm is an instant, in a filter and in params', async () => {
    await store('at', INSTANTS.slice(5, 7));
    const at = runInNewContext('new Date("2020-01-01")');
    await expectMatches({ at }, [2]);
    await expectMatches({ at: { in: [at] } }, [2]);
    expect(await find({ where: 'this.at > :at', params: { at } })).toEqual([1]);
  });

  test('days and durations that are stored as text', async () => {
    await store('day', ["date('2020-02-29')", "'2020-02-29'", "'2020-03-01'", "'2020-02-30'"]);
    await t.raw("MATCH (i:Item) SET i.span = [duration('PT90M'), 'PT1H30M', 'P1D', 'long'][i.id - 1]");
    await expectMatches({ day: '2020-02-29' }, [1, 2], [3, 4]);
    await expectMatches({ day: { in: ['2020-02-29'] } }, [1, 2]);
    await expectMatches({ day: { gt: '2020-02-29' } }, [3], [1, 2]);
    await expectMatches({ span: 'PT90M' }, [1, 2], [3, 4]);
    await expectMatches({ span: { gt: 'PT2H' } }, [3], [1, 2]);
  });

  test('dates and times that a text field reads', async () => {
    await store('name', [
      "date('2020-01-01')",
      "'2020-01-01'",
      "localdatetime('2020-06-01T10:00:00.5')",
      "localtime('10:00')",
    ]);
    await expectMatches({ name: '2020-01-01' }, [1, 2], [3, 4]);
    await expectMatches({ name: { in: ['10:00:00', '2020-06-01T10:00:00.500000000'] } }, [3, 4]);
    await expectMatches({ name: { gt: '2020-01-01', lt: '2021' } }, [3]);
    await expectMatches({ name: { like: '2020-0%' } }, [1, 2, 3], [4]);
  });

  test('durations that a text field reads', async () => {
    await store('name', [
      "duration('PT90M')",
      "'PT1H30M'",
      "'PT90M'",
      "duration('P1Y2M3DT-4.5S')",
      "date('2020-01-01')",
    ]);
    await expectMatches({ name: 'PT1H30M' }, [1, 2], [3, 4, 5]);
    await expectMatches({ name: 'PT90M' }, [3]);
    await expectMatches({ name: { in: ['P1Y2M3DT-4.5S', '2020-01-01'] } }, [4, 5]);
    await expectMatches({ name: { like: 'PT1H%' } }, [1, 2]);
  });

  test('JSON text that says null is empty', async () => {
    await store('data', ["'null'", "' null '", `'"null"'`, 'null', '1']);
    await expectMatches({ data: null }, [1, 2, 4], [3, 5]);
  });

  test.each(['name', 'note'])('%s compares by code point', async (key) => {
    await store(key, quoted);
    await expectMatches({ [key]: { gt: '（株）' } }, [1, 8, 9, 11, 12], [2, 3, 4, 5, 6, 7, 10]);
    await expectMatches({ [key]: { lt: '😀😀' } }, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]);
    await expectMatches({ [key]: { lte: 'a😀' } }, [3, 4, 5, 6]);
  });
});
