import type { NodeKind } from '../../decorators/schema.js';
import { rootExpression } from '../ownership.js';
import { matchUnordered } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { type Names, type Statement } from '../statement.js';

/** Takes a node's write lock and changes nothing. A write that Neo4j can see through would take no lock. */
export function lock(node: string): string {
  return `SET ${node}._lock = true REMOVE ${node}._lock`;
}

/** The id of a locked node, or null if it was deleted during the wait. The parameter keeps the planner from reading it earlier. */
export function idUnderLock(names: Names, node: string, { id, label }: NodeKind): string {
  if (!id.keyless) return `${node}[${names.parameter(id.storedName)}]`;
  return `CASE WHEN ${names.parameter(label)} IN labels(${node}) THEN elementId(${node}) END`;
}

/** Locks the aggregates of the objects that a query finds, and returns the objects' ids as they are afterwards. */
export function lockMatches(scope: Scope, query: Query): Statement {
  const { names, models } = scope;
  const { model } = query;
  const { lines, node } = matchUnordered(scope, query);
  const root = model.persistent ? node : rootExpression(names, node, model, models);
  const id = idUnderLock(names, node, model);
  return names.statement([...lines, `WITH ${node}, ${root} AS root`, lock('root'), `RETURN ${id}`]);
}
