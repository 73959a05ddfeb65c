import { quote, type Statement } from '../statement.js';
import { type ChildEdges, statement } from './targets.js';

/** True where `e` is one of the field's edges, with these two variables as its parent and its child. */
function isEdgeOf(edge: ChildEdges, parent: string, child: string): string {
  const start = edge.direction === 'in' ? child : parent;
  const ends = `${parent}:${quote(edge.parent)} AND ${child}:${quote(edge.child)}`;
  return `e:${quote(edge.type)} AND startNode(e) = ${start} AND ${ends}`;
}

/**
 * Rows of `[node, labels, edges]`, where each edge that belongs to the node is `[edge, other end, outgoing, owned]`.
 * An undeclared edge belongs to the node that it starts from.
 */
export function describeOriginals(
  ids: readonly string[],
  parents: readonly ChildEdges[],
  children: readonly (ChildEdges & { readonly owned?: boolean })[],
): Statement {
  const cases = [
    'WHEN CASE WHEN outgoing THEN e._owned ELSE e._owner END THEN true',
    'WHEN CASE WHEN outgoing THEN e._owner ELSE e._owned END THEN null',
    ...children.map((edge) => `WHEN ${isEdgeOf(edge, 'x', 'other')} THEN ${edge.owned === true}`),
    ...parents.map((edge) => `WHEN ${isEdgeOf(edge, 'x', 'other')} THEN false`),
    ...[...parents, ...children].map((edge) => `WHEN ${isEdgeOf(edge, 'other', 'x')} THEN null`),
    'WHEN outgoing THEN false',
  ];
  return statement(
    [
      'MATCH (x) WHERE elementId(x) IN $ids',
      'RETURN elementId(x), labels(x), COLLECT {',
      '  MATCH (x)-[e]-(other) WITH DISTINCT e, other, startNode(e) = x AS outgoing',
      `  WITH e, other, outgoing, CASE ${cases.join(' ')} END AS owned WHERE owned IS NOT NULL`,
      '  RETURN [elementId(e), elementId(other), outgoing, owned]',
      '}',
    ],
    { ids },
  );
}

/** A node to copy, and the copy's id in the driver's form. A node of no known model has no `property`. */
export interface NodeCopy {
  readonly source: string;
  readonly property: string | null;
  readonly id: unknown;
}

/** Rows of `[place in the list, element id of the copy]`. Labels come last, lest the old id break a constraint. */
export function copyNodes(copies: readonly NodeCopy[]): Statement {
  return statement(
    [
      'UNWIND range(0, size($copies) - 1) AS at',
      'WITH at, $copies[at] AS row',
      'MATCH (source) WHERE elementId(source) = row.source',
      'CREATE (copy) SET copy = properties(source) REMOVE copy._version, copy._write',
      'FOREACH (_ IN CASE WHEN row.property IS NULL THEN [] ELSE [1] END | SET copy[row.property] = row.id)',
      'SET copy:$(labels(source))',
      'RETURN at, elementId(copy)',
    ],
    { copies },
  );
}

/** An edge to make like `source`, between two nodes, with `marks` added. */
export interface EdgeCopy {
  readonly source: string;
  readonly start: string;
  readonly end: string;
  readonly marks: { readonly _owned?: true; readonly _owner?: true };
}

export function copyEdges(copies: readonly EdgeCopy[]): Statement {
  return statement(
    [
      'UNWIND $copies AS row',
      'CALL (row) { MATCH ()-[source]->() WHERE elementId(source) = row.source RETURN source LIMIT 1 }',
      'CALL (row) { MATCH (a) WHERE elementId(a) = row.start RETURN a LIMIT 1 }',
      'CALL (row) { MATCH (b) WHERE elementId(b) = row.end RETURN b LIMIT 1 }',
      'CREATE (a)-[copy:$(type(source))]->(b)',
      'SET copy = properties(source), copy += row.marks',
    ],
    { copies },
  );
}

export function deleteReplacedEdges(ids: readonly string[]): Statement {
  return statement(['MATCH ()-[x]->() WHERE elementId(x) IN $ids DELETE x'], { ids });
}
