import { load } from 'holon-ogm';
import { type Filter, inOrder, matching, type Order, passes, searchOptions } from '../account/filter.js';
import { type Link, type Node, nameOf } from '../account/graph.js';
import { type Instance, reachable, withOwned } from '../account/memory.js';
import { integer, UNLOADED } from '../account/values.js';
import { skip } from '../account/verdict.js';
import { expectSame, Mismatch, show } from '../compare/mismatch.js';
import { Arrivals, compareValues, membersOf } from '../compare/objects.js';
import { classOf, type Real } from '../models/classes.js';
import { childrenOf, type Kind, lazyFields, type Relation, relationOf } from '../models/kind.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';
import { aKind, aNode, anInstance } from './choices.js';
import { step } from './step.js';

interface Part {
  readonly field: string;
  readonly where?: Filter;
  readonly order?: Order;
  readonly limit?: number;
}

/** What to load. With none of these, it is all that is not lazy. */
interface Loading {
  readonly depth?: 0 | 1;
  readonly include?: string[];
  readonly part?: Part;
}

function loadOptions({ depth, include, part }: Loading): object {
  if (part) return { include: { [part.field]: { ...searchOptions(part), ...(part.limit && { limit: part.limit }) } } };
  return { ...(depth !== undefined && { depth }), ...(include && { include }) };
}

function aLoading(random: Random, kind: Kind): Loading {
  const lists = childrenOf(kind).filter(({ list }) => list);
  // A `@Parent` or a lazy field is loaded only by name.
  const named = kind.relations.filter(({ lazy, inverseOf }) => lazy || inverseOf).length;
  const form = kind.relations.length > 0 ? random.below(10 + 4 * named) : 0;
  if (form < 4) return {};
  if (form === 4) return { depth: random.pick([0, 1] as const) };
  if (form < 7 && lists.length > 0) {
    const { name: field, target } = random.pick(lists);
    const recursive = target.relations.find((each) => each.target === target);
    const path = recursive && random.chance(0.5) ? `${recursive.name}*.rank` : 'rank';
    if (random.chance(0.3)) return { part: { field, where: { path, is: 'gte', value: integer(2) } } };
    return {
      part: {
        field,
        order: { path: 'name', direction: random.pick(['asc', 'desc'] as const) },
        limit: 2 + random.below(2),
      },
    };
  }
  const deep = ({ name, target }: Relation) => [
    name,
    ...[...target.relations.map((next) => next.name), ...lazyFields(target)].map((next) => `${name}.${next}`),
  ];
  const all = [...kind.relations.map(({ name }) => name), ...lazyFields(kind)];
  return { include: random.chance(0.5) ? all : deep(random.pick(kind.relations)) };
}

/** With no order, a part that leaves nothing out is the whole list. */
function partOf({ view }: World, node: Node, relation: Relation, { where, order, limit }: Part): Link[] | undefined {
  const links = view.members(node, relation).filter(({ to }) => passes(view, relation.target, to, where));
  if (!order && links.length === view.members(node, relation).length) return undefined;
  const compare = inOrder(view, relation.target, order);
  return (order ? links.sort((a, b) => compare(a.to, b.to)) : links).slice(0, limit);
}

function expectLoaded(instances: readonly Instance[], [field, ...rest]: readonly string[]): void {
  for (const { slots, variable, kind, values } of field ? instances : []) {
    if (values[field] === UNLOADED)
      throw new Mismatch('a property that was asked for is not loaded', `${variable}.${field}`);
    if (!relationOf(kind, field)) continue;
    if (!slots[field]) throw new Mismatch('a relation that was asked for is not loaded', `${variable}.${field}`);
    expectLoaded(
      slots[field].entries.map(({ member }) => member),
      rest,
    );
  }
}

function expectLoading(roots: readonly Instance[], { depth, include, part }: Loading): void {
  for (const path of part ? [part.field] : (include ?? [])) expectLoaded(roots, path.split('.'));
  if (part || include || depth === 0) return;
  const eager = new Set(roots);
  for (const each of eager) {
    for (const { name } of childrenOf(each.kind).filter(({ lazy }) => !lazy)) {
      expectLoaded([each], [name]);
      for (const { member } of depth ? [] : each.slots[name].entries) eager.add(member);
    }
  }
}

const ownersOf = ({ place }: Instance): Instance[] => (place ? [place.owner, ...ownersOf(place.owner)] : []);

function nodeOf({ view }: World, { kind, id, status }: Instance): Node | undefined {
  return status === 'stored' ? view.find(kind, id ?? skip()) : skip();
}

