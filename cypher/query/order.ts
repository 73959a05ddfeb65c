import type { ModelSchema } from '../../decorators/schema.js';
import { idColumn } from './build.js';
import { columnText } from './column.js';
import type { Scope } from './scope.js';
import type { Frame } from './steps.js';
import { comparingOf } from './stored/choose.js';
import type { Comparing } from './stored/comparing.js';
import type { Column, Order } from './tree.js';
import { sortable } from './uncommitted.js';

/** A sort key as it stands in a statement. */
export interface Key {
  readonly text: string;
  readonly descending: boolean;
  readonly nullable: boolean;
  /** The stored type whose values come before all others, in both directions. */
  readonly first?: string | undefined;
}

/** Whether a column is the id of the object itself. */
export const isOwnId = ({ level, steps, leaf }: Column): boolean =>
  level === 0 && steps.length === 0 && leaf.kind === 'id' && !leaf.derived;

/** The order made total: it ends with the id, after which no key would matter. */
export function totalOrder(model: ModelSchema, order: readonly Order[]): readonly Order[] {
  const at = order.findIndex(({ column }) => isOwnId(column));
  return at >= 0 ? order.slice(0, at + 1) : [...order, { column: idColumn(model), descending: false }];
}

/** What is worked out from a stored value is ordered as it is. */
const comparingFor = ({ leaf, type }: Column): Comparing => (leaf.derived ? {} : comparingOf(type));

/** The key for one part of an order. */
export function keyOf(scope: Scope, { column, descending }: Order, frame: Frame): Key {
  const { sortKey, forms } = comparingFor(column);
  const nullable = column.steps.length > 0 || (column.leaf.kind !== 'id' && column.leaf.kind !== 'count');
  return { text: columnText(scope, column, [frame], sortKey), descending, nullable, first: forms?.types[0] };
}

/** The text after ORDER BY. Neo4j puts nulls first when descending, so there they get a key of their own. */
export function keysText(keys: readonly Key[]): string {
  const textOf = ({ text, descending, nullable, first }: Key): string => {
    const others = first ? `${text} IS NOT :: ${first} NOT NULL, ` : '';
    return others + (descending ? `${nullable ? `${text} IS NULL, ` : ''}${text} DESC` : text);
  };
  return keys.map(textOf).join(', ');
}

/** The text after ORDER BY: nulls last, ties by id. `edge` is the variable behind `$edge`. */
export function orderClause(
  scope: Scope,
  model: ModelSchema,
  order: readonly Order[],
  node: string,
  edge?: string,
): string {
  const keys = totalOrder(model, order).map((each) => {
    const key = keyOf(scope, each, { node, edge });
    return { ...key, text: sortable(scope, each.column, key.text) };
  });
  return keysText(keys);
}

/** The expressions that place a node in an order, ending with its id. Their values can serve as `Query.after`. */
export function sortKeys(scope: Scope, model: ModelSchema, order: readonly Order[], node: string): string[] {
  return totalOrder(model, order).map(({ column }) => {
    const { sortKey, forms } = comparingFor(column);
    return columnText(scope, column, [{ node }], forms ? undefined : sortKey);
  });
}
