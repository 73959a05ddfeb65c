import { type Kind, relationOf } from '../models/kind.js';
import { byId, type Link, type Node, type View } from './graph.js';
import { compare, distance, float, inMemory, integer, text, type Value, WITHHELD } from './values.js';

const SIGNS = {
  eq: '=',
  ne: '<>',
  lt: '<',
  lte: '<=',
  gt: '>',
  gte: '>=',
  in: 'IN',
  notIn: 'NOT IN',
  like: 'LIKE',
  ilike: 'ILIKE',
};

export type Operator = keyof typeof SIGNS | 'contains' | 'startsWith' | 'endsWith';

export type Filter =
  | { readonly path: string; readonly is: 'null' }
  | { readonly path: string; readonly is: Operator; readonly value: Value }
  | { readonly path: string; readonly is: 'between'; readonly value: Value; readonly and: Value }
  | { readonly path: string; readonly is: 'near'; readonly value: Value; readonly within: number }
  | { readonly path: string; readonly is: 'some' | 'every' | 'none'; readonly filter: Filter }
  | { readonly is: 'AND' | 'OR' | 'NOT'; readonly filters: readonly Filter[] };

export interface Order {
  readonly path: string;
  readonly direction: 'asc' | 'desc';
  readonly ignoreCase?: boolean;
  readonly near?: Value;
}

/** The filter in the object form. */
export function asWhere(filter: Filter): object {
  if ('filters' in filter)
    return filter.is === 'AND' && filter.filters.length === 0 ? {} : { [filter.is]: filter.filters.map(asWhere) };
  if ('filter' in filter) return { [filter.path]: { [filter.is]: asWhere(filter.filter) } };
  if (filter.is === 'null') return { [filter.path]: null };
  if (filter.is === 'near') return { [filter.path]: { near: inMemory(filter.value), within: filter.within } };
  return { [filter.path]: { [filter.is]: operandOf(filter) } };
}

function operandOf(filter: Filter & { value: Value }): unknown {
  if (filter.is === 'between') return [inMemory(filter.value), inMemory(filter.and)];
  return filter.is === 'in' || filter.is === 'notIn' ? [inMemory(filter.value)] : inMemory(filter.value);
}

/** The filter in the string form, if that can say it. Text and numbers are written out, and the rest goes to `params`. */
function asText(filter: Filter, params: Record<string, unknown>): string | undefined {
  if ('filters' in filter) {
    const parts = filter.filters.map((each) => asText(each, params));
    if (parts.length === 0 || parts.includes(undefined)) return undefined;
    return filter.is === 'NOT' ? `NOT (${parts.join(' OR ')})` : `(${parts.join(` ${filter.is} `)})`;
  }
  const write = (value: unknown): string => {
    if (typeof value === 'string') return `'${value}'`;
    if (typeof value !== 'object') return String(value);
    const name = `p${Object.keys(params).length}`;
    params[name] = value;
    return `:${name}`;
  };
  const path = `this.${filter.path}`;
  if (filter.is === 'null') return `${path} IS NULL`;
  if (filter.is === 'between')
    return `${path} BETWEEN ${write(inMemory(filter.value))} AND ${write(inMemory(filter.and))}`;
  const sign = SIGNS[filter.is as keyof typeof SIGNS];
  return sign && 'value' in filter ? `${path} ${sign} ${write(operandOf(filter))}` : undefined;
}

/** The options `where` and `params`. */
export function whereOptions(filter: Filter, written?: boolean): { where: object | string; params?: object } {
  const params = {};
  const where = written && asText(filter, params);
  return where ? { where, ...(Object.keys(params).length > 0 && { params }) } : { where: asWhere(filter) };
}

/** The steps of a path. A group in brackets is one step. */
export const stepsOf = (path: string): string[] => path.match(/(?:\([^)]*\)|[^.(])+/g)!;

/** The relations of a step, and how often they may be followed if that is not once. */
export function parseStep(step: string): { names: string[]; repeats?: [least: number, most: number] } {
  const [, names, sign, least, most] = /^\(?([\w.$]+)\)?(?:([*+])|\{(\d),(\d)\})?$/.exec(step)!;
  const repeats: [number, number] = sign
    ? [Number(sign === '+'), Number.POSITIVE_INFINITY]
    : [Number(least), Number(most)];
  return { names: names.split('.'), ...((sign || least) && { repeats }) };
}

