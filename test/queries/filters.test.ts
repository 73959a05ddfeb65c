import { matches, NotLoadedError } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Book, make, Person } from './models.js';

const t = useDatabase([Person]);

beforeEach(async () => {
  await t.raw(`
    CREATE (dune:Book { id: 1, title: 'Dune', year: 1965, tags: ['sand', 'space'] }), (emma:Book { id: 2, title: 'Emma' }),
      (ann:Person { id: 1, name: 'ann', \`age in \`\`years\`\`\`: 30, balance: 9007199254740993, scores: [1, 2], height: 0.0 / 0.0,
        seen: datetime('2020-06-01T10:00:00Z'), born: date('1990-01-31'), commute: duration('PT90M'), home: point({ x: 1, y: 2 }) }),
      (bob:Person { id: 2, name: '50%_a.*\\\\b\\nc', balance: 9007199254740992, scores: [], height: 2.0, commute: duration('P1D') }),
      (cy:Person { id: 3 }),
      (ann)-[:ADDRESS { _owned: true }]->(:Address { id: 1, zip: '90051' }),
      (ann)-[:BOOKS { _position: 0, stars: 5 }]->(dune), (ann)-[:BOOKS { _position: 1, stars: 2 }]->(emma),
      (ann)-[:BOOKS { _position: 2, stars: 4 }]->(dune), (bob)-[:BOOKS { _position: 0 }]->(dune),
      (ann)-[:FRIENDS { _position: 0 }]->(ann), (bob)-[:FRIENDS { _position: 0 }]->(cy), (cy)-[:FRIENDS { _position: 0 }]->(bob),
      (ann)-[:MANAGES]->(bob), (bob)-[:MANAGES]->(cy),
      (cy)-[:FRIENDS]->(:Stranger)-[:FRIENDS]->(ann)`);
});

/** Checks the ids that each filter gives, in Neo4j and in memory. */
async function expectIds(...cases: [where: string | object, ids: number[], params?: object][]): Promise<void> {
  const everyone = await Person.findAll();
  for (const [where, ids, params] of cases) {
    const stored = await Person.select(['id'], { where, params } as never);
    const inMemory = everyone.filter((person) => matches(person, where as string, { ...params }));
    const found = { stored: stored.map(({ id }) => id), inMemory: inMemory.map(({ id }) => id) };
    expect(found, typeof where === 'string' ? where : Object.keys(where).join()).toEqual({
      stored: ids,
      inMemory: ids,
    });
  }
}

test('a path through single children is a LEFT JOIN column, with three-valued logic', () =>
  expectIds(
    ["this.address.zip = ('90051')", [1]],
    ["NOT this.address.zip = '1'", [1]],
    ["this.address.zip IS NULL OR this.address.zip = '1'", [2, 3]],
    ['this.address.zip != :zip', [], { zip: null }],
  ));

test('an empty in matches nothing, and an empty notIn everything', () =>
  expectIds([{ 'address.zip': { in: [] } }, []], [{ 'address.zip': { notIn: [] } }, [1, 2, 3]], [{ OR: [] }, []]));

test('each comparison through a list is its own EXISTS, and some ties them to one member', () =>
  expectIds(
    [{ 'books.title': 'Emma', 'books.year': 1965 }, [1]],
    [{ books: { some: { title: 'Emma', year: 1965 } } }, []],
    [{ 'books.title': { ne: 'Dune' } }, [1]],
    [{ books: { none: { title: 'Emma' } } }, [2, 3]],
    [{ books: { every: { year: { gt: 0 } } } }, [2, 3]],
  ));

test('two paths through the same list read the same member', () =>
  expectIds(['this.books.$edge.stars != this.books.$edge.stars', []], ['this.books.$edge.stars < this.age', [1]]));

test('a root that matches several times is found and counted once', async () => {
  expect(await Person.findCount({ where: { 'books.title': 'Dune' } })).toBe(2);
  expect(await Person.findAll({ where: { 'books.title': 'Dune' }, limit: 2 })).toMatchObject([{ id: 1 }, { id: 2 }]);
});

test('a single child that another program stored twice does not repeat its root', async () => {
  await t.raw("MATCH (p:Person { id: 1 }) CREATE (p)-[:ADDRESS]->(:Address { id: 2, zip: '90052' })");
  const options = { where: { 'address.zip': { startsWith: '9' } }, orderBy: { 'address.zip': 'asc' } } as const;
  expect(await Person.select(['id'], options)).toEqual([{ id: 1 }]);
});

test('contains is literal, and LIKE knows only %, _ and their escapes', () =>
  expectIds(
    ...['%_', '.*', '\\b'].map((contains): [object, number[]] => [{ name: { contains } }, [2]]),
    [{ name: { contains: 'a_n' } }, []],
    [{ name: { like: 'a.*' } }, []],
    [{ name: { like: '5%c' } }, [2]],
    [{ name: { like: '50\\%\\_a.*\\b_c' } }, [2]],
    [{ name: { like: 'A%' } }, []],
    [{ name: { ilike: 'A_N' } }, [1]],
  ));

