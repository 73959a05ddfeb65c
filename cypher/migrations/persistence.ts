import { quote, type Statement } from '../statement.js';
import {
  type ChildEdges,
  childArrow,
  hasOwner,
  markOf,
  matchBatch,
  ownedByMarks,
  statement,
  type Target,
  targetOf,
} from './targets.js';

const holderCount = (parents: readonly ChildEdges[]): string =>
  parents.map((edge) => `COUNT { (:${quote(edge.parent)})${childArrow(edge)}(x:${quote(edge.child)}) }`).join(' + ') ||
  '0';

/** The nodes that none of these fields holds. */
export function withoutParent(label: string, parents: readonly ChildEdges[]): Target {
  return targetOf({ label }, `${holderCount(parents)} = 0`, `NOT ${hasOwner('x')}`);
}

/** Rows of `[label, property]` that occur in the nodes which have to be copied. */
export function copiedProperties(label: string, parents: readonly ChildEdges[]): Statement {
  return statement([
    `MATCH (x:${quote(label)}) WHERE ${holderCount(parents)} > 1`,
    `CALL (x) { MATCH ${ownedByMarks('x', 'copied')} RETURN copied }`,
    'UNWIND labels(copied) AS label UNWIND keys(copied) AS property',
    'RETURN DISTINCT label, property',
  ]);
}

/** The nodes that have to be copied although they, or what they own, hold something by `edge`. */
export function copiedWithEdge(label: string, parents: readonly ChildEdges[], edge: ChildEdges): Target {
  const holds = `MATCH (holder:${quote(edge.parent)})${childArrow(edge)}(:${quote(edge.child)})`;
  return targetOf({ label }, `${holderCount(parents)} > 1`, `EXISTS { MATCH ${ownedByMarks('x', 'holder')} ${holds} }`);
}

/** Rows of two element ids: a node of the model, and another that it or something that it owns holds by `edge`. */
export function nestedPairs(label: string, edge: ChildEdges): Statement {
  return statement([
    `MATCH (x:${quote(label)})`,
    `CALL (x) { MATCH ${ownedByMarks('x', 'holder')} RETURN holder }`,
    `MATCH (holder:${quote(edge.parent)})${childArrow(edge)}(held:${quote(edge.child)})`,
    'RETURN elementId(x), elementId(held)',
  ]);
}

/** The edges of a field that do not yet own their child. */
export function unmarkedEdges(edge: ChildEdges): Target {
  return targetOf({ edge }, `NOT coalesce(x.${markOf(edge)}, false)`);
}

/** Lets one edge of the batch own each child that has no owner yet. */
export function claimChildren(edge: ChildEdges, ids: readonly string[]): Statement {
  return statement(
    [
      ...matchBatch(unmarkedEdges(edge)),
      `WITH child, head(collect(x)) AS first WHERE NOT ${hasOwner('child')}`,
      `SET first.${markOf(edge)} = true`,
      'REMOVE child._version, child._write',
    ],
    { ids },
  );
}

/** Rows of `[edge, parent, child, the number of nodes that a copy of the child takes]`, for edges still unmarked. */
export function edgesNeedingCopies(edge: ChildEdges, ids: readonly string[]): Statement {
  return statement(
    [
      ...matchBatch(unmarkedEdges(edge)),
      'WITH child, collect([elementId(x), elementId(parent)]) AS edges',
      `WITH child, edges, COUNT { MATCH ${ownedByMarks('child', 'owned')} } AS size`,
      'UNWIND edges AS edge',
      'RETURN edge[0], edge[1], elementId(child), size',
    ],
    { ids },
  );
}

/** The nodes that are marked as owned, or have no version of their own. */
export function notYetShared(label: string): Target {
  return targetOf({ label }, `(x._version IS NULL OR ${hasOwner('x')})`);
}

/** Makes each node of a batch the root of an aggregate. */
export function releaseNodes(label: string, ids: readonly string[]): Statement {
  return statement(
    [
      ...matchBatch(targetOf({ label })),
      'SET x._version = coalesce(x._version, 1), x._write = randomUUID()',
      'WITH x',
      'CALL (x) { MATCH (x)<-[e {_owned: true}]-() REMOVE e._owned }',
      'CALL (x) { MATCH (x)-[e {_owner: true}]->() REMOVE e._owner }',
    ],
    { ids },
  );
}
