import { randomBytes } from 'node:crypto';
import { decodeNumber } from '../../cypher/decode.js';
import type { Statement } from '../../cypher/statement.js';
import { writeMarkState } from '../../cypher/write/write-mark.js';
import type { NodeKind } from '../../decorators/schema.js';
import { OutcomeUnknownError } from '../errors.js';
import type { Id } from '../state/state.js';
import type { Channel, Touched } from './channel.js';
import type { Rows } from './sessions.js';

/** One aggregate root whose stored state tells whether a write was applied. */
export interface WriteMark {
  readonly kind: NodeKind;
  readonly id: Id;
  /** The version that the write gives it: 1 on a create, `null` on a remove. */
  readonly version: number | null;
  /** What the write stores in `_write`. */
  readonly token: string;
}

/**
 * What the stored state says of a write.
 * - `applied`, `refused`: it was applied, or another write has taken its version, so that it never will be.
 * - `pending`: it has not been applied. A statement that is held up in the network may yet arrive.
 * - `absent`: the node is not there. Anyone may have removed it, before the write or after, so this proves nothing.
 * - `overwritten`: later writes have covered its traces, if it left any.
 */
export type Verdict = 'applied' | 'refused' | 'pending' | 'absent' | 'overwritten';

const PROCESS = randomBytes(8).toString('base64url');
const PROBE_TIME = 10_000;
/** What a call that has used up its timeout, and the wait for a verdict, may still spend on asking. */
const LATE_PROBE_TIME = 2000;
let writes = 0;

/** A token that no other write has. */
export function newToken(): string {
  return PROCESS + (writes++).toString(36);
}

function verdictOf({ kind, version, token }: WriteMark, row: readonly unknown[] | undefined): Verdict {
  if (!row) return 'absent';
  // A natural key comes back when the object is made again, so the node need not be the one that was removed.
  if (version === null) return kind.id.generator ? 'pending' : 'overwritten';
  if (row[1] === token) return 'applied';
  const stored = decodeNumber(row[0]) as number;
  return stored < version ? 'pending' : stored === version ? 'refused' : 'overwritten';
}

/** Where and until when a write mark is looked for. */
export interface OutcomeCheck {
  readonly connection: Channel;
  /** That of the call. */
  readonly deadline: number;
  /** An open transaction asks for itself, since it may hold the lock that the question waits for. */
  readonly current?: { readonly status: string; lock(statement: Statement, deadline: number): Promise<Rows> } | null;
}

/** Asks the server about a write whose acknowledgement was lost. With no answer, the outcome is unknown. */
export async function checkOutcome(inquiry: OutcomeCheck, writeMark: WriteMark, cause?: unknown): Promise<Verdict> {
  const { connection, deadline, current } = inquiry;
  const { kind, id } = writeMark;
  if (current?.status === 'open') {
    return verdictOf(writeMark, (await current.lock(writeMarkState(kind, id, false), deadline))[0]);
  }
  const now = performance.now();
  const until = Math.min(now + connection.maxRetryTime + PROBE_TIME, Math.max(now, deadline) + LATE_PROBE_TIME);
  const [row] = await connection.repeatable('WRITE', writeMarkState(kind, id), until).catch((error: unknown) => {
    throw new OutcomeUnknownError({ cause: cause ?? error });
  });
  return verdictOf(writeMark, row);
}

/** The writes of one transaction by which its commit can be recognised. */
export class WriteMarks {
  /** A stored root. Its lock makes the question wait for the commit, and its version also shows a rollback. */
  #updated: WriteMark | null = null;
  #latest: WriteMark | null = null;
  /** A removal or raw Cypher came later, and may have put a marked root back to how it was. */
  #disturbed = false;

  /** The best first. */
  get all(): WriteMark[] {
    return [...new Set([this.#updated, this.#latest])].filter((each) => each !== null);
  }

  add(writeMark: WriteMark | null, touched: Touched): void {
    if (!writeMark && touched !== 'all') return;
    if (this.#latest?.version === null) this.#latest = null;
    if (!writeMark || writeMark.version === null) {
      this.#disturbed = true;
      this.#latest = writeMark ?? this.#latest;
      return;
    }
    this.#latest = writeMark;
    if (writeMark.version === 1) return;
    this.#updated = writeMark;
    this.#disturbed = false;
  }

  /** A transaction is never `pending`: once it has let go of its locks, it is over. */
  async ask(inquiry: OutcomeCheck, cause?: unknown): Promise<Verdict> {
    let found: Verdict = 'absent';
    for (const writeMark of this.all) {
      const verdict = await checkOutcome(inquiry, writeMark, cause);
      if (verdict === 'applied') return verdict;
      if (verdict === 'absent') continue;
      if (verdict !== 'overwritten' && (writeMark.version === null || !this.#disturbed)) return 'refused';
      found = 'overwritten';
    }
    return found;
  }
}
