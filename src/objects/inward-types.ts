import type { LRUCache } from 'lru-cache';
import { decodeNumber } from '../../cypher/decode.js';
import { MANY_EDGES } from '../../cypher/objects/owners.js';
import { findInwardTypes } from '../../cypher/objects/statements.js';
import type { Operation } from '../session/operation.js';
import type { Target } from './target.js';

/** What a search found, and the state of the node that it holds for. */
interface Searched {
  readonly state: unknown;
  readonly types: readonly string[];
}

const MOST_REMEMBERED = 1000;
const remembered = new WeakMap<object, LRUCache<string, Searched>>();

/** Few programs have such a root, so the others do not load the library. */
async function remember(connection: object, key: string, searched: Searched): Promise<void> {
  const { LRUCache } = await import('lru-cache');
  if (!remembered.has(connection)) remembered.set(connection, new LRUCache({ max: MOST_REMEMBERED }));
  remembered.get(connection)!.set(key, searched);
}

/**
 * The types of the edges by which children point at an object that owns them. Finding them reads every incoming edge,
 * so for a root with very many the answer is kept until its version or their number changes.
 */
export async function inwardTypes(operation: Operation, target: Target): Promise<readonly string[]> {
  const { connection, current } = operation;
  const key = JSON.stringify([target.kind.label, target.id]);
  const earlier = remembered.get(connection)?.get(key);
  const statement = findInwardTypes(operation.scope(), target, earlier?.state ?? null);
  const [row] = await operation.with({ useCache: false }).read(statement);
  if (!row) return [];
  const [state, edges, found] = row as [unknown, unknown, string[] | null];
  const types = found?.toSorted() ?? earlier!.types;
  // What a transaction sees may be rolled back, and its version be given again.
  if (!current && (decodeNumber(edges) as number) > MANY_EDGES) await remember(connection, key, { state, types });
  return types;
}
