import { decodeValue, UNREAD } from '../../cypher/decode.js';
import { compareText } from '../../cypher/query/text-order.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { isPropertyLoaded } from '../state/lazy.js';
import type { Id, Link, ObjectState } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';

/** Sets an object's properties, and remembers them as stored. */
export function fillProperties(object: Stateful, stored: readonly unknown[], state = stateOf(object)): void {
  const fields = fieldsOf(object);
  const { properties } = state.model;
  for (let at = 0; at < properties.length; at++) {
    if (stored[at] === UNREAD) delete fields[properties[at].name];
    else fields[properties[at].name] = decodeValue(properties[at], stored[at]);
  }
  state.stored = stored;
}

/** Gives an object a lazy property that has been read. A value that was assigned meanwhile stays, as a change. */
export function fillLazy(object: Stateful | null, state: ObjectState, property: PropertySchema, raw: unknown): void {
  if (raw === UNREAD || state.stored?.[property.position] !== UNREAD) return;
  if (object && !isPropertyLoaded(object, property)) fieldsOf(object)[property.name] = decodeValue(property, raw);
  state.stored = state.stored.with(property.position, raw);
}

/** As Neo4j orders them: text before numbers, which may be bigints. */
function compareIds(a: Id, b: Id): number {
  if (typeof a === 'string') return typeof b === 'string' ? compareText(a, b) : -1;
  return typeof b === 'string' || a > b ? 1 : a < b ? -1 : 0;
}

/** Stored order: by position, then by id. Edges that another program wrote have no position, and come first. */
export function compareLinks(a: Link, b: Link): number {
  return (a.position ?? -1) - (b.position ?? -1) || compareIds(stateOf(a.target).id ?? '', stateOf(b.target).id ?? '');
}

/** The order of parents: by id. The positions are places in their own lists. */
export function compareParents(a: Link, b: Link): number {
  return compareIds(stateOf(a.target).id ?? '', stateOf(b.target).id ?? '') || compareLinks(a, b);
}

/** The links in stored order. As a rule their positions are the numbers from 0, and each goes straight to its place. */
export function sortedLinks(links: readonly Link[]): Link[] {
  const sorted = new Array<Link>(links.length);
  for (let at = 0; at < links.length; at++) {
    const place = links[at].position as number;
    if (place >>> 0 !== place || place >= links.length || sorted[place] !== undefined)
      return links.toSorted(compareLinks);
    sorted[place] = links[at];
  }
  return sorted;
}
