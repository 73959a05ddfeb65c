import { edgeFields, isUnique } from '../models/kind.js';
import { isOwned, type Link, type Node, type View } from './graph.js';
import {
  childSlots,
  type Entry,
  edgeAsRead,
  type Instance,
  isGone,
  isSameObject,
  keysIn,
  type Slot,
  sameKeys,
} from './memory.js';
import { differing, isKnown } from './values.js';
import { skip } from './verdict.js';

/**
 * A stored list after a push. `read` has the keys of the edges that were loaded, in the order that they had in memory.
 * Members that were not loaded stay where they are, and reordered ones exchange their places. A new member goes last in
 * a list that was asked for in part, and otherwise before the loaded member that follows it.
 */
export function arranged(
  stored: readonly Link[],
  read: readonly number[],
  wanted: readonly Link[],
  partial: boolean,
): Link[] {
  const kept = wanted.filter((link) => stored.includes(link));
  const inStoredOrder = stored.filter((link) => kept.includes(link));
  const places = inStoredOrder.every((link, at) => link === kept[at])
    ? kept.map(({ key }) => key)
    : read.filter((key) => kept.some((link) => link.key === key));
  const list = stored.flatMap((link) => {
    if (!read.includes(link.key)) return [link];
    return places.includes(link.key) ? [kept[places.indexOf(link.key)]] : [];
  });
  for (const [at, link] of wanted.entries()) {
    const next = partial ? undefined : wanted.slice(at).find((each) => kept.includes(each));
    if (!kept.includes(link)) list.splice(next ? list.indexOf(next) : list.length, 0, link);
  }
  return list;
}

/** Whether someone has changed what an object, or anything that it owns, had loaded. */
export function isOutdated(view: View, instance: Instance, node: Node, what: 'lists' | 'lists and values'): boolean {
  const values = what === 'lists and values';
  const isChanged = (name: string) => name in instance.kind.fields && isKnown(instance.read[name]);
  if (values && differing(instance.read, node.values).some(isChanged)) return true;
  return childSlots(instance).some(({ relation, read, partial }) => {
    const links = view.members(node, relation).filter(({ to }) => isOwned(to) || view.graph.has(to));
    const entries = read?.filter(({ member }) => !isGone(view.graph, member));
    if (!entries) return false;
    if (
      !partial &&
      !sameKeys(
        relation,
        keysIn(entries),
        links.map(({ key }) => key),
      )
    )
      return true;
    return entries.some(({ member, link: key, edge }) => {
      const link = links.find((each) => each.key === key);
      if (!link || (values && differing(edge, link.values).length > 0)) return true;
      return relation.owns && (member.id !== link.to.id || isOutdated(view, member, link.to, what));
    });
  });
}

/**
 * Gives a relation new entries. A bare object is one that was put in: it gets back an edge that it had here, or else a
 * new one. Where it had several with different properties, the docs do not say which, and `choose` is asked.
 */
export function setEntries(
  slot: Slot,
  next: readonly (Entry | Instance)[],
  choose: (at: number, candidates: Entry[]) => Entry,
): void {
  const isEntry = (each: Entry | Instance): each is Entry => 'member' in each;
  const hasEdges = edgeFields(slot.relation) !== undefined;
  const all = [...slot.entries, ...slot.taken];
  const storedFirst = (entry: Entry) => slot.read?.findIndex(({ link }) => link === entry.link) ?? -1;
  const free = hasEdges
    ? all.filter((entry) => !next.includes(entry))
    : all.filter(({ link }) => link !== undefined).sort((a, b) => storedFirst(a) - storedFirst(b));
  slot.entries = next.map((each, at) => {
    if (isEntry(each) && hasEdges) return each;
    const member = isEntry(each) ? each.member : each;
    const candidates = free.filter((entry) => isSameObject(entry.member, member));
    if (candidates.length === 0) return { member, edge: {} };
    const entry = hasEdges ? choose(at, candidates) : candidates[0];
    if (free.includes(entry)) free.splice(free.indexOf(entry), 1);
    return { ...entry, member };
  });
  slot.taken = free;
}

/** A push keeps only the first place of a member that a unique list holds twice. */
export function dropRepeats(slot: Slot): void {
  for (const first of isUnique(slot.relation) ? [...slot.entries] : []) {
    const same = slot.entries.filter(({ member }) => isSameObject(member, first.member));
    if (same.length < 2) continue;
    // Which of several instances is written, and which edge's values, is left open.
    if (same.some((each) => each.member !== first.member || differing(each.edge, edgeAsRead(slot, each)).length > 0))
      skip();
    Object.assign(
      first,
      same.find(({ link }) => link !== undefined),
    );
    slot.entries = slot.entries.filter((each) => each === first || !same.includes(each));
  }
}

/** Two edges to one object with the same properties may or may not count as reordered. */
export function skipIfOnlyKeysDiffer({ relation, entries, read }: Slot): void {
  if (read?.length !== entries.length || sameKeys(relation, keysIn(entries), keysIn(read))) return;
  if (
    entries.every(
      ({ member, edge }, at) => isSameObject(member, read[at].member) && differing(edge, read[at].edge).length === 0,
    )
  )
    skip();
}
