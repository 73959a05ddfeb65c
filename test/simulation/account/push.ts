import { childrenOf, isOrdered, isUnique } from '../models/kind.js';
import { checkAsRead, checkOpenEdges, linksAfter } from './edges.js';
import {
  childFields,
  duplicate,
  type Graph,
  isOwned,
  type Link,
  linksOf,
  mayRenumber,
  type Node,
  nameOf,
  subtree,
  type View,
} from './graph.js';
import { dropRepeats, isOutdated, skipIfOnlyKeysDiffer } from './lists.js';
import {
  changedEnds,
  childSlots,
  type End,
  type Entry,
  edgeAsRead,
  hasChanges,
  hasParentChanges,
  type Instance,
  isGone,
  isLeaving,
  isTakenOut,
  keysIn,
  ownedBy,
  parentSlots,
  parentsOf,
  reachable,
  type Slot,
  sameKeys,
  slotChanged,
  withOwned,
} from './memory.js';
import { checkOpenParents, touchedBy, writeParents } from './parents.js';
import { checkKeyless, checkUnique, judge, mayRefuse, STALE } from './refusals.js';
import { dropOwned } from './remove.js';
import { boolean, differing, inMemory, integer, isKnown, isLabels, relabelled, text, type Values } from './values.js';
import { skip, type Verdict } from './verdict.js';

/** What a write works on. */
export interface Context {
  readonly view: View;
  readonly verdict: Verdict;
}

/** Applies a push to the graph. The objects stay as they are, but for their hooks, until the call has succeeded. */
export class Push {
  /** The objects that were written where they stood, or created as shared ones, and their nodes. */
  readonly written = new Map<Instance, Node>();
  /** The edge of each entry of those objects. */
  readonly links = new Map<Entry, Link>();
  /** The entries of those objects whose owned member is new there: created, moved, copied or stored again. */
  readonly arrivals = new Set<Entry>();
  readonly moved = new Set<Instance>();
  /** The `@Parent` fields that were written, with their objects. */
  readonly parents: [Instance, Slot][];
  readonly ends: End[];
  readonly lastKey: number;
  /** The objects that changes to `@Parent` fields write. */
  private readonly touched: Instance[];
  private readonly graph: Graph;
  private readonly view: View;
  private readonly verdict: Verdict;
  private readonly nodes = new Map<Instance, Node | undefined>();
  private readonly before = new Map<Node, Node>();
  /** The root of each node before the push, which takes a moving one out of its owner on the way. */
  private readonly rootsBefore = new Map<Node, Node>();
  /** The members of each changed field before the push, which may change them from their other end first. */
  private readonly membersBefore = new Map<Slot, Link[]>();
  private readonly placements = new Map<Instance, Node[]>();
  private readonly left: [Instance | undefined, Node][] = [];
  private readonly guarded: Node[] = [];
  private readonly editedEdges = new Set<number>();
  private readonly copies: Node[] = [];
  private readonly copiedFrom: Node[] = [];
  private readonly writers = new Map<Node, Set<number | undefined>>();

  constructor(
    private readonly context: Context,
    roots: readonly Instance[],
    private readonly keepIds = false,
  ) {
    ({ view: this.view, verdict: this.verdict } = context);
    this.graph = this.view.graph;
    const given = reachable(roots);
    for (const { slots } of given) for (const slot of Object.values(slots)) dropRepeats(slot);
    this.ends = given.flatMap(changedEnds);
    this.touched = this.ends.flatMap((end) => touchedBy(this.graph, end));
    const reached = reachable([...roots, ...this.touched]);
    // The docs do not say whether a parent that is dropped is pushed too.
    if (reached.some((each) => !given.includes(each) && (hasChanges(each) || hasParentChanges(each)))) skip();
    this.lastKey = this.graph.lastKey;
    this.parents = reached.flatMap((each) =>
      parentSlots(each)
        .filter(slotChanged)
        .map((slot): [Instance, Slot] => [each, slot]),
    );
    for (const each of reached) this.locate(each);
    for (const root of roots) this.checkRoot(root, reached);
    for (const [each, slot] of this.parents) checkOpenParents(this, each, slot);
    for (const each of reached) for (const slot of childSlots(each)) this.checkOpenCases(each, slot);
    for (const each of reached) if (hasChanges(each)) judge(context, each.kind, each.values, false);
    for (const each of reached)
      if (each.status === 'new' && !each.kind.owned) this.nodes.set(each, this.graph.add([each.kind]));
    const adopted = reached.filter((each) => each.status === 'new' && each.kind.owned && parentsOf(each).length > 0);
    const loose = adopted.filter((each) => !reached.some((other) => ownedBy(other).includes(each)));
    for (const each of loose) this.nodes.set(each, this.graph.add([each.kind]));
    const isWritten = (each: Instance) => hasChanges(each) || this.touched.includes(each);
    const changed = [...this.tops(roots, reached).filter((top) => withOwned(top).some(isWritten)), ...loose];
    for (const top of changed) this.checkTop(top, reached);
    for (const top of changed) if (this.nodes.get(top)) this.write(top, this.nodes.get(top)!, 'in place');
    for (const [each, slot] of this.parents) this.writeParents(each, slot);
    this.finish(changed);
  }

