import type { ModelSchema } from '../../decorators/schema.js';
import { idColumn } from './build.js';
import { columnText, comparable } from './column.js';
import type { Scope } from './scope.js';
import type { Frame } from './steps.js';
import type { Column, Order } from './tree.js';

/** A sort key as it stands in a statement. */
export interface Key {
  readonly text: string;
  readonly descending: boolean;
  readonly nullable: boolean;
}

/** Whether a column is the id of the object itself. */
export const isOwnId = ({ level, steps, leaf }: Column): boolean =>
  level === 0 && steps.length === 0 && leaf.kind === 'id';

/** Whether a column can hold NaN, which sorts with the nulls so that every key is comparable. */
export const mayBeNaN = ({ type }: Column): boolean => type.type === 'float' || type.type === 'number';

/** The order made total: it ends with the id, after which no key would matter. */
export function totalOrder(model: ModelSchema, order: readonly Order[]): readonly Order[] {
  const at = order.findIndex(({ column }) => isOwnId(column));
  return at >= 0 ? order.slice(0, at + 1) : [...order, { column: idColumn(model), descending: false }];
}

/** The key for one part of an order. */
export function keyOf(scope: Scope, { column, descending }: Order, frame: Frame): Key {
  const text = columnText(scope, column, [frame], (value) =>
    mayBeNaN(column) ? `CASE WHEN ${value} >= -Infinity THEN ${value} END` : comparable(scope, column.type, value),
  );
  const nullable = column.steps.length > 0 || (column.leaf.kind !== 'id' && column.leaf.kind !== 'count');
  return { text, descending, nullable };
}

/** The text after ORDER BY. Neo4j puts nulls first when descending, so there they get a key of their own. */
export function keysText(keys: readonly Key[]): string {
  const textOf = ({ text, descending, nullable }: Key): string =>
    descending ? `${nullable ? `${text} IS NULL, ` : ''}${text} DESC` : text;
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
  return keysText(totalOrder(model, order).map((each) => keyOf(scope, each, { node, edge })));
}

/** The expressions that place a node in an order, ending with its id. Their values can serve as `Query.after`. */
export function sortKeys(scope: Scope, model: ModelSchema, order: readonly Order[], node: string): string[] {
  return totalOrder(model, order).map((each) => keyOf(scope, each, { node }).text);
}

/** True for the rows that sort after the one whose keys are in these parameters. */
export function afterText([key, ...keys]: readonly Key[], [value, ...values]: readonly string[]): string {
  const { text, descending, nullable } = key;
  const beyond = `${text} ${descending ? '<' : '>'} ${value}`;
  if (keys.length === 0) return beyond;
  const rest = afterText(keys, values);
  if (!nullable) return `(${beyond} OR ${text} = ${value} AND ${rest})`;
  const tied = `coalesce(${text} = ${value}, ${text} IS NULL AND ${value} IS NULL)`;
  return `CASE WHEN ${tied} THEN ${rest} ELSE coalesce(${beyond}, ${text} IS NULL) END`;
}
