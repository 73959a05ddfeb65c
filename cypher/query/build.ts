import { didYouMean } from '../../decorators/names.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { describeValue } from '../../decorators/values.js';
import { QueryError } from '../errors.js';
import type { Context } from './comparisons.js';
import { distanceFrom, inLowerCase, isPlace } from './derived.js';
import { QUERY_LIMITS } from './limits.js';
import { filterFrom } from './object-form.js';
import { checkedId, isPlainObject } from './operands.js';
import { type Origin, originAt, type Restriction, resolvePath, shown } from './path.js';
import { allOf, type Column, type Condition, column, isMany, type Order, type Query, type Value } from './tree.js';

const NO_ORDER: readonly Order[] = Object.freeze([]);

/**
 * Checks either form of `where` and builds its tree, or `null` if it asks for nothing.
 * `relation` is the one that led to `model`, and allows `$edge`.
 */
export function buildCondition(
  model: ModelSchema,
  where: unknown,
  params?: unknown,
  relation?: RelationSchema | null,
  restriction?: Restriction | null,
): Condition | null {
  if (params !== undefined && (typeof params !== 'object' || params === null || Array.isArray(params))) {
    throw new QueryError(`params must be an object of values by name, not ${describeValue(params)}.`);
  }
  if (where === undefined) return null;
  const context: Context = {
    model,
    relation: relation ?? null,
    restriction: restriction ?? null,
    above: [],
    params: (params ?? {}) as Record<string, unknown>,
    level: 0,
    nesting: 0,
    spent: { comparisons: 0, steps: 0 },
  };
  return allOf([filterFrom(context, where)]);
}

function entriesOf(orderBy: unknown): [path: string, given: unknown][] {
  const entries: [string, unknown][] = [];
  for (const each of Array.isArray(orderBy) ? orderBy : [orderBy]) {
    if (!isPlainObject(each))
      throw new QueryError(`orderBy takes { path: 'asc' | 'desc' } or a list of them, not ${describeValue(each)}.`);
    for (const path of Object.keys(each)) entries.push([path, each[path]]);
  }
  if (entries.length > QUERY_LIMITS.sortKeys) {
    throw new QueryError(`orderBy may have at most ${QUERY_LIMITS.sortKeys} keys.`);
  }
  return entries;
}

function isDescending(path: string, direction: unknown): boolean {
  const word = typeof direction === 'string' ? direction.toLowerCase() : '';
  if (word === 'asc' || word === 'desc') return word === 'desc';
  throw new QueryError(`The direction for ${shown(path)} must be 'asc' or 'desc', not ${describeValue(direction)}.`);
}

/** The entries of `{ 'dotted.path': 'asc' | 'desc' }`, or of a list of them. The paths are not yet checked. */
export function orderEntries(orderBy: unknown): { path: string; descending: boolean }[] {
  return entriesOf(orderBy).map(([path, direction]) => ({ path, descending: isDescending(path, direction) }));
}

const SORT_OPTIONS = ['direction', 'ignoreCase', 'near'];

/** The key for a path, and a direction or `{ direction, ignoreCase, near }`. */
function sortKey(origin: Origin, text: string, given: unknown): Order {
  const refuse = (why: string): never => {
    throw new QueryError(`Cannot order by ${shown(text)}: ${why}`);
  };
  const options = isPlainObject(given) ? { ...given, direction: given.direction ?? 'asc' } : { direction: given };
  const { direction, ignoreCase = false, near } = options as Record<string, unknown>;
  const descending = isDescending(text, direction);
  const unknown = Object.keys(options).find((key) => !SORT_OPTIONS.includes(key));
  if (unknown !== undefined) refuse(`there is no option ${shown(unknown)}.${didYouMean(unknown, SORT_OPTIONS)}`);
  if (typeof ignoreCase !== 'boolean') refuse(`ignoreCase must be true or false, not ${describeValue(ignoreCase)}.`);
  let path = resolvePath(origin, text);
  const many = path.steps.find(isMany);
  if (many) refuse(`"${many.relation.name}" has many members. Order by its "$count", or order it inside include.`);
  if (path.endsOnRelation) refuse('it is a relation. Name one of its fields.');
  if (path.type.list) refuse('lists have no order.');
  if ('near' in options) path = distanceFrom(path, near);
  if (ignoreCase) path = inLowerCase(path);
  const { steps, leaf, type } = path;
  if (!TYPES[type.type].order)
    refuse(`'${type.type}' values have no order.${isPlace(path) ? ' Give { near: point }.' : ''}`);
  return Object.freeze({ column: column(0, steps, leaf, type), descending });
}

/** Checks `orderBy` and builds the sort keys. */
export function buildOrder(
  model: ModelSchema,
  orderBy: unknown,
  relation?: RelationSchema | null,
  restriction?: Restriction | null,
): readonly Order[] {
  if (orderBy === undefined) return NO_ORDER;
  const origin = originAt(model, relation, restriction);
  return Object.freeze(entriesOf(orderBy).map(([path, given]) => sortKey(origin, path, given)));
}

const idColumns = new WeakMap<ModelSchema, Column>();

/** The id of the object being tested. */
export function idColumn(model: ModelSchema): Column {
  if (!idColumns.has(model)) idColumns.set(model, column(0, [], { kind: 'id', model }, model.id));
  return idColumns.get(model)!;
}

function byId(model: ModelSchema, operator: 'eq' | 'in', value: unknown): Query {
  const right: Value = { kind: 'value', value, type: { type: model.id.type, list: operator === 'in' } };
  const where: Condition = { kind: 'compare', operator, left: idColumn(model), right };
  return { model, where, order: NO_ORDER, limit: null, offset: null, search: null };
}

/** The query for one object. No scope applies to it. */
export function idQuery(model: ModelSchema, id: unknown): Query {
  return byId(model, 'eq', checkedId(model, id));
}

/** The query for several objects, in the order of their ids. Its text is the same for any number of them. */
export function idsQuery(model: ModelSchema, ids: Iterable<unknown>): Query {
  return byId(model, 'in', Object.freeze(Array.from(ids, (id) => checkedId(model, id))));
}
