import { isDeepStrictEqual } from 'node:util';
import type { RelationSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { addTo } from './appearances.js';
import { changedProperties } from './diff.js';
import { atBothEnds } from './edges.js';
import { isUntouched } from './first-use.js';
import { heldBy, holdAgain, isOwnList, overwrite, putBack, sameMembers, targetsOf, withChange } from './held.js';
import { NO_LINKS, newSlot } from './slots.js';
import type { HandedOut, Link, Slot } from './state.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from './stateful.js';
import { remember } from './undo.js';

function handedOutBy(slot: Slot): HandedOut | undefined {
  const held = slot.value === undefined ? slot.handedOut?.value : slot.value;
  const links = slot.links ?? slot.handedOut?.links ?? NO_LINKS;
  if (isOwnList(held)) return { value: held, members: [...held], links };
  if (isModelObject(held) && isUntouched(held)) return { value: held, members: [], links };
  return links[0]?.edge ? { value: undefined, members: [], links } : undefined;
}

/** What a pull leaves of a slot: it is not loaded, but knows what the application may still hold of it. */
export function unloadedSlot(slot: Slot | undefined): Slot | undefined {
  const handedOut = slot && !slot.borrowed ? handedOutBy(slot) : undefined;
  return handedOut && { ...newSlot(undefined), handedOut };
}

/** Links that were just read, with the edge objects that the same edges had before, brought up to date. */
function withEarlierEdges(links: readonly Link[], earlier: readonly Link[], refresh: boolean): readonly Link[] {
  const waiting = new Map<unknown, Link[]>();
  const keyOf = ({ target }: Link): unknown => stateOf(target).id ?? target;
  for (const link of earlier) addTo(waiting, keyOf(link), link);
  const take = (link: Link, fits: (other: Link) => boolean): Link | undefined => {
    const others = waiting.get(keyOf(link)) ?? [];
    const at = others.findIndex(fits);
    return at < 0 ? undefined : others.splice(at, 1)[0];
  };
  const storedOn = ({ edge }: Link): unknown => stateOf(edge!).stored;
  // Parallel edges have no identity, so they go by their values, then by their position, then by their order.
  const found = links
    .map((link) => take(link, (other) => isDeepStrictEqual(storedOn(other), storedOn(link))))
    .map((same, at) => same ?? take(links[at], ({ position }) => position === links[at].position))
    .map((same, at) => same ?? (refresh ? take(links[at], () => true) : undefined));
  return links.map((link, at) => {
    const edge = found[at]?.edge;
    if (!edge || Object.isFrozen(edge)) return link;
    // The change may have been made at the other end, which keeps it.
    if (changedProperties(edge).length > 0 && atBothEnds.delete(edge)) return link;
    for (const { name } of stateOf(edge).model.properties) fieldsOf(edge)[name] = fieldsOf(link.edge!)[name];
    stateOf(edge).stored = stateOf(link.edge!).stored;
    return { ...link, edge };
  });
}

/**
 * The slot for a relation that has just been read as `read`, where the object had `before`. The list, the edge
 * objects and an empty child that the application holds stay the object's.
 */
export function reloadedSlot(relation: RelationSchema, before: Slot | undefined, read: Slot): Slot {
  if (!before || before.borrowed) return read;
  // What was assigned to a relation before it was loaded is still to be pushed.
  if (!before.links && before.value !== undefined)
    return Object.assign(before, { links: read.links, nextPosition: read.nextPosition, lacksId: read.lacksId });
  const handedOut = before.links ? handedOutBy(before) : before.handedOut;
  if (!handedOut) return read;
  const { value, members, links } = handedOut;
  if (relation.edge) read.links = withEarlierEdges(read.links!, links, !read.filtered);
  if (!Array.isArray(value)) {
    if (read.links!.length === 0) read.value = value;
  } else {
    const stored = targetsOf(read.links!);
    holdAgain(read, relation, value, sameMembers(value, members) ? stored : withChange(stored, members, value));
  }
  return read;
}

/** Call it before a slot is read again. It lets the log put back what the application holds of it. */
export function rememberSlot(undo: (() => void)[], relation: RelationSchema, slot: Slot): void {
  const held = heldBy(slot);
  const { handedOut } = slot;
  undo.push(() => {
    if (held.members) putBack(slot, relation, held);
    else if (Array.isArray(handedOut?.value)) overwrite(handedOut.value, handedOut.members);
  });
  for (const { edge } of slot.links ?? NO_LINKS) {
    if (!edge || Object.isFrozen(edge)) continue;
    const state = stateOf(edge);
    remember(undo, state, ['stored']);
    remember(
      undo,
      fieldsOf(edge),
      state.model.properties.map(({ name }) => name),
    );
  }
}

/** Refuses a change that a push cannot write, because the relation is no longer loaded. */
export function checkHandedOut(object: Stateful, relation: RelationSchema, slot: Slot): void {
  if (!slot.handedOut || slot.value !== undefined) return;
  const { value, members } = slot.handedOut;
  if (!value || (Array.isArray(value) ? sameMembers(value, members) : isUntouched(value))) return;
  const cause = relation.kind === 'parent' ? 'a pull or a first push' : 'a pull';
  throw new UsageError(
    `${stateOf(object).model.name}.${relation.name} was changed after ${cause} that did not load it. ` +
      `Call await object.load('${relation.name}') before the push.`,
  );
}
