import { linksOf, type Node } from '../account/graph.js';
import {
  childSlots,
  copyEntries,
  type Entry,
  edgeAsRead,
  type Instance,
  isGone,
  parentSlots,
  takeOut,
  withOwned,
} from '../account/memory.js';
import type { Push } from '../account/push.js';
import { differing } from '../account/values.js';
import type { Real } from '../models/classes.js';
import { childOf, childrenOf, type Relation } from '../models/kind.js';
import type { World } from '../world.js';
import { Mismatch } from './mismatch.js';
import { Arrivals, compareEdges, membersOf } from './objects.js';

/** An owned object that is new in its place is now what is stored there, or has been replaced by its copy. */
export function receive(world: World, owner: Instance, relation: Relation, entry: Entry, node: Node, real: Real): void {
  const isOpen = ({ partial, entries }: { partial?: boolean; entries: Entry[] }) =>
    partial || entries.some(({ member }) => isGone(world.graph, member));
  const all = withOwned(entry.member);
  if (all.some((each) => childSlots(each).some(isOpen))) {
    world.forget([owner, ...all]);
    return;
  }
  const arrivals = new Arrivals(world, (each, field) => (field ? !field.inverseOf : each.kind.owned === true));
  entry.member = arrivals.object(real, node, relation.target, { owner, relation });
  for (const each of arrivals.instances) each.origin = owner.origin;
}

/** To copy or unlink an owned object, the mapper loads the rest of it. What has changed since is let go of. */
export function noteLoaded(world: World): void {
  const known = new Set(world.held);
  for (const instance of known) {
    const node = instance.kind.owned && instance.status === 'stored' && world.graph.find(instance.kind, instance.id);
    const isNewlyLoaded = (relation: Relation) => !instance.slots[relation.name] && membersOf(instance.real, relation);
    for (const relation of node ? childrenOf(instance.kind).filter(isNewlyLoaded) : []) {
      const arrivals = new Arrivals(world, (each) => !known.has(each));
      try {
        arrivals.slot(instance, node as Node, relation);
      } catch (error) {
        if (!(error instanceof Mismatch)) throw error;
        world.forget([instance, ...arrivals.instances]);
      }
      for (const each of arrivals.instances) {
        each.origin = instance.origin;
        world.current.delete(each);
      }
    }
  }
}

/** An edge property that was changed through a `@Parent` shows in that parent's own list too. */
function showEditsOfParents({ parents }: Push): void {
  for (const [, slot] of parents) {
    for (const entry of slot.entries.filter(({ link }) => link !== undefined)) {
      const mirror = entry.member.slots[childOf(slot.relation).name]?.entries.find(({ link }) => link === entry.link);
      for (const name of mirror ? differing(entry.edge, edgeAsRead(slot, entry)) : [])
        mirror!.edge[name] = entry.edge[name] ?? null;
    }
  }
}

/** Brings the objects of a push that has succeeded up to date. */
export function settlePush(world: World, push: Push): void {
  for (const member of push.moved)
    takeOut(member.place!.owner.slots[member.place!.relation.name], (entry) => entry.member === member);
  showEditsOfParents(push);
  const allLinks = world.graph.nodes.flatMap(linksOf);
  const written = [...push.written].filter(([{ real, status }]) => real && status !== 'dropped');
  for (const [instance, { id }] of written) {
    // A new object's `@Parent` stays loaded only if it was given a parent.
    for (const { relation, entries } of instance.status === 'new' ? parentSlots(instance) : [])
      if (entries.length === 0 && !membersOf(instance.real, relation)) delete instance.slots[relation.name];
    Object.assign(instance, {
      status: 'stored',
      id,
      read: { ...instance.values },
      origin: instance.origin ?? world.step,
    });
    world.current.add(instance);
  }
  for (const [instance] of written) {
    for (const slot of childSlots(instance)) {
      const members = membersOf(instance.real, slot.relation) ?? [];
      // The same push may have taken a member out through its `@Parent`.
      const isCut = (entry: Entry) => push.links.has(entry) && !allLinks.includes(push.links.get(entry)!);
      takeOut(slot, (entry) => isCut(entry) && !members.includes(entry.member.real));
      for (const [at, entry] of slot.entries.entries()) {
        const stored = push.links.get(entry);
        if (stored && entry.link === undefined) entry.edge = { ...stored.values };
        entry.link = stored?.key ?? entry.link;
        if (push.arrivals.has(entry)) receive(world, instance, slot.relation, entry, stored!.to, members[at]);
      }
      Object.assign(slot, { read: copyEntries(slot.entries), taken: [] });
      if (members.length === slot.entries.length && slot.relation.direction !== 'both') compareEdges(instance, slot);
    }
  }
  for (const [instance, slot] of push.parents) {
    for (const entry of slot.entries) {
      const stored = push.links.get(entry);
      if (stored && entry.link === undefined) Object.assign(entry, { link: stored.key, edge: { ...stored.values } });
      if (instance.kind.owned) instance.place = { owner: entry.member, relation: childOf(slot.relation) };
    }
    Object.assign(slot, { read: copyEntries(slot.entries), taken: [] });
  }
  noteLoaded(world);
}
