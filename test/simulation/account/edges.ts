import { isOrdered, isUnique } from '../models/kind.js';
import type { Link } from './graph.js';
import { arranged } from './lists.js';
import { type Entry, edgeAsRead, keysIn, type Slot, sameKeys, slotChanged } from './memory.js';
import type { Context, Push } from './push.js';
import { STALE } from './refusals.js';
import { differing } from './values.js';
import { skip } from './verdict.js';

/** Open cases among the edges that other programs have stored. */
export function checkOpenEdges({ verdict }: Context, push: Push, slot: Slot, stored: readonly Link[]): void {
  const { relation, entries } = slot;
  const hasParallel = new Set(stored.map(({ to }) => to)).size < stored.length;
  const isEdited = (entry: Entry) =>
    entry.link !== undefined && differing(entry.edge, edgeAsRead(slot, entry)).length > 0;
  // Nothing tells an edge that was deleted and made again from the one that was read.
  const isMadeAgain = ({ member, link }: Entry) =>
    !stored.some(({ key }) => key === link) &&
    stored.some(
      ({ to, key }) => to === push.nodeOf(member) && key <= push.lastKey && !keysIn(slot.read!).includes(key),
    );
  if (!relation.owns && slotChanged(slot) && slot.read?.some(isMadeAgain) && verdict.reasons.length === 0) skip();
  // A change to an edge compares the whole field, also with a later edge that it would not show.
  const isLater = ({ key }: Link) => key > (slot.lastKey ?? 0) && key <= push.lastKey && !keysIn(entries).includes(key);
  if (entries.some(isEdited) && stored.some(isLater)) verdict.may(...STALE);
  // The docs do not say which of those edges is written, nor where the others then stand.
  if (!hasParallel || !slotChanged(slot)) return;
  if (isUnique(relation) && (isOrdered(relation) || entries.some(isEdited))) skip();
  // Without positions, only their values tell parallel edges apart.
  const isAsRead = ({ link, edge }: Entry) =>
    stored.some(({ key, values }) => key === link && differing(edge, values).length === 0);
  if (relation.list && !isOrdered(relation) && !(slot.read?.every(isAsRead) ?? !relation.edge)) skip();
}

/** The edges of a field after a push. `links` are those of its members, and `read` the keys of those that were loaded. */
export function linksAfter(
  push: Push,
  { relation, partial }: Slot,
  stored: Link[],
  read: readonly number[],
  links: Link[],
): Link[] {
  if (isOrdered(relation)) return arranged(stored, read, links, partial === true);
  const dropped = stored.filter((link) => read.includes(link.key) && !links.includes(link));
  const isNew = ({ key }: Link) => key > push.lastKey;
  const stays = (link: Link) =>
    links.includes(link) ||
    (relation.list
      ? !dropped.some((each) => each === link || (isUnique(relation) && each.to === link.to))
      : isNew(link));
  return [...stored.filter(stays), ...links.filter((link) => !stored.includes(link))];
}

/** A list that a push changes must hold what was read. Of edges with no direction, only those that change count. */
export function checkAsRead(
  { view, verdict }: Context,
  push: Push,
  slot: Slot,
  read: readonly number[],
  visible: readonly Link[],
  stored: readonly Link[],
): void {
  const { relation, partial, entries, hasSpares, lastKey = 0 } = slot;
  const isBoth = relation.direction === 'both';
  const keys = visible.map(({ key }) => key);
  // A list that was whole when it was read may count a hidden member that came later as a change.
  const isUnshown = ({ key, to }: Link) =>
    key <= push.lastKey && !keys.includes(key) && (view.sees(to) || key > lastKey);
  if (slot.read && (hasSpares || stored.some(isUnshown))) verdict.may(...STALE);
  if (isBoth && read.some((key) => !keys.includes(key) && !keysIn(entries).includes(key))) verdict.may(...STALE);
  // Where only some edges are compared, one with no position is known by its properties.
  const hasOtherValues = ({ link, edge }: Entry) =>
    stored.some(({ key, values }) => key === link && differing(edge, values).length > 0);
  if ((isBoth || partial) && slot.read?.some(hasOtherValues)) verdict.may(...STALE);
  if (partial || sameKeys(relation, read, keys) || (isBoth && relation.list)) return;
  // A single child's next edge comes forward when the first one's member is removed.
  if (hasSpares && keys.every((key) => key <= lastKey)) return;
  if (
    isBoth &&
    verdict.reasons.length === 0 &&
    (entries.length === 0 || visible.length === 0 || push.nodeOf(entries[0].member) === visible[0].to)
  )
    skip();
  verdict.must('the list no longer holds what was read', ...STALE, ...(isBoth ? ['NOT_UNIQUE'] : []));
}