test('a pattern with many wildcards does not backtrack without end', async () => {
  await t.raw('CREATE (:Person { id: 4, name: $name })', { name: 'a'.repeat(5000) });
  await expectIds([{ name: { like: `${'%a'.repeat(100)}%b` } }, []], [{ name: { like: `${'%a'.repeat(100)}%` } }, [4]]);
});

test('operands are compared by the type of their field, and never rounded', () =>
  expectIds(
    ['this.balance = 9007199254740993', [1]],
    [
      "this.age > 29.5 AND this.born < '1990-02-01' AND this.seen = '2020-06-01T12:00+02:00' AND this.seen > '2020-06-01'",
      [1],
    ],
    [{ commute: { between: ['PT1H', 'PT2H'] }, home: { x: 1, y: 2 } }, [1]],
    ['NOT this.height >= 2', [1]],
  ));

test('a list property matches by any member, unless the operand is a list', () =>
  expectIds(
    [{ scores: 2 }, [1]],
    [{ scores: [] }, [2]],
    [{ NOT: { scores: 2 } }, [2, 3]],
    [{ scores: { every: { lt: 2 } } }, [2, 3]],
    ["'sand' IN this.books.tags", [1, 2]],
  ));

test('a path that ends on a relation is compared with null, an object or an id', async () => {
  const emma = await Book.findById(2);
  await expectIds(
    [{ books: null }, [3]],
    [{ books: emma }, [1]],
    ['this.boss = :id', [3], { id: 2 }],
    ['this.boss.boss IS NULL', [1, 2]],
  );
});

test('a parent that lists an object twice is one parent, in counts and in rows', async () => {
  expect(await Book.select(['readers.$count', 'readers.id'], { limit: 1 })).toEqual([
    { 'readers.$count': 2, 'readers.id': [1, 2] },
  ]);
});

test('counts and edge properties can be filtered by', () =>
  expectIds([{ 'books.$count': 3 }, [1]], [{ books: { some: { title: 'Dune', '$edge.stars': { lt: 5 } } } }, [1]]));

test('an object that is its own friend matches friends.friends', () =>
  expectIds([{ 'friends.friends.name': 'ann' }, [1]], [{ 'friends{3}.age': 30 }, [1]]));

test('a recursive step keeps its bounds, ends on cycles, and passes only through its own model', () =>
  expectIds(
    [{ 'boss+.name': 'ann' }, [2, 3]],
    [{ 'boss*.name': 'ann' }, [1, 2, 3]],
    [{ 'boss{2,}.age': 30 }, [3]],
    [{ 'friends+.name': 'ann' }, [1]],
    [{ 'friends+.age': 30 }, [1]],
    [{ 'friends+.$count': 2 }, [2, 3]],
  ));

test('recursive and long paths finish on a graph where everyone knows everyone', async () => {
  await t.raw(`UNWIND range(11, 50) AS id CREATE (p:Person { id: id, name: toString(id) }) WITH collect(p) AS people
    UNWIND people AS a UNWIND people AS b CREATE (a)-[:FRIENDS]->(b)`);
  const long = 'friends.'.repeat(7);
  expect(await Person.findCount({ where: { 'friends{2,}.name': '11' } })).toBe(40);
  expect(await Person.findCount({ where: { 'friends+.$count': 40, 'friends+': { none: { age: 1 } } } })).toBe(40);
  expect(await Person.findCount({ where: { [`${long}name`]: '11' } } as never)).toBe(40);
  expect(await Person.findCount({ where: { [`${long}age`]: 1 } } as never)).toBe(0);
});

test('a recursive step along a chain of 10,000 is one breadth-first search', async () => {
  await t.raw(`UNWIND range(11, 10010) AS id CREATE (p:Person { id: id }) WITH collect(p) AS people
    UNWIND range(1, 9999) AS at WITH people[at - 1] AS a, people[at] AS b CREATE (a)-[:MANAGES]->(b)`);
  expect(await Person.findCount({ where: { 'boss+': 11 }, timeout: 20_000 })).toBe(9999);
});

test('quantifiers that nest deeply are planned without delay', async () => {
  const where = Array.from({ length: 6 }).reduce((every) => ({ friends: { every } }), { age: 30 });
  expect(await Person.findCount({ where, timeout: 30_000 } as never)).toBe(1);
});

test('matches judges unsaved objects too, and refuses a relation that is not loaded', async () => {
  const person = make(Person, { books: [make(Book, { title: 'Dune' })] });
  expect(matches(person, "this.books.title LIKE 'D%' AND this.address.zip IS NULL")).toBe(true);
  const shallow = (await Person.findById(1, { depth: 0 })) as Person;
  expect(() => matches(shallow, { 'books.title': 'Dune' })).toThrow(NotLoadedError);
  const counted = (await Person.findById(1, { include: ['books.$count'] })) as Person;
  expect(matches(counted, { 'books.$count': 3 })).toBe(true);
});
