import fc from 'fast-check';
import type { Filter, Scalar } from './sql-account.js';

const TEXTS = ['', 'a', 'A', 'ab', 'aB', 'b', 'a%', 'a_b', 'a\\b', 'a\nb', 'a.*', "o'k", 'É', 'é', '😀', 'ж'];
const PATTERNS = ['%', 'a%', '%b', 'a_b', '_', 'a\\%', 'a\\_%', '%\\%', 'a\\b', '%a%b%', 'a.*', 'É', '__'];

/** The values of each type, which are few so that they collide. */
export const VALUES = {
  text: fc.constantFrom(...TEXTS),
  whole: fc.integer({ min: 0, max: 4 }),
  fraction: fc.constantFrom(-1, 0, 1.5, 2, 3.25),
  flag: fc.boolean(),
};

type Type = keyof typeof VALUES;
type Start = 'person' | 'book';

const PATHS: Record<Start, Record<Type, string>> = {
  person: {
    text: `name address.zip address.country.code boss.name boss.address.zip books.title books.tags books.origin.code
      friends.name friends.friends.name friends+.name boss*.name friends{2}.address.zip boss.books.title
      friends.friends.books.title books.readers.name boss+.books.title`,
    whole: `age address.floor boss.age books.year books.$edge.stars books.$count boss.friends.$count scores
      friends{2,3}.age friends.books.$count friends+.$count`,
    fraction: 'height boss.height friends.height',
    flag: 'active boss.active',
  },
  book: { text: 'title tags origin.code', whole: 'year $edge.stars readers.$count', fraction: 'year', flag: '' },
};
const LISTS = { books: 'book', friends: 'person', 'boss.friends': 'person', 'friends+': 'person' } as const;
const SINGLE_WHOLES = ['age', 'address.floor', 'boss.age', 'books.$count'];

const SIGNS: Record<string, string> = { eq: '=', '!eq': '<>', lt: '<', lte: '<=', gt: '>', gte: '>=' };
const FOR_ALL = [...Object.keys(SIGNS), 'eq', 'eq', 'in', '!in', 'between', '!between', 'null', '!null'];
const FOR_TEXT = ['like', '!like', 'ilike', 'contains', 'startsWith', 'endsWith'];

/** Filters of one shape, and so of one statement text, with different values. */
export type Shape = fc.Arbitrary<Filter>;

function testShape(path: string, type: Type, operator: string): Shape {
  const value: fc.Arbitrary<Scalar> = operator.endsWith('like') ? fc.constantFrom(...PATTERNS) : VALUES[type];
  const values = operator.endsWith('in')
    ? fc.array(fc.option(value, { freq: 12 }), { maxLength: 4 })
    : fc.tuple(value, value);
  return values.map((drawn) => ({ is: 'test', path, operator, values: drawn }));
}

function leafShapes(start: Start): fc.Arbitrary<Shape> {
  const columns = Object.entries(PATHS[start]).flatMap(([type, paths]) =>
    (paths.match(/\S+/g) ?? []).map((path) => [path, type as Type] as const),
  );
  const againstValue = fc.constantFrom(...columns).chain(([path, type]) => {
    // On a list property, a null test is about the list and not about its members.
    const operators = [...FOR_ALL, ...(type === 'text' ? FOR_TEXT : [])].filter(
      (operator) => !(/tags|scores/.test(path) && operator.endsWith('null')),
    );
    return fc.constantFrom(...operators).map((operator) => testShape(path, type, operator));
  });
  if (start === 'book') return againstValue;
  const againstPath = fc
    .tuple(
      fc.constantFrom('age', 'books.year', 'boss.height', 'friends+.age'),
      fc.constantFrom(...Object.keys(SIGNS)),
      fc.constantFrom(...SINGLE_WHOLES),
    )
    .map(([path, operator, other]): Shape => fc.constant({ is: 'test', path, operator, values: [], other }));
  const link = fc
    .tuple(fc.constantFrom('address', 'address.country', 'boss', 'books.origin'), fc.constantFrom('null', '!null'))
    .map(([path, operator]) => testShape(path, 'whole', operator));
  return fc.oneof({ arbitrary: againstValue, weight: 8 }, againstPath, link);
}

/** Shapes of filters that nest at most this deep. */
export function shapes(start: Start, depth: number): fc.Arbitrary<Shape> {
  if (depth === 0) return leafShapes(start);
  const inner = shapes(start, depth - 1);
  const joined = fc
    .tuple(fc.constantFrom('and', 'and', 'or'), inner, inner)
    .map(([is, a, b]): Shape => fc.tuple(a, b).map((parts) => ({ is, parts })));
  const negated = inner.map((shape): Shape => shape.map((part) => ({ is: 'not', part })));
  const quantified = Object.entries(start === 'person' ? LISTS : {}).map(([path, member]) =>
    fc
      .tuple(fc.constantFrom('some', 'every', 'none'), shapes(member, depth - 1))
      .map(([is, shape]): Shape => shape.map((part) => ({ is, path, part }))),
  );
  return fc.oneof(leafShapes(start), joined, joined, negated, ...(start === 'person' ? [fc.oneof(...quantified)] : []));
}

function asText(filter: Filter, params: Record<string, unknown>): string | undefined {
  if ('parts' in filter) {
    const parts = filter.parts.map((part) => asText(part, params));
    return parts.includes(undefined) ? undefined : `(${parts.join(` ${filter.is} `)})`;
  }
  if (filter.is !== 'test') {
    const part = filter.is === 'not' ? asText(filter.part, params) : undefined;
    return part && `NOT ${part}`;
  }
  const { path, operator, values, other } = filter;
  const literal = (value: Scalar): string =>
    typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : `${value}`;
  const name = `p${Object.keys(params).length}`;
  params[name] = values[0];
  const not = operator[0] === '!' ? 'NOT ' : '';
  if (operator in SIGNS) return `this.${path} ${SIGNS[operator]} ${other ? `this.${other}` : `(:${name})`}`;
  if (operator.endsWith('null')) return `this.${path} IS ${not}NULL`;
  if (operator.endsWith('in')) return `this.${path} ${not}IN (${values.map(literal).join(', ')})`;
  if (operator.endsWith('between')) return `this.${path} ${not}BETWEEN :${name} AND ${literal(values[1])}`;
  return operator.endsWith('like')
    ? `this.${path} ${not}${operator.replace('!', '')} ${literal(values[0])}`
    : undefined;
}

/** A filter as `where`, in the form asked for wherever that form can say it. It adds to `params`. */
export function written(filter: Filter, form: 'string' | 'object', params: Record<string, unknown>): unknown {
  const text = asText(filter, params);
  if (form === 'string' && text) return text;
  if ('parts' in filter) return { [filter.is.toUpperCase()]: filter.parts.map((part) => written(part, form, params)) };
  if (filter.is === 'not') return { NOT: written(filter.part, form, params) };
  if (filter.is !== 'test') return { [filter.path]: { [filter.is]: written(filter.part, form, params) } };
  const { path, operator, values, other } = filter;
  if (other || operator === '!like' || operator === '!between') return text;
  if (operator.endsWith('null')) return { [path]: operator === 'null' ? null : { ne: null } };
  const key = { '!eq': 'ne', '!in': 'notIn' }[operator] ?? operator;
  return { [path]: { [key]: /(in|between)$/.test(operator) ? values : values[0] } };
}
