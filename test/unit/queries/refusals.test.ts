import { QueryError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { buildCondition, buildOrder, idQuery } from '../../../cypher/query/build.js';
import type { Restriction } from '../../../cypher/query/path.js';
import { schemaOf } from '../../../decorators/resolve.js';
import { buildQuery } from '../../../src/queries/build-query.js';
import { restricted } from '../../../src/queries/options.js';
import { Book, Country, make, Person } from '../../queries/models.js';

const model = schemaOf(Person);

function refusal(work: () => unknown): QueryError {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(QueryError);
    return error as QueryError;
  }
  throw new Error('It was not refused.');
}

const refusalOf = (where: unknown, params?: object): QueryError => refusal(() => buildCondition(model, where, params));

test.each([
  ["this.adress.zip = '1'", 6, 'Did you mean "address"?'],
  ["this.age = 1 AND this.address.zpi = '1'", 31, 'Address has no field "zpi". Did you mean "zip"?'],
  ["name = 'x'", 1, 'A path starts with "this."'],
  ["this.name == 'x'", 11, 'Write = instead.'],
  ['this.age = 1 && this.age = 2', 14, 'Write AND instead.'],
  ["this.name = 'O'Brien'", 16, 'Expected AND, OR or the end'],
  ["this.name = 'open", 13, 'never closed'],
  ['this.name = NULL', 13, 'Write IS NULL'],
  ['this.name = 3', 13, 'must be a string, not 3'],
  ["this.age LIKE '1%'", 1, '"like" does not apply'],
  ['this.age = :agee', 12, 'Did you mean "age"?'],
  ['(this.age = 1', 14, 'but found the end'],
  ['this.age = this.name', 12, 'cannot be compared'],
  ['this.name.size = 1', 11, '"name" is a value'],
  ['this.books+.year = 1', 6, 'cannot repeat'],
  ['this.(books.origin)+.code = 1', 6, "Give Country a @Parent(() => [Book], 'origin')"],
  ['this.boss.(books.readers).age = 1', 11, 'how often they repeat'],
  ['this.(books.readers+){2}.age = 1', 6, 'must be plain relations'],
  ['this.(books.title)+ = 1', 6, '"title" is not a relation'],
  ['this.friends{3,2}.age = 1', 6, 'upper bound'],
  ['this.address.$count = 1', 14, 'must follow a list'],
  ['this.friends.$edge.stars = 1', 14, 'declares { edge }'],
  ["this.seen > '2020-01-01T10:00'", 13, 'a time needs its zone'],
  ["this.seen > '2020-02-30'", 13, 'must be a Date'],
  ['this.age = 1; DROP', 13, 'not expected'],
  ['1 = 1', 5, 'Expected a path'],
  ['', 1, 'but found the end'],
])('a bad query string names its column and the cause: %s', (where, column, cause) => {
  const error = refusalOf(where, { age: 1 });
  expect(error.message).toContain(cause);
  expect(error).toMatchObject({ column, code: 'INVALID_QUERY' });
});

test.each([
  [{ name: undefined }],
  [{ name: { eq: undefined } }],
  [{ address: { zip: undefined } }],
  [{ age: { in: [1, undefined] } }],
  [{ age: { in: new Array(2) } }],
  [{ age: { between: [1, undefined] } }],
  [{ OR: [{ age: 1 }, undefined] }],
  [{ NOT: undefined }],
  [{ books: { some: undefined } }],
  [{ scores: { every: undefined } }],
  ['this.name = :name'],
])('undefined anywhere in a filter throws: %o', (where) => {
  expect(refusalOf(where, { name: undefined }).message).toContain('undefined');
});

test.each([
  [{ name: { lik: 'a' } }, 'Did you mean "like"?'],
  [{ name: {} }, 'is empty'],
  [{ name: ['a', 'b'] }, 'use "in"'],
  [{ age: { lt: null } }, 'cannot take null'],
  [{ age: Number.NaN }, 'NaN'],
  [{ age: { between: [1] } }, 'two values'],
  [{ address: { some: {} } }, 'needs a list'],
  [{ home: { near: { x: 1, y: 2 } } }, '"near" and "within" go together'],
  [{ home: { near: { x: 1, y: 2 }, within: -1 } }, 'a distance from 0'],
  [{ home: { near: { x: 1 }, within: 1 } }, 'must be a point'],
  [{ age: { near: { x: 1, y: 2 }, within: 1 } }, "needs a 'point' field"],
  [{ '(books.readers){9}.age': 1 }, 'at most 16 relations'],
  [{ settings: 'x' }, 'only be tested for null'],
  [{ books: make(Book) }, 'Push it first'],
  [{ books: make(Country) }, 'must be a Book or its id'],
  [{ books: { gt: 1 } }, 'is a relation'],
  [JSON.parse('{ "__proto__": 1 }'), 'no field "__proto__"'],
  [{ 'constructor.name': 'x' }, 'no field "constructor"'],
  [null, 'not null'],
  [[{ age: 1 }], 'not a list'],
])('a bad filter object names the cause: %#', (where, cause) => {
  expect(refusalOf(where).message).toContain(cause);
});