/** The nodes that some relations lead to, one after the other. */
export function along(view: View, kind: Kind, nodes: readonly Node[], [name, ...rest]: readonly string[]): Node[] {
  const relation = relationOf(kind, name)!;
  const next = [...new Set(nodes.flatMap((node) => view.members(node, relation).map(({ to }) => to)))];
  return rest.length > 0 ? along(view, relation.target, next, rest) : next;
}

function repeated(view: View, kind: Kind, start: Node, names: string[], [least, most]: [number, number]): Node[] {
  const found = new Set(least === 0 ? [start] : []);
  for (let [times, nodes] = [1, [start]]; times <= Math.min(most, view.graph.nodes.length + least); times++) {
    nodes = along(view, kind, nodes, names);
    for (const node of times >= least ? nodes : []) found.add(node);
  }
  return [...found];
}

/** Every path that a filter reads, from its root. */
export function pathsOf(filter: Filter): string[] {
  if ('filters' in filter) return filter.filters.flatMap(pathsOf);
  return 'filter' in filter ? pathsOf(filter.filter).map((path) => `${filter.path}.${path}`) : [filter.path];
}

/** Where a path has got to: an edge and its far end, or nowhere if a single child was missing. */
type Reached = Pick<Link, 'to' | 'values'> | null;

function follow(view: View, kind: Kind, start: Reached, steps: readonly string[], everyEdge: boolean) {
  let [reached, many] = [[start], false];
  for (const [at, step] of steps.entries()) {
    const { names, repeats } = parseStep(step);
    const relation = relationOf(kind, names[0])!;
    reached = reached.flatMap((from): Reached[] => {
      if (repeats) return from ? repeated(view, kind, from.to, names, repeats).map((to) => ({ to, values: {} })) : [];
      const links = from ? view[everyEdge && at === steps.length - 1 ? 'edges' : 'members'](from.to, relation) : [];
      return relation.list ? links : [links[0] ?? null];
    });
    many ||= repeats !== undefined || relation.list === true;
    if (!repeats) kind = relation.target;
  }
  return { reached, many, kind };
}

function valuesFrom(view: View, kind: Kind, start: Reached, path: string): { values: Value[]; many: boolean } {
  const steps = stepsOf(path);
  const last = steps.pop()!;
  const onEdge = steps.at(-1) === '$edge';
  const before = onEdge || last === '$count' ? steps.pop()! : '';
  const end = follow(view, kind, start, steps, onEdge);
  const values = end.reached.map((each) => {
    if (!each) return null;
    if (last === '$count') return integer(view.members(each.to, relationOf(end.kind, before)!).length);
    const value = onEdge ? (each.values[last] ?? null) : view.value(each.to, last);
    return value === WITHHELD ? null : value;
  });
  return { values, many: end.many };
}

/** The values at the end of a path, and whether it passes through a list. */
export const valuesAt = (view: View, kind: Kind, node: Node, path: string) =>
  valuesFrom(view, kind, { to: node, values: {} }, path);

/** SQL's three truth values. */
type Truth = boolean | null;

function isLike(value: string, pattern: string, flags: string): boolean {
  const part = (each: string) =>
    each === '%' ? '.*' : each === '_' ? '.' : `\\u{${each.replace(/^\\/, '').codePointAt(0)!.toString(16)}}`;
  return new RegExp(`^${pattern.replace(/\\?./gsu, part)}$`, `su${flags}`).test(value);
}

const TEXT_TESTS: Record<string, (value: string, operand: string) => boolean> = {
  like: (value, pattern) => isLike(value, pattern, ''),
  ilike: (value, pattern) => isLike(value, pattern, 'i'),
  contains: (value, part) => value.includes(part),
  startsWith: (value, part) => value.startsWith(part),
  endsWith: (value, part) => value.endsWith(part),
};