  nodeOf(instance: Instance): Node | undefined {
    if (!this.nodes.has(instance)) this.locate(instance);
    return this.nodes.get(instance);
  }

  checkParent(instance: Instance, node: Node): void {
    judge(this.context, instance.kind, instance.values, true);
    if (instance.status === 'stored' && this.rootsBefore.has(node)) this.checkAggregate(instance, node);
  }

  private writeParents(instance: Instance, slot: Slot): void {
    const node = this.nodes.get(instance);
    if (!node && instance.status === 'new') {
      // It was put in its owner's field too, which has stored it.
      const placed = [...this.links].find(([{ member }]) => member === instance)?.[1];
      this.links.set(slot.entries[0], placed ?? skip());
      return;
    }
    if (!node) {
      if (slot.entries.every(({ link }) => link !== undefined)) skip();
      this.verdict.must('the object is no longer stored', ...STALE);
      mayRefuse(this.context, instance);
      return;
    }
    if (!this.graph.has(node)) skip();
    const isStored = instance.status === 'stored';
    if (isStored) checkKeyless(this.context, instance, node, 'linked');
    // An owner that has to be read is read at its present version.
    const isStale = isStored && instance.version !== this.rootsBefore.get(node)?.version;
    if (instance.kind.owned && isStale && !slot.read && !instance.place) skip();
    if (isStored && instance.kind.owned) this.checkAggregate(instance, node);
    if (isStored && instance.kind.owned && subtree(node).some(({ id }) => id === null)) skip();
    writeParents(this.context, this, instance, slot, node);
    if (!instance.kind.owned) return;
    if (this.graph.ownersOf(node).length > 1) skip();
    if (this.graph.ownersOf(node).length === 0 && slot.entries.length === 0) this.left.push([instance, node]);
    mayRenumber(node);
  }

  private locate(instance: Instance): void {
    const { status, kind, id, place } = instance;
    let node = status === 'stored' ? this.graph.find(kind, id) : undefined;
    if (status === 'stored' && id === null && place) {
      if (!this.nodes.has(place.owner)) this.locate(place.owner);
      const key = place.owner.slots[place.relation.name]?.read?.find(({ member }) => member === instance)?.link;
      node = this.nodes.get(place.owner)?.links[place.relation.name]?.find((link) => link.key === key)?.to;
    }
    this.nodes.set(instance, node);
    for (const slot of node ? childSlots(instance) : [])
      if (slot.relation.direction === 'both') this.membersBefore.set(slot, this.view.members(node!, slot.relation));
    if (node) this.rootsBefore.set(node, this.graph.rootOf(node));
    if (node && kind.owned) this.before.set(node, duplicate(node));
  }

  /** The docs do not say whether these make a push write: a removed child's edge, and another instance of a member. */
  private checkOpenCases(owner: Instance, { relation, entries, read }: Slot): void {
    // Dropping only members that were removed may or may not count as a change.
    const present = (all: readonly Entry[]) =>
      keysIn(all.filter(({ member, link }) => link === undefined || !isGone(this.graph, member)));
    if (
      read &&
      !sameKeys(relation, keysIn(entries), keysIn(read)) &&
      sameKeys(relation, present(entries), present(read))
    )
      skip();
    // A further appearance with no properties takes over the edge of one that has left, which the account does not follow.
    const left = read?.filter(({ link }) => !entries.some((each) => each.link === link)) ?? [];
    const isAgain = ({ member, link }: Entry) =>
      link === undefined && left.some((each) => each.member.id === member.id);
    if (relation.edge && relation.list && !relation.owns && entries.some(isAgain)) skip();
    for (const { member, link, edge } of entries) {
      const was = link !== undefined && read?.find((each) => each.link === link);
      if (!was) continue;
      if (member.status === 'removed' && differing(edge, was.edge).length > 0) skip();
      if (member === was.member) continue;
      // Another instance of a member counts as a change to its parent.
      const node = this.nodes.get(owner);
      this.verdict.may(...STALE, ...(node && this.view.isLocked(node) ? ['ACCESS_DENIED'] : []));
      // As a new single child, it would replace the spare edges too.
      if (!relation.list && node?.links[relation.name]?.[1]) skip();
    }
  }

