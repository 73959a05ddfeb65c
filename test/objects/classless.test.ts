import {
  Child,
  ConflictError,
  connect,
  Entity,
  Model,
  NotFoundError,
  Property,
  QueryError,
  type StoredObject,
  ValidationError,
  versionOf,
} from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { census, column } from '../support/graph.js';

const t = useDatabase([]);
const texts = (objects: readonly StoredObject[]): unknown[] => objects.map(({ properties }) => properties.text);
const form = (text: string): Promise<StoredObject> => t.db.objects.create('Form', { text });
const part = (owner: StoredObject, text: string): Promise<StoredObject> =>
  t.db.objects.create('Part', { text }, { owner, name: 'PARTS' });

test('properties keep their types, and set changes only those that it names', async () => {
  const values = {
    int: 2,
    float: 2.5,
    big: 2n ** 62n,
    on: false,
    at: new Date(1e12),
    bytes: Buffer.from([255]),
    place: { x: 1, y: 2 },
    list: ['a'],
    none: [],
  };
  const made = await t.db.objects.create('Form', values);
  expect(made).toEqual({ kind: 'Form', id: expect.any(Number), version: 1, properties: values });
  expect(await t.db.objects.get(made)).toEqual(made);
  expect(await column(t, 'MATCH (n:Form) RETURN [valueType(n.int), valueType(n.at)]')).toEqual([
    ['INTEGER NOT NULL', 'ZONED DATETIME NOT NULL'],
  ]);
  const { int: _, ...rest } = values;
  expect(await t.db.objects.set(made, { int: null, text: 'a' })).toEqual({
    ...made,
    version: 2,
    properties: { ...rest, text: 'a' },
  });
  expect((await t.db.objects.get(made, { fields: ['text', 'other'] }))!.properties).toEqual({ text: 'a' });
  await expect(t.db.objects.set(made, { text: 'stale' }, { version: 1 })).rejects.toThrow(ConflictError);
  for (const text of [{ a: 1 }, [1, 'a'], [null], undefined, new Date(Number.NaN), 2n ** 63n]) {
    await expect(t.db.objects.set(made, { text })).rejects.toThrow(ValidationError);
  }
});

test('only a root has a version, and a change to what it owns moves it', async () => {
  const root = await form('root');
  const leaf = await part(await part(root, 'branch'), 'leaf');
  expect((await t.db.objects.set(leaf, { text: 'changed' })).version).toBe(4);
  expect(await t.db.objects.remove(leaf)).toBe(true);
  expect(await t.raw('MATCH (a:Form)-[r]->(b) RETURN a._version AS a, properties(r) AS r, b._version AS b')).toEqual([
    { a: 5, r: { _owned: true, _position: 0 }, b: null },
  ]);
  await expect(t.db.objects.set(leaf, { text: 'gone' })).rejects.toThrow(NotFoundError);
  expect([await t.db.objects.get(leaf), await t.db.objects.remove(leaf)]).toEqual([null, false]);
});

test('relations are listed by name, kind and direction, in the order in which they were added', async () => {
  const { objects } = t.db;
  const [a, b, c] = [await form('a'), await form('b'), await form('c')];
  const owned = await part(a, 'owned');
  const added = [
    await objects.link(a, 'SEE', c),
    await objects.link(a, 'SEE', b),
    await objects.link(a, 'SEE', b),
    await objects.link(b, 'SEE', a),
  ];
  expect(added).toEqual([true, true, false, true]);
  expect(texts(await objects.children(a))).toEqual(['owned', 'c', 'b']);
  expect(texts(await objects.children(a, { name: 'SEE', kind: 'Form', offset: 1, limit: 5 }))).toEqual(['b']);
  expect(texts(await objects.parents(owned))).toEqual(['a']);
  expect(
    (await objects.relations(a)).map((each) => [each.name, each.direction, each.owned, each.object.properties.text]),
  ).toEqual([
    ['PARTS', 'out', true, 'owned'],
    ['SEE', 'out', false, 'c'],
    ['SEE', 'out', false, 'b'],
    ['SEE', 'in', false, 'b'],
  ]);
  expect([
    await objects.unlink(a, 'SEE', b),
    await objects.unlink(a, 'SEE', b),
    await objects.unlink(a, 'PARTS', owned),
  ]).toEqual([true, false, true]);
  expect(await column(t, 'MATCH (a)-->(b) RETURN a.text + b.text AS pair ORDER BY pair')).toEqual(['ac', 'ba']);
  expect(await census(t)).toEqual({ Form: 3 });
  await expect(objects.link(a, 'SEE', { kind: 'Form', id: -1 })).rejects.toThrow(NotFoundError);
});

test('find and count take several properties, operators, an order and a page', async () => {
  const { objects } = t.db;
  for (const [text, size, tags] of [
    ['a', 3, ['x']],
    ['b', 1.5, ['x', 'y']],
    ['c', null, []],
    ['d', 7, ['y']],
  ] as const) {
    await objects.set(await form(text), { size, tags });
  }
  expect(texts(await objects.find('Form', { orderBy: { size: 'desc' }, offset: 1, limit: 3 }))).toEqual([
    'a',
    'b',
    'c',
  ]);
  expect(texts(await objects.find('Form', { where: { size: { gt: 1, lte: 3 }, tags: { some: 'y' } } }))).toEqual(['b']);
  expect(
    await objects.count('Form', { where: [{ size: null }, { text: { in: ['a', 'z'] } }, { text: { ilike: 'D%' } }] }),
  ).toBe(3);
  await expect(objects.find('Form', { where: { size: undefined } })).rejects.toThrow(/"size" is undefined/);
  await expect(objects.removeAll('Form', { where: [{}] })).rejects.toThrow(/all: true/);
  await expect(objects.removeAll('Form', { where: undefined, all: true })).rejects.toThrow(/undefined/);
});

