import {
  byId,
  childFields,
  hasKind,
  isOwned,
  type Link,
  linksOf,
  type Node,
  nameOf,
  subtree,
} from '../account/graph.js';
import { removeNodes } from '../account/remove.js';
import {
  boolean,
  cypherLiteral,
  inMemory,
  integer,
  isLabels,
  printValues,
  text,
  textOf,
  typeOf,
  type Value,
  type Values,
} from '../account/values.js';
import { skip } from '../account/verdict.js';
import { extraLabels, UNDECLARED } from '../compare/stored.js';
import { classOf } from '../models/classes.js';
import { type Field, type Fields, isA, isOrdered, type Relation } from '../models/kind.js';
import type { Random } from '../random.js';
import type { World } from '../world.js';
import { naming } from './choices.js';
import { step } from './step.js';

const setValues = (
  variable: string,
  parameter: string,
) => `FOREACH (value IN $${parameter} | SET ${variable}[value[0]] = CASE value[1]
  WHEN 'CENTS' THEN toInteger(value[2]) WHEN 'LOCAL TIME' THEN localtime(value[2]) WHEN 'VECTOR' THEN toFloatList(split(value[2], ','))
  WHEN 'POINT' THEN point({ longitude: toFloat(split(value[2], ',')[0]), latitude: toFloat(split(value[2], ',')[1]) })
  WHEN 'INTEGER' THEN toInteger(value[2]) WHEN 'FLOAT' THEN toFloat(value[2]) WHEN 'BOOLEAN' THEN toBoolean(value[2])
  WHEN 'ZONED DATETIME' THEN datetime(value[2]) WHEN 'LOCAL DATETIME' THEN localdatetime(value[2]) ELSE value[2] END)`;

const triples = (values: Values) =>
  Object.entries(values).flatMap(([name, value]) =>
    isLabels(value) ? [] : [[name, value && typeOf(value), value && textOf(value)]],
  );

const labelsIn = (values: Values) =>
  Object.values(values).flatMap((value) => (isLabels(value) ? (inMemory(value) as string[]) : []));

/** The cache promises nothing about other programs' writes, so it is emptied, as raw Cypher through Holon does. */
async function write(world: World, statement: string, parameters: object): Promise<Record<string, string>> {
  const [row] = await world.server.cypher<Record<string, string>>(statement, parameters);
  if (world.cache) await world.server.db.cypher`RETURN 1`;
  return row;
}

/** Other programs store nothing that this one's validators and hooks would refuse or change. */
function aValue(random: Random, { values, foreign = [], invalid, fatal, trimmed, initial = null }: Field): Value {
  const allowed = values.filter((value) => value !== invalid && value !== fatal && !(trimmed && value?.includes(' ')));
  return allowed.length + foreign.length > 0 ? random.pick([...allowed, ...foreign]) : initial;
}

const someValues = (random: Random, fields: Fields): Values =>
  Object.fromEntries(
    Object.entries(fields)
      .map(([name, field]) => [name, aValue(random, field)])
      .filter(([, value]) => value !== null),
  );

interface EdgeArgs {
  from: string;
  field: string;
  edge: Values;
  /** Without `_position`, `_owned` or `_owner`. */
  bare: boolean;
}

const anEdge = (random: Random, from: Node, { name, edge = {} }: Relation): EdgeArgs => ({
  from: nameOf(from),
  field: name,
  edge: someValues(random, edge),
  bare: random.chance(0.2),
});

/** Checks that an edge can be made. The function that it returns makes it. */
function planEdge(world: World, { from, field, edge, bare }: EdgeArgs, to: Node): () => Promise<unknown> {
  const parent = world.node(from);
  const relation = childFields(parent).find(({ name }) => name === field) ?? skip();
  const { list, owns, direction, target } = relation;
  const ordered = isOrdered(relation);
  const links = parent.links[field] ?? [];
  const loose = links.filter(({ position }) => position === null);
  if (!hasKind(to, target) || (!list && owns && links.length > 0)) skip();
  // Nothing orders two such edges.
  if (((ordered && bare) || !list) && links.some((link) => (link.position === null || !list) && link.to.id === to.id))
    skip();
  const position = ordered && !bare ? Math.max(-1, ...links.map((link) => link.position ?? -1)) + 1 : null;
  const marks = {
    _position: position === null ? null : integer(position),
    [direction ? '_owner' : '_owned']: owns && !bare ? boolean(true) : null,
  };
  return async () => {
    const link: Link = { ...world.graph.newLink(to, { ...edge }), unmarked: owns && bare, position };
    const at = position === null ? loose.filter((each) => byId(each.to, to) < 0).length : links.length;
    const [a, b] = direction === 'in' ? [to.element, parent.element] : [parent.element, to.element];
    const statement = `MATCH (a), (b) WHERE elementId(a) = $a AND elementId(b) = $b CREATE (a)-[r:$($type)]->(b) ${setValues('r', 'values')} RETURN elementId(r) AS element`;
    link.element = (
      await write(world, statement, { a, b, type: field.toUpperCase(), values: triples({ ...edge, ...marks }) })
    ).element;
    world.graph.setLinks(parent, relation, links.toSpliced(at, 0, link));
  };
}

