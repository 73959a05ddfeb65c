import type { Filter, Operator, Order, Search } from '../account/filter.js';
import { hasKind, nameOf } from '../account/graph.js';
import { type Instance, newInstance, type Slot } from '../account/memory.js';
import { inMemory, integer, literal, text, type Value, type Values } from '../account/values.js';
import { plainValues } from '../compare/objects.js';
import { classOf } from '../models/classes.js';
import { edgeFields, type Field, type Fields, isA, type Kind } from '../models/kind.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';

/** An object that the program holds, mostly one that it used last. */
export function anInstance(world: World, random: Random, fits: (instance: Instance) => boolean = () => true): Instance {
  return random.early(
    world.recent.filter((each) => world.held.includes(each) && each.status !== 'removed' && fits(each)),
  );
}

/** A loaded relation. */
export function aSlot(world: World, random: Random, fits: (slot: Slot) => boolean): [Instance, Slot] {
  const owner = anInstance(world, random, ({ slots }) => Object.values(slots).some(fits));
  return [owner, random.pick(Object.values(owner.slots).filter(fits))];
}

export const aKind = (world: World, random: Random, fits: (kind: Kind) => boolean = () => true): Kind =>
  random.early(world.family.kinds.filter(fits));

/** The name of a stored node that has an id. */
export const aNode = (world: World, random: Random, kind: Kind): string =>
  nameOf(random.pick(world.graph.nodes.filter((node) => hasKind(node, kind) && node.id !== null)));

/** One value for one field. */
export function aChange(random: Random, fields: Fields): Values {
  const [name, { values }] = random.pick(Object.entries(fields).filter(([, { values }]) => values.length > 0));
  return { [name]: random.pick(values) };
}

/** A variable, or an object that is made on the spot. */
export type Member = string | { readonly model: string; readonly name: string; readonly rank: Value };

export function aNewMember(world: World, random: Random, target: Kind, suffix = ''): Member & object {
  const { name, fields } = random.pick(world.family.kinds.filter((kind) => isA(kind, target)));
  return { model: name, name: `${name.toLowerCase()}${world.step}${suffix}`, rank: random.pick(fields.rank.values) };
}

export function aMember(world: World, random: Random, target: Kind, suffix = ''): Member {
  const fits = ({ kind, status }: Instance) => isA(kind, target) && status !== 'removed';
  if (random.chance(0.35) || !world.held.some(fits)) return aNewMember(world, random, target, suffix);
  return random.pick(world.held.filter(fits).slice(-8)).variable!;
}

/** What a new object is known by. */
export const naming = ({ key }: Kind, name: string): Values => ({
  name: text(name),
  ...(key && { [key]: text(name) }),
});

export function memberFor(world: World, member: Member): Instance {
  if (typeof member === 'string') return world.instance(member);
  const kind = world.kind(member.model);
  const instance = newInstance(kind);
  const values = { ...naming(kind, member.name), rank: member.rank };
  Object.assign(instance.values, values);
  return world.hold(instance, Object.assign(new (classOf(kind))(), plainValues(kind.fields, values)));
}

export const printMember = (member: Member): string =>
  typeof member === 'string' ? member : `${member.name} = make(${member.model}, { rank: ${literal(member.rank)} })`;

interface Path {
  readonly path: string;
  readonly field: Field;
  readonly many: boolean;
}

const COUNT: Field = { type: 'integer', values: [0, 1, 2].map(integer) };
const isAsked = ([, { type, values }]: [string, Field]) => type !== 'json' && type !== 'vector' && values.length > 0;

const fieldPaths = (fields: Fields, prefix: string, many: boolean): Path[] =>
  Object.entries(fields)
    .filter(isAsked)
    .map(([name, field]) => ({ path: prefix + name, field, many }));

/** The paths that are asked about. They are few, since the server takes long to plan each new statement. */
export function pathsFrom(kind: Kind): Path[] {
  const related = kind.relations.flatMap((relation) => {
    const { name, target, list = false } = relation;
    const further = target.relations
      .slice(0, 1)
      .flatMap((next) => fieldPaths({ rank: next.target.fields.rank }, `${name}.${next.name}.`, list || !!next.list));
    return [
      ...fieldPaths({ rank: target.fields.rank }, `${name}.`, list),
      ...fieldPaths(edgeFields(relation) ?? {}, `${name}.$edge.`, list),
      ...(list ? [{ path: `${name}.$count`, field: COUNT, many: false }] : []),
      ...further,
    ];
  });
  return [...fieldPaths(kind.fields, '', false), ...related];
}

