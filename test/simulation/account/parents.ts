import { childOf, isOrdered, isUnique, type Relation } from '../models/kind.js';
import { type Graph, type Link, type Node, nameOf, subtree } from './graph.js';
import { isOutdated } from './lists.js';
import {
  type End,
  edgeAsRead,
  hasChanges,
  hasParentChanges,
  type Instance,
  isGone,
  isSameObject,
  isTakenOut,
  reachable,
  type Slot,
} from './memory.js';
import type { Context, Push } from './push.js';
import { STALE } from './refusals.js';
import { differing, type Values } from './values.js';
import { skip } from './verdict.js';

/** A write through a `@Parent` is an update of that parent. */
function update({ view, verdict }: Context, parent: Node): void {
  if (view.graph.rootOf(parent).id === null) skip();
  if (subtree(view.graph.rootOf(parent)).some(({ id }) => id === null)) verdict.may('INVALID_USE');
  if (!view.mayRead(parent))
    verdict.must(`${nameOf(parent)} may not be read`, 'ACCESS_DENIED', 'NOT_FOUND', 'NOT_UNIQUE');
  if (view.isLocked(parent)) verdict.must(`${nameOf(parent)} is locked`, 'ACCESS_DENIED');
}

export const edgesBetween = (parent: Node, { name }: Relation, node: Node): Link[] =>
  (parent.links[name] ?? []).filter(({ to }) => to === node);

/** The docs do not say where the edges of a member that a unique list has twice stand after a change. */
function skipIfRepeated({ links }: Node, child: Relation): void {
  const members = (links[child.name] ?? []).map(({ to }) => to);
  if (isUnique(child) && isOrdered(child) && new Set(members).size < members.length) skip();
}

/** Puts a node at the end of a parent's list, or in the place of its single child. If an edge is `present`, that gets the values. */
export function attach(
  context: Context,
  parent: Node,
  child: Relation,
  node: Node,
  edge: Values,
  present = edgesBetween(parent, child, node),
): Link {
  const { graph } = context.view;
  if (present.length > 1 && !isOrdered(child) && Object.keys(edge).length > 0) skip();
  if (present.length === 0 || differing({ ...present[0].values, ...edge }, present[0].values).length > 0)
    update(context, parent);
  else if (context.view.isLocked(parent)) context.verdict.may('ACCESS_DENIED');
  const link = present[0] ?? graph.newLink(node);
  const others = parent.links[child.name] ?? [];
  if (!child.list && others.some(({ to }) => !context.view.sees(to))) skip();
  // Whether a single child that is linked again replaces its spare edges is left open.
  if (!child.list && present.length > 0 && others.length > 1) skip();
  Object.assign(link.values, edge);
  skipIfRepeated(parent, child);
  if (present.length === 0) graph.setLinks(parent, child, child.list ? [...others, link] : [link]);
  return link;
}

/** Takes away these edges of a parent. */
export function detach(context: Context, parent: Node, child: Relation, links: readonly Link[]): void {
  if (links.length === 0) return;
  skipIfRepeated(parent, child);
  update(context, parent);
  context.view.graph.setLinks(
    parent,
    child,
    parent.links[child.name].filter((link) => !links.includes(link)),
  );
}

/** Whether a parent that is put in a loaded list gets a further edge, as with `link`, where it has one already. */
function addsParallel({ relation, read }: Slot, parent: Instance, member: Instance): boolean {
  const child = childOf(relation);
  const isShown = parent.slots[child.name]?.entries.some((each) => isSameObject(each.member, member));
  return read !== undefined && child.list === true && !isUnique(child) && !member.kind.owned && !isShown;
}

/** The objects that a change to a `@Parent` writes: that parent, and an owned object with the owner that it leaves. */
export function touchedBy(graph: Graph, [member, relation, parent]: End): Instance[] {
  if (!relation.inverseOf || isGone(graph, parent)) return [];
  const slot = member.slots[relation.name];
  const [from, to] = [parent, member].map(({ kind, id }) => graph.find(kind, id));
  const isStored = from && to && edgesBetween(from, childOf(relation), to).length > 0;
  const isPlain = slot.entries.some(
    (each) => each.member === parent && differing(each.edge, edgeAsRead(slot, each)).length === 0,
  );
  if (isStored && isPlain && !addsParallel(slot, parent, member)) return [];
  return member.kind.owned ? [parent, member, member.place?.owner ?? member] : [parent];
}

