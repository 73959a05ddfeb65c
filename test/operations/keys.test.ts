import {
  AccessError,
  ConflictError,
  link,
  NotFoundError,
  NotLoadedError,
  QueryError,
  UsageError,
  unlink,
  ValidationError,
  versionOf,
} from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { make } from '../support/library.js';
import { Club, Guest, MODELS, Money, Movie, Seat, Sign } from './graph-models.js';

const t = useDatabase(MODELS);
const seats = (expression: string) => column(t, `MATCH (n:Seat) RETURN ${expression} ORDER BY n.number`);
const SEAT = "CREATE (:Seat {id: -1, row: 'A', number: 1, price: 500, discount: 0.25, sales: 2})";

// A hook that does nothing makes each call load its objects. Both ways must do the same.
describe.each([false, true])('with objects loaded: %s', (loaded) => {
  const setUp = () => loaded && onTestFinished(t.db.on('beforeValidate', () => {}));

  test('parallel upserts by a composite key leave one object, and a clash names all its fields', async () => {
    setUp();
    const upsert = (number: number, cents: number) =>
      Seat.upsert({
        where: { number, row: 'A' },
        create: { price: new Money(cents), sales: 0 },
        update: { price: new Money(cents) },
      });
    await Promise.all([1, 1, 1, 1].map((number) => upsert(number, 5)));
    const [created, found] = [await upsert(2, 6), await upsert(2, 7)];
    expect([created.sales, found.price, await seats('[n.number, n.price, n._version]')]).toEqual([
      0,
      new Money(7),
      [
        [1, 5, 1],
        [2, 7, 2],
      ],
    ]);
    expect(() => found.sales).toThrow(NotLoadedError);
    const clash = { code: 'NOT_UNIQUE', problems: [{ path: 'row' }, { path: 'number' }] };
    await expect(Seat.upsert({ where: { row: 'A', number: 2 }, update: { number: 1 } })).rejects.toMatchObject(clash);
    await expect(Seat.increment(created.id, { number: -1 })).rejects.toMatchObject(clash);
    await expect(Seat.upsert({ where: { row: 'A' } })).rejects.toThrow(/id, row with number/);
  });

  test('upsert finds and creates by a key under its own name, and by a unique field where there is no id', async () => {
    setUp();
    const [movie, again] = [
      await Movie.upsert({ where: { title: 'Up' } }),
      await Movie.upsert({ where: { id: 'Up' } }),
    ];
    expect([movie.id, again.title, versionOf(again)]).toEqual(['Up', 'Up', 1]);
    const sign = await Sign.upsert({ where: { code: 'a' }, create: { views: 1 } });
    expect((await Sign.increment(sign.id, { views: 1 })).views).toBe(2);
    expect(await column(t, 'MATCH (n:Sign) RETURN [elementId(n), n.id, n.views]')).toEqual([[sign.id, null, 2]]);
    await expect(Sign.upsert({ where: { id: sign.id } })).rejects.toThrow(QueryError);
  });

  test('increment and updateAll reach a lazy property, which keeps the version if it has the value', async () => {
    setUp();
    await t.raw(SEAT);
    expect((await Seat.increment(-1, { sales: 1 })).sales).toBe(3);
    await Seat.updateAll({ all: true, set: { sales: 3, price: new Money(500) } });
    expect(await seats('[n.sales, n._version]')).toEqual([[3, 1]]);
  });
});

test('every call that sets a key renames the object, and refuses a name that is taken', async () => {
  await t.raw("CREATE (:Movie {title: 'a'})<-[:SEEN]-(:Person {name: 'ann'}), (:Movie {title: 'taken'})");
  expect((await Movie.upsert({ where: { title: 'a' }, update: { title: 'b' } })).id).toBe('b');
  await Movie.updateAll({ where: { title: 'b' }, set: { title: 'c' } });
  expect((await Movie.updateById('c', (movie) => Object.assign(movie, { title: 'd' }))).id).toBe('d');
  expect((await t.db.objects.set({ kind: 'Movie', id: 'd' }, { title: 'e' })).id).toBe('e');
  const taken = { code: 'NOT_UNIQUE', problems: [{ path: 'title' }] };
  await expect(Movie.updateAll({ where: { title: 'e' }, set: { title: 'taken' } })).rejects.toMatchObject(taken);
  expect(await column(t, 'MATCH (:Person)-->(m) RETURN m.title')).toEqual(['e']);
});

