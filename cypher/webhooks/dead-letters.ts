import { integer } from '../encode.js';
import type { Statement } from '../statement.js';
import { lock } from '../write/locks.js';
import { DEAD, outboxStatement, PENDING } from './outbox.js';

/** Which events are meant. `null` is any. */
export interface EventFilter {
  readonly endpoint: string | null;
  readonly ids: readonly string[] | null;
}

function matching(label: string, { endpoint, ids }: EventFilter): string {
  const conditions = [endpoint !== null && 'e.endpoint = $endpoint', ids !== null && 'e.id IN $ids'].filter(Boolean);
  return `MATCH (e:${label})${conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : ''}`;
}

/** How many events are still to be delivered. */
export function countPending(filter: EventFilter): Statement {
  return outboxStatement(`${matching(PENDING, filter)} RETURN count(e)`, { ...filter });
}

export function countDead(filter: EventFilter): Statement {
  return outboxStatement(`${matching(DEAD, filter)} RETURN count(e)`, { ...filter });
}

/** Rows of `[id, endpoint, body, attempts, error, failedAt]`, the eldest first. */
export function listDead(filter: EventFilter, limit: number): Statement {
  const text = `${matching(DEAD, filter)} WITH e ORDER BY e.failedAt, e.position LIMIT $limit
RETURN e.id, e.endpoint, e.body, e.attempts, e.error, e.failedAt`;
  return outboxStatement(text, { ...filter, limit: integer(limit) });
}

/** The lock and the dynamic key keep two calls from both taking one letter. */
function takeDead(filter: EventFilter, limit: number, change: string): Statement {
  const text = `${matching(DEAD, filter)} WITH e ORDER BY e.failedAt, e.position LIMIT $limit
${lock('e')}
WITH e WHERE e[$key] IS NOT NULL
${change}
RETURN count(*)`;
  return outboxStatement(text, { ...filter, limit: integer(limit), key: 'failedAt' });
}

/** Puts dead letters back. A negative position sets them before the newer events of their queue, in their old order. */
export function replayDead(filter: EventFilter, limit: number): Statement {
  const change = `SET e:${PENDING}, e.attempts = 0, e.dueAt = timestamp(), e.createdAt = timestamp(),
  e.position = CASE WHEN e.position < 0 THEN e.position ELSE e.failedAt - ${2 ** 52} END
REMOVE e:${DEAD}, e.failedAt, e.error`;
  return takeDead(filter, limit, change);
}

export function discardDead(filter: EventFilter, limit: number): Statement {
  return takeDead(filter, limit, 'DELETE e');
}