  private checkRoot(root: Instance, reached: readonly Instance[]): void {
    const isLoose = root.status === 'new' && root.kind.owned && parentsOf(root).length === 0;
    if (isLoose || root.status === 'removed' || root.status === 'dropped') mayRefuse(this.context, root);
    // Another of the pushed objects can lead to its owner, which then stores it.
    const isHeld = reached.some((other) => ownedBy(other).includes(root));
    if (isLoose && isHeld) this.verdict.may('INVALID_USE');
    else if (isLoose) this.verdict.must('a new owned object has no owner', 'INVALID_USE');
    if (root.status === 'removed') this.verdict.must('the object was removed', 'NOT_FOUND');
    if (root.status === 'dropped') this.verdict.must('the object was dropped', 'NOT_FOUND', 'INVALID_USE');
  }

  /** The shared objects, and the owned ones that the push meets apart from their owners. */
  private tops(roots: readonly Instance[], reached: readonly Instance[]): Instance[] {
    const parents = [...reached.flatMap(parentsOf), ...this.touched];
    const met = new Set([...roots, ...parents].filter(({ kind, status }) => kind.owned && status !== 'new'));
    const isCovered = (each: Instance): boolean => {
      const owner = each.place?.owner;
      if (!owner || isTakenOut(each) || !owner.slots[each.place!.relation.name]) return false;
      return met.has(owner) || (owner.kind.owned ? isCovered(owner) : reached.includes(owner));
    };
    const apart = [...met].filter((each) => !isCovered(each));
    const isHeld = (each: Instance) => reached.some((other) => other !== each && withOwned(other).includes(each));
    if (apart.some((each) => isLeaving(each) || (each.status !== 'stored' && !roots.includes(each)) || isHeld(each)))
      skip();
    const shared = reached.filter(({ kind }) => !kind.owned);
    if (shared.some((each) => each.status === 'removed' && !roots.includes(each) && reachable([each]).some(hasChanges)))
      skip();
    return [...shared, ...apart].filter(({ status }) => status === 'new' || status === 'stored');
  }

  private checkTop(top: Instance, reached: readonly Instance[]): void {
    const node = this.nodes.get(top);
    if (!node) {
      // A push ignores a removed child, and the docs do not say whether it also ignores changes to that child.
      if (top !== reached[0] && !top.kind.owned) skip();
      this.verdict.must('the object is no longer stored', ...STALE);
      mayRefuse(this.context, top);
    } else if (top.status === 'stored') this.checkAggregate(top, node);
  }

  private checkAggregate(instance: Instance, node: Node): void {
    const root = this.rootsBefore.get(node)!;
    if (root.id === null) skip();
    checkKeyless(this.context, instance, node, 'written');
    if (instance.version !== root.version) this.verdict.must('the aggregate has a newer version', ...STALE);
    if (isOutdated(this.view, instance, node, 'lists')) this.verdict.may(...STALE);
    if (subtree(root).some(({ id }) => id === null)) this.verdict.may('INVALID_USE');
    const origins = this.writers.get(root) ?? new Set();
    this.writers.set(root, origins.add(instance.origin));
    if (origins.size > 1) this.verdict.may('INVALID_USE', 'CONFLICT');
  }

  private runHooks(instance: Instance): void {
    const { values, kind, status } = instance;
    for (const [name, field] of Object.entries(kind.fields)) {
      if (field.trimmed && values[name]) values[name] = text(String(inMemory(values[name])).trim());
      if (field.countsUpdates && status === 'stored') values[name] = integer(Number(inMemory(values[name])) + 1);
    }
  }

  private guard(node: Node): void {
    if (this.view.isLocked(node)) this.verdict.must(`${nameOf(node)} is locked`, 'ACCESS_DENIED');
    this.guarded.push(node);
  }

