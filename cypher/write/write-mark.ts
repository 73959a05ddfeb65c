import type { NodeKind } from '../../decorators/schema.js';
import { encodeValue } from '../encode.js';
import { COUNTER } from '../indexes.js';
import { CYPHER_5, nodeById, type Statement } from '../statement.js';
import { lock } from './locks.js';

/**
 * A real change, for a statement whose answer must not come from a member that is behind. A leader that has been
 * replaced without knowing it can still read and lock, but cannot commit this.
 */
export const CONFIRM_LEADER = `CALL () { MERGE (c:${COUNTER} {label: '${COUNTER}'}) SET c.next = coalesce(c.next, 0) + 1 }`;

/**
 * Reads a root's version and write token. The lock makes it wait for a write that is still under way. The keys are
 * dynamic so that they are read after that wait, and the id shows a node that was deleted during it.
 */
export function writeMarkState(kind: NodeKind, id: unknown, commits = true): Statement {
  const text = `${CYPHER_5}
MATCH ${nodeById(kind, 'n', '$id')}
${lock('n')}
WITH [key IN [$key, '_version', '_write'] | n[key]] AS state WHERE ${kind.id.keyless ? '$key IN labels(n)' : 'state[0] IS NOT NULL'}
${commits ? CONFIRM_LEADER : ''}
RETURN coalesce(state[1], 0), state[2]`;
  return { text, parameters: { id: encodeValue(kind.id, id), key: kind.id.storedName || kind.label } };
}
