import { View } from '../account/graph.js';
import {
  copyEntries,
  type End,
  type Entry,
  edgeAsRead,
  type Instance,
  isSameObject,
  type Slot,
  slotWith,
  takeOut,
} from '../account/memory.js';
import { differing } from '../account/values.js';
import { childOf, isOrdered, isUnique, otherEnd } from '../models/kind.js';
import type { World } from '../world.js';
import { expectSame } from './mismatch.js';
import { membersOf, showsEdge } from './objects.js';

/** Takes over each change that the mapper has made to a loaded field, if it brings that closer to what is stored. */
function followStored(world: World, owner: Instance, slot: Slot): void {
  const { graph, held } = world;
  const { relation } = slot;
  const [members, node] = [
    membersOf(owner.real, relation),
    owner.status === 'stored' && graph.find(owner.kind, owner.id),
  ];
  if (!members || !slot.read) return;
  const links = node ? new View(graph, 'admin').edges(node, { ...relation, list: true }) : [];
  const linksTo = ({ kind, id }: Instance) => links.filter(({ to }) => to === graph.find(kind, id));
  const isCut = ({ member, link }: Entry) =>
    link !== undefined && !linksTo(member).some(({ key }) => key === link || isUnique(relation));
  const count = ({ member }: Entry) => slot.entries.filter((each) => each.member === member).length;
  for (const entry of [...slot.entries])
    if (isCut(entry) && members.filter((each) => each === entry.member.real).length < count(entry))
      takeOut(slot, ({ link }) => link === entry.link);
  for (const member of members.flatMap((real) => held.filter((each) => each.real === real))) {
    const link = linksTo(member).at(-1);
    const listed = slot.entries.filter((each) => each.member === member).length;
    if (
      !link ||
      listed >= members.filter((real) => real === member.real).length ||
      slot.read.some((each) => each.link === link.key)
    )
      continue;
    const entry = { member, link: link.key, edge: { ...link.values } };
    slot.entries.push(entry);
    slot.read.push(...copyEntries([entry]));
    if (relation.owns) member.place = { owner, relation };
  }
  if (members.length !== slot.entries.length) return;
  if (!isOrdered(relation) && slot.entries.some(({ member }, at) => member.real !== members[at]))
    slot.entries.sort((a, b) => members.indexOf(a.member.real) - members.indexOf(b.member.real));
  for (const [at, entry] of slot.entries.entries()) {
    const link = linksTo(entry.member).find(({ key }) => key === entry.link);
    if (
      !link ||
      differing(entry.edge, edgeAsRead(slot, entry)).length > 0 ||
      differing(entry.edge, link.values).length === 0
    )
      continue;
    const names = differing(entry.edge, link.values);
    // One property of an outdated edge may have been written.
    const edge = [link.values, ...names.map((name) => ({ ...entry.edge, [name]: link.values[name] ?? null }))].find(
      (each) => showsEdge(owner.real, relation, at, each),
    );
    for (const each of edge ? [entry, ...slot.read.filter(({ link: key }) => key === entry.link)] : [])
      each.edge = { ...edge };
  }
}

/**
 * After a write, the objects at both ends of each edge that it changed agree with the graph. Other loaded objects
 * may have followed too.
 */
export function compareEnds(world: World, ends: readonly End[]): void {
  const { graph } = world;
  for (const [near, field, far] of ends.filter(([, , { real }]) => real)) {
    const relation = otherEnd(field, far.kind);
    const slot = relation && far.slots[relation.name];
    const isIn = (entries: readonly Entry[] = []) => entries.some(({ member }) => isSameObject(member, near));
    // The write may have had to read the other end. If that holds a change to the same edge, its state is left open.
    const read = relation && !slot ? membersOf(far.real, relation) : undefined;
    if (read) far.slots[relation!.name] = slotWith(relation!, []);
    if (read?.some((member) => !world.held.some(({ real }) => real === member))) world.forget([far]);
    const isRepeated = slot && isUnique(slot.relation) && slot.entries.filter((each) => isIn([each])).length > 1;
    // An instance is told only of the edges that led to it.
    const isTwin = ([from, by, other]: End) =>
      from === near && by === field && other !== far && isSameObject(other, far);
    if (slot && (isRepeated || ends.some(isTwin) || isIn(slot.entries) !== isIn(slot.read))) world.forget([far]);
  }
  const { held } = world;
  for (const owner of held.filter(({ status }) => status !== 'new'))
    for (const slot of Object.values(owner.slots))
      if (otherEnd(slot.relation, slot.relation.target)) followStored(world, owner, slot);
  for (const [near, field, far] of ends) {
    const relation = otherEnd(field, far.kind);
    if (!relation || !held.includes(far) || !held.includes(near)) continue;
    const slot = far.slots[relation.name];
    const [from, to] = [far, near].map(({ kind, id, status }) => status === 'stored' && graph.find(kind, id));
    if (!slot?.read || slot.partial || !from || !to || !membersOf(far.real, relation)) continue;
    const [parent, member] = relation.inverseOf ? [to, from] : [from, to];
    const isStored = graph.holdersOf(member, childOf(relation)).includes(parent);
    // A single field with several edges shows only one of them.
    if (isStored && !relation.list && new View(graph, 'admin').edges(from, { ...relation, list: true }).length > 1)
      continue;
    expectSame(
      'the two ends of an edge disagree',
      `whether ${far.variable}.${relation.name} holds ${near.variable}`,
      slot.read.some(
        (entry) => isSameObject(entry.member, near) || (isStored && near.kind.owned && entry.member.id === near.id),
      ) === true,
      isStored,
    );
  }
}
