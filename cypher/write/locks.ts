import type { NodeKind, PropertySchema } from '../../decorators/schema.js';
import { encodeValue } from '../encode.js';
import { rootExpression } from '../ownership.js';
import { matchUnordered } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { CYPHER_5, quote, type Statement } from '../statement.js';

/** Takes a node's write lock and changes nothing. A write that Neo4j can see through would take no lock. */
export function lock(node: string): string {
  return `SET ${node}._lock = true REMOVE ${node}._lock`;
}

/** Locks the aggregates of the objects that a query finds, and returns the objects' ids as they are afterwards. */
export function lockMatches(scope: Scope, query: Query): Statement {
  const { names, models } = scope;
  const { model } = query;
  const { lines, node } = matchUnordered(scope, query);
  const root = model.persistent ? node : rootExpression(names, node, model, models);
  // The key is a parameter so that the id is read under the lock, not taken from the index.
  const id = `${node}[${names.parameter(model.id.storedName)}]`;
  return names.statement([...lines, `WITH ${node}, ${root} AS root`, lock('root'), `RETURN ${id}`]);
}

/**
 * Makes every other transaction that locks the same unique value wait, whether or not a node has it: MERGE takes
 * the lock of the constraint's index entry, which lasts until commit.
 */
export function lockUniqueValue(label: string, key: PropertySchema | NodeKind['id'], value: unknown): Statement {
  const text = `${CYPHER_5}
MERGE (n:${quote(label)} {${quote(key.storedName)}: $value}) ON CREATE SET n._lock = true
WITH n WHERE n._lock
DELETE n`;
  return { text, parameters: { value: encodeValue(key, value) } };
}