test('the value given for a hidden field is not repeated in a message', () => {
  expect(refusalOf({ password: 123_456 }).message).not.toContain('123456');
});

test.each([undefined, null, '3', 1.5, { id: 1 }])('an id must have the type of the model: %o', (id) => {
  expect(refusal(() => idQuery(model, id)).message).toContain('The id of a Person must be a whole number');
});

test.each([
  [{ orderBy: { 'books.title': 'asc' } }, 'has many members'],
  [{ orderBy: { address: 'asc' } }, 'is a relation'],
  [{ orderBy: { home: 'asc' } }, 'have no order'],
  [{ orderBy: { name: 'asc; DROP' } }, "'asc' or 'desc'"],
  [{ orderBy: { age: { ignoreCase: true } } }, 'ignoreCase needs text'],
  [{ orderBy: { name: { ignorecase: true } } }, 'Did you mean "ignoreCase"?'],
  [{ orderBy: { home: { near: undefined } } }, 'is undefined'],
  [{ minScore: 1 }, 'minScore needs a search'],
  [{ search: [] }, '1 to 8 searches'],
  [{ search: { index: 'words', text: 'a' } }, 'has no full-text index "words"'],
  [{ orderBy: 'name' }, 'orderBy takes'],
  [{ limit: -1 }, 'limit must be a whole number'],
  [{ offset: '1' }, 'offset must be a whole number'],
  [{ wher: {} }, 'Did you mean "where"?'],
  [{ scope: 'none' }, 'has no scope "none"'],
  [{ search: { field: 'name', text: 'a' } }, "{ index: 'fulltext' }"],
])('a bad option names the cause: %o', (options, cause) => {
  expect(refusal(() => buildQuery(model, options)).message).toContain(cause);
});

describe('a filter past a stated limit is refused', () => {
  const cyclic: Record<string, unknown> = {};
  cyclic.NOT = cyclic;
  const doubled = Array.from({ length: 28 }).reduce((inner) => ({ AND: [inner, inner] }), {});
  const cases: Record<string, [unknown, string]> = {
    length: [`this.name = '${'a'.repeat(70_000)}'`, '65536 characters'],
    brackets: ['('.repeat(60_000), '32 levels'],
    'brackets round a value': [`this.age = ${'('.repeat(60_000)}`, '32 levels'],
    negations: ['NOT '.repeat(15_000), '32 levels'],
    'a cycle': [cyclic, '32 levels'],
    'empty parts that multiply': [doubled, '256 comparisons'],
    comparisons: [{ OR: Array.from({ length: 100_000 }, (_, age) => ({ age })) }, '256 comparisons'],
    'a long path': [{ [`${'boss.'.repeat(100_000)}age`]: 1 }, 'at most 16 relations'],
    'a lower bound': [{ 'friends{999999}.age': 1 }, 'at most 16 relations'],
    'many paths': [{ OR: Array(20).fill({ [`${'boss.'.repeat(10)}age`]: 1 }) }, '64 relations in all'],
    'a pattern': [{ name: { like: '%a'.repeat(600) } }, '1000 characters'],
  };
  test.each(Object.keys(cases))('%s', (name) => {
    const [where, limit] = cases[name];
    const { message } = refusalOf(where);
    expect(message).toContain(limit);
    expect(message.length).toBeLessThan(400);
  });
});

describe('a restriction', () => {
  const restriction: Restriction = { allows: ({ hidden, name }) => !hidden && name !== 'stars', maxSteps: 2 };
  const under = (options: object): string =>
    refusal(() => buildQuery(model, { ...options, [restricted]: restriction })).message;

  test('makes a field look like one that does not exist, and never suggests it', () => {
    expect(under({ where: { password: 'x' } })).toBe('Person has no field "password".');
    expect(under({ orderBy: { passwort: 'asc' } })).toBe('Person has no field "passwort".');
    expect(under({ search: { field: 'password', text: 'x' } })).toBe('Person has no field "password".');
    expect(under({ where: "this.boss.passwort = 'x'" })).not.toContain('password');
    expect(under({ where: { books: { some: { '$edge.stars': 1 } } } })).toContain('Reading has no field "stars".');
  });

  test('bounds a path, with its quantifiers and recursive steps', () => {
    expect(buildOrder(model, { 'boss.boss.age': 'asc' }, null, restriction)).toHaveLength(1);
    for (const where of [
      { 'boss.boss.boss.age': 1 },
      { 'friends+.age': 1 },
      { '(books.readers){1,2}.age': 1 },
      { friends: { some: { 'boss.boss.age': 1 } } },
    ]) {
      expect(under({ where })).toContain('at most 2 relations');
    }
  });
});
