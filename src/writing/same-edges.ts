import { sameValue } from '../../decorators/realms.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { ConflictError } from '../errors.js';
import { addTo } from '../state/appearances.js';
import { copyFieldValue, snapshotOf } from '../state/copy-value.js';
import { changedProperties, fits, type RelationChange } from '../state/diff.js';
import { isChanged } from '../state/dirty.js';
import { edgeObjects, isBlank, isSameMember } from '../state/edges.js';
import { holdMembers } from '../state/held.js';
import { memberKey } from '../state/other-ends.js';
import { membersOf } from '../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { assign, type UndoLog } from '../state/undo.js';

// One edge can stand in memory twice: at its two ends, or as a member that a unique list was given again.

/** Makes the changes to one edge object in another that stands for the same edge. It returns whether that took any. */
export function copyEdgeChanges(
  undo: UndoLog,
  { model, name }: RelationSchema,
  from: Stateful,
  to: Stateful,
  overwrites = false,
): boolean {
  if (from === to || isBlank(from)) return false;
  const isFree = overwrites || isBlank(to);
  let copied = false;
  for (const property of changedProperties(from)) {
    const [value, other] = [from, to].map((edge) => fieldsOf(edge)[property.name] ?? null);
    if (sameValue(snapshotOf(property, value), snapshotOf(property, other))) continue;
    if (!isFree && isChanged(to, property)) {
      throw new ConflictError(
        `An edge of ${model.name}.${name} was given another ${property.name} at each of its ends. Change it at one.`,
      );
    }
    assign(undo, fieldsOf(to), { [property.name]: copyFieldValue(property, value) });
    copied = true;
  }
  return copied;
}

/** Leaves each member of a unique list in its first place only, and returns whether any was there twice. */
export function dropRepeats(undo: UndoLog, { relation, slot, members, edges }: RelationChange): boolean {
  const places = new Map<unknown, number[]>();
  for (const [at, member] of members.entries()) addTo(places, fits(member, relation) ? memberKey(member) : {}, at);
  if (places.size === members.length) return false;
  const edgeFor = (all: readonly number[]): Stateful => {
    const own = all.map((at) => edges![at]);
    const kept = own.find((edge) => stateOf(edge).status === 'stored') ?? own[0];
    for (const edge of own) copyEdgeChanges(undo, relation, edge, kept, true);
    return kept;
  };
  const groups = [...places.values()];
  holdMembers(
    undo,
    slot,
    relation,
    groups.map(([first]) => members[first]),
    edges && groups.map(edgeFor),
  );
  return true;
}

/** Where both ends of an undirected edge have changes to its properties, gives each the other's. */
export function joinUndirected(undo: UndoLog, object: Stateful, { relation, members, edges }: RelationChange): boolean {
  let copied = false;
  for (const [at, edge] of edges?.entries() ?? []) {
    const member = members[at];
    if (!fits(member, relation) || stateOf(member).model.relations[relation.position] !== relation) continue;
    const isNew = stateOf(edge).status === 'new';
    const theirs = isNew || changedProperties(edge).length > 0 ? membersOf(member, relation) : undefined;
    const index = theirs?.findIndex((each) => isSameMember(each, object)) ?? -1;
    const other = index >= 0 && edgeObjects(member, relation, theirs!)[index];
    if (!other || (stateOf(other).status !== 'new' && changedProperties(other).length === 0)) continue;
    // Two edges that nobody has touched may still differ, by defaults such as the present time.
    if (isBlank(edge) && isBlank(other) && edge !== other) stateOf(edge).pristine = null;
    copied = copyEdgeChanges(undo, relation, edge, other) || copied;
  }
  return copied;
}
