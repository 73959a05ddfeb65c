import { integer } from '../encode.js';
import { CYPHER_5, type Statement } from '../statement.js';
import { lock } from '../write/locks.js';

/** The label of an event that is still to be delivered to one endpoint. */
export const PENDING = '_HolonWebhook';
/** The label of an event that has been given up. */
export const DEAD = '_HolonDeadLetter';

export function outboxStatement(text: string, parameters: Statement['parameters'] = {}): Statement {
  return { text: `${CYPHER_5}\n${text}`, parameters };
}

/** With these, no statement of the outbox reads more as the backlog grows. */
export const OUTBOX_INDEXES: readonly Statement[] = [
  `holon_webhook_due IF NOT EXISTS FOR (e:${PENDING}) ON (e.endpoint, e.dueAt)`,
  `holon_webhook_queue IF NOT EXISTS FOR (e:${PENDING}) ON (e.queue, e.position)`,
  `holon_webhook_dead IF NOT EXISTS FOR (e:${DEAD}) ON (e.id)`,
].map((definition) => outboxStatement(`CREATE INDEX ${definition}`));

/** An event for one endpoint. A queue holds the events of one aggregate for one endpoint. */
export interface NewEvent {
  readonly id: string;
  readonly endpoint: string;
  readonly queue: string;
  readonly body: string;
}

const inQueue = (node: string, queue: string): string =>
  `MATCH (${node}:${PENDING}) WHERE ${node}.queue = ${queue} AND ${node}.position IS NOT NULL`;

/** Adds each event to the end of its queue. The write holds the aggregate's lock, so the order is that of the commits. */
export function appendEvents(events: readonly NewEvent[]): Statement {
  const text = `UNWIND $rows.events AS event
WITH event, event.queue AS queue
WITH event, COLLECT { ${inQueue('e', 'queue')} RETURN e.position ORDER BY e.queue DESC, e.position DESC LIMIT 1 }[0] AS last
CREATE (new:${PENDING} {position: CASE WHEN last > 0 THEN last ELSE 0 END + 1, createdAt: timestamp(), dueAt: timestamp(), attempts: 0})
SET new += event`;
  return outboxStatement(text, { rows: { events } });
}

const WAITS = `EXISTS { MATCH (earlier:${PENDING}) WHERE earlier.queue = queue AND earlier.position < position }`;

/**
 * Leases up to `count` due events that are first in their queues. The rows are `[parked, id, queue, position,
 * attempts, body]`. An event behind another is parked, so that no claim reads it again until it is moved up; the
 * time set here covers a move that came too early to see it. That only befalls a new event, so the time grows with
 * its age. The key is dynamic so that it is read under the lock.
 */
export function claimEvents(endpoint: string, count: number, lease: string, leaseTime: number): Statement {
  const text = `MATCH (e:${PENDING}) WHERE e.endpoint = $endpoint AND e.dueAt <= timestamp()
WITH e, e.queue AS queue, e.position AS position ORDER BY e.endpoint, e.dueAt LIMIT 100
WITH e, ${WAITS} AS waits
WITH collect(CASE WHEN waits THEN e END) + collect(CASE WHEN NOT waits THEN e END)[..$count] AS chosen
UNWIND chosen AS e
WITH e ORDER BY e.id
${lock('e')}
WITH e, e.queue AS queue, e.position AS position WHERE e[$due] <= timestamp()
WITH e, queue, position, ${WAITS} AS waits
SET e += CASE WHEN waits THEN {parked: true, lease: null, dueAt: timestamp() + 1000 + (timestamp() - e.createdAt) / 2}
  ELSE {parked: null, lease: $lease, dueAt: timestamp() + $leaseTime} END
RETURN waits, e.id, queue, position, e.attempts, CASE WHEN NOT waits THEN e.body END`;
  return outboxStatement(text, { endpoint, count: integer(count), lease, leaseTime: integer(leaseTime), due: 'dueAt' });
}

/** What names a leased event. */
export interface Lease {
  readonly id: string;
  readonly queue: string;
  /** In the driver's form. */
  readonly position: unknown;
  readonly lease: string;
}

/** Finds nothing once another dispatcher has taken the event over. */
const LEASED = `MATCH (e:${PENDING} {queue: $queue, position: $position}) WHERE e.id = $id
${lock('e')}
WITH e WHERE e[$key] = $lease`;

const MOVE_UP = `WITH count(*) AS ended WHERE ended > 0
${inQueue('next', '$queue')}
WITH next ORDER BY next.queue, next.position LIMIT 1
${lock('next')}
WITH next WHERE next[$parked]
SET next.parked = null, next.dueAt = timestamp()`;

function onLeased({ id, queue, position, lease }: Lease, text: string, more: object = {}): Statement {
  return outboxStatement(`${LEASED}\n${text}`, { id, queue, position, lease, key: 'lease', parked: 'parked', ...more });
}

/** Deletes a delivered event, and makes the next of its queue due. */
export function finishEvent(event: Lease): Statement {
  return onLeased(event, `DELETE e\n${MOVE_UP}`);
}

/** Gives an event back, to be tried again after `delay` milliseconds. */
export function postponeEvent(event: Lease, attempts: number, error: string, delay: number): Statement {
  const text = 'SET e.lease = null, e.attempts = $attempts, e.error = $error, e.dueAt = timestamp() + $delay';
  return onLeased(event, text, { attempts: integer(attempts), error, delay: integer(delay) });
}

/** Makes an event a dead letter, and the next of its queue due. */
export function buryEvent(event: Lease, attempts: number, error: string): Statement {
  const text = `REMOVE e:${PENDING}, e.lease, e.dueAt
SET e:${DEAD}, e.attempts = $attempts, e.error = $error, e.failedAt = timestamp()\n${MOVE_UP}`;
  return onLeased(event, text, { attempts: integer(attempts), error });
}
