import { decodeNumber } from '../../cypher/decode.js';
import type { Attempt } from '../../cypher/operations/marks.js';
import { CREATED } from '../../cypher/operations/one.js';
import { receiptStart } from '../../cypher/operations/receipts.js';
import type { Rows } from '../session/sessions.js';

/** What became of an attempt: the rows that it gave, if it was applied. `never` means that it can be sent again. */
export type Fate = Rows | 'never' | 'unknown';

/** Whether a root's `_write` is that of an attempt. */
export const isMarkOf = ({ token }: Attempt, mark: unknown): boolean => mark === token || mark === token + CREATED;

/**
 * The fate of an attempt on one object, from the `inquiredState` in `rows`. The inquiry has held the lock, and has
 * cancelled the attempt, so that was applied before it or is never applied.
 *
 * An attempt that is applied raises the object's `_HolonSent` to its own time at least. No write lowers that, and a
 * push leaves it alone. So a lower value proves that it was not applied, whoever wrote last. No clock has to be right
 * for this: one that runs ahead only makes the outcomes of others unknown for that long. A second proof is a root
 * that has had at most one write since a known version, and that with another token.
 */
export function fateOnObject(rows: Rows, state: unknown, attempt: Attempt, knownVersion?: number): Fate {
  const [mark, version, , , latest] = (state as unknown[]).map(decodeNumber);
  if (isMarkOf(attempt, mark)) return rows;
  const isTaken = knownVersion !== undefined && Number(version) <= knownVersion + 1;
  return isTaken || Number(latest) < attempt.sent ? 'never' : 'unknown';
}

/**
 * The fate of a bulk attempt, from the row of `findReceipt`. An attempt commits a change only with its receipt, under
 * the lock of the node on which the inquiry has now cancelled it. A receipt that is dropped raises `forgotten` to
 * itself at least. So with no receipt and a lower `forgotten`, the attempt has changed nothing, and never will.
 */
export function fateByReceipt([[receipt, forgotten]]: Rows, attempt: Attempt): Fate {
  const start = receiptStart(attempt);
  if (receipt !== null) return [[Number((receipt as string).slice(start.length))]];
  return forgotten === null || (forgotten as string) < start ? 'never' : 'unknown';
}
