import type { WriteStatement } from '../../cypher/statement.js';
import type { WriteOptions } from '../session/auto-commit.js';
import type { ObjectChange, WriteObserver } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import type { Id } from '../state/state.js';
import type { Stateful } from '../state/stateful.js';

/** Who watches one statement, and what they are told of it. */
export interface Observed {
  readonly observers: readonly WriteObserver[];
  readonly changes: readonly ObjectChange[];
  /** The id that an object has once the statement is applied. */
  readonly idAfter: (object: Stateful) => Id | null;
  /** Set where some of those ids come only with the statement's rows. It takes them from there. */
  readonly takeIds?: ((rows: Rows) => void) | undefined;
}

/** Sends a write between the reads of its observers, all in one round trip. */
export async function writeObserved(
  operation: Operation,
  statement: WriteStatement,
  options: WriteOptions,
  { observers, changes, idAfter, takeIds }: Observed,
): Promise<Rows> {
  if (observers.length === 0) return operation.write(statement, options);
  const ahead = Promise.all(observers.map((each) => each.ahead?.(operation, changes)));
  // In a caller's transaction a refusal can be caught, so nothing may be written before it is known.
  if (!operation.ownsTransaction) await ahead;
  const behind: Promise<unknown>[] = [];
  const sendBehind = (): void => {
    const sent = Promise.all(observers.map((each) => each.behind?.(operation, changes, idAfter)));
    sent.catch(() => {});
    behind.push(sent);
  };
  const written = operation.write(statement, { ...options, last: false, ...(!takeIds && { behind: sendBehind }) });
  await Promise.allSettled([ahead, written]);
  await Promise.allSettled(behind);
  // A refusal comes first, since the statement's own failure may tell of what the actor may not see.
  await ahead;
  const rows = await written;
  if (options.refused?.(rows)) return rows;
  takeIds?.(rows);
  if (takeIds) sendBehind();
  await behind.at(-1);
  return rows;
}
