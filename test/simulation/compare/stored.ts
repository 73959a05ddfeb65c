import {
  byId,
  childFields,
  type Graph,
  hasKind,
  type Id,
  isOwned,
  type Link,
  type Node,
  nameOf,
} from '../account/graph.js';
import {
  cypherLiteral,
  inMemory,
  labels as labelled,
  place,
  printValues,
  textOf,
  type Value,
  type Values,
  vector,
} from '../account/values.js';
import { childrenOf, type Family, isOrdered, type Kind, type Relation } from '../models/kind.js';
import { expectSame, Mismatch } from './mismatch.js';

/** A property that no model declares. */
export const UNDECLARED = 'extra';

const valuesOf = (name: string) =>
  `[key IN keys(${name}) | [key, valueType(${name}[key]), 
    CASE WHEN ${name}[key] IS :: LIST<FLOAT> THEN reduce(all = '', part IN ${name}[key] | all + part + ' ') ELSE toStringOrNull(${name}[key]) END]]`;

/** Every value comes as text, so that nothing between here and the server can change it. */
export const READ_GRAPH = `MATCH (n) WHERE NOT n:_HolonCounter
  RETURN elementId(n) AS element, labels(n) AS labels, ${valuesOf('n')} AS values,
    [(n)-[r]->(m) | [elementId(r), type(r), elementId(m), ${valuesOf('r')}]] AS edges`;

type Triples = [key: string, type: string, text: string][];
export interface StoredRow {
  element: string;
  labels: string[];
  values: Triples;
  edges: [element: string, type: string, to: string, values: Triples][];
}

function parseValue(type: string, text: string): Value {
  const numbers = () => text.match(/-?\d+\.\d+/g)!.map(Number);
  if (type === 'POINT' && text.includes("'wgs-84'")) return place(numbers()[0], numbers()[1]);
  return type === 'LIST<FLOAT>' ? vector(...numbers()) : `${type}:${text}`;
}

const parse = (triples: Triples): Values =>
  Object.fromEntries(triples.map(([key, type, text]) => [key, parseValue(type.replaceAll(' NOT NULL', ''), text)]));

/** The labels that `@Labels` fields can hold. */
export const extraLabels = ({ kinds }: Family): string[] => [
  ...new Set(
    kinds
      .flatMap(({ fields }) => Object.values(fields))
      .flatMap(({ type, values }) => (type === 'labels' ? values.flatMap((each) => inMemory(each) as string[]) : [])),
  ),
];

function kindsWith(family: Family, labels: readonly string[]): Kind[] {
  const kinds = family.kinds.filter(({ name }) => labels.includes(name));
  const lowest = kinds.filter((kind) => !kinds.some(({ base }) => base === kind));
  expectSame(
    'a node has wrong labels',
    '',
    labels.toSorted(),
    [...new Set(lowest.flatMap((kind) => kind.labels))].sort(),
  );
  return lowest;
}

/** The server's graph, in the account's form, by the rules of docs/storage.md. */
function nodesOf(family: Family, rows: readonly StoredRow[]): Node[] {
  const nodes = new Map<string, Node>();
  for (const { element, labels, values: triples } of rows) {
    const { id, _version, _write, _HolonSent, ...values } = parse(triples);
    const extra = labels.filter((label) => extraLabels(family).includes(label));
    const kinds = kindsWith(
      family,
      labels.filter((label) => !extra.includes(label)),
    );
    const [{ fields, key, keyless }] = kinds;
    if (id && (key || keyless)) throw new Mismatch('a node has an id that its model has not', kinds[0].name);
    for (const [name, { type }] of Object.entries(fields)) {
      if (type === 'labels') values[name] = labelled(...extra);
      if (type === 'money' && values[name]?.startsWith('INTEGER')) values[name] = `CENTS:${textOf(values[name])}`;
    }
    nodes.set(element, {
      kinds,
      element,
      values,
      links: {},
      id: keyless ? element : (inMemory(key ? values[key] : id) as Id | null),
      version: Number(inMemory(_version)),
    });
  }
  const relations = family.kinds.flatMap(childrenOf);
  for (const row of rows) {
    for (const [element, type, far, triples] of row.edges) {
      const field = type.toLowerCase();
      const { _position, _owned, _owner, ...values } = parse(triples);
      const relation = relations.find(({ name }) => name === field)!;
      const { direction, owns } = relation;
      const [from, to] = (direction === 'in' ? [far, row.element] : [row.element, far]).map((each) => nodes.get(each)!);
      const [mark, wrongMark] = direction ? [_owner, _owned] : [_owned, _owner];
      if (wrongMark || (mark && !owns)) throw new Mismatch('an edge has a wrong mark', `${nameOf(from)}.${field}`);
      const position = inMemory(_position) as number | null;
      if (_position && relation.list && !isOrdered(relation))
        throw new Mismatch('an edge of an unordered list has a position', `${nameOf(from)}.${field}`);
      const link = { key: 0, to, values, element, position, unmarked: owns && !mark };
      from.links[field] = [...(from.links[field] ?? []), link];
      if (direction === 'both' && to !== from) to.links[field] = [...(to.links[field] ?? []), { ...link, to: from }];
    }
  }
  const inOrder = (a: Link, b: Link) =>
    (a.position ?? -Number.MAX_VALUE) - (b.position ?? -Number.MAX_VALUE) || byId(a.to, b.to);
  for (const { links } of nodes.values()) for (const list of Object.values(links)) list.sort(inOrder);
  return [...nodes.values()];
}

