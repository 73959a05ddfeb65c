import type { RelationSchema } from '../../decorators/schema.js';
import { isStoredAs } from '../state/dirty.js';
import { isEmptyChild } from '../state/first-use.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { hasReplaced } from '../state/replaced.js';
import type { Slot } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';

/** Whether a relation plainly holds what is stored. Where it says no, `diffRelation` may still find no change. */
export function holdsItsLinks({ value, links }: Slot, { list, edge }: RelationSchema): boolean {
  if (!links || edge || (!list && links.length > 1)) return false;
  if (value === undefined) return true;
  if (!list) return links.length > 0 ? value === links[0].target : isEmptyChild(value);
  if (!Array.isArray(value) || value.length !== links.length) return false;
  for (let at = 0; at < links.length; at++) if (value[at] !== links[at].target) return false;
  return true;
}

function holdsNothingNew({ value, links, handedOut }: Slot, depth: number): boolean {
  if (!links || links.length > 1 || handedOut) return false;
  if (links.length === 0) return value === undefined || value === null || (Array.isArray(value) && value.length === 0);
  const { target, edge } = links[0];
  return (value === undefined || value === target) && !edge && depth > 0 && isUnchanged(target, depth - 1);
}

/**
 * Whether a push can pass over a stored object: it is unchanged, it keeps its id, and so does all that it leads to.
 * To stay cheap it says no where that would take a list, or more than `depth` steps, to find out.
 */
export function isUnchanged(object: Stateful, depth = 2): boolean {
  const { model, status, id, stored, slots } = stateOf(object);
  const fields = fieldsOf(object);
  if (status !== 'stored' || !stored || !model.keepId || fields.id !== id) return false;
  if (slots.length > 0 && hasReplaced(object)) return false;
  for (let at = 0; at < slots.length; at++) if (slots[at] && !holdsNothingNew(slots[at]!, depth)) return false;
  const { properties } = model;
  for (let at = 0; at < properties.length; at++) {
    const property = properties[at];
    if (isPropertyLoaded(object, property) && !isStoredAs(property, fields[property.name] ?? null, stored[at]))
      return false;
  }
  return true;
}