/** The paths of one or two relations that lead from a model back to it. */
export const ringsOf = (kind: Kind): string[] =>
  kind.relations.flatMap(({ name, target }) => [
    ...(target === kind ? [name] : []),
    ...target.relations.flatMap((next) => (next.target === kind ? [`${name}.${next.name}`] : [])),
  ]);

/** A pattern or a part that some text passes, and other text of the same field mostly does not. */
function aTextTest(random: Random, path: string, value: string): Filter {
  const [first, ...rest] = value;
  const quoted = (part: string) => part.replace(/[%_]/g, '\\$&');
  const [is, operand] = random.pick<[Operator, string]>([
    ['startsWith', first],
    ['endsWith', rest.at(-1) ?? first],
    ['contains', rest[0] ?? first],
    ['like', `${first}%`],
    ['like', `_${quoted(rest.join(''))}`],
    ['ilike', `%${quoted(value.toUpperCase())}`],
  ]);
  return { path, is, value: text(operand) };
}

function aComparison(random: Random, paths: readonly Path[]): Filter {
  const { path, field } = random.pick(paths);
  const { type, values } = field;
  const value = random.pick(values);
  if (value === null) return { path, is: 'null' };
  if (type === 'point') return { path, is: 'near', value, within: random.pick([5000, 50_000]) };
  if (type === 'labels')
    return { path, is: random.pick(['eq', 'ne'] as const), value: text(random.pick(inMemory(value) as string[])) };
  if (type === 'boolean') return { path, is: random.pick(['eq', 'ne'] as const), value };
  if (type === 'string' && random.chance(0.5)) return aTextTest(random, path, inMemory(value) as string);
  if (random.chance(0.1)) return { path, is: 'between', value, and: values.at(-1)! };
  return { path, is: random.pick(['eq', 'eq', 'ne', 'in', 'notIn', 'lt', 'lte', 'gt', 'gte'] as const), value };
}

export function aFilter(random: Random, kind: Kind, depth = 0): Filter {
  const lists = kind.relations.filter(({ list }) => list);
  const rings = ringsOf(kind);
  if (depth === 0 && random.chance(0.2)) {
    const is = random.pick(['AND', 'OR', 'NOT'] as const);
    return { is, filters: Array.from({ length: is === 'NOT' ? 1 : 2 }, () => aFilter(random, kind, 1)) };
  }
  if (rings.length > 0 && random.chance(rings.some((ring) => !ring.includes('.')) ? 0.4 : 0.15)) {
    const ring = random.early(rings.toSorted((a, b) => a.split('.').length - b.split('.').length));
    const step = `${ring.includes('.') ? `(${ring})` : ring}${random.pick(['*', '+', '{1,2}', '{2,3}'])}.`;
    return aComparison(random, fieldPaths({ rank: kind.fields.rank }, step, true));
  }
  if (lists.length > 0 && random.chance(0.15)) {
    const relation = random.pick(lists);
    const paths = [
      ...fieldPaths(relation.target.fields, '', false),
      ...fieldPaths(edgeFields(relation) ?? {}, '$edge.', false),
    ];
    return {
      path: relation.name,
      is: random.pick(['some', 'every', 'none'] as const),
      filter: aComparison(random, paths),
    };
  }
  return aComparison(random, pathsFrom(kind));
}

export function anOrder(random: Random, kind: Kind): Order {
  const { path, field } = random.pick(pathsFrom(kind).filter(({ many, field }) => !many && field.type !== 'labels'));
  return {
    path,
    direction: random.pick(['asc', 'desc'] as const),
    ...(field.type === 'point' && { near: random.pick(field.values.filter(Boolean)) }),
    ...(field.type === 'string' && random.chance(0.5) && { ignoreCase: true }),
  };
}

export function aSearch(random: Random, kind: Kind, filtered: number): Search {
  return {
    model: kind.name,
    ...(random.chance(filtered) && { where: aFilter(random, kind), ...(random.chance(0.4) && { written: true }) }),
    ...(kind.scopes && random.chance(0.2) && { scope: random.pick(Object.keys(kind.scopes)) }),
    ...(kind.defaultScope && random.chance(0.3) && { unscoped: true }),
  };
}
