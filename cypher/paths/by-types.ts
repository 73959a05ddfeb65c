import type { RelationSchema } from '../../decorators/schema.js';
import { withValue } from '../query/loop.js';
import { both } from '../query/owners.js';
import type { Scope } from '../query/scope.js';
import { holds } from '../query/steps.js';
import { objectVisible } from '../query/visibility.js';
import { labelsOf, quote } from '../statement.js';
import { END, type PathQuery, type Route, START, wayTest } from './route.js';

/** Whether the shortest way along a route's edge types is, on ordinary data, a way along the route. */
export function suitsTypes({ vias, relations }: Route): boolean {
  const [first, second] = relations;
  const hierarchies = new Set(relations.map(({ target }) => target.base));
  const mirrored = relations.length === 2 && (first.inverse === second || second.inverse === first);
  const oneWay = relations.every(({ direction }) => direction === first.direction);
  return vias.length === 1 && hierarchies.size === relations.length && (mirrored || oneWay);
}

/** What filters and read rules ask of every node on the way, which Neo4j tests as it searches. */
function nodeTest(scope: Scope, query: PathQuery): string {
  const node = scope.names.variable();
  const { relations } = query.route;
  const tests = relations.map((relation) =>
    both([objectVisible(scope, relation.target, node, relation), wayTest(scope, query)(relation, node)]),
  );
  if (tests.every((test) => test === null)) return '';
  const roles = relations.map(({ target }, at) => both([`${node}${labelsOf(target)}`, tests[at]]));
  return ` WHERE all(${node} IN nodes(path) WHERE ${node} = ${START} OR ${node} = ${END} OR ${roles.join(' OR ')})`;
}

/** Whether the edge at a place in the path is one of a relation, as a filter would follow it. */
function edgeTest(scope: Scope, query: PathQuery, relation: RelationSchema, at: string): string {
  const { names } = scope;
  const { model, target, edgeType, direction } = relation;
  const test = (from: string, edge: string, to: string): string =>
    both([
      `${from}${labelsOf(model)} AND ${edge}:${quote(edgeType)} AND ${to}${labelsOf(target)}`,
      direction === 'both' ? null : `startNode(${edge}) = ${direction === 'out' ? from : to}`,
      ...holds(scope, relation, from, to, edge),
      wayTest(scope, query)(relation, to),
    ])!;
  return withValue(names, `nodes[${at}]`, (from) =>
    withValue(names, `edges[${at}]`, (edge) => withValue(names, `nodes[${at} + 1]`, (to) => test(from, edge, to))),
  );
}

/**
 * Clauses that bind `paths` by Neo4j's own search, which knows edge types but not what comes in turn. It may take
 * every way that the route may, so if it finds none there is none, and if its way keeps to the route that is a shortest.
 * Any other way gives an empty path, which settles nothing.
 */
export function searchByTypes(scope: Scope, query: PathQuery): string[] {
  const { relations, maxLength } = query.route;
  const { length } = relations;
  const types = [...new Set(relations.map(({ edgeType }) => quote(edgeType)))].join('|');
  const all = (way: RelationSchema['direction']): boolean => relations.every(({ direction }) => direction === way);
  const edge = `[:${types}*0..${maxLength === null ? '' : maxLength * length}]`;
  const pattern = `(${START})${all('in') ? '<' : ''}-${edge}-${all('out') ? '>' : ''}(${END})`;
  const tests = relations.map((relation, nth) => edgeTest(scope, query, relation, `at + ${nth}`));
  const keeps = `size(edges) % ${length} = 0 AND all(at IN range(0, size(edges) - 1, ${length}) WHERE ${tests.join(' AND ')})`;
  const stops = `[at IN range(0, size(edges)) | [nodes[at], (at + ${length - 1}) % ${length}, edges[at - 1]]]`;
  return [
    `MATCH path = shortestPath(${pattern})${nodeTest(scope, query)}`,
    `WITH ${START}, ${END}, nodes(path) AS nodes, relationships(path) AS edges`,
    `WITH [CASE WHEN ${keeps} THEN ${stops} ELSE [] END] AS paths`,
  ];
}
