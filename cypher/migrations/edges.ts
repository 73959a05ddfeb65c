import { quote, type Statement } from '../statement.js';
import {
  areEnds,
  type ChildEdges,
  childArrow,
  headedArrow,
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
      `CREATE (parent)${headedArrow(renamed, 'y')}(child)`,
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

/** The members of a list by which nodes sort as their ids do. Any two compare, whatever their ids are. */
const byId = (node: string, id: string): string =>
  `valueType(${node}.${quote(id)}), coalesce(${node}.${quote(id)}, 0), elementId(${node})`;

/** Every edge of a list but the one that is read first. `id` is the stored name of the members' ids. */
export function laterEdges(edge: ChildEdges, id = 'id'): Target {
  if (edge.direction === 'both') {
    const earlier = (end: string): string =>
      `EXISTS { (${end})${childArrow(edge, 'y')}(other) WHERE ${areEnds(edge, end, 'other')} AND elementId(y) < elementId(x) }`;
    return targetOf({ edge }, `(${earlier('parent')} OR ${earlier('child')})`);
  }
  const place = (each: string, member: string): string =>
    `[coalesce(${each}._position, -1), ${byId(member, id)}, elementId(${each})]`;
  const pattern = `(parent)${childArrow(edge, 'y')}(other:${quote(edge.child)})`;
  return targetOf({ edge }, `EXISTS { ${pattern} WHERE ${place('y', 'other')} < ${place('x', 'child')} }`);
}

/** Every edge between two objects but their first. With `differing`, only those whose properties no earlier one has. */
export function repeatedEdges(edge: ChildEdges, differing = false): Target {
  const place = (each: string): string => `[coalesce(${each}._position, -1), elementId(${each})]`;
  const earlier = `(parent)${childArrow(edge, 'y')}(child) WHERE ${place('y')} < ${place('x')}`;
  const alike = "all(key IN keys(x) WHERE key = '_position' OR coalesce(x[key] = y[key], false))";
  return targetOf({ edge }, `EXISTS { ${earlier} }`, ...(differing ? [`NOT EXISTS { ${earlier} AND ${alike} }`] : []));
}

/** The edges to a child from each parent but its first. `id` is the stored name of the parents' ids. */
export function edgesOfLaterParents(edge: ChildEdges, id = 'id'): Target {
  const earlier = `${areEnds(edge, 'other', 'child')} AND [${byId('other', id)}] < [${byId('parent', id)}]`;
  return targetOf({ edge }, `EXISTS { (other)${childArrow(edge)}(child) WHERE ${earlier} }`);
}

const turned = (edge: ChildEdges): ChildEdges => ({ ...edge, direction: edge.direction === 'in' ? 'out' : 'in' });

/** The edges that point against a field's direction, between objects that the field does not relate yet. */
export function unmirroredEdges(edge: ChildEdges): Target {
  return targetOf({ edge: turned(edge) }, `NOT EXISTS { (parent)${childArrow(edge)}(child) }`);
}

/** Gives each of them a copy in the field's direction. The original goes unless the field reads it from its other end. */
export function addMirrors(edge: ChildEdges, ids: readonly string[]): Statement {
  return statement(
    [
      ...matchBatch(unmirroredEdges(edge)),
      `CREATE (parent)${childArrow(edge, 'mirror')}(child) SET mirror = properties(x)`,
      `WITH x, parent, child WHERE NOT (${areEnds(edge, 'child', 'parent')})`,
      'DELETE x',
    ],
    { ids },
  );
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
