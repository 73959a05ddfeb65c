import { UNREAD } from '../../cypher/decode.js';
import type { Properties } from '../../cypher/write/plan.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { isStoredAs } from '../state/dirty.js';
import { encodeProperty } from '../state/encode-property.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';

/** The changed properties of an object or an edge, in the driver's form. */
export interface EncodedFields {
  /** All its properties as they will be stored. */
  readonly stored: unknown[];
  readonly set: Properties;
  readonly expect: Properties;
}

/** For a copy, what its original had stored. */
export const copiedValues = new WeakMap<Stateful, readonly unknown[]>();

/**
 * All the properties as they will be stored. Types are checked again, since hooks run after validation. A value that
 * was read keeps its stored form, which may hold more than JavaScript does: a zone, or nanoseconds.
 */
export function encodeStored(
  object: Stateful,
  changed: readonly PropertySchema[],
  before: readonly unknown[] | null,
  pathTo: (field: string) => string,
): unknown[] {
  const state = stateOf(object);
  const read = before ? null : (state.stored ?? copiedValues.get(object));
  const stored = new Array<unknown>(state.model.properties.length);
  for (let at = 0; at < stored.length; at++) stored[at] = before ? before[at] : null;
  if (read)
    for (const each of state.model.lazyProperties) if (!isPropertyLoaded(object, each)) stored[each.position] = UNREAD;
  for (const property of changed) {
    const { name, position } = property;
    const asRead = read && isStoredAs(property, fieldsOf(object)[name] ?? null, read[position]);
    stored[position] = asRead ? (read[position] ?? null) : encodeProperty(object, property, pathTo);
  }
  return stored;
}

/** As `encodeStored`, and adds the values to write to `set`, and those that must still be stored to `expect`. */
export function encodeFields(
  object: Stateful,
  changed: readonly PropertySchema[],
  before: readonly unknown[] | null,
  pathTo: (field: string) => string,
  set: Properties = {},
  expect: Properties = {},
): EncodedFields {
  const stored = encodeStored(object, changed, before, pathTo);
  const { withheld } = stateOf(object);
  for (const { name, storedName, position, labels } of changed) {
    if (labels) continue;
    set[storedName] = stored[position];
    // A value that is not loaded, or that the actor may not read, was never seen, so there is nothing to compare.
    if (before && before[position] !== UNREAD && !withheld?.has(name)) expect[storedName] = before[position] ?? null;
  }
  return { stored, set, expect };
}
