import type { Real } from '../models/classes.js';
import { childrenOf, isOrdered, type Kind, type Relation } from '../models/kind.js';
import type { Graph, Id, Link, Node, View } from './graph.js';
import { differing, isKnown, looksSame, type Value, type Values } from './values.js';

/** An object in a program's memory: what it holds now, and what it held when it was last read or pushed. */
export interface Instance {
  readonly kind: Kind;
  /** `dropped` is an owned object that was deleted with its place, and `removed` one on which `remove` was called. */
  status: 'new' | 'stored' | 'dropped' | 'removed';
  /** The id that it was read or last pushed with. */
  id: Id | null;
  values: Values;
  read: Values;
  /** The relations that are loaded. */
  slots: Record<string, Slot>;
  /** Where an owned object was read or last pushed. */
  place?: { readonly owner: Instance; readonly relation: Relation };
  /** What a dropped object was when it was deleted. */
  remains?: Node;
  /** The version of its aggregate that it knows. */
  version?: number;
  /** The step that read it. */
  origin?: number;
  /** Its name in the printed program, and the mapper's object. One that a call reads for itself has neither. */
  variable?: string;
  real?: Real;
}

export interface Slot {
  readonly relation: Relation;
  entries: Entry[];
  /** Missing if the relation was assigned without being loaded. */
  read?: Entry[];
  /** Entries that were taken out since, whose edges a member gets back if it returns. */
  taken: Entry[];
  partial?: boolean;
  /** When it was read, it had edges that it does not show: further ones to a single child or to a unique member. */
  hasSpares?: boolean;
  /** Edges with a higher key were made after the relation was read. */
  lastKey?: number;
  /** The array that the program was first given. */
  array?: Real[];
}

export interface Entry {
  member: Instance;
  /** The key of the stored edge, if there is one. */
  link?: number;
  edge: Values;
}

export const copyEntries = (entries: readonly Entry[]): Entry[] =>
  entries.map((entry) => ({ ...entry, edge: { ...entry.edge } }));

export const slotWith = (relation: Relation, entries: Entry[], partial = false): Slot => ({
  relation,
  entries,
  read: copyEntries(entries),
  taken: [],
  partial,
});

export function newInstance(kind: Kind): Instance {
  const values = Object.fromEntries(Object.entries(kind.fields).map(([name, { initial }]) => [name, initial ?? null]));
  const slots = Object.fromEntries(childrenOf(kind).map((relation) => [relation.name, slotWith(relation, [])]));
  return { kind, status: 'new', id: null, values, read: {}, slots };
}

/** A node as a find gives it, with no relation loaded. */
export function readInstance(view: View, node: Node, kind = node.kinds[0]): Instance {
  const values = Object.fromEntries(Object.keys(kind.fields).map((name) => [name, view.value(node, name)]));
  const { version } = view.graph.rootOf(node);
  return { kind, status: 'stored', id: node.id ?? null, values, read: { ...values }, slots: {}, version };
}

/** Loads a relation of an object that a call has read for itself. */
export function loadSlot(
  view: View,
  owner: Instance,
  node: Node,
  relation: Relation,
  only?: (link: Link) => boolean,
): Slot {
  const links = view.members(node, relation).filter(only ?? (() => true));
  const entries = links.map(({ to, key, values }) => {
    const member = readInstance(
      view,
      to,
      to.kinds.find(({ labels }) => labels.includes(relation.target.name)),
    );
    if (relation.owns) member.place = { owner, relation };
    return { member, link: key, edge: { ...values } };
  });
  owner.slots[relation.name] = slotWith(relation, entries, only !== undefined);
  return owner.slots[relation.name];
}

/** What a field holds after an assignment. A value that looks like the one that was read is no change. */
export const assigned = (read: Value | undefined, value: Value): Value =>
  isKnown(read) && looksSame(read, value) ? (read ?? null) : value;

export function assign(instance: Instance, values: Values): void {
  for (const [name, value] of Object.entries(values)) instance.values[name] = assigned(instance.read[name], value);
}

export const childSlots = ({ slots }: Instance): Slot[] =>
  Object.values(slots).filter(({ relation }) => !relation.inverseOf);