  private writeValues(values: Values, read: Values, target: { values: Values }): void {
    for (const name of differing(values, read)) {
      const [was, is] = [read[name] ?? null, target.values[name] ?? null];
      if (isLabels(was) && is) {
        target.values[name] = relabelled(is, was, values[name]);
        continue;
      }
      if (isKnown(was) && was !== is) this.verdict.must(`${name} no longer holds what was read`, 'CONFLICT');
      target.values[name] = values[name] ?? null;
    }
  }

  private write(instance: Instance, node: Node, how: 'in place' | 'arrived' | 'copied'): void {
    if (hasChanges(instance) && how === 'in place') {
      if ([...this.written].some(([other, same]) => same === node && hasChanges(other)))
        this.verdict.may('INVALID_USE', 'CONFLICT');
    }
    if (how === 'in place') this.written.set(instance, node);
    if (hasChanges(instance)) this.runHooks(instance);
    judge(this.context, instance.kind, instance.values, hasChanges(instance));
    const isNew = instance.status === 'new';
    if (isNew || differing(instance.values, instance.read).length > 0) this.guard(node);
    this.writeValues(instance.values, instance.read, node);
    for (const slot of childSlots(instance)) this.writeSlot(instance, slot, node, how);
  }

  private writeSlot(owner: Instance, slot: Slot, node: Node, how: 'in place' | 'arrived' | 'copied'): void {
    const { relation } = slot;
    const stored = node.links[relation.name] ?? [];
    skipIfOnlyKeysDiffer(slot);
    // The docs do not say whether an owned object that is put in again before its own edge is the original or the copy.
    const isFirst = ({ member }: Entry, at: number) => slot.entries.findIndex((each) => each.member === member) === at;
    if (relation.owns && slot.entries.some((entry, at) => entry.link !== undefined && !isFirst(entry, at))) skip();
    // Whether assigning a single child that it has already replaces its spare edges is left open.
    const isHad = ({ member, link }: Entry) =>
      link === undefined && stored.some(({ to }) => to === this.nodes.get(member));
    if (!relation.list && stored.length > 1 && slot.entries.some(isHad)) skip();
    const isBoth = relation.direction === 'both';
    const visible = isBoth ? (this.membersBefore.get(slot) ?? []) : this.view.members(node, relation);
    // Assigning what a field holds already is no change, whatever its other end does.
    const isAsStored = ({ member }: Entry) => this.nodes.get(member) === visible[0]?.to;
    if (isBoth && !relation.list && !slot.read && slot.entries.some(isAsStored)) skip();
    checkOpenEdges(this.context, this, slot, stored);
    const isPresent = ({ member }: Entry) => !isGone(this.graph, member);
    const read = slot.read?.filter(isPresent).map(({ link }) => link!) ?? visible.map(({ key }) => key);
    const unclaimed = slot.read || relation.owns ? [] : [...visible];
    const links: Link[] = [];
    for (const entry of slot.entries) {
      const { member } = entry;
      if (!isPresent(entry)) {
        // A member that was removed leaves the list, however often it stands there.
        if (entry.link === undefined && slot.read?.some((each) => each.member === member)) skip();
        // So does one that a spare edge led to, and a copy is made without it.
        if (entry.link === undefined && (slot.hasSpares || how === 'copied')) skip();
        if (entry.link === undefined) this.verdict.must('it links to a removed object', 'NOT_FOUND');
        else if (how !== 'in place') this.verdict.may('NOT_FOUND');
        continue;
      }
      const stays = entry.link !== undefined && (!relation.owns || member.place?.owner === owner);
      let link = stays ? stored.find(({ key }) => key === entry.link) : undefined;
      const was = stays ? edgeAsRead(slot, entry) : {};
      if (stays && !link) {
        const isEdited = differing(entry.edge, was).length > 0 || (relation.owns && withOwned(member).some(hasChanges));
        if (isEdited && isBoth && visible.some(({ key }) => key === entry.link)) skip();
        if (isEdited) this.verdict.must('a changed member is no longer there', ...STALE);
        continue;
      }
      if (link && relation.owns) this.write(member, link.to, how);
      if (!link && relation.owns) link = this.graph.newLink(this.arrive(member, node, how));
      if (!link) {
        const target = this.nodes.get(member)!;
        const at = unclaimed.findIndex(({ to }) => to === target);
        const present = isUnique(relation) ? [...stored, ...links].find(({ to }) => to === target) : undefined;
        link = at < 0 ? (present ?? this.graph.newLink(target)) : unclaimed.splice(at, 1)[0];
        if (member.status === 'stored') checkKeyless(this.context, member, target, 'linked');
        // Which values win, where an edge is also written from its other end, is left open.
        if (present && differing(entry.edge, present.values).some((name) => present.values[name])) skip();
      }
      if (links.includes(link)) continue;
      if (differing(entry.edge, was).length > 0) this.guard(node);
      // Both ends of an edge with no direction may have the same change.
      const isWritten = this.editedEdges.has(link.key) && differing(entry.edge, link.values).length === 0;
      if (!isWritten) this.writeValues(entry.edge, was, link);
      if (isBoth && differing(entry.edge, was).length > 0) this.editedEdges.add(link.key);
      links.push(link);
      if (how === 'in place') this.links.set(entry, link);
      if (how === 'in place' && relation.owns && !stays) this.arrivals.add(entry);
    }
    // Rules may be checked before a change is found to be outdated.
    if (this.verdict.reasons.length > 0 && slotChanged(slot) && this.view.isLocked(node))
      this.verdict.may('ACCESS_DENIED');
    const keys = slot.entries.filter(isPresent).map(({ link }) => link);
    if (slot.read && sameKeys(relation, keys, read)) return;
    // Nothing orders a new member of a partly loaded list against one that another program has added meanwhile.
    const isUnseen = ({ key }: Link) => key > (slot.lastKey ?? key) && !read.includes(key);
    if (
      isOrdered(relation) &&
      slot.partial &&
      keys.includes(undefined) &&
      stored.some(isUnseen) &&
      this.verdict.reasons.length === 0
    )
      skip();
    checkAsRead(this.context, this, slot, read, visible, stored);
    // Emptying a field that looks empty is no change.
    if (!relation.list && visible.length + links.length === 0 && stored.length > 0) skip();
    if (!relation.list && stored.some(({ to }) => !this.view.sees(to))) this.refuseHiddenChild(stored);
    const after = linksAfter(this, slot, stored, read, links);
    const lost = stored.filter((link) => !after.includes(link));
    if (!slot.read && lost.length === 0 && after.every((link, at) => link === stored[at])) skip();
    this.guardList(slot, node, stored, after);
    this.graph.setLinks(node, relation, after);
    for (const { key, to } of relation.owns ? lost : [])
      this.left.push([how === 'copied' ? undefined : slot.read?.find(({ link }) => link === key)?.member, to]);
  }

