import type { RelationSchema } from '../../decorators/schema.js';
import { isStoredAs } from '../state/dirty.js';
import { edgeObjects } from '../state/edges.js';
import { holdMembers, targetsOf } from '../state/held.js';
import { memberKey } from '../state/other-ends.js';
import { membersIn, slotOf } from '../state/slots.js';
import type { Id, Link, Slot } from '../state/state.js';
import { isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import type { UndoLog } from '../state/undo.js';
import { type Assignment, applyAssignment } from './assignment.js';

/** One relation of one of the caller's own objects. */
export interface List {
  readonly object: Stateful;
  readonly relation: RelationSchema;
}

/** An object, or its id. */
export type Target = Stateful | Id;

/** What `link` or `unlink` is to do, in terms of the `@Child` whose edges change. */
export interface Linking {
  /** The field that the call has named, which may be the `@Parent` at the other end. */
  readonly named: List;
  readonly relation: RelationSchema;
  /** Either these or `members` are only the call's own object. */
  readonly parents: readonly Target[];
  readonly members: readonly Target[];
  /** The properties that `link` gives each edge, or that `unlink` looks for. */
  readonly edge: Assignment;
}

export const idOf = (target: Target): Id | null => (typeof target === 'object' ? stateOf(target).id : target);

export const isNew = (target: Target): target is Stateful =>
  typeof target === 'object' && stateOf(target).status === 'new';

/** Whether a member that is there already gets no further edge. */
export const linksOnce = ({ named, relation }: Linking): boolean => named.relation.unique && !relation.owned;

/** Whether a stored edge has the properties that `unlink` looks for. */
export function hasProperties({ edge }: Link, wanted: Assignment): boolean {
  return wanted.every(
    ([field, value]) => field.kind === 'property' && isStoredAs(field, value, stateOf(edge!).stored?.[field.position]),
  );
}

/** Adds members to a relation of an object that is about to be pushed, and gives their edges the call's properties. */
export function addMembers(undo: UndoLog, parent: Stateful, linking: Linking, members: readonly Stateful[]): Slot {
  const { relation, edge } = linking;
  const slot = slotOf(parent, relation);
  const held = membersIn(slot, relation)!;
  const places = new Map(linksOnce(linking) ? held.map((each, at) => [memberKey(each), at] as const).reverse() : []);
  const added = members.filter((each) => !places.has(memberKey(each)));
  const kept = relation.list || added.length === 0 ? held : [];
  const changed = [
    ...members.flatMap((each) => places.get(memberKey(each)) ?? []),
    ...added.map((_, at) => kept.length + at),
  ];
  if (added.length > 0) holdMembers(undo, slot, relation, [...kept, ...added]);
  const edges = relation.edge && edgeObjects(parent, relation, membersIn(slot, relation)!);
  if (edges) for (const at of changed) applyAssignment(edges[at], edge);
  return slot;
}

/** The caller's own instances of the members with these ids: those that were given, and those in the list. */
export function heldAmong(
  { object, relation }: List,
  targets: readonly Target[],
  ids: ReadonlySet<Id | null>,
): Stateful[] {
  const { links, value } = stateOf(object).slots[relation.position] ?? {};
  const held = new Set<Stateful>();
  for (const some of [targets, targetsOf(links ?? []), Array.isArray(value) ? value : []]) {
    for (const each of some) if (isModelObject(each) && ids.has(stateOf(each).id)) held.add(each);
  }
  return [...held];
}

/** The first of `heldAmong` for each id. */
export function heldById(list: List, targets: readonly Target[]): Map<Id | null, Stateful> {
  const given = targets.filter((each) => typeof each === 'object');
  const held = given.length === targets.length ? given : heldAmong(list, targets, new Set(targets.map(idOf)));
  return new Map(held.toReversed().map((each) => [idOf(each), each]));
}
