import type { RelationSchema } from '../../decorators/schema.js';
import { withOwned } from '../state/aggregates.js';
import { addTo } from '../state/appearances.js';
import { edgeObjects, everyLink, onePerMember, unstoredEdges } from '../state/edges.js';
import { append, holdMembers, losing, takeOut } from '../state/held.js';
import { type EdgeChange, factsOf, memberKey, otherEndsOf, showAtOtherEnds } from '../state/other-ends.js';
import { membersIn } from '../state/slots.js';
import type { Link, Slot } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { assign, type UndoLog } from '../state/undo.js';
import type { Assignment } from './assignment.js';
import { takeStored } from './catch-up.js';
import { hasProperties, idOf, type List } from './link-list.js';

// `link` and `unlink` write through copies. This shows what they have stored in the caller's objects, at both ends.

function ownSlot({ object, relation }: List): Slot | undefined {
  const slot = stateOf(object).slots[relation.position];
  return slot?.borrowed ? undefined : slot;
}

/** Only a shared object is known by its id, so for an owned one it takes the instance that a member has loaded. */
function ownerSeenBy({ object, relation }: List, member: Stateful): Stateful {
  if (stateOf(object).model.persistent) return object;
  const links = otherEndsOf(relation).flatMap(({ position }) => stateOf(member).slots[position]?.links ?? []);
  const isSame = ({ target }: Link): boolean =>
    stateOf(target).model.base === relation.model.base && idOf(target) === idOf(object);
  return links.find(isSame)?.target ?? object;
}

function showAtMembers(undo: UndoLog, list: List, changes: () => Omit<EdgeChange, 'owner' | 'relation'>[]): void {
  const { relation } = list;
  if (otherEndsOf(relation).length === 0) return;
  showAtOtherEnds(
    undo,
    changes().map((change) => ({ ...change, relation, owner: ownerSeenBy(list, change.member) })),
  );
}

/** Members that were pushed themselves have come to show the copy as their parent. */
export function forgetCopy(
  undo: UndoLog,
  owner: Stateful,
  relation: RelationSchema,
  members: readonly Stateful[],
): void {
  showAtOtherEnds(
    undo,
    members.map((member) => ({ owner, relation, member, before: 'all', after: null })),
  );
}

/** Brings the edges that a list knows up to date, and gives the links that it is still to show. */
function withoutKnown(undo: UndoLog, slot: Slot, links: readonly Link[]): Link[] {
  const known = new Map(slot.links?.toReversed().map((link) => [memberKey(link.target), link]));
  const waiting = new Set(Array.isArray(slot.value) ? slot.value.map(memberKey) : []);
  return links.filter((link) => {
    const [key, { position, edge }] = [memberKey(link.target), link];
    const own = known.get(key);
    if (own?.edge && edge) takeStored(undo, own.edge, stateOf(edge).stored!.entries());
    // A member that was left out of a partly loaded list stays out, since it does not belong at the end.
    if (own || (slot.filtered && position !== null && position < (slot.nextPosition ?? position))) return false;
    if (waiting.has(key) && slot.links) assign(undo, slot, { links: [...slot.links, link] });
    return !waiting.has(key);
  });
}

function showInParent(undo: UndoLog, slot: Slot, relation: RelationSchema, added: readonly Link[]): void {
  if (relation.list) append(undo, slot, added);
  else if (slot.links && added.length > 0) {
    const [{ target, edge }] = added;
    // Another child that was assigned stays, to be pushed.
    const isAsStored = membersIn(slot, relation)![0] === slot.links[0]?.target;
    assign(undo, slot, { links: added });
    if (isAsStored && slot.value !== undefined) holdMembers(undo, slot, relation, [target], edge && [edge]);
  }
  if (slot.nextPosition === undefined) return;
  const next = added.reduce((most, { position }) => Math.max(most, (position ?? -1) + 1), slot.nextPosition);
  assign(undo, slot, { nextPosition: next });
}

/** Shows links that have been stored. With `once`, an edge to the same member that is loaded already is that link. */
export function showLinked(undo: UndoLog, list: List, links: readonly Link[], once: boolean): void {
  const { object, relation } = list;
  for (const { target } of relation.owned ? links : [])
    assign(undo, stateOf(target), { heldBy: { owner: object, relation } });
  const slot = ownSlot(list);
  if (slot) showInParent(undo, slot, relation, once ? withoutKnown(undo, slot, links) : links);
  showAtMembers(undo, list, () =>
    links.map((link) => ({ member: link.target, before: once ? factsOf(link) : null, after: link })),
  );
}

/** Takes unlinked members out. What the list owned has been deleted, except what another parent keeps. */
export function showUnlinked(
  undo: UndoLog,
  list: List,
  members: readonly Stateful[],
  spared?: ReadonlySet<Stateful>,
): void {
  const [slot, gone] = [ownSlot(list), new Set(members)];
  if (slot && gone.size > 0) losing(undo, slot, list.relation, () => takeOut(undo, slot, (each) => gone.has(each)));
  showAtMembers(undo, list, () => members.map((member) => ({ member, before: 'all', after: null })));
  for (const each of list.relation.owned ? withOwned(members) : []) {
    if (!spared?.has(each)) assign(undo, stateOf(each), { status: 'dropped' });
  }
}

function cutInParent(undo: UndoLog, list: List, slot: Slot, isCut: (link: Link) => boolean): void {
  const { object, relation } = list;
  const all = everyLink(slot.links!);
  const cut = new Set(all.filter(isCut).map(({ edge }) => edge));
  if (cut.size === 0) return;
  const left = all.flatMap(({ target, position, edge }) => (cut.has(edge) ? [] : [{ target, position, edge }]));
  const links = relation.unique ? onePerMember(left) : left;
  if (slot.value !== undefined) {
    const members = membersIn(slot, relation)!;
    // Where a member is shown once, one of its other edges takes the place of the one that is gone.
    const others = new Map(relation.unique ? links.map(({ target, edge }) => [memberKey(target), edge]) : []);
    const edges = edgeObjects(object, relation, members).map((edge, at) =>
      cut.has(edge) ? others.get(memberKey(members[at])) : edge,
    );
    const staying = members.filter((_, at) => edges[at]);
    holdMembers(undo, slot, relation, staying, edges.filter(Boolean) as Stateful[]);
  }
  assign(undo, slot, { links, edges: unstoredEdges(slot) });
}

/** Takes out the edges with some properties, which a copy has read as `cut`. `members` are the caller's instances of their ends. */
export function showCut(
  undo: UndoLog,
  list: List,
  members: readonly Stateful[],
  cut: readonly Link[],
  properties: Assignment,
): void {
  const byId = new Map<unknown, Link[]>();
  for (const link of cut) addTo(byId, idOf(link.target), link);
  const slot = ownSlot(list);
  const isCut = (link: Link): boolean => byId.has(idOf(link.target)) && hasProperties(link, properties);
  if (slot?.links) losing(undo, slot, list.relation, () => cutInParent(undo, list, slot, isCut));
  showAtMembers(undo, list, () =>
    members.flatMap((member) =>
      byId.get(idOf(member))!.map((link) => ({ member, before: factsOf(link), after: null })),
    ),
  );
}