/** The docs do not say which end wins where the two disagree. */
export function checkOpenParents(push: Push, instance: Instance, { relation, entries, read }: Slot): void {
  if (
    instance.status === 'removed' ||
    instance.status === 'dropped' ||
    (instance.status === 'stored' && instance.id === null)
  )
    skip();
  const child = childOf(relation);
  const rivals = push.ends.flatMap(([near, field, far]) =>
    field === relation ? [far] : field === child ? [near] : [],
  );
  if (!child.list && entries.some(({ member }) => rivals.filter((each) => isSameObject(each, member)).length > 1))
    skip();
  for (const [parent, , member] of push.ends.filter(([, field]) => field === child)) {
    if (!isSameObject(member, instance)) continue;
    const count = parent.slots[child.name].entries.filter((each) => isSameObject(each.member, instance)).length;
    if (count !== entries.filter((each) => isSameObject(each.member, parent)).length) skip();
  }
  if (!instance.kind.owned) return;
  // A field that was not loaded is taken to hold the owner in memory, which is then pushed too.
  const owner = read ? undefined : instance.place?.owner;
  const isChanged = (each: Instance) => each !== instance && (hasChanges(each) || hasParentChanges(each));
  if (owner && (entries.some(({ member }) => isSameObject(member, owner)) || reachable([owner]).some(isChanged)))
    skip();
  const places = push.ends.filter(([, { owns }, member]) => owns && member === instance);
  const isAlike = ([owner, field]: End) => instance.status === 'new' && field === child && owner === entries[0]?.member;
  if (isTakenOut(instance) || places.length > 1 || !places.every(isAlike)) skip();
  if (places.length > 0 && differing(entries[0].edge, {}).length > 0) skip();
}

/** Writes the changes to one `@Parent` field, after those to the `@Child` fields, which may have done the same. */
export function writeParents(context: Context, push: Push, instance: Instance, slot: Slot, node: Node): void {
  const { view, verdict } = context;
  const { relation, entries, read } = slot;
  const child = childOf(relation);
  const holders = view.graph.holdersOf(node, child);
  const isNew = (parent: Node) => edgesBetween(parent, child, node).some(({ key }) => key > push.lastKey);
  const [wanted, known] = [entries, read ?? []].map((each) => each.map(({ member }) => push.nodeOf(member)));
  const isReplaced = !read || (!relation.list && wanted[0] !== known[0]);
  // The docs do not say whether a list that others have changed since is a conflict at this end.
  const shown = view.members(node, relation).map(({ to }) => to);
  if (
    read &&
    (known.some((each) => !shown.includes(each!)) || shown.some((each) => !known.includes(each) && !isNew(each)))
  )
    verdict.may(...STALE, ...(child.exclusive ? ['NOT_UNIQUE'] : []));
  // The rules of a parent may be checked before its edge is found to be gone.
  if (known.some((each) => each && !shown.includes(each) && view.isLocked(each))) verdict.may('ACCESS_DENIED');
  // A single child with several edges cannot be changed from this end.
  if (!child.list && [...wanted, ...known, ...holders].some((each) => each?.links[child.name]?.[1]))
    verdict.may('INVALID_USE');
  const inMemory = [...entries, ...(read ?? [])].map(({ member }) => member.slots[child.name]);
  if (!child.list && inMemory.some((each) => each?.hasSpares)) verdict.may('INVALID_USE');
  const { owner } = instance.place ?? {};
  if (owner && push.nodeOf(owner) && isOutdated(view, owner, push.nodeOf(owner)!, 'lists')) verdict.may(...STALE);
  if (slot.hasSpares || (!relation.list && holders.filter((each) => !isNew(each)).length > 1)) verdict.may(...STALE);

  for (const parent of holders.filter((each) => !wanted.includes(each) && (isReplaced || known.includes(each)))) {
    if (isNew(parent) || (parent.id === null && !relation.list)) skip();
    if (relation.list && (parent.id === null || (!read && !view.sees(parent)))) continue;
    if (known.includes(parent)) push.checkParent(read![known.indexOf(parent)].member, parent);
    detach(context, parent, child, edgesBetween(parent, child, node));
  }
  for (const [at, entry] of entries.entries()) {
    const [parent, was] = [wanted[at], edgeAsRead(slot, entry)];
    const changed = differing(entry.edge, was);
    if (entry.link !== undefined && changed.length === 0) continue;
    if (!parent || isGone(view.graph, entry.member) || !view.graph.has(parent)) {
      if (entry.link !== undefined || entry.member.status === 'dropped') skip();
      verdict.must('the parent is no longer stored', ...STALE);
      if (entry.member.id === null) verdict.may('INVALID_USE');
      continue;
    }
    const isFurther = entry.link === undefined && addsParallel(slot, entry.member, instance) && !isNew(parent);
    const present = isFurther ? [] : edgesBetween(parent, child, node);
    // The two ends were read at different times, and disagree.
    if (
      entry.link === undefined &&
      entry.member.slots[child.name]?.read?.some(({ member }) => isSameObject(member, instance))
    )
      verdict.may(...STALE);
    const isOpen =
      entry.link === undefined
        ? present.some(({ values }) => differing(values, entry.edge).length > 0) && !isNew(parent)
        : present[0]?.key !== entry.link;
    if (isOpen || (changed.length > 0 && present.length > 1)) skip();
    if (changed.some((name) => present[0] && (present[0].values[name] ?? null) !== (was[name] ?? null))) skip();
    if (present.length === 0 || changed.length > 0) push.checkParent(entry.member, parent);
    else verdict.may(...STALE, ...(view.isLocked(parent) ? ['ACCESS_DENIED'] : []));
    const edge = Object.fromEntries(changed.map((name) => [name, entry.edge[name] ?? null]));
    if (present.length > 0 && changed.length > 0) update(context, parent);
    if (present.length > 0) Object.assign(present[0].values, edge);
    push.links.set(entry, present[0] ?? attach(context, parent, child, node, edge, []));
  }
}