  private refuseHiddenChild(stored: readonly Link[]): void {
    if (stored.some(({ to }) => to.id === null)) this.verdict.may('INVALID_USE');
    else this.verdict.must('the child may not be read', 'ACCESS_DENIED', 'NOT_UNIQUE');
  }

  /** Members with rules of their own come and go under those. Anything else is an update of the list's owner. */
  private guardList({ relation }: Slot, node: Node, stored: readonly Link[], after: readonly Link[]): void {
    const kept = after.filter((link) => stored.includes(link));
    const reordered =
      isOrdered(relation) && stored.filter((link) => kept.includes(link)).some((link, at) => link !== kept[at]);
    if (!(relation.owns && relation.target.guarded) || reordered) this.guard(node);
    else if (this.view.isLocked(node) && kept.some((link, at) => link !== after[at])) this.verdict.may('ACCESS_DENIED');
  }

  /** The node for an owned object in a place where it is not stored. */
  private arrive(member: Instance, owner: Node, how: string): Node {
    if (member.status === 'new') {
      const node = this.graph.add([member.kind]);
      this.write(member, node, how === 'copied' ? how : 'arrived');
      return node;
    }
    const live = this.nodes.get(member);
    const source = member.status === 'dropped' ? member.remains : live && this.before.get(live);
    const moves = live !== undefined && isTakenOut(member);
    // It moves too if only an owner was taken out, which goes on holding it. The account does not follow that.
    if (live && !moves && isLeaving(member)) skip();
    if (withOwned(member).some(hasParentChanges)) skip();
    // A deleted object is stored again from the report of its deletion, but a copy of it only from what is loaded.
    const isWhole = (each: Instance) =>
      childrenOf(each.kind).every(({ name }) => each.slots[name]?.read && !each.slots[name].partial);
    if (!live && (how === 'copied' || this.placements.has(member)) && !withOwned(member).every(isWhole))
      this.verdict.may('NOT_FOUND');
    if (!source || isOutdated(this.view, member, source, 'lists and values')) skip();
    if (moves && (how === 'copied' || this.graph.ancestry(owner).includes(live))) skip();
    const node = duplicate(source);
    const all = subtree(node);
    const isHidden = all.some(({ values }) => values.secret === boolean(true)) && this.view.actor !== 'admin';
    if (all.some(({ id }) => id === null) || linksOf(node).some(({ to }) => to.id === null)) skip();
    // Whether a copy takes along what cannot be seen is left open.
    const hasSpareEdges = (each: Node) =>
      childFields(each).some(({ name, list }) => !list && each.links[name]?.length > 1);
    if (live && (!moves || this.placements.has(member)) && (isHidden || all.some(hasSpareEdges))) skip();
    // A copy has no `@Parent` loaded, so the push need not reach what the original's lead to.
    if (live && !moves && reachable(withOwned(member).flatMap(parentsOf)).some(hasChanges)) skip();
    if (moves) this.checkAggregate(member, live);
    if (moves) this.moved.add(member);
    if (live && !moves && member.version !== this.graph.rootOf(live).version) this.verdict.may(...STALE);
    const involved = [...all, ...this.graph.ancestry(owner), ...(live ? this.graph.ancestry(live) : [])];
    if (involved.some((each) => this.view.isLocked(each) || each.values.locked === boolean(true)))
      this.verdict.may('ACCESS_DENIED');
    // What it owns is read for the copy, and so counts as loaded where it stays.
    for (const each of live && !moves ? subtree(live).slice(1) : []) this.copiedFrom.push(each);
    for (const each of all) this.adopt(each, moves ? 'moved' : live ? 'copied' : 'stored again');
    this.placements.set(member, [...(this.placements.get(member) ?? []), node]);
    this.write(member, node, moves || !live ? 'arrived' : 'copied');
    return node;
  }

