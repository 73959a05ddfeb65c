import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { encodeValue } from '../encode.js';
import { doomedNodes, ownedPattern, relationsBelow } from '../ownership.js';
import { arrow, idOf, labelsOf, Names, quote, type Statement } from '../statement.js';

/** One stored object. */
export interface Start {
  readonly model: ModelSchema;
  readonly id: unknown;
}

/** How many nodes of an aggregate are drawn. */
const OWNED = 25;
const EXAMPLES = 5;

const nodeSummary = (node: string): string => `[elementId(${node}), labels(${node}), properties(${node})]`;
const edgeSummary = (edge: string): string =>
  `[elementId(${edge}), type(${edge}), elementId(startNode(${edge})), properties(${edge})]`;

function matchObject(names: Names, { model, id }: Start, node = 'n'): string {
  return `MATCH (${node}${labelsOf(model)}) WHERE ${idOf(node, model)} = ${names.parameter(encodeValue(model.id, id))}`;
}

/**
 * The edges of an object and of what it owns. Each row is for one type and direction of one node: whether the node is
 * the object, the node, the number of those edges, and the first few as `[edge, other node]`.
 */
export function neighbourhood(start: Start, models: readonly ModelSchema[], edgesOfAType: number): Statement {
  const names = new Names();
  return names.statement([
    matchObject(names, start),
    `CALL (n) { MATCH ${ownedPattern(names, 'n', 'part', relationsBelow([start.model]), models)} RETURN DISTINCT part LIMIT ${OWNED} }`,
    'OPTIONAL MATCH (part)-[edge]-()',
    'WITH n, part, edge ORDER BY edge._position, elementId(edge)',
    'WITH part = n AS centre, part, type(edge) AS type, startNode(edge) = part AS out, count(edge) AS total,',
    `  collect(edge)[..toInteger(${names.parameter(edgesOfAType)})] AS edges`,
    `RETURN centre, ${nodeSummary('part')}, total,`,
    `  [e IN edges | [${edgeSummary('e')}, ${nodeSummary('CASE WHEN out THEN endNode(e) ELSE startNode(e) END')}]]`,
  ]);
}

/** One row with the nodes and the edges of a shortest path in any direction, or none. The ends may be one node. */
export function shortestWay(from: Start, to: Start, edgeType: string | null, maxLength: number): Statement {
  const names = new Names();
  return names.statement([
    matchObject(names, from, 'a'),
    matchObject(names, to, 'b'),
    `MATCH path = shortestPath((a)-[${edgeType === null ? '' : `:${quote(edgeType)}`}*0..${maxLength}]-(b))`,
    `RETURN [each IN nodes(path) | ${nodeSummary('each')}], [each IN relationships(path) | ${edgeSummary('each')}] LIMIT 1`,
  ]);
}

function matchMembers(names: Names, start: Start, relation: RelationSchema): string[] {
  return [matchObject(names, start), `MATCH (n)${arrow(relation, 'edge')}(member${labelsOf(relation.target)})`];
}

/** The id of each member of a relation, once. */
export function memberIds(start: Start, relation: RelationSchema, limit: number): Statement {
  const names = new Names();
  return names.statement([
    ...matchMembers(names, start, relation),
    `WITH DISTINCT ${idOf('member', relation.target)} AS id WHERE id IS NOT NULL RETURN id LIMIT ${limit}`,
  ]);
}

/** For each of these members of a relation, its id and the properties of each edge to it. */
export function memberEdges(start: Start, relation: RelationSchema, ids: readonly unknown[]): Statement {
  const names = new Names();
  const { target } = relation;
  return names.statement([
    ...matchMembers(names, start, relation),
    `WHERE ${idOf('member', target)} IN ${names.parameter(ids.map((id) => encodeValue(target.id, id)))}`,
    'WITH member, edge ORDER BY edge._position, elementId(edge)',
    `RETURN ${idOf('member', target)}, collect(properties(edge))`,
  ]);
}

/**
 * What a remove would delete, what would only lose an edge, and what forbids it. Each row is: `'goes'`, `'stays'` or
 * the index of one of the `restricting` fields as text, then a count, and examples.
 */
export function removalReach(
  start: Start,
  models: readonly ModelSchema[],
  restricting: readonly RelationSchema[],
): Statement {
  const names = new Names();
  const holders = restricting.map(
    (relation, at) =>
      `  UNION UNWIND going AS part MATCH (node${labelsOf(relation.model)})${arrow(relation)}(part${labelsOf(relation.target)})` +
      ` WHERE NOT node IN going RETURN node, '${at}' AS fate`,
  );
  return names.statement([
    matchObject(names, start),
    'WITH collect(n) AS removed, [] AS cut, [] AS dropped',
    ...doomedNodes(names, [start.model], models),
    'WITH doomed AS going',
    'CALL (going) {',
    "  UNWIND going AS node RETURN node, 'goes' AS fate",
    "  UNION UNWIND going AS part MATCH (part)--(node) WHERE NOT node IN going RETURN node, 'stays' AS fate",
    ...holders,
    '}',
    `WITH fate, labels(node) AS labels, count(*) AS total, collect(node)[..${EXAMPLES}] AS examples`,
    `RETURN fate, total, [each IN examples | ${nodeSummary('each')}]`,
  ]);
}
