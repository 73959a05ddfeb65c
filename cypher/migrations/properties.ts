import type { NodeKind } from '../../decorators/schema.js';
import { idOf, quote, type Statement } from '../statement.js';
import { matchBatch, type PropertyHolder, statement, type Target, targetOf } from './targets.js';

const at = (property: string): string => `x.${quote(property)}`;

/** Those that have a value for the property. */
export function withValue(holder: PropertyHolder, property: string): Target {
  return targetOf(holder, `${at(property)} IS NOT NULL`);
}

/** Those that have no value for the property. */
export function withoutValue(holder: PropertyHolder, property: string): Target {
  return targetOf(holder, `${at(property)} IS NULL`);
}

/** Those in which moving one property onto another would overwrite a value. */
export function withBothValues(holder: PropertyHolder, from: string, to: string): Target {
  return targetOf(holder, `${at(from)} <> ${at(to)}`);
}

export function moveValues(target: Target, ids: readonly string[], from: string, to: string): Statement {
  return statement([...matchBatch(target), `SET ${at(to)} = ${at(from)}`, `REMOVE ${at(from)}`], { ids });
}

/** Gives all of a batch the same value, in the driver's form. `null` deletes the property. */
export function setValue(target: Target, ids: readonly string[], property: string, value: unknown): Statement {
  return statement([...matchBatch(target), `SET ${at(property)} = $value`], { ids, value });
}

/** Rows of `[element id, value, the id of the object concerned]`. With no model, that too is an element id. */
export function readValues(target: Target, ids: readonly string[], property: string, model?: NodeKind): Statement {
  const id = model ? idOf(target.holder, model) : `elementId(${target.holder})`;
  return statement([...matchBatch(target), `RETURN elementId(x), ${at(property)}, ${id} AS id`], { ids });
}

/** Gives each element its own value, by element id. */
export function writeValues(target: Target, property: string, values: Readonly<Record<string, unknown>>): Statement {
  const lines = [...matchBatch(target), `SET ${at(property)} = $values[elementId(x)]`];
  return statement(lines, { ids: Object.keys(values), values });
}
