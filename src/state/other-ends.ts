import { isDeepStrictEqual } from 'node:util';
import { decodeValue } from '../../cypher/decode.js';
import { familyOf, isKindOf, memoised } from '../../decorators/hierarchy.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { addTo } from './appearances.js';
import { isChanged } from './dirty.js';
import { atBothEnds, edgeObjects, everyLink, onePerMember, sharedId, unstoredEdges } from './edges.js';
import { holdMembers, setLinks } from './held.js';
import { membersIn } from './slots.js';
import type { Link, Slot } from './state.js';
import { fieldsOf, type Stateful, stateOf } from './stateful.js';
import { assign, type UndoLog } from './undo.js';

/** What tells a stored edge from the others between the same two objects. */
export interface EdgeFacts {
  /** Both ends may have this very object. */
  readonly edge: Stateful | null;
  readonly position: number | null;
  /** Its properties as they were stored, if the relation declares any. */
  readonly values: readonly unknown[] | null;
}

/** What a write has done to one edge of a `@Child`. */
export interface EdgeChange {
  readonly owner: Stateful;
  readonly relation: RelationSchema;
  /** The instance whose `@Parent`, or whose side of an undirected relation, is to show it. */
  readonly member: Stateful;
  /** The edge as it was: `null` if it is new, and `'all'` for every edge between the two. */
  readonly before: EdgeFacts | 'all' | null;
  /** The edge as it is, or `null` if it is gone. Its edge object must have its stored values by now. */
  readonly after: Pick<Link, 'position' | 'edge'> | null;
  /** The change was made on the member's side, so that its field shows it already, or something newer. */
  readonly asked?: boolean;
}

export const factsOf = ({ position, edge }: Link): EdgeFacts => ({
  edge,
  position,
  values: edge && stateOf(edge).stored,
});

/** The fields that show the edges of a `@Child` from their other end. */
export const otherEndsOf = memoised((relation: RelationSchema): readonly RelationSchema[] => {
  if (relation.direction === 'both') return [relation];
  const all = familyOf(relation.target.base).flatMap(({ relations }) => relations);
  return [...new Set(all.filter(({ inverse }) => inverse === relation))];
});

/** The same for every instance of one stored shared object. */
export const memberKey = (member: Stateful): unknown => sharedId(member) ?? member;

/** The place of an edge among some between the same two objects: by its edge object, else by its values and position, else by either. */
export function placeAmong(links: readonly Link[], { edge: own, position, values }: EdgeFacts): number {
  const hasValues = ({ edge }: Link): boolean =>
    !edge || isDeepStrictEqual(stateOf(edge).stored?.slice(0, values?.length), values);
  const tests = [
    (link: Link) => own !== null && link.edge === own,
    (link: Link) => link.position === position && hasValues(link),
    (link: Link) => link.position === position,
    hasValues,
  ];
  return tests.map((test) => links.findIndex(test)).find((at) => at >= 0) ?? -1;
}

/** Gives one end's edge object what the other end's has stored. A field with a change of its own keeps that. */
function catchUp(undo: UndoLog, edge: Stateful, written: Stateful): void {
  const [state, { stored }] = [stateOf(edge), stateOf(written)];
  if (edge === written || Object.isFrozen(edge)) return;
  for (const property of state.model.properties) {
    if (!isChanged(edge, property))
      assign(undo, fieldsOf(edge), { [property.name]: decodeValue(property, stored?.[property.position]) });
  }
  assign(undo, state, { stored });
}

/** The edges to one owner after some changes to them. */
function changedEdges(
  undo: UndoLog,
  relation: RelationSchema,
  edges: readonly Link[],
  changes: readonly EdgeChange[],
): Link[] {
  const [waiting, done] = [[...edges], [] as Link[]];
  for (const { owner, before, after, relation: child } of changes) {
    if (before === 'all') waiting.length = done.length = 0;
    const at = before && before !== 'all' ? placeAmong(waiting, before) : -1;
    // Both ends of a unique relation may have asked for the same edge.
    const [old] = at >= 0 ? waiting.splice(at, 1) : before || child.unique ? waiting.splice(0, 1) : [];
    if (!after) continue;
    if (relation.edge && old?.edge && after.edge) catchUp(undo, old.edge, after.edge);
    const own = stateOf(owner).slots[child.position];
    if (!old?.edge && after.edge && own?.links && !own.borrowed) atBothEnds.add(after.edge);
    done.push({
      target: old?.target ?? edges[0]?.target ?? owner,
      position: after.position,
      edge: old?.edge ?? after.edge,
    });
  }
  return [...waiting, ...done].sort((a, b) => (a.position ?? -1) - (b.position ?? -1));
}

function show(
  undo: UndoLog,
  object: Stateful,
  relation: RelationSchema,
  slot: Slot,
  changes: readonly EdgeChange[],
): void {
  const [byOwner, changesOf] = [new Map<unknown, Link[]>(), new Map<unknown, EdgeChange[]>()];
  for (const { target, position, edge } of everyLink(slot.links!))
    addTo(byOwner, memberKey(target), { target, position, edge });
  for (const change of changes) addTo(changesOf, memberKey(change.owner), change);
  const wasRead = slot.value !== undefined;
  let members = [...membersIn(slot, relation)!];
  const showedLink = !relation.list && members[0] === slot.links![0]?.target;
  const edges = new Map(
    relation.edge && wasRead
      ? edgeObjects(object, relation, membersIn(slot, relation)!).map((edge, at) => [members[at], edge])
      : [],
  );
  const [held, gone] = [new Set(members.map(memberKey)), new Set<unknown>()];
  for (const [key, own] of changesOf) {
    const before = byOwner.get(key) ?? [];
    const after = changedEdges(undo, relation, before, own);
    byOwner.set(key, after);
    if (own.some(({ asked }) => asked)) continue;
    if (before.length > 0 && after.length === 0) gone.add(key);
    if (before.length === 0 && after.length > 0 && !held.has(key)) members.push(after[0].target);
  }
  const links = onePerMember([...byOwner.values()].flat());
  setLinks(undo, slot, links);
  if (!wasRead) return;
  members = members.filter((member) => !gone.has(memberKey(member)));
  if (!relation.list)
    members = showedLink
      ? links.slice(0, 1).map(({ target }) => target)
      : members.slice(0, membersIn(slot, relation)!.length);
  const edgeOf = (member: Stateful): Stateful => byOwner.get(memberKey(member))?.[0]?.edge ?? edges.get(member)!;
  holdMembers(undo, slot, relation, members, relation.edge && members.map(edgeOf));
  if (relation.edge) assign(undo, slot, { edges: unstoredEdges(slot) });
}

/** Shows edges that have been written in the loaded fields of the objects at their other ends. */
export function showAtOtherEnds(undo: UndoLog, changes: readonly EdgeChange[]): void {
  const bySlot = new Map<Slot, { relation: RelationSchema; changes: EdgeChange[] }>();
  for (const change of changes) {
    const { model, slots } = stateOf(change.member);
    for (const relation of otherEndsOf(change.relation)) {
      const slot = model.relations[relation.position] === relation ? slots[relation.position] : undefined;
      // An undirected edge from an object to itself has one end.
      if (!slot?.links || (relation === change.relation && change.member === change.owner)) continue;
      if (!isKindOf(stateOf(change.owner).model, relation.target)) continue;
      (bySlot.get(slot) ?? bySlot.set(slot, { relation, changes: [] }).get(slot)!).changes.push(change);
    }
  }
  for (const [slot, { relation, changes: own }] of bySlot) show(undo, own[0].member, relation, slot, own);
}