test('labels and converted values are set in the terms of their fields', async () => {
  await t.raw(SEAT);
  await Seat.updateAll({ all: true, set: { states: ['Sold'] } });
  await Seat.upsert({ where: { row: 'A', number: 2 }, create: { states: ['Broken'] } });
  expect((await Seat.increment(-1, { discount: 25 })).discount).toBe(50);
  await expect(Seat.increment(-1, { price: 1 } as never)).rejects.toThrow(UsageError);
  await expect(Seat.updateAll({ all: true, set: { price: new Money(0.5) } })).rejects.toThrow(ValidationError);
  expect(await seats('[n:Sold, n:Broken, n.discount]')).toEqual([
    [true, false, 0.5],
    [false, true, null],
  ]);
});

test('db.objects shows lazy properties and labels, and takes converted values as they are stored', async () => {
  await t.raw(SEAT);
  const { objects } = t.db;
  const properties = { row: 'A', number: 1, price: 600, discount: 0.25, sales: 2, states: ['Sold'] };
  expect((await objects.set({ kind: 'Seat', id: -1 }, { price: 600, states: ['Sold'] })).properties).toEqual(
    properties,
  );
  const found = await objects.find('Seat', { where: { price: { gt: 500 }, states: { some: 'Sold' } } });
  expect(found.map((each) => each.properties)).toEqual([properties]);
  await expect(objects.set(found[0], { price: 'x' })).rejects.toThrow(ValidationError);
});

test('raw Cypher and db.objects name an object that has no key by its element id', async () => {
  const [id] = await column<string>(t, "CREATE (a:Sign {code: 'a'})-[:NEXT]->(:Sign {code: 'b'}) RETURN elementId(a)");
  const [sign] = await t.db.cypher`MATCH (n:Sign {code: 'a'}) RETURN n`.objects(Sign, { depth: 0 });
  const [next] = await t.db.objects.children({ kind: 'Sign', id });
  expect([sign.id, next.properties]).toEqual([id, { code: 'b' }]);
  expect([await t.db.objects.remove(next), await column(t, 'MATCH (n:Sign) RETURN n.code')]).toEqual([true, ['a']]);
});

test('a link through an object that has no key, or to one, needs the label and the values that were read', async () => {
  await t.raw("CREATE (:Sign {code: 'a'}), (:Sign {code: 'b'})");
  const [a, b] = (await Sign.findAll({ depth: 0, orderBy: { code: 'asc' } })) as Sign[];
  const c = make(Sign, { code: 'c' });
  await link(a, 'next', [b, c]);
  await unlink(a, 'next', c);
  await t.raw("MATCH (n:Sign {code: 'b'}) SET n.code = 'other'");
  for (const call of [() => link(c, 'next', b), () => link(b, 'next', c), () => unlink(a, 'next', b)])
    await expect(call()).rejects.toThrow(ConflictError);
  await t.raw("MATCH (n:Sign {code: 'c'}) REMOVE n:Sign");
  await expect(link(a, 'next', c)).rejects.toThrow(NotFoundError);
  expect(await column(t, 'MATCH (a)-[:NEXT]->(b) RETURN a.code + b.code')).toEqual(['aother']);
});

describe('access rules', () => {
  const asAdmin = <T>(work: () => T) => t.db.as({ admin: true }, work);

  test('judge a new object that has no key, its labels and its converted values', async () => {
    await make(Guest, { open: true, credit: new Money(0), ranks: [] }).push();
    for (const fields of [{ open: false }, { open: true, ranks: ['Vip'] }, { open: true, credit: new Money(5) }])
      await expect(make(Guest, fields).push()).rejects.toThrow(AccessError);
    await expect(Guest.updateAll({ all: true, set: { ranks: ['Vip'] } })).rejects.toThrow(AccessError);
    expect(await column(t, 'MATCH (n:Guest) RETURN [n.open, n.credit, n:Vip]')).toEqual([[true, 0, false]]);
  });

  test('hold for a rename, and for each parent that is linked from the other end', async () => {
    await t.raw("CREATE (:Club {name: 'a', open: true}), (:Club {name: 'shut', open: false}), (:Guest {open: false})");
    const rename = () => Club.updateAll({ where: { name: 'a' }, set: { name: 'b' } });
    await expect(rename()).rejects.toThrow(AccessError);
    await asAdmin(rename);
    const guest = await Guest.findOneOrFail();
    await expect(link(guest, 'clubs', ['b', 'shut'])).rejects.toThrow(AccessError);
    await expect(link(guest, 'hosts', 'b')).rejects.toThrow(/write rule/);
    await link(guest, 'clubs', 'b');
    expect(await column(t, 'MATCH (c:Club)-->(:Guest) RETURN c.name')).toEqual(['b']);
  });
});
