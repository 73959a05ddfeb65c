import { isDeepStrictEqual } from 'node:util';
import { integer } from '../../cypher/encode.js';
import type { ParallelEdge } from '../../cypher/write/check.js';
import { isNewNode, type ListEnd, type NodeRef, type StoredEdge, type StoredNode } from '../../cypher/write/plan.js';
import { locksMembers } from '../../decorators/hierarchy.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { AccessError, UsageError } from '../errors.js';
import { compareLinks } from '../reading/links.js';
import { changedProperties, type RelationChange, spareLinks } from '../state/diff.js';
import { everyLink, isBlank } from '../state/edges.js';
import { factsOf, otherEndsOf } from '../state/other-ends.js';
import type { EdgeRow, Link, Slot } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import type { ChangeSet } from './change-set.js';
import { type EncodedFields, encodeFields } from './encode-fields.js';
import { type OrderedEdge, type Positions, positionsFor, rowOf } from './positions.js';
import { pathIn } from './validate-graph.js';
import type { Visit } from './walk.js';
import type { Taken } from './write.js';

/** What happens to a stored edge. */
type Fate = Pick<StoredEdge, 'action' | 'expect' | 'set'>;

const KEEP: Fate = { action: 'keep', expect: null, set: null };
const UNLINK: Fate = { ...KEEP, action: 'unlink' };
const DROP: Fate = { ...KEEP, action: 'drop' };

/** Names edges that are given in stored order, by their properties too where position and id may not be enough. */
function storedEdges({ edge }: RelationSchema, rows: readonly [EdgeRow, Fate][], partial: boolean): StoredEdge[] {
  const isAlike = (row: EdgeRow, at: number): boolean =>
    rows[at]?.[0].position === row.position && rows[at][0].targetId === row.targetId;
  return rows.map(([row, { action, expect, set }], at): StoredEdge | ParallelEdge => {
    const { targetId, position } = row;
    const stored = { targetId, position, action, expect, set };
    if (!edge || !(isAlike(row, at - 1) || isAlike(row, at + 1) || (partial && position === null))) return stored;
    let nth = 0;
    for (let other = at - 1; isAlike(row, other); other--)
      if (isDeepStrictEqual(rows[other][0].values, row.values)) nth++;
    const values = edge.properties.map(({ storedName }, index) => [storedName, row.values[index] ?? null]);
    return { ...stored, values: Object.fromEntries(values), nth };
  });
}

/** The node of a member whose edge changes, locked if a rule about its edges has to hold. */
function memberNode(changeSet: ChangeSet, relation: RelationSchema, member: Stateful): NodeRef {
  const node = changeSet.nodeOf(member);
  if (locksMembers(relation) && !isNewNode(node)) (node as StoredNode).lock = true;
  return node;
}

type Note = (member: Stateful, before: Link | null, after: Link | null) => void;

/** What records the changes to a slot's edges for the objects at their other ends, if those can show any. */
function noteFor({ otherEnds, walk }: ChangeSet, owner: Stateful, relation: RelationSchema, slot: Slot): Note | null {
  if (otherEndsOf(relation).length === 0) return null;
  return (target, link, after) => {
    const [asking, before] = [walk.ends?.askedBy(slot, target) ?? [], link && factsOf(link)];
    for (const member of new Set([target, ...asking]))
      otherEnds.push({ owner, relation, member, before, after, asked: asking.includes(member) });
  };
}

/** Has a relation's stored edges compared, and changed. */
function planStored(
  changeSet: ChangeSet,
  owner: StoredNode,
  { relation, links, slot }: RelationChange,
  { all }: Positions,
  fateOf: (link: Link) => Fate,
): void {
  const add = (rows: [EdgeRow, Fate][], partial: boolean): void => {
    if (partial && rows.length === 0) return;
    changeSet.plan.relations.push({ owner, relation, edges: storedEdges(relation, rows, partial), partial });
  };
  const loaded = (some: readonly Link[]): [EdgeRow, Fate][] =>
    some.toSorted(compareLinks).map((link) => [rowOf(link), fateOf(link)]);
  if (relation.direction === 'both') {
    // The other ends change it too, under their own versions, so only the edges that change are compared. Whoever adds
    // or edits one locks both ends. To delete one, this end's lock is enough, and the other end may be gone.
    const touched = new Set(everyLink(links).flatMap((link) => (fateOf(link) === KEEP ? [] : [link.target])));
    for (const link of everyLink(links)) if (fateOf(link).set) memberNode(changeSet, relation, link.target);
    const compared = everyLink(links).filter(({ target }) => !relation.list || touched.has(target));
    add(loaded(compared), relation.list);
    return;
  }
  if (!all) {
    add(loaded(everyLink(links)), slot.nextPosition !== undefined);
    return;
  }
  const leftOut = ({ row, position }: OrderedEdge): Fate =>
    position === row.position ? KEEP : { ...KEEP, set: { _position: integer(position!) } };
  add(
    all.map((each) => [each.row, each.link ? fateOf(each.link) : leftOut(each)]),
    false,
  );
  // The statement decides whether these have been removed, or are a conflict.
  const stored = new Set(all.map(({ link }) => link));
  add(loaded(everyLink(links).filter((link) => !stored.has(link))), true);
}

