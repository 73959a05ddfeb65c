import { quote, type Statement } from '../statement.js';
import {
  type ChildEdges,
  childArrow,
  markOf,
  matchBatch,
  ownedByMarks,
  statement,
  type Target,
  targetOf,
} from './targets.js';

const sibling = (edge: ChildEdges): string => `(parent)${childArrow(edge, 'y')}(:${quote(edge.child)})`;

/** The edges that `renamed` would be mixed with, apart from those that are themselves about to be turned round. */
export function edgesInTheWay(edge: ChildEdges, renamed: ChildEdges): Target {
  if (edge.type !== renamed.type) return targetOf({ edge: renamed });
  return targetOf({ edge: renamed }, `NOT (child:${quote(edge.parent)} AND parent:${quote(edge.child)})`);
}

/** An edge cannot change its type or ends, so each is made again. A mark turns round with its edge. */
export function remakeEdges(edge: ChildEdges, renamed: ChildEdges, ids: readonly string[]): Statement {
  const [from, to] = [markOf(edge), markOf(renamed)];
  return statement(
    [
      ...matchBatch(targetOf({ edge })),
      `CREATE (parent)${childArrow(renamed, 'y')}(child)`,
      `SET y = properties(x)${from === to ? '' : `, y.${from} = x.${to}, y.${to} = x.${from}`}`,
      'DELETE x',
    ],
    { ids },
  );
}

/** The only edges of their parents, where they have no place in a list yet. */
export function unplacedEdges(edge: ChildEdges): Target {
  return targetOf({ edge }, 'x._position IS NULL', `NOT EXISTS { ${sibling(edge)} WHERE y <> x }`);
}

export function placedEdges(edge: ChildEdges): Target {
  return targetOf({ edge }, 'x._position IS NOT NULL');
}

export function setPositions(target: Target, ids: readonly string[], position: 0 | null): Statement {
  return statement([...matchBatch(target), `SET x._position = ${position}`], { ids });
}

/** Every edge of a list but the first. */
export function laterEdges(edge: ChildEdges): Target {
  const place = (variable: string): string => `[coalesce(${variable}._position, Inf), elementId(${variable})]`;
  return targetOf({ edge }, `EXISTS { ${sibling(edge)} WHERE ${place('y')} < ${place('x')} }`);
}

/** Deletes a batch of edges, and what each is marked as owning. */
export function deleteEdges(target: Target, edge: ChildEdges, ids: readonly string[]): Statement {
  return statement(
    [
      ...matchBatch(target),
      `WITH x, COLLECT { WITH child WHERE x.${markOf(edge)} MATCH ${ownedByMarks('child', 'owned')} RETURN owned } AS all`,
      'DELETE x',
      'WITH all UNWIND all AS doomed',
      'WITH DISTINCT doomed',
      'DETACH DELETE doomed',
    ],
    { ids },
  );
}
