import fc from 'fast-check';
import { edgeOf, matches } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { buildOrder } from '../../cypher/query/build.js';
import { schemaOf } from '../../decorators/resolve.js';
import { sortObjects } from '../../src/queries/evaluate.js';
import * as finders from '../../src/queries/finders.js';
import { useDatabase } from '../support/database.js';
import { Address, Book, Country, make, Person } from './models.js';
import { shapes, VALUES, written } from './random-filters.js';
import { judge, ordered, type Row } from './sql-account.js';

// Each shape is one statement to plan. Raise these for a longer hunt.
const SHAPES = Number(process.env.HOLON_TEST_SHAPES ?? 24);
const seed = Number(process.env.HOLON_TEST_SEED ?? 20_261_220);

useDatabase([Person]);
const model = schemaOf(Person);

const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { freq: 4 });
const several = <T>(value: fc.Arbitrary<T>) => fc.array(value, { maxLength: 3 });
const [PEOPLE, BOOKS, CODES] = [24, 8, ['a', 'A', 'ab', 'b', null]];
const country = maybe(fc.nat(CODES.length - 1));
const drawnBook = fc.record({
  title: maybe(VALUES.text),
  year: maybe(VALUES.whole),
  tags: maybe(several(VALUES.text)),
  origin: country,
});
const drawnPerson = fc.record({
  own: fc.record({
    name: maybe(VALUES.text),
    age: maybe(VALUES.whole),
    height: maybe(VALUES.fraction),
    active: maybe(VALUES.flag),
    scores: maybe(several(VALUES.whole)),
  }),
  address: maybe(fc.record({ zip: maybe(VALUES.text), floor: maybe(VALUES.whole), country })),
  boss: maybe(fc.nat(PEOPLE - 1)),
  books: several(fc.tuple(fc.nat(BOOKS - 1), maybe(VALUES.whole))),
  friends: fc.array(fc.nat(PEOPLE - 1), { maxLength: 2 }),
});

let rows: Row[];
let loaded: Person[];

/** Stores a random graph, and keeps the same graph as plain rows. */
beforeEach(async () => {
  const drawnBooks = fc.sample(drawnBook, { seed, numRuns: BOOKS, unbiased: true });
  const drawn = fc.sample(drawnPerson, { seed, numRuns: PEOPLE, unbiased: true });
  const pick = <T>(list: T[], at: number | null): T | null => (at === null ? null : list[at]);
  const countries = CODES.map((code) => make(Country, { code }));
  const books = drawnBooks.map((each) => make(Book, { ...each, origin: pick(countries, each.origin) }));
  const people = drawn.map(({ own }) => make(Person, own));
  const countryRows = CODES.map((code) => ({ code }));
  const bookRows = drawnBooks.map((each) => ({
    ...each,
    origin: pick(countryRows, each.origin),
    readers: [] as Row[],
  }));
  rows = drawn.map(({ own }) => ({ id: 0, ...own }));
  for (const [at, { address, boss, books: read, friends }] of drawn.entries()) {
    Object.assign(people[at], {
      address: address && make(Address, { ...address, country: pick(countries, address.country) }),
      boss: pick(people, boss),
      books: read.map(([book]) => books[book]),
      friends: friends.map((friend) => people[friend]),
    });
    Object.assign(rows[at], {
      address: address && { ...address, country: pick(countryRows, address.country) },
      boss: pick(rows, boss),
      books: read.map(([book, stars]) => ({ ...bookRows[book], $edge: { stars } })),
      friends: friends.map((friend) => rows[friend]),
    });
    for (const [place, [book, stars]] of read.entries()) {
      edgeOf(people[at], 'books', place).stars = stars;
      if (!bookRows[book].readers.includes(rows[at])) bookRows[book].readers.push(rows[at]);
    }
  }
  await Person.pushAll(people);
  for (const [at, { id }] of people.entries()) rows[at].id = id;
  const include = ['address.country', 'boss', 'friends', 'books.origin', 'books.readers'];
  loaded = (await finders.findAll(model, { include })) as Person[];
});

const idsOf = (objects: readonly object[]): unknown[] => objects.map((each) => (each as Row).id);

test('Neo4j, matches and a plain account of SQL agree on random filters', async () => {
  let telling = 0;
  for (const shape of fc.sample(shapes('person', 2), { seed, numRuns: SHAPES, unbiased: true })) {
    const agrees = fc.asyncProperty(shape, fc.constantFrom('string', 'object'), async (filter, form) => {
      const params = {};
      const where = written(filter, form, params);
      const expected = idsOf(
        ordered(
          rows.filter((row) => judge(row, filter) === true),
          [],
        ),
      );
      const about = JSON.stringify({ where, params });
      expect(idsOf(loaded.filter((each) => matches(each, where as string, params))), about).toEqual(expected);
      expect(idsOf(await finders.select(model, ['id'], { where, params })), about).toEqual(expected);
      if (expected.length > 0 && expected.length < rows.length) telling++;
    });
    await fc.assert(agrees, { seed, numRuns: 5, endOnFailure: true });
  }
  expect(telling).toBeGreaterThan(SHAPES * 2);
}, 3_600_000);

test('they agree on random orders, and pages by offset or cursor are slices of that order', async () => {
  const paths = [
    'name',
    'height',
    'address.zip',
    'address.country.code',
    'age',
    'active',
    'boss.age',
    'books.$count',
    'id',
  ];
  const key = fc.tuple(fc.constantFrom(...paths), fc.constantFrom('asc', 'desc'));
  const drawn = fc.tuple(
    fc.array(key, { minLength: 1, maxLength: 2 }),
    shapes('person', 0).chain((shape) => shape),
  );
  for (const [order, part] of fc.sample(drawn, { seed, numRuns: Math.ceil(SHAPES / 8), unbiased: true })) {
    const orderBy = order.map(([path, direction]) => ({ [path]: direction }));
    const params = {};
    const where = written(part, 'object', params);
    const expected = idsOf(
      ordered(
        rows.filter((row) => judge(row, part) === true),
        order,
      ),
    );
    const options = { where, params, orderBy, depth: 0 };
    const about = JSON.stringify(options);
    expect(idsOf(sortObjects(loaded, model, buildOrder(model, orderBy))), about).toEqual(idsOf(ordered(rows, order)));
    for (const offset of [0, 3, 9, 18]) {
      const page = await finders.findAll(model, { ...options, limit: 7, offset });
      expect(idsOf(page), about).toEqual(expected.slice(offset, offset + 7));
    }
    const walked: object[] = [];
    let after: string | null = null;
    do {
      const page = await finders.findPage(model, { ...options, limit: 3, after });
      walked.push(...page.items);
      after = page.next;
    } while (after && walked.length <= PEOPLE);
    expect(idsOf(walked), about).toEqual(expected);
  }
}, 3_600_000);
