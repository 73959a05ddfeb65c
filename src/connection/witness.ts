import { randomBytes } from 'node:crypto';
import { decodeNumber } from '../../cypher/decode.js';
import { readWitness } from '../../cypher/write/locks.js';
import type { NodeKind } from '../../decorators/schema.js';
import type { Id } from '../entity/state.js';
import { OutcomeUnknownError } from '../errors.js';
import type { Connection } from './connection.js';

/** One aggregate root whose stored state tells whether a write was applied. */
export interface Witness {
  readonly kind: NodeKind;
  readonly id: Id;
  /** The version that the write gives it: 1 on a create, `null` on a remove. */
  readonly version: number | null;
  /** What the write stores in `_write`. */
  readonly token: string;
}

/** `unapplied` means that the write has not been applied, and that its version check lets it be sent again. */
export type Verdict = 'applied' | 'unapplied' | 'unknown';

const PROCESS = randomBytes(8).toString('base64url');
const PROBE_TIME = 10_000;
let writes = 0;

/** A token that no other write has. */
export function newToken(): string {
  return PROCESS + (writes++).toString(36);
}

/** Asks the server about a write whose acknowledgement was lost. With no answer, the outcome is unknown. */
export async function askWitness(connection: Connection, witness: Witness | null, cause: unknown): Promise<Verdict> {
  if (!witness) return 'unknown';
  const deadline = performance.now() + connection.maxRetryTime + PROBE_TIME;
  const [row] = await connection.repeatable('WRITE', readWitness(witness.kind, witness.id), deadline).catch(() => {
    throw new OutcomeUnknownError({ cause });
  });
  if (witness.version === null) return row ? 'unapplied' : 'applied';
  // A missing node may have been written and then removed by someone else.
  if (!row) return 'unknown';
  if (row[1] === witness.token) return 'applied';
  return (decodeNumber(row[0]) as number) <= witness.version ? 'unapplied' : 'unknown';
}
