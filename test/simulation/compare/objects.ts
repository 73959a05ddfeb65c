import { edgeOf, edgesOf, has, NotLoadedError, versionOf } from 'holon-ogm';
import { type Link, type Node, nameOf, type View } from '../account/graph.js';
import { type Entry, type Instance, isGone, readInstance, type Slot, slotWith, takeOut } from '../account/memory.js';
import { inMemory, isKnown, looksSame, stored, textOf, UNLOADED, type Value, type Values } from '../account/values.js';
import { classOf, type Real } from '../models/classes.js';
import {
  edgeFields,
  type Field,
  type Fields,
  isA,
  isOrdered,
  isUnique,
  type Kind,
  lazyFields,
  type Relation,
} from '../models/kind.js';
import type { World } from '../world.js';
import { expectSame, Mismatch, show } from './mismatch.js';

/** The value that a program gives to a field, or gets from it. */
export const plain = ({ type }: Field, value: Value | undefined): unknown =>
  type === 'json' && value && isKnown(value) ? JSON.parse(textOf(value)) : inMemory(value);

export const plainValues = (fields: Fields, values: Values): Record<string, unknown> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, plain(fields[name], value)]));

/** Of JSON, only the key that programs edit is compared: how another program's big integer reads is left open. */
export const comparable = ({ type }: Field, value: Real): unknown =>
  type === 'json' && value ? value.n : type === 'labels' ? value?.toSorted() : value;

/** What a field holds, or `UNLOADED`. */
function shown(real: Real, name: string): Real {
  try {
    return real[name];
  } catch (error) {
    if (error instanceof NotLoadedError) return UNLOADED;
    throw error;
  }
}

/** The values without the lazy ones that an object has not loaded. */
export const asLoaded = (kind: Kind, real: Real, values: Values): Values => ({
  ...values,
  ...Object.fromEntries(lazyFields(kind).flatMap((name) => (shown(real, name) === UNLOADED ? [[name, UNLOADED]] : []))),
});

export function compareValues(rule: string, subject: string, fields: Fields, real: Real, values: Values): void {
  for (const [name, field] of Object.entries(fields))
    expectSame(
      rule,
      `${subject}.${name}`,
      comparable(field, shown(real, name)),
      values[name] === UNLOADED ? UNLOADED : comparable(field, plain(field, values[name])),
    );
}

/** The members of a relation, or `undefined` if it is not loaded. */
export function membersOf(real: Real, { name, list, madeOnUse }: Relation): Real[] | undefined {
  const value = shown(real, name);
  if (value === UNLOADED) return undefined;
  if (list) return [...value];
  return value === null || (madeOnUse && !has(real, name as never)) ? [] : [value];
}

export const edgeAt = (owner: Real, { name, list }: Relation, at: number): Real =>
  (edgeOf as Real)(owner, name, list ? at : undefined);

/** Whether the edge of a member shows these values. */
export function showsEdge(owner: Real, relation: Relation, at: number, values: Values): boolean {
  const names = Object.keys(edgeFields(relation) ?? {});
  return names.every((name) => looksSame(values[name], stored(edgeAt(owner, relation, at)[name])));
}

export function compareEdges({ real, variable }: Instance, { relation, entries }: Slot): void {
  const fields = edgeFields(relation);
  for (const [at, { edge }] of fields ? entries.entries() : [])
    compareValues(
      'an edge has wrong values in memory',
      `${variable}.${relation.name}[${at}]`,
      fields!,
      edgeAt(real, relation, at),
      edge,
    );
}

/** Compares objects that a call has just read or stored with the graph, and adds them to what the program holds. */
export class Arrivals {
  readonly instances = new Set<Instance>();
  private readonly view: View;

  /** `refreshed` says which objects that were held before have been read again. */
  constructor(
    private readonly world: World,
    private readonly refreshed: (known: Instance, relation?: Relation) => boolean,
    /** The members of a list that was asked for in part. */
    private readonly part: (node: Node, relation: Relation) => Link[] | undefined = () => undefined,
  ) {
    this.view = world.view;
  }

  object(real: Real, node: Node, declared: Kind, place?: Instance['place']): Instance {
    const known = this.world.held.find((each) => each.real === real);
    if (known && place && this.instances.has(known)) known.place = place;
    if (known && (this.instances.has(known) || !this.refreshed(known))) return known;
    const kind = node.kinds.find((each) => isA(each, declared) && real.constructor === classOf(each));
    if (!kind)
      throw new Mismatch(
        'an object has a wrong class',
        `${nameOf(node)} is a ${real.constructor.name} where a ${declared.name} is declared`,
      );
    const fresh = { ...readInstance(this.view, node, kind), slots: known?.slots ?? {}, origin: this.world.step };
    fresh.values = asLoaded(kind, real, fresh.values);
    fresh.read = { ...fresh.values };
    const instance = known ? Object.assign(known, fresh) : this.world.hold(fresh, real);
    if (place) instance.place = place;
    this.instances.add(instance);
    this.world.current.add(instance);
    compareValues('an object is read with wrong values', nameOf(node), kind.fields, real, instance.values);
    expectSame('an object is read with a wrong id', nameOf(node), real.id, node.id);
    for (const relation of kind.relations) if (this.refreshed(instance, relation)) this.slot(instance, node, relation);
    return instance;
  }