function test(filter: Filter & { path: string }, value: Value): Truth {
  if (!('value' in filter)) return value === null;
  if (value === null) return null;
  if (filter.is === 'near') return distance(value, filter.value) <= filter.within;
  const [held, operand] = [inMemory(value), inMemory(filter.value)];
  if (Array.isArray(held)) return held.some((each) => test(filter, text(each)));
  if (filter.is in TEXT_TESTS) return typeof held === 'string' ? TEXT_TESTS[filter.is](held, operand as string) : null;
  const order = compare(value, filter.value);
  if (filter.is === 'eq' || filter.is === 'in') return order === 0;
  if (filter.is === 'ne' || filter.is === 'notIn') return order !== 0;
  if (order === null) return null;
  if (filter.is === 'between') return order >= 0 && compare(value, filter.and)! <= 0;
  return { lt: order < 0, lte: order <= 0, gt: order > 0, gte: order >= 0 }[filter.is as 'lt'];
}

function truthOf(view: View, kind: Kind, start: Reached, filter: Filter): Truth {
  if ('filters' in filter) {
    const truths = filter.filters.map((each) => truthOf(view, kind, start, each));
    if (truths.includes(filter.is !== 'AND')) return filter.is === 'OR';
    return truths.includes(null) ? null : filter.is !== 'OR';
  }
  if ('filter' in filter) {
    const end = follow(view, kind, start, stepsOf(filter.path), true);
    const passed = end.reached.map((each) => truthOf(view, end.kind, each, filter.filter) === true);
    return filter.is === 'every' ? !passed.includes(false) : passed.includes(true) === (filter.is === 'some');
  }
  const { values, many } = valuesFrom(view, kind, start, filter.path);
  return many ? values.some((value) => test(filter, value)) : test(filter, values[0]);
}

export const passes = (view: View, kind: Kind, node: Node, filter?: Filter): boolean =>
  !filter || truthOf(view, kind, { to: node, values: {} }, filter) === true;

/** What a node is sorted by. */
export function sortKey(view: View, kind: Kind, node: Node, { path, ignoreCase, near }: Order): Value {
  const [value] = valuesAt(view, kind, node, path).values;
  const held = inMemory(value);
  // Text in a number field sorts among the nulls.
  if (kind.fields[path]?.type === 'number' && typeof held === 'string') return null;
  if (near && value) return float(String(distance(value, near)));
  return ignoreCase && typeof held === 'string' ? text(held.toLowerCase()) : value;
}

function asOrderBy({ path, direction, ignoreCase, near }: Order): object {
  if (near) return { [path]: { near: inMemory(near), direction } };
  return { [path]: ignoreCase ? { direction, ignoreCase } : direction };
}

/** What an instant has beyond its millisecond, which counts for its order alone. */
const nanoseconds = (value: string): number =>
  Number(/^\w+ DATETIME:.*\.\d{3}(\d+)/.exec(value)?.[1].padEnd(6, '0') ?? 0);

/** Nulls come last in both directions. */
export function inOrder(view: View, kind: Kind, order?: Order): (a: Node, b: Node) => number {
  return (a, b) => {
    if (!order) return byId(a, b);
    const [left, right] = [a, b].map((node) => sortKey(view, kind, node, order));
    if (left === null || right === null) return Number(left === null) - Number(right === null) || byId(a, b);
    return (
      (compare(left, right) || nanoseconds(left) - nanoseconds(right)) * (order.direction === 'asc' ? 1 : -1) ||
      byId(a, b)
    );
  };
}

/** What a finder, an aggregate or a bulk call is asked for. */
export interface Search {
  readonly model: string;
  readonly where?: Filter;
  /** The filter is given in the string form. */
  readonly written?: boolean;
  readonly order?: Order;
  readonly scope?: string;
  readonly unscoped?: boolean;
}

export function matching(view: View, kind: Kind, { where, order, scope, unscoped }: Search): Node[] {
  const filters = [where, scope ? kind.scopes![scope] : undefined, unscoped ? undefined : kind.defaultScope];
  const found = view.all(kind).filter((node) => filters.every((filter) => passes(view, kind, node, filter)));
  return found.sort(inOrder(view, kind, order));
}

export const searchOptions = ({ where, written, order, scope, unscoped }: Omit<Search, 'model'>): object => ({
  ...(where && whereOptions(where, written)),
  ...(order && { orderBy: asOrderBy(order) }),
  ...(scope && { scope }),
  ...(unscoped && { unscoped }),
});