/** Calls that give objects, or fill them. */
export const reads = {
  find: step<{ model: string; name?: string; loading: Loading }>({
    weight: 7,
    choose(world, random) {
      const kind = aKind(world, random);
      return {
        model: kind.name,
        ...(random.chance(0.3) && { name: aNode(world, random, kind) }),
        loading: aLoading(random, kind),
      };
    },
    sequel: ({ loading }) => [[loading.part ? 'changeList' : 'set']],
    print: ({ model, name, loading }, number) =>
      `await ${model}.${name ? `findById(idOf(${name}), ` : 'findAll('}${show(loadOptions(loading))}) // gives *_${number}`,
    async run(world, { model, name, loading }) {
      const [kind, id] = [world.kind(model), name && world.idOf(name)];
      const nodes = matching(world.view, kind, { model }).filter((node) => !name || node.id === id);
      const options = { ...loadOptions(loading), ...world.reading };
      const found: Real[] = name
        ? [(await classOf(kind).findById(id, options)) ?? []].flat()
        : await classOf(kind).findAll(options);
      expectSame(
        'a find gives wrong objects',
        model,
        found.map((each) => each.name),
        nodes.map(nameOf),
      );
      const { part } = loading;
      const arrivals = new Arrivals(
        world,
        () => true,
        (node, relation) =>
          part?.field === relation.name && nodes.includes(node) ? partOf(world, node, relation, part) : undefined,
      );
      const roots = found.map((real, at) => arrivals.object(real, nodes[at], kind));
      expectLoading(roots, loading);
      for (const { kind: each, values, variable } of arrivals.instances)
        for (const lazy of lazyFields(each).filter((field) => !loading.include?.some((path) => path.endsWith(field))))
          expectSame('a lazy property is loaded unasked', `${variable}.${lazy}`, values[lazy], UNLOADED);
      const objects = [...arrivals.instances].flatMap(({ kind: { name }, id }) =>
        id === null ? [] : [`${name} ${id}`],
      );
      expectSame('one object is two instances in a result', model, objects, [...new Set(objects)]);
      for (const { variable } of roots) world.instance(variable!);
    },
  }),

  load: step<{ on: string[]; field: string }>({
    weight: 5,
    choose(world, random) {
      const missing = ({ kind, slots, status }: Instance) =>
        status === 'stored' ? kind.relations.filter(({ name }) => !slots[name]) : [];
      const first = anInstance(world, random, (each) => missing(each).length > 0);
      const field = random.pick(missing(first)).name;
      const isAlike = (each: Instance) =>
        each !== first && each.origin === first.origin && each.kind.labels[0] === first.kind.labels[0];
      const others = world.held.filter((each) => isAlike(each) && missing(each).some(({ name }) => name === field));
      return { on: [first, ...random.some(others, 0.6)].map(({ variable }) => variable!), field };
    },
    print: ({ on, field }, number) => `await load([${on.join(', ')}], '${field}') // gives *_${number}`,
    async run(world, { on, field }) {
      const owners = on.map((variable) => world.instance(variable));
      const nodes = owners.map((owner) => nodeOf(world, owner) ?? skip());
      if (owners.some(({ read }, at) => read.name !== nodes[at].values.name)) skip();
      if (owners.some(({ real, kind, slots }) => slots[field] || membersOf(real, relationOf(kind, field) ?? skip())))
        skip();
      await (load as Real)(
        owners.map(({ real }) => real),
        field,
        world.reading,
      );
      const known = new Set(world.held);
      const arrivals = new Arrivals(world, (each) => !known.has(each));
      for (const [at, owner] of owners.entries()) arrivals.slot(owner, nodes[at], relationOf(owner.kind, field)!);
      expectLoaded(owners, [field]);
      // What a stale object loads may count as stale with it.
      if (owners.some(({ version }, at) => version !== world.graph.rootOf(nodes[at]).version)) world.current.clear();
      for (const each of arrivals.instances) each.origin = owners[0].origin;
    },
  }),

  loadProperty: step<{ on: string; field: string }>({
    weight: 3,
    choose(world, random) {
      const missing = ({ kind, read }: Instance) => lazyFields(kind).filter((name) => read[name] === UNLOADED);
      const instance = anInstance(world, random, (each) => missing(each).length > 0);
      return { on: instance.variable!, field: random.pick(missing(instance)) };
    },
    print: ({ on, field }) => `await ${on}.load('${field}')`,
    async run(world, { on, field }) {
      const instance = world.instance(on);
      const { values, read, real } = instance;
      const node = nodeOf(world, instance) ?? skip();
      if (read[field] !== UNLOADED || node.values.name !== read.name) skip();
      await real.load(field, world.reading);
      // A value that was assigned is kept. Whether it is then compared with the stored one is left open.
      const isAssigned = values[field] !== UNLOADED;
      if (!isAssigned) values[field] = read[field] = world.view.value(node, field);
      compareValues('a load gives wrong values', on, instance.kind.fields, real, values);
      if (isAssigned) world.forget([instance]);
    },
  }),

  pull: step<string>({
    weight: 3,
    choose: (world, random) => anInstance(world, random, ({ status }) => status === 'stored').variable!,
    print: (on, number) => `await ${on}.pull() // gives *_${number}`,
    async run(world, on) {
      const instance = world.instance(on);
      const [node, before] = [nodeOf(world, instance), reachable([instance])];
      if (node && node.values.name !== instance.read.name) skip();
      const error = await instance.real.pull().then(
        () => undefined,
        (thrown: Real) => thrown,
      );
      if (!node) return expectSame('a pull of a missing object does not say so', on, error?.code, 'NOT_FOUND');
      if (error) throw error;
      // What a `@Parent` leads to is outside the object's graph: an owner in memory stays as it is.
      const owners = new Set(
        reachable(ownersOf(instance)).filter(
          (each) => !withOwned(instance).includes(each) && (each.kind.owned || ownersOf(instance).includes(each)),
        ),
      );
      const isLeftBehind = ownersOf(instance).some(({ version }) => version !== world.graph.rootOf(node).version);
      const arrivals = new Arrivals(world, (each) => !owners.has(each));
      expectLoading([arrivals.object(instance.real, node, instance.kind)], {});
      if (isLeftBehind) world.forget(ownersOf(instance));
      // What the spare edges of a single child lead to is not shown, and may have been read again too.
      const hasSpares = ({ slots }: Instance) =>
        Object.values(slots).some((slot) => slot.hasSpares && !slot.relation.list);
      if ([...arrivals.instances].some(hasSpares))
        world.forget(world.held.filter((each) => !arrivals.instances.has(each)));
      world.forget(
        world.held.filter(
          (each) =>
            !arrivals.instances.has(each) &&
            each.kind.owned &&
            (before.includes(each) || arrivals.instances.has(each.place?.owner as Instance)),
        ),
      );
    },
  }),
};