test('removing cascades through what is owned, and keeps what is only linked', async () => {
  const [a, b] = [await form('a'), await form('b')];
  await t.db.objects.link(await part(await part(a, 'x'), 'y'), 'SEE', b);
  await part(await part(b, 'x'), 'y');
  await t.db.objects.remove(a);
  expect(await census(t)).toEqual({ Form: 1, Part: 2 });
  expect(await t.db.objects.removeAll('Part', { all: true })).toBe(2);
  expect(await t.raw('MATCH (n:Form|Part) RETURN n.text AS text, n._version AS version')).toEqual([
    { text: 'b', version: 4 },
  ]);
});

test('parallel changes to one aggregate all count, and a remove that races them leaves no orphan', async () => {
  const root = await form('root');
  await Promise.all(Array.from({ length: 8 }, (_, at) => part(root, String(at))));
  expect(
    await t.raw(
      'MATCH (n:Form)-[r]->(m) RETURN n._version AS v, count(DISTINCT r._position) AS places, count(DISTINCT m.id) AS ids',
    ),
  ).toEqual([{ v: 9, places: 8, ids: 8 }]);
  const [inner] = await t.db.objects.children(root);
  const outcomes = await Promise.allSettled(
    Array.from({ length: 9 }, (_, at) => (at === 3 ? t.db.objects.remove(root) : part(at % 2 ? root : inner, 'late'))),
  );
  for (const outcome of outcomes)
    if (outcome.status === 'rejected') expect(outcome.reason).toBeInstanceOf(NotFoundError);
  expect(await census(t)).toEqual({});
});

test('calls join a transaction, and a new kind gets its constraint after the commit', async () => {
  const work = async (): Promise<void> => {
    expect(await t.db.objects.count('Fresh')).toBe(0);
    await t.db.objects.create('Fresh');
  };
  await expect(t.db.transaction(() => work().then(() => Promise.reject(new Error('no'))))).rejects.toThrow('no');
  await t.db.transaction(work);
  expect(
    await column(t, "SHOW CONSTRAINTS YIELD labelsOrTypes AS l, properties AS p WHERE l = ['Fresh'] RETURN p"),
  ).toEqual([['id']]);
});

test('an id that another program took is passed over', async () => {
  const ids: unknown[] = [];
  for (let at = 0; at < 2; at++) ids.push((await t.db.objects.create('Fresh')).id);
  await t.raw('UNWIND range(1, 20) AS step CREATE (:Fresh {id: $last + step})', { last: BigInt(ids[1] as number) });
  for (let at = 0; at < 2; at++) await t.db.objects.create('Fresh');
  expect(await column(t, 'MATCH (n:Fresh) RETURN count(DISTINCT n.id)')).toEqual([24]);
});

test('names stay names', async () => {
  const { objects } = t.db;
  const name = 'a`) DETACH DELETE n // {$x} "é"';
  const properties = { [name]: 1, 'a.b': 2, OR: 3, $count: 4, constructor: 5, null: 6 };
  const made = await objects.create(name, properties);
  const inner = await objects.create('null', {}, { owner: made, name });
  expect(await objects.find(name, { where: properties, orderBy: { 'a.b': 'asc' } })).toEqual([
    { ...made, version: 2, properties },
  ]);
  expect(await objects.children(made, { name })).toEqual([inner]);
  expect(await census(t)).toEqual({ [name]: 1, null: 1 });
});

test.each([
  '_HolonCounter',
  '_version',
  '_owned',
  '_position',
  '_write',
  '__proto__',
  'a\\u0060',
  'a\0',
  '',
  'x'.repeat(256),
])('the name %j is out of reach, and nothing is sent', async (name) => {
  const { objects } = t.db;
  const one = { kind: 'Form', id: 1 };
  const calls = [
    objects.create(name),
    objects.create('Form', { [name]: 1 }),
    objects.create('Part', {}, { owner: one, name }),
    objects.set(one, { [name]: 1 }),
    objects.get({ kind: name, id: 1 }),
    objects.get(one, { fields: [name] }),
    objects.find('Form', { where: { [name]: 1 } }),
    objects.find('Form', { orderBy: { [name]: 'asc' } }),
    objects.link(one, name, one),
    objects.relations(one, { name }),
    objects.children(one, { kind: name }),
    objects.removeAll(name, { all: true }),
  ];
  expect(await Promise.allSettled(calls)).toEqual(
    calls.map(() => ({ status: 'rejected', reason: expect.any(QueryError) })),
  );
  expect(t.statements).toEqual([]);
});

test('a class declared later reads the same nodes, and counts on from their ids', async () => {
  const root = await form('root');
  for (const text of ['b', 'a']) await part(root, text);
  @Model(false)
  class Part extends Entity {
    @Property('string') text!: string;
  }
  @Model()
  class Form extends Entity {
    @Child(() => [Part]) parts!: Part[];
  }
  const { uri, username, password } = t.server;
  const db = await connect({ uri, username, password, models: [Form] });
  try {
    const found = (await Form.findById(root.id as number, { db }))!;
    expect([versionOf(found), found.parts.map(({ text }) => text)]).toEqual([3, ['b', 'a']]);
    expect((await new Form().push({ db })).id).toBeGreaterThan(root.id as number);
    await part(root, 'c');
    found.parts[0].text = 'stale';
    await expect(found.push()).rejects.toThrow(ConflictError);
    expect(await column(t, "SHOW CONSTRAINTS YIELD labelsOrTypes AS l WHERE l = ['Form'] RETURN count(*)")).toEqual([
      1,
    ]);
  } finally {
    await db.close();
  }
});