const printEdge = ({ from, field, edge, bare }: EdgeArgs, to: string) =>
  `${from}.${field} gets ${to}${Object.keys(edge).length > 0 ? ` by an edge ${printValues(edge, cypherLiteral)}` : ''}${bare ? ', with no mark or position' : ''}`;

const fieldsOf = (nodes: readonly Node[]) =>
  nodes.flatMap((node) => childFields(node).map((relation) => [node, relation] as const));

function aLink(world: World, random: Random, fits: (relation: Relation) => boolean) {
  const [node, relation] = random.pick(
    fieldsOf(world.graph.nodes).filter(([{ links }, each]) => fits(each) && links[each.name]?.length > 0),
  );
  return { relation, from: nameOf(node), field: relation.name, at: random.below(node.links[relation.name].length) };
}

/** Writes by other programs, in plain Cypher. They also make the graph that a program starts with. */
export const cypher = {
  cypherCreate: step<{ name: string; models: readonly string[]; values: Values; hasId: boolean; owner?: EdgeArgs }>({
    weight: 2,
    choose(world, random) {
      const { kinds, blends } = world.family;
      const holders = (kind: (typeof kinds)[number]) =>
        fieldsOf(world.graph.nodes).filter(([, { owns, target }]) => owns && isA(kind, target));
      const weightOf = (kind: (typeof kinds)[number]) =>
        kind.owned ? 3 * Math.sign(holders(kind).length) : kind === kinds[0] ? 2 : 1;
      const kind = random.weighted(kinds.map((each) => [each, weightOf(each)] as const));
      const models = (random.chance(0.5) && blends?.find((blend) => blend.includes(kind.name))) || [kind.name];
      const name = `${kind.name.toLowerCase()}${world.step}`;
      const values: Values = {
        ...someValues(random, kind.fields),
        ...(kind.key && random.chance(0.7) && { [kind.key]: naming(kind, name).name }),
        ...(random.chance(0.2) && { [UNDECLARED]: text('kept') }),
      };
      const owner = kind.owned && anEdge(random, ...random.pick(holders(kind)));
      return {
        name,
        models,
        values,
        hasId: !kind.keyless && !kind.key && random.chance(0.96),
        ...(owner && { owner }),
      };
    },
    print: ({ name, models, values, hasId, owner }, number) =>
      `// Cypher: CREATE (${name}:${models.join(':')} ${printValues({ ...(hasId && { id: integer(number) }), ...values }, cypherLiteral)})${owner ? `; ${printEdge(owner, name)}` : ''}`,
    async run(world, { name, models, values, hasId, owner }) {
      const kinds = models.map((model) => world.kind(model));
      const node: Node = {
        kinds,
        id: hasId ? world.step : null,
        values: { ...values, name: text(name) },
        links: {},
        version: 0,
      };
      if (world.graph.isTaken(kinds[0], values)) skip();
      const makeEdge = owner && planEdge(world, owner, node);
      world.graph.nodes.push(node);
      const labels = [...new Set(kinds.flatMap((kind) => kind.labels)), ...labelsIn(values)];
      const statement = `CREATE (n:$($labels)) ${setValues('n', 'values')} RETURN elementId(n) AS element`;
      node.element = (
        await write(world, statement, {
          labels,
          values: triples({ ...node.values, id: hasId ? integer(world.step) : null }),
        })
      ).element;
      if (kinds[0].keyless) node.id = node.element;
      world.graph.applyKeys();
      await makeEdge?.();
    },
  }),

  cypherLink: step<EdgeArgs & { to: string }>({
    weight: 2,
    choose(world, random) {
      const [from, relation] = random.early(fieldsOf(world.graph.nodes).filter(([, { owns }]) => !owns));
      const isFull = !relation.list && from.links[relation.name]?.length > 0;
      const [other, otherRelation] =
        isFull || random.chance(0.5)
          ? random.pick(fieldsOf(world.graph.nodes).filter(([, { owns }]) => !owns))
          : [from, relation];
      const targets = world.graph.nodes.filter((node) => hasKind(node, otherRelation.target));
      const to = random.chance(0.4) ? random.early(targets) : random.pick(targets);
      return { ...anEdge(random, other, otherRelation), to: nameOf(to) };
    },
    print: (args) => `// Cypher: ${printEdge(args, args.to)}`,
    run: (world, args) => planEdge(world, args, world.node(args.to))(),
  }),

  cypherUnlink: step<{ from: string; field: string; at: number }>({
    weight: 0.7,
    choose(world, random) {
      const { from, field, at } = aLink(world, random, ({ owns }) => !owns);
      return { from, field, at };
    },
    print: ({ from, field, at }) => `// Cypher: delete the edge ${from}.${field}[${at}]`,
    run(world, { from, field, at }) {
      const node = world.node(from);
      const { element } = node.links[field]?.[at] ?? skip();
      world.graph.setLinks(
        node,
        childFields(node).find(({ name }) => name === field)!,
        node.links[field].toSpliced(at, 1),
      );
      return write(world, 'MATCH ()-[r]->() WHERE elementId(r) = $element DELETE r', { element });
    },
  }),

  cypherSetEdge: step<{ from: string; field: string; at: number; values: Values }>({
    weight: 0.7,
    choose(world, random) {
      const { relation, ...edge } = aLink(world, random, (each) => each.edge !== undefined);
      const [name, field] = random.pick(Object.entries(relation.edge!));
      return { ...edge, values: { [name]: aValue(random, field) } };
    },
    print: ({ from, field, at, values }) =>
      `// Cypher: SET the edge ${from}.${field}[${at}] += ${printValues(values, cypherLiteral)}`,
    run(world, { from, field, at, values }) {
      const link = world.node(from).links[field]?.[at] ?? skip();
      Object.assign(link.values, values);
      return write(world, `MATCH ()-[r]->() WHERE elementId(r) = $element ${setValues('r', 'values')}`, {
        element: link.element,
        values: triples(values),
      });
    },
  }),

  cypherSet: step<{ name: string; values: Values; countsVersion: boolean }>({
    weight: 2,
    choose(world, random) {
      const node = random.pick(world.graph.nodes);
      const [name, field] = random.pick(
        Object.entries(node.kinds[0].fields).filter(([, { values }]) => values.length > 0),
      );
      return {
        name: nameOf(node),
        values: { [name]: aValue(random, field) },
        countsVersion: !isOwned(node) && random.chance(0.3),
      };
    },
    print: ({ name, values, countsVersion }) =>
      `// Cypher: SET ${name} += ${printValues(values, cypherLiteral)}${countsVersion ? ', and add 1 to its _version' : ''}`,
    run(world, { name, values, countsVersion }) {
      const node = world.node(name);
      if (world.graph.isTaken(node.kinds[0], { ...node.values, ...values }, node)) skip();
      Object.assign(node.values, values);
      world.graph.applyKeys();
      const relabel = Object.values(values).some(isLabels)
        ? `REMOVE n:${extraLabels(world.family).join(':')} ${labelsIn(values)
            .map((label) => `SET n:${label} `)
            .join('')}`
        : '';
      const version = countsVersion && { _version: integer(++node.version!) };
      return write(world, `MATCH (n) WHERE elementId(n) = $element ${relabel}${setValues('n', 'values')}`, {
        element: node.element,
        values: triples({ ...values, ...version }),
      });
    },
  }),

  /** An owned node with an unmarked edge gets a second parent, and its first aggregate is removed. The other keeps it. */
  shareAndRemove: step<EdgeArgs & { child: string }>({
    weight: 1,
    choose(world, random) {
      const child = random.pick(world.graph.nodes.flatMap(linksOf).filter(({ unmarked }) => unmarked)).to;
      const holders = fieldsOf(world.graph.nodes).filter(([, { owns, target }]) => owns && hasKind(child, target));
      return { ...anEdge(random, ...random.pick(holders)), bare: true, child: nameOf(child) };
    },
    print: (args) =>
      `// Cypher: ${printEdge(args, args.child)}\nawait removeById(the root of ${args.child}'s first aggregate)`,
    async run(world, args) {
      const { graph, view } = world;
      const [child, second] = [world.node(args.child), world.node(args.from)];
      const [[first], root] = [graph.ownersOf(child), graph.rootOf(child)];
      if (!linksOf(first).some(({ to, unmarked }) => to === child && unmarked) || first === second) skip();
      if (subtree(child).includes(second) || !view.sees(root) || view.isLocked(root)) skip();
      // A remove that is refused would leave the node with two owners.
      const restricts = (holder: Node) =>
        childFields(holder).some(({ name, onRemove }) => onRemove && holder.links[name]?.some(({ to }) => to === root));
      if (graph.nodes.some(restricts)) skip();
      await planEdge(world, args, child)();
      await world.attempt({
        predict(context) {
          for (const [field, links] of Object.entries(first.links))
            first.links[field] = links.filter(({ to }) => to !== child);
          removeNodes(context, [root]);
        },
        call: () => classOf(root.kinds[0]).removeById(root.id),
      });
      world.forget(world.held.filter(({ kind, id }) => kind.owned && subtree(child).some((node) => node.id === id)));
    },
  }),

  cypherDelete: step<string>({
    weight: 0.7,
    choose: (world, random) => nameOf(random.pick(world.graph.nodes)),
    print: (name) => `// Cypher: DETACH DELETE ${name}, and what it owns`,
    run(world, name) {
      const elements = subtree(world.node(name)).map(({ element }) => element);
      world.graph.delete(world.node(name));
      return write(world, 'MATCH (n) WHERE elementId(n) IN $elements DETACH DELETE n', { elements });
    },
  }),
};
