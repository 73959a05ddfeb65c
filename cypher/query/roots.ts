import { integer } from '../encode.js';
import { idOf, labelsOf } from '../statement.js';
import { candidates } from './candidates.js';
import { columnText } from './column.js';
import { encodeOperand } from './operands.js';
import { afterText, isOwnId, type Key, keyOf, keysText, mayBeNaN, totalOrder } from './order.js';
import type { Scope } from './scope.js';
import { hasRangeIndex, selectivity, startsFar } from './selectivity.js';
import { filtered } from './steps.js';
import { type Comparison, type Condition, conjunctsOf, type Order, type Query, type Value } from './tree.js';
import { objectVisible } from './visibility.js';

/** Clauses, and the variable in which they leave the roots. No other variable of theirs may be relied on. */
export interface Roots {
  readonly lines: readonly string[];
  readonly node: string;
  /** Where the last clause only unwinds the roots: the expression for their list. */
  readonly list?: string;
}

const namesOneId = (part: Condition | null): part is Comparison & { right: Value } =>
  part?.kind === 'compare' && part.operator === 'eq' && isOwnId(part.left) && part.right.kind === 'value';

/** Whether a query finds one object at most. */
export function hasOneRoot({ where, limit }: Query): boolean {
  return limit === 1 || namesOneId(where);
}

/** Clauses that leave the distinct, visible roots of a query in `node`, ordered and paged. */
export function matchRoots(scope: Scope, query: Query): Roots {
  const { model, where, limit, offset, search, after } = query;
  if (limit !== 0 && !offset && !search && !after) {
    if (namesOneId(where)) {
      const node = scope.names.variable();
      const id = `${idOf(node, model)} = ${scope.names.parameter(encodeOperand(where.right), where.right)}`;
      const visible = objectVisible(scope, model, node, null);
      return { lines: [`MATCH (${node}${labelsOf(model)}) WHERE ${id}${visible ? ` AND ${visible}` : ''}`], node };
    }
    if (conjunctsOf(where).some(namesOneId)) return sorted(scope, query, [], '');
  }
  const order = totalOrder(model, query.order);
  return pagesFromIndex(scope, query, order[0])
    ? valuesFirst(scope, query, order)
    : sorted(scope, query, order, paging(scope, query));
}

/** The same roots as `matchRoots`, in any order: all that counts, aggregates and bulk writes need. */
export function matchUnordered(scope: Scope, query: Query): Roots {
  const paged = query.limit !== null || query.offset !== null || query.after !== undefined;
  return paged ? matchRoots(scope, query) : sorted(scope, query, [], '');
}

function paging({ names }: Scope, { limit, offset }: Query): string {
  const skip = offset === null ? '' : ` SKIP ${names.parameter(integer(offset), 'offset')}`;
  return limit === null ? skip : `${skip} LIMIT ${names.parameter(integer(limit), 'limit')}`;
}

/** Keys as variables, so that each is worked out once, and the items of a WITH that binds them. */
function bound({ names }: Scope, keys: readonly Key[]): { keys: Key[]; items: string } {
  const named = keys.map((key) => ({ ...key, text: names.variable('k') }));
  return { keys: named, items: keys.map(({ text }, at) => `, ${text} AS ${named[at].text}`).join('') };
}

/** `hasValue`: only the rows that have a value for the first key are matched, which its index can give in order. */
function sorted(scope: Scope, query: Query, order: readonly Order[], page: string, hasValue = false): Roots {
  const found = candidates(scope, query, hasValue ? order[0].column.steps : []);
  const { frame, score, repeats } = found;
  const { node } = frame;
  const id = idOf(node, query.model);
  // Keys ignore what the filter joined: where a single relation has several edges, they would repeat the root.
  const keys = order.map((each) => keyOf(scope, each, { node }));
  const values = query.after?.map((value) => scope.names.parameter(value));
  const early: string[] = [];
  const late: string[] = [];
  if (hasValue) {
    const { column, descending } = order[0];
    const text = columnText(scope, column, [frame]);
    keys[0] = { text, descending, nullable: false };
    if (values) early.push(`${text} ${descending ? '<=' : '>='} ${values[0]}`);
    else early.push(mayBeNaN(column) ? `${text} >= -Infinity` : `${text} IS NOT NULL`);
  }
  // Naming the id lets its index give the order, and must not lure the planner away from a better start.
  const byId = order.length === 1 && !startsFar(query.where);
  if (byId && values) early.push(afterText(keys, values));
  else if (hasValue && !repeats) early.push(`coalesce(${id}) IS NOT NULL`);
  else (byId || !repeats ? early : late).push(`${id} IS NOT NULL`);
  if (score && query.order.length === 0 && keys.length > 0)
    keys.unshift({ text: score, descending: true, nullable: false });
  const named = bound(scope, keys);
  if (values && !byId) late.push(afterText(named.keys, values));
  const sort = keys.length === 0 ? '' : ` ORDER BY ${keysText(named.keys)}${page}`;
  const lines = found.lines(early);
  if (!repeats && !sort) return { lines, node };
  lines.push(`WITH ${repeats ? 'DISTINCT ' : ''}${node}${named.items}`);
  if (late.length === 0) return { lines: lines.with(-1, `${lines.at(-1)}${sort}`), node };
  return { lines: [...filtered(lines, late), ...(sort ? [`WITH ${node}${sort}`] : [])], node };
}

/** Whether a page can be read off the index of its first key, instead of sorting every match. */
function pagesFromIndex({ visibility }: Scope, { where, limit, search }: Query, { column }: Order): boolean {
  if (limit === null || search || isOwnId(column) || !hasRangeIndex(column) || column.type.type === 'duration')
    return false;
  if (column.leaf.kind === 'property' && (visibility?.field(column.leaf.field) ?? true) !== true) return false;
  return !startsFar(where) && !(where && selectivity(where) === 4);
}

/** An index holds no nulls, so a page that it cannot fill is made again by sorting every match. */
function valuesFirst(scope: Scope, query: Query, order: readonly Order[]): Roots {
  const { names } = scope;
  const page = paging(scope, query);
  const [some, all] = [sorted(scope, query, order, page, true), sorted(scope, query, order, page)];
  const [first, node] = [names.variable('first'), names.variable()];
  const full = `size(${first}) = ${names.parameter(integer(query.limit!), 'limit')}`;
  // Neo4j runs a subquery inside CASE only if its branch is taken.
  const list = `CASE WHEN ${full} THEN ${first} ELSE COLLECT {\n${all.lines.join('\n')}\nRETURN ${all.node} } END`;
  const lines = [...some.lines, `WITH collect(DISTINCT ${some.node}) AS ${first}`, `UNWIND ${list} AS ${node}`];
  return { lines, node, list };
}
