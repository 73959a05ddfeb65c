import type { Statement } from '../statement.js';
import type { Path } from './path.js';
import { matchRoots, matchUnordered } from './roots.js';
import type { Scope } from './scope.js';
import type { Query } from './tree.js';
import { valuesText } from './values.js';

/** One row: how many roots a query has. */
export function compileCount(scope: Scope, query: Query): Statement {
  return scope.names.statement([...matchUnordered(scope, query).lines, 'RETURN count(*) AS total']);
}

/** One row if a query has any root, and none otherwise. */
export function compileExists(scope: Scope, query: Query): Statement {
  const { lines } = matchUnordered(scope, query.limit && !query.offset ? { ...query, limit: null } : query);
  return scope.names.statement([...lines, 'RETURN true AS found LIMIT 1']);
}

/** A row for each root, with a column for each path. */
export function compileSelect(scope: Scope, query: Query, paths: readonly Path[]): Statement {
  const { lines, node } = matchRoots(scope, query);
  const items = paths.map((path) => `${valuesText(scope, path, { node }).text} AS ${scope.names.variable('c')}`);
  return scope.names.statement([...lines, `RETURN ${items.join(', ')}`]);
}
