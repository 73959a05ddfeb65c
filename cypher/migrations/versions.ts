import type { Statement } from '../statement.js';
import { statement, type Target } from './targets.js';

/** Rows of `[element id]`: the parents of a batch of edges. */
export function parentsOf({ direction }: Target, ids: readonly string[]): Statement {
  const ends = { out: 'startNode(x)', in: 'endNode(x)', both: 'startNode(x), endNode(x)' }[direction ?? 'out'];
  const lines = [`UNWIND [${ends}] AS parent`, 'RETURN DISTINCT elementId(parent)'];
  return statement(['MATCH ()-[x]->() WHERE elementId(x) IN $ids', ...lines], { ids });
}

/**
 * Raises the version of each of these nodes that is the root of an aggregate. Rows of `[element id]` give the owners
 * of the others. One search from each node would read all the edges of a large owner once for each of its children.
 */
export function raiseVersions(ids: readonly string[]): Statement {
  return statement(
    [
      'MATCH (x) WHERE elementId(x) IN $ids',
      'WITH x, COLLECT {',
      '  WITH x WHERE x._version IS NULL',
      '  MATCH (x)-[e]-(owner) WHERE CASE startNode(e) WHEN x THEN e._owner ELSE e._owned END',
      '  RETURN elementId(owner)',
      '} AS owners',
      'FOREACH (root IN CASE WHEN owners = [] THEN [x] ELSE [] END |',
      '  SET root._version = coalesce(root._version, 0) + 1, root._write = randomUUID())',
      'WITH owners UNWIND owners AS owner',
      'RETURN DISTINCT owner',
    ],
    { ids },
  );
}
