import { integer } from '../encode.js';
import { wantedIndex } from '../indexes.js';
import type { Statement } from '../statement.js';
import { statement } from './targets.js';

const RECORD = '_HolonMigration';
const LOCK = '_HolonMigrationLock';

/** Without these, two processes could each make a lock of their own. */
export const JOURNAL_CONSTRAINTS = [RECORD, LOCK].map((label) => wantedIndex(label, 'name', { kind: 'unique' }));

/** How far a migration has come. Everything before this place is committed. */
export interface Progress {
  readonly step: number;
  readonly phase: number;
  readonly cursor: string;
}

/** Who holds the lock. */
export interface LockHolder {
  readonly token: string;
  readonly host: string;
  readonly pid: number;
}

/** Rows of `[name, fingerprints, step, phase, cursor, appliedAt]`. */
export const READ_RECORDS = statement([
  `MATCH (m:${RECORD})`,
  'RETURN m.name, m.steps, m.step, m.phase, m.cursor, toString(m.appliedAt) ORDER BY m.name',
]);

/** One row: whether the graph holds anything but Holon's own bookkeeping. */
export const HAS_DATA = statement([
  "RETURN EXISTS { MATCH (n) WHERE none(label IN labels(n) WHERE label STARTS WITH '_Holon') }",
]);

// Writing first takes the node's write lock, so that what is read next cannot be stale.
const LATCH = 'SET lock._lock = true REMOVE lock._lock';

/** Takes the lock if it is free, has run out, or is that of `dead`. One row: `[token, host, pid]` of its holder. */
export function takeLock(holder: LockHolder, lease: number, dead: string | null): Statement {
  return statement(
    [
      `MERGE (lock:${LOCK} {name: 'migrations'}) ${LATCH}`,
      'WITH lock, lock.token IS NULL OR lock.expires < datetime.realtime().epochMillis OR lock.token = $dead AS free',
      'FOREACH (_ IN CASE WHEN free THEN [1] ELSE [] END |',
      '  SET lock += $holder, lock.expires = datetime.realtime().epochMillis + $lease)',
      'RETURN lock.token, lock.host, lock.pid',
    ],
    { holder: { ...holder, pid: integer(holder.pid) }, lease: integer(lease), dead },
  );
}

const HELD = [`MATCH (lock:${LOCK} {name: 'migrations'}) ${LATCH}`, 'WITH lock WHERE lock.token = $token'];
const RENEW = 'SET lock.expires = datetime.realtime().epochMillis + $lease';

export function renewLock(token: string, lease: number): Statement {
  return statement([...HELD, RENEW], { token, lease: integer(lease) });
}

export function releaseLock(token: string): Statement {
  return statement([...HELD, 'REMOVE lock.token, lock.host, lock.pid, lock.expires'], { token });
}

/** Records a place, but only for the holder of the lock: no row means that another process has taken over. */
export function saveProgress(
  lock: { readonly token: string; readonly lease: number },
  name: string,
  steps: readonly string[],
  { step, phase, cursor }: Progress,
): Statement {
  return statement(
    [
      ...HELD,
      RENEW,
      `MERGE (m:${RECORD} {name: $name}) ON CREATE SET m.startedAt = datetime()`,
      'SET m.steps = $steps, m.step = $step, m.phase = $phase, m.cursor = $cursor',
      'SET m.appliedAt = CASE WHEN $step >= size($steps) THEN datetime() END',
      'RETURN true',
    ],
    { token: lock.token, lease: integer(lock.lease), name, steps, step: integer(step), phase: integer(phase), cursor },
  );
}

/** Deletes the records of migrations, but only for the holder of the lock: no row means that it has lost that. */
export function deleteRecords(token: string, names: readonly string[]): Statement {
  const lines = [`CALL () { MATCH (m:${RECORD}) WHERE m.name IN $names DELETE m }`, 'RETURN true'];
  return statement([...HELD, ...lines], { token, names });
}