export const parentSlots = ({ slots }: Instance): Slot[] =>
  Object.values(slots).filter(({ relation }) => relation.inverseOf);

export const ownedBy = (instance: Instance): Instance[] =>
  childSlots(instance).flatMap(({ relation, entries }) => (relation.owns ? entries.map(({ member }) => member) : []));

export const parentsOf = (instance: Instance): Instance[] =>
  parentSlots(instance).flatMap(({ entries }) => entries.map(({ member }) => member));

export const withOwned = (instance: Instance): Instance[] => [instance, ...ownedBy(instance).flatMap(withOwned)];

/** All that loaded relations lead to, `@Parent` fields included. */
export function reachable(roots: readonly Instance[]): Instance[] {
  const found = new Set(roots);
  for (const { slots } of found)
    for (const { entries } of Object.values(slots)) for (const { member } of entries) found.add(member);
  return [...found];
}

/** Two finds give two instances of a shared object. Owned objects go by instance. */
export const isSameObject = (a: Instance, b: Instance): boolean =>
  a === b || (!a.kind.owned && a.id !== null && a.id === b.id && a.kind.labels[0] === b.kind.labels[0]);

/** Whether it is a shared object that is no longer stored. */
export const isGone = (graph: Graph, { kind, status, id }: Instance): boolean =>
  !kind.owned && status !== 'new' && !graph.find(kind, id);

/** Whether an owned object was taken out of the place where it is stored. */
export function isTakenOut(instance: Instance): boolean {
  const slot = instance.place?.owner.slots[instance.place.relation.name];
  return slot !== undefined && !slot.entries.some(({ member }) => member === instance);
}

/** Whether it, or one of its owners, was taken out. */
export const isLeaving = (instance: Instance): boolean =>
  isTakenOut(instance) || (!!instance.place && isLeaving(instance.place.owner));

/** Whether two lists of edges are the same one, to a relation that may have no order. */
export function sameKeys(relation: Relation, a: readonly (number | undefined)[], b: typeof a): boolean {
  return (
    a.length === b.length &&
    (isOrdered(relation) ? String(a) === String(b) : String(a.toSorted()) === String(b.toSorted()))
  );
}

export const keysIn = (entries: readonly Entry[]): (number | undefined)[] => entries.map(({ link }) => link);

/** The properties that an entry's edge had when it was read. */
export const edgeAsRead = ({ read }: Slot, { link }: Entry): Values =>
  read?.find((each) => each.link === link)?.edge ?? {};

export function slotChanged(slot: Slot): boolean {
  const { relation, entries, read } = slot;
  if (!read || !sameKeys(relation, keysIn(entries), keysIn(read))) return true;
  return entries.some((entry) => differing(entry.edge, edgeAsRead(slot, entry)).length > 0);
}

export const hasParentChanges = (instance: Instance): boolean => parentSlots(instance).some(slotChanged);

export const hasChanges = (instance: Instance): boolean =>
  instance.status === 'new' ||
  differing(instance.values, instance.read).length > 0 ||
  childSlots(instance).some(slotChanged);

/** Takes members out of a loaded relation, as if they had never been read. */
export function takeOut(slot: Slot | undefined, leaves: (entry: Entry) => boolean): void {
  if (!slot) return;
  const without = (entries: Entry[]) => entries.filter((entry) => !leaves(entry));
  Object.assign(slot, {
    entries: without(slot.entries),
    read: slot.read && without(slot.read),
    taken: without(slot.taken),
  });
}

/** An object, one of its fields, and the object at the other end of an edge there that is written. */
export type End = readonly [Instance, Relation, Instance];

/** The edges that were added to an object's loaded fields, dropped from them or changed. */
export function changedEnds(instance: Instance): End[] {
  return Object.values(instance.slots).flatMap((slot) => {
    const { relation, entries, read = [] } = slot;
    const changed = entries.filter(
      (entry) => entry.link === undefined || differing(entry.edge, edgeAsRead(slot, entry)).length > 0,
    );
    const dropped = read.filter(({ link }) => !keysIn(entries).includes(link));
    return [...changed, ...dropped].map(({ member }): End => [instance, relation, member]);
  });
}