function encodeEdge(
  changeSet: ChangeSet,
  edge: Stateful,
  stored: boolean,
  pathTo: (field: string) => string,
): EncodedFields | null {
  const state = stateOf(edge);
  const changed = stored ? changedProperties(edge) : state.model.properties;
  if (changed.length === 0) return null;
  const fields = encodeFields(edge, changed, stored ? state.stored : null, pathTo);
  changeSet.edges.push([edge, fields.stored]);
  return fields;
}

/** A relation of a new object, which has only edges to add. */
function planNew(
  changeSet: ChangeSet,
  owner: NodeRef,
  { relation, slot, members }: RelationChange,
  note: Note | null,
): void {
  const links = new Array<Link>(members.length);
  for (let at = 0; at < members.length; at++) {
    const position = relation.ordered ? at : null;
    const target = memberNode(changeSet, relation, members[at]);
    changeSet.plan.edges.push({ owner, target, relation, position, properties: null });
    links[at] = { target: members[at], position, edge: null };
    note?.(members[at], null, links[at]);
  }
  changeSet.slots.push({ slot, links, nextPosition: undefined });
}

/** What a new edge of a unique relation sets on one that is there already: only the properties that were given. */
function givenOn(edge: Stateful, { set }: EncodedFields): EncodedFields['set'] {
  return isBlank(edge) ? {} : Object.fromEntries(Object.entries(set).filter(([, value]) => value !== null));
}

/** Adds one changed relation to a change set: its new edges, and what happens to those that are stored. */
export function planRelation(changeSet: ChangeSet, visit: Visit, change: RelationChange): void {
  const { relation, slot, members, matched } = change;
  const partial = slot.nextPosition !== undefined;
  if (slot.lacksId && !relation.list) {
    const { name, id } = relation.target;
    const path = pathIn(changeSet.walk, visit, relation.name);
    throw new UsageError(
      `${path} cannot be replaced: the stored ${name} has no ${id.storedName}. Give that node one first.`,
    );
  }
  if (partial && !relation.list) {
    throw new AccessError(
      `${pathIn(changeSet.walk, visit, relation.name)} cannot be replaced, as what it holds may not be read.`,
    );
  }
  const owner = visit.node!;
  const note = noteFor(changeSet, visit.object, relation, slot);
  if (visit.create && !partial && !change.edges) {
    planNew(changeSet, owner, change, note);
    return;
  }
  const positions = positionsFor(change);
  const appends =
    partial && relation.ordered && !visit.create && !positions.all && members.some((_, at) => !matched[at]);
  const end: ListEnd | undefined = appends
    ? { owner: owner as StoredNode, relation, position: slot.nextPosition!, index: -1 }
    : undefined;
  const kept = new Map<Link, Fate>();
  const pathTo = (field: string): string => pathIn(changeSet.walk, visit, `${relation.name}.$edge.${field}`);
  const keep = (link: Link, target: Stateful, position: number | null, edge: Stateful | null): Link => {
    const fields = edge && encodeEdge(changeSet, edge, true, pathTo);
    const set = position === link.position ? fields?.set : { ...fields?.set, _position: integer(position!) };
    kept.set(link, set ? { action: 'keep', set, expect: fields?.expect ?? null } : KEEP);
    const parallel = link.parallel?.map((each) => keep(each, target, position, each.edge));
    const after =
      link.position === position && link.target === target && !parallel
        ? link
        : { target, position, edge, ...(parallel && { parallel }) };
    if (set) note?.(target, link, after);
    return after;
  };
  const links = members.map((target, at): Link => {
    const [link, position, edge] = [matched[at], positions.of[at], change.edges?.[at] ?? null];
    if (link) return keep(link, target, position, edge);
    const fields = edge && encodeEdge(changeSet, edge, false, pathTo);
    const ifPresent = relation.unique && fields ? givenOn(edge, fields) : undefined;
    const node = memberNode(changeSet, relation, target);
    changeSet.plan.edges.push({
      owner,
      target: node,
      relation,
      position,
      properties: fields?.set ?? null,
      ifPresent,
      end,
    });
    const added = { target, position, edge };
    note?.(target, null, added);
    return added;
  });
  for (const link of spareLinks(change)) links.push(keep(link, link.target, link.position, link.edge));
  changeSet.slots.push({ slot, links, nextPosition: positions.next, end });
  if (visit.create) return;
  if (note) for (const link of everyLink(change.links)) if (!kept.has(link)) note(link.target, link, null);
  const fateOf = (link: Link): Fate => kept.get(link) ?? (changeSet.dropped.has(link.target) ? DROP : UNLINK);
  planStored(changeSet, owner as StoredNode, change, positions, fateOf);
}

/** Adds the loss of moved objects by an owner that is not part of the push. */
export function planTaken(changeSet: ChangeSet, slot: Slot, { owner, relation, moved }: Taken): void {
  const links = slot.links!.filter(({ target }) => moved.has(target)).sort(compareLinks);
  const note = noteFor(changeSet, owner, relation, slot);
  for (const link of links) note?.(link.target, link, null);
  const edges = storedEdges(
    relation,
    links.map((link) => [rowOf(link), UNLINK]),
    true,
  );
  changeSet.plan.relations.push({ owner: changeSet.nodeOf(owner) as StoredNode, relation, edges, partial: true });
}
