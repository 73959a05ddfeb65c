import type { RelationSchema } from '../../decorators/schema.js';
import { type Appearance, addTo, appearancesIn, continuing, track } from './appearances.js';
import { isEmptyChild } from './first-use.js';
import { Holders } from './holders.js';
import type { Link, Slot } from './state.js';
import { isModelObject, type Stateful } from './stateful.js';
import type { UndoLog } from './undo.js';

// The application may keep a list in a variable, so the mapper changes a list in place, and only through this file.

type Members = readonly Stateful[];

export const targetsOf = (links: readonly Link[]): Stateful[] => links.map(({ target }) => target);

const appearanceOf = ({ target, edge }: Link): Appearance => ({ member: target, edges: edge ? [edge] : [] });

/** A plain copy, whatever methods the list has of its own. */
const copyOf = (list: Members): Stateful[] => Array.prototype.slice.call(list);

export function sameMembers(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Makes an array hold these members. */
export function overwrite(list: Stateful[], members: Members): void {
  for (let at = 0; at < members.length; at++) list[at] = members[at];
  list.length = members.length;
}

/** Whether the mapper may change a slot's value in place. One array cannot be two lists that differ. */
export function isOwnList(value: unknown): value is Stateful[] {
  return Array.isArray(value) && Holders.of(value) <= 1 && Object.isExtensible(value);
}

function setValue(slot: Slot, value: Slot['value']): void {
  Holders.add(slot.value, -1);
  Holders.add(value, 1);
  slot.value = value;
}

/** The appearances that these members have, or would have, in a relation with edge properties. */
export function appearancesFor({ value, links }: Slot, members: Members): readonly Appearance[] {
  const own = appearancesIn(members);
  if (own) return own;
  const present = Array.isArray(value) ? appearancesIn(value) : value === undefined ? links?.map(appearanceOf) : [];
  return continuing(members, present ?? []);
}

/** Gives a loaded relation that has not been read yet its value. */
export function holdStored(slot: Slot, { list, edge }: RelationSchema): void {
  const links = slot.links!;
  setValue(slot, list ? targetsOf(links) : (links[0]?.target ?? null));
  if (list && edge) track(slot.value as Members, links.map(appearanceOf));
}

/** Makes this very value the relation's, as an assignment does. */
export function holdValue(slot: Slot, { edge }: RelationSchema, value: Slot['value']): void {
  if (edge && Array.isArray(value)) track(value, appearancesFor(slot, value));
  Holders.add(slot.handedOut?.value, -1);
  slot.handedOut = undefined;
  setValue(slot, value);
}

function refill(slot: Slot, members: Members, appearances: readonly Appearance[] | undefined): void {
  if (isOwnList(slot.value)) overwrite(slot.value, members);
  else setValue(slot, copyOf(members));
  if (appearances) track(slot.value as Members, appearances);
}

/** Those of `list` that `other` lacks, by index. An object that is listed several times counts each time. */
function lackedBy(other: Members, list: Members): number[] {
  const counts = new Map<Stateful, number>();
  for (const member of other) counts.set(member, (counts.get(member) ?? 0) + 1);
  return [...list.keys()].filter((at) => counts.set(list[at], (counts.get(list[at]) ?? 0) - 1).get(list[at])! < 0);
}

/** `list` with the members that came and went between `from` and `to` come and gone too. */
export function withChange(list: Members, from: Members, to: Members): Stateful[] {
  const result = copyOf(list);
  const come = new Set(lackedBy(from, to));
  for (const at of lackedBy(to, from)) {
    const index = result.lastIndexOf(from[at]);
    const replaced = from.length === to.length && come.delete(at);
    if (index >= 0) result.splice(index, 1, ...(replaced ? [to[at]] : []));
  }
  for (const at of come) result.splice(at < from.length ? at : result.length, 0, to[at]);
  return result;
}

/** What a relation holds at one moment. */
export interface Held {
  readonly value: Slot['value'];
  /** `undefined` unless it is a list. */
  readonly members: Members | undefined;
  readonly appearances: readonly Appearance[] | undefined;
  readonly links: Slot['links'];
}

export function heldBy(slot: Slot | undefined): Held {
  const { value, links } = slot ?? {};
  const list = Array.isArray(value) ? value : undefined;
  return { value, members: list && copyOf(list), appearances: list && appearancesIn(list), links };
}

/** A list that has not been read holds what is stored. */
export function isSameHeld(a: Held, b: Held): boolean {
  if (!a.members && !b.members) return a.value === b.value;
  const [first, second] = [a, b].map(({ value, members, links }) =>
    value === undefined ? links && targetsOf(links) : members,
  );
  if (!first || !second || !sameMembers(first, second)) return false;
  if (a.appearances && b.appearances) return sameMembers(a.appearances, b.appearances);
  const { links } = a.members ? b : a;
  return (a.appearances ?? b.appearances ?? []).every(({ edges }, at) => edges.includes(links?.[at]?.edge as Stateful));
}

/** Makes a relation hold what it held. A list that has been handed out since stays its list. */
export function putBack(
  slot: Slot,
  { list, edge }: RelationSchema,
  { value, members, appearances, links }: Held,
): void {
  if (value === undefined && links && list && Array.isArray(slot.value)) {
    refill(slot, targetsOf(links), edge ? links.map(appearanceOf) : undefined);
    return;
  }
  setValue(slot, value);
  if (members && (!sameMembers(value as Members, members) || appearances)) refill(slot, members, appearances);
}

/** Makes `earlier` the relation's list again, with the members of the list that was assigned in its place. */
export function keepList(slot: Slot | undefined, { list }: RelationSchema, earlier: unknown): void {
  const value = slot?.value;
  if (!list || value === earlier || !Array.isArray(value) || !isOwnList(earlier) || Holders.of(earlier) > 0) return;
  setValue(slot!, earlier);
  refill(slot!, value, appearancesIn(value));
}

/** Changes a list. Taking that back keeps what the application has done to it meanwhile. */
function changeList(undo: UndoLog, slot: Slot, members: Members, appearances?: readonly Appearance[]): void {
  const before = undo && heldBy(slot);
  refill(slot, members, appearances);
  if (!before) return;
  const after = copyOf(members);
  const list = slot.value;
  undo.push(() => {
    const { value } = slot;
    if (!Array.isArray(value)) return;
    if (before.members && !sameMembers(value, after)) {
      const merged = withChange(value, after, before.members);
      const known = before.appearances && new Set([...(appearancesIn(value) ?? []), ...before.appearances]);
      refill(slot, merged, known && continuing(merged, [...known]));
      return;
    }
    if (value === list) setValue(slot, before.value);
    if (before.members && (slot.value === value || before.appearances))
      refill(slot, before.members, before.appearances);
  });
}

function changeChild(undo: UndoLog, slot: Slot, child: Stateful | null): void {
  const { value } = slot;
  slot.value = child;
  undo?.push(() => {
    // Reading an empty field may have made a child on first use.
    if (slot.value === child || (child === null && isEmptyChild(slot.value))) slot.value = value;
  });
}

/**
 * Makes a child field hold these members; a list does so in place. With `edges`, those are the members' edge objects.
 * Without, each member keeps the one that it has.
 */
export function holdMembers(
  undo: UndoLog,
  slot: Slot,
  relation: RelationSchema,
  members: Members,
  edges?: Members | null,
): void {
  if (edges) {
    const { edges: earlier } = slot;
    undo?.push(() => Object.assign(slot, { edges: earlier }));
    slot.edges = new Map(Array.from(earlier ?? [], ([member, made]) => [member, [...made]]));
    for (const [at, member] of members.entries()) addTo(slot.edges, member, edges[at]);
  }
  if (!relation.list) {
    changeChild(undo, slot, members[0] ?? null);
    return;
  }
  if (undo && slot.value === undefined && slot.links) holdStored(slot, relation);
  const given = edges?.map((edge, at): Appearance => ({ member: members[at], edges: [edge] }));
  changeList(undo, slot, members, relation.edge ? (given ?? appearancesFor(slot, members)) : undefined);
}

/** Changes what a relation knows to be stored. */
export function setLinks(undo: UndoLog, slot: Slot, links: readonly Link[]): void {
  const before = slot.links!;
  const unread = slot.value === undefined;
  slot.links = links;
  undo?.push(() => {
    slot.links = before;
    // The list was first read in between, and so shows the change.
    if (!unread) return;
    if (!Array.isArray(slot.value)) {
      if (links[0] ? slot.value === links[0].target : isEmptyChild(slot.value)) slot.value = undefined;
      return;
    }
    const merged = withChange(slot.value, targetsOf(links), targetsOf(before));
    const unchanged = sameMembers(merged, targetsOf(before));
    refill(slot, merged, appearancesIn(slot.value) && (unchanged ? before.map(appearanceOf) : []));
  });
}

/** Adds links that have been stored to the end of a list, both as it is stored and as it is held. */
export function append(undo: UndoLog, slot: Slot, added: readonly Link[]): void {
  const { value, links } = slot;
  if (links) setLinks(undo, slot, links.concat(added));
  if (!Array.isArray(value)) return;
  const appearances = appearancesIn(value)?.concat(added.map(appearanceOf));
  if (undo || appearances || !isOwnList(value)) changeList(undo, slot, [...value, ...targetsOf(added)], appearances);
  else for (const { target } of added) value.push(target);
}

/** Takes objects out of a relation, both as it is stored and as it is held. */
export function takeOut(undo: UndoLog, slot: Slot, isGone: (object: Stateful) => boolean): void {
  const { value, links } = slot;
  const gone = (member: unknown): boolean => isModelObject(member) && isGone(member);
  if (links?.some(({ target }) => isGone(target))) {
    const staying = links.filter(({ target }) => !isGone(target));
    setLinks(undo, slot, staying);
  }
  if (!Array.isArray(value)) {
    if (gone(value)) changeChild(undo, slot, null);
  } else if (value.some(gone)) {
    const staying = value.filter((member) => !gone(member));
    changeList(undo, slot, staying, appearancesIn(staying));
  }
}

/** Takes links out of a relation. Where a single child goes and has further edges, the next of those is the child. */
export function losing(undo: UndoLog, slot: Slot, relation: RelationSchema, work: () => void): void {
  const hadChild = !relation.list && slot.value !== undefined && slot.value === slot.links?.[0]?.target;
  work();
  const next = hadChild && slot.value === null && slot.links![0];
  if (next) holdMembers(undo, slot, relation, [next.target], next.edge && [next.edge]);
}

/** Makes a list that was handed out earlier the list of a relation that has just been read. */
export function holdAgain(slot: Slot, { edge }: RelationSchema, list: Stateful[], members: Members): void {
  const appearances = edge ? appearancesFor(slot, members) : undefined;
  // It is counted already, as the value of the slot that this one replaces.
  slot.value = list;
  refill(slot, members, appearances);
}