  slot(owner: Instance, node: Node, relation: Relation): void {
    const members = membersOf(owner.real, relation);
    const array = owner.slots[relation.name]?.array;
    delete owner.slots[relation.name];
    if (!members) return;
    const part = this.part(node, relation);
    const links = part ?? this.view.members(node, relation);
    const rule = `a ${relation.inverseOf ? '@Parent' : '@Child'} is read with wrong members`;
    expectSame(
      rule,
      `${nameOf(node)}.${relation.name}`,
      members.map(({ name }) => name),
      links.map(({ to }) => nameOf(to)),
    );
    const free = this.view.edges(node, relation);
    const entries = links.map((link, at): Entry => {
      // Without positions, parallel edges come in any order.
      const fits = (each: Link) => each.to === link.to && showsEdge(owner.real, relation, at, each.values);
      const index = isOrdered(relation) ? -1 : free.findIndex(fits);
      const { to, key, values } = index < 0 ? link : free.splice(index, 1)[0];
      const member = this.object(members[at], to, relation.target, relation.owns ? { owner, relation } : undefined);
      return { member, link: key, edge: { ...values } };
    });
    const slot: Slot = { ...slotWith(relation, entries, part !== undefined), lastKey: this.view.graph.lastKey };
    slot.hasSpares = !part && this.view.edges(node, { ...relation, list: true }).length > links.length;
    if (relation.list) slot.array = array ?? owner.real[relation.name];
    owner.slots[relation.name] = slot;
    compareEdges(owner, slot);
    if (!part) this.everyEdge(owner, node, relation);
  }

  private everyEdge({ real }: Instance, node: Node, relation: Relation): void {
    const fields = edgeFields(relation);
    if (!fields) return;
    const line = (name: string, edge: Real) => `${name} ${show(Object.keys(fields).map((each) => edge[each] ?? null))}`;
    const found = (edgesOf as Real)(real, relation.name).map(({ member, edge }: Real) => line(member.name, edge));
    const members = this.view.members(node, relation).map(({ to }) => to);
    const expected = this.view
      .edges(node, { ...relation, list: relation.list || isUnique(relation) })
      .filter(({ to }) => members.includes(to))
      .map(({ to, values }) => line(nameOf(to), plainValues(fields, values)));
    if (!isOrdered(relation) || isUnique(relation)) for (const lines of [found, expected]) lines.sort();
    expectSame('edgesOf gives wrong edges', `${nameOf(node)}.${relation.name}`, found, expected);
  }
}

/** Every object that the program holds still shows what the account says. */
export function compareHeld(world: World): void {
  const { graph } = world;
  // Nothing tells what a lazy property held, if its object has been loaded for a copy and has lost its id since.
  const isUnknown = ({ kind, id, real, values, remains }: Instance) =>
    kind.owned &&
    !remains &&
    !graph.find(kind, id) &&
    lazyFields(kind).some((name) => values[name] === UNLOADED && shown(real, name) !== UNLOADED);
  world.forget(world.held.filter(isUnknown));
  const { held } = world;
  for (const { real, kind, values, read, slots, variable, status, id, remains } of held) {
    // To copy or delete an owned object, the mapper loads its lazy properties.
    for (const name of kind.owned
      ? lazyFields(kind).filter((each) => read[each] === UNLOADED && values[each] === UNLOADED)
      : [])
      if (shown(real, name) !== UNLOADED)
        values[name] = read[name] = (remains ?? graph.find(kind, id))?.values[name] ?? null;
    compareValues('an object has wrong values in memory', variable!, kind.fields, real, values);
    if (status === 'stored' || status === 'new')
      expectSame('an object has a wrong id in memory', variable!, real.id, kind.key ? inMemory(values[kind.key]) : id);
    for (const slot of Object.values(slots)) {
      const members = membersOf(real, slot.relation);
      // An owned object that has moved no longer shows its old owner.
      if (!members && kind.owned && slot.relation.inverseOf && delete slots[slot.relation.name]) continue;
      const gone = slot.entries.map(({ member }) => member).filter((member) => isGone(graph, member));
      takeOut(slot, ({ member }) => gone.includes(member) && members?.includes(member.real) === false);
      const nameIn = (member: Real) => held.find((each) => each.real === member)?.variable ?? `another ${member?.name}`;
      const subject = `${variable}.${slot.relation.name}`;
      expectSame(
        'a relation has wrong members in memory',
        subject,
        members?.map(nameIn),
        slot.entries.map(({ member }) => member.variable),
      );
    }
  }
}

/** What a step has read or written knows the stored version, and what was stale before stays so. */
export function compareVersions({ held, graph, current }: World, stale: ReadonlySet<Instance>): void {
  for (const instance of held) {
    const { real, kind, id, variable, status } = instance;
    if (status !== 'stored') continue;
    const [before, node] = [instance.version, graph.find(kind, id)];
    instance.version = versionOf(real) ?? undefined;
    // A root with no id has no version that its objects could know.
    if (node && graph.rootOf(node).id === null) continue;
    if (node && current.has(instance))
      expectSame('an object has a wrong version', variable!, instance.version, graph.rootOf(node).version);
    else if (node && stale.has(instance) && instance.version === graph.rootOf(node).version)
      expectSame('a stale object has caught up without a read', variable!, instance.version, before);
  }
}
