import type { NodeKind } from '../../decorators/schema.js';
import { encodeValue } from '../encode.js';
import { CYPHER_5, nodeById, type Statement } from '../statement.js';
import { lock } from './locks.js';

/**
 * Reads a root's version and write token. The lock makes it wait for a write that is still under way. The keys are
 * dynamic so that they are read after that wait, and the id shows a node that was deleted during it.
 */
export function witnessState(kind: NodeKind, id: unknown): Statement {
  const text = `${CYPHER_5}
MATCH ${nodeById(kind, 'n', '$id')}
${lock('n')}
WITH [key IN [$key, '_version', '_write'] | n[key]] AS state WHERE state[0] IS NOT NULL
RETURN coalesce(state[1], 0), state[2]`;
  return { text, parameters: { id: encodeValue(kind.id, id), key: kind.id.storedName } };
}