  /** Puts a duplicated node in the graph. Only one that moves keeps its id, and a copy has nothing undeclared. */
  private adopt(node: Node, how: 'moved' | 'copied' | 'stored again'): void {
    const moves = how === 'moved';
    this.graph.nodes.push(node);
    if (!moves || !(node.kinds[0].keepId || this.keepIds)) node.id = undefined;
    node.mayLose = how === 'copied';
    if (how === 'copied') this.copies.push(node);
    for (const [field, links] of Object.entries(node.links)) {
      node.links[field] = links.filter(({ to }) => isOwned(to) || this.graph.has(to));
      if (node.links[field].length < links.length) this.verdict.may('NOT_FOUND');
    }
    if (!moves) judge(this.context, node.kinds[0], node.values, false);
  }

  private finish(changed: readonly Instance[]): void {
    for (const member of this.moved) this.graph.delete(this.nodes.get(member)!);
    for (const [member, node] of this.left) {
      if (member && this.moved.has(member)) continue;
      if (node.kinds[0].guarded && this.view.isLocked(node))
        this.verdict.must('a dropped object is locked', 'ACCESS_DENIED');
      if (member) dropOwned(this.context, member, node);
      this.graph.delete(node);
    }
    for (const nodes of this.placements.values())
      for (const each of nodes.length > 1 ? nodes.flatMap(subtree) : [])
        Object.assign(each, { id: undefined, mayLose: true });
    // The edges of a copy had the keys of its original's, by which the push found them.
    for (const link of new Set(this.copies.flatMap(linksOf))) Object.assign(link, { key: ++this.graph.lastKey });
    for (const node of this.guarded)
      if (this.graph.has(node) && this.view.isLocked(node))
        this.verdict.must(`${nameOf(node)} would be locked`, 'ACCESS_DENIED');
    for (const [instance, node] of this.nodes) {
      const renumbered =
        node && isOwned(node) && this.writers.has(this.graph.rootOf(node)) && !changed.includes(instance);
      if (renumbered && (node.id === null || (!instance.kind.keepId && !this.keepIds))) node.id = undefined;
    }
    for (const node of this.copiedFrom)
      if (!node.kinds[0].keepId && this.writers.has(this.graph.rootOf(node))) node.id = undefined;
    this.graph.applyKeys();
    checkUnique(this.context, this.lastKey);
  }
}