/** The edges of a single child, or of an unordered list, have no order of their own. */
function linksIn(node: Node, field: string): Link[] {
  const links = node.links[field] ?? [];
  const keyOf = ({ to, values }: Link) => `${nameOf(to)} ${drawValues(values)}`;
  const relation = childFields(node).find(({ name }) => name === field);
  return relation && isOrdered(relation) ? links : links.toSorted((a, b) => keyOf(a).localeCompare(keyOf(b)));
}

function drawValues(values: Values): string {
  const shown = Object.entries(values).filter(
    ([name, value]) => value !== null && name !== 'name' && name !== UNDECLARED,
  );
  return shown.length > 0 ? printValues(Object.fromEntries(shown.sort()), cypherLiteral) : '';
}

/** A node with all that it owns, as one line. `shows` can leave out links to shared nodes. */
export function draw(
  node: Node,
  shows: (to: Node, relation: Relation) => boolean = () => true,
  above: Node[] = [],
): string {
  if (above.includes(node)) return `${nameOf(node)} again`;
  const member = ({ to, values }: Link) =>
    `${drawValues(values) && `-${drawValues(values)}-`}${isOwned(to) ? draw(to, shows, [...above, node]) : nameOf(to)}`;
  const lists = Object.keys(node.links)
    .sort()
    .flatMap((field) => {
      const links = linksIn(node, field).filter(
        ({ to }) => isOwned(to) || shows(to, childFields(node).find(({ name }) => name === field)!),
      );
      return links.length > 0 ? [` ${field}[${links.map(member).join(', ')}]`] : [];
    });
  return `${nameOf(node)}:${node.kinds.map(({ name }) => name).join(':')}${drawValues(node.values)}${lists.join('')}`;
}

/** The shared nodes, and any owned one that has no owner, by their drawings. */
function aggregates(nodes: readonly Node[]): [string, Node][] {
  const held = new Set(nodes.flatMap(({ links }) => Object.values(links).flatMap((list) => list.map(({ to }) => to))));
  const roots = nodes.filter((node) => !isOwned(node) || !held.has(node));
  return roots.map((node): [string, Node] => [draw(node), node]).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** Checks what a drawing leaves out, and notes what the mapper was free to choose. */
function learn(node: Node, found: Node): void {
  const name = nameOf(node);
  if (node.id !== undefined) expectSame('an id that should stay has changed', name, found.id, node.id);
  if (node.mayLose && !found.values[UNDECLARED]) delete node.values[UNDECLARED];
  expectSame(
    'an undeclared property has changed',
    name,
    found.values[UNDECLARED] ?? null,
    node.values[UNDECLARED] ?? null,
  );
  Object.assign(node, { id: found.id, version: found.version, element: found.element, mayLose: false });
  for (const field of Object.keys(node.links)) {
    const stored = linksIn(found, field);
    for (const [at, link] of linksIn(node, field).entries()) {
      const { to, position, element, unmarked } = stored[at];
      if (unmarked && !link.unmarked) throw new Mismatch('an edge to an owned node has no mark', `${name}.${field}`);
      Object.assign(link, { position, element, unmarked });
      if (isOwned(to)) learn(link.to, to);
    }
  }
}

export function compareStored(family: Family, graph: Graph, rows: readonly StoredRow[]): void {
  const nodes = nodesOf(family, rows);
  const [expected, found] = [aggregates(graph.nodes), aggregates(nodes)];
  const only = (these: typeof found, those: typeof found) =>
    these.flatMap(([line]) => (those.some(([other]) => other === line) ? [] : [`\n    ${line}`])).join('');
  if (String(expected.map(([line]) => line)) !== String(found.map(([line]) => line)))
    throw new Mismatch(
      'the stored graph differs',
      `  expected${only(expected, found)}\n  stored${only(found, expected)}`,
    );
  expectSame('a node has two owners, or none', 'the number of nodes', nodes.length, graph.nodes.length);
  for (const [at, [, node]] of expected.entries()) learn(node, found[at][1]);
  for (const kind of family.kinds) {
    const ids = nodes.flatMap((node) => (hasKind(node, kind) && node.id !== null ? [node.id] : []));
    expectSame('an id is repeated', kind.name, ids, [...new Set(ids)]);
  }
}
