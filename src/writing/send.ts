import { answerIn, compileWrite } from '../../cypher/write/compile.js';
import type { Fault } from '../../cypher/write/plan.js';
import { compileShort } from '../../cypher/write/short/choose.js';
import { ROOT } from '../../cypher/write/short/update.js';
import { ConflictError, NotFoundError, OutcomeUnknownError } from '../errors.js';
import { markRecoverable } from '../session/failures.js';
import type { Operation } from '../session/operation.js';
import { MOST_COLLISIONS } from '../session/retry.js';
import type { Rows } from '../session/sessions.js';
import type { WriteMark } from '../session/write-mark.js';
import type { Id } from '../state/state.js';
import { stateOf } from '../state/stateful.js';
import { assign } from '../state/undo.js';
import type { ChangeSet } from './change-set.js';
import { noteDeletion } from './deleted.js';
import { errorFor, explainViolation } from './faults.js';
import { type Observed, writeObserved } from './observed-write.js';
import type { PendingPush } from './pending-push.js';
import { UnconfirmedPush } from './unconfirmed-push.js';
import type { Outcome } from './write.js';

/** An object that an earlier push may have created gets the same id again. */
function keepEarlierIds(
  outcomes: readonly Outcome[],
  ids: readonly Id[],
  { unconfirmedPushes }: PendingPush,
): readonly Id[] {
  if (unconfirmedPushes.length === 0) return ids;
  return outcomes.map(({ create, state }, at) => {
    const earlier = create ? unconfirmedPushes.map((unconfirmed) => unconfirmed.idOf(state)) : [];
    return earlier.find((id) => id !== undefined) ?? ids[at];
  });
}

/** How a numbered change set is sent. `last` is as in `WriteOptions`. */
export type Deliver = (
  operation: Operation,
  changeSet: ChangeSet,
  writeMark: WriteMark,
  last: boolean,
) => Promise<Fault | null>;

/** Sends a change set as the statement that its plan compiles to, with the reads of its observers. */
export function deliverPlan(observers: Observed['observers'], changes: Observed['changes']): Deliver {
  return async (operation, changeSet, writeMark, last) => {
    const { plan, touched, outcomes, dropped } = changeSet;
    const guard = observers.length === 1 && observers[0].guard?.(operation, changes, ROOT);
    const short = guard && compileShort(plan, operation.connection.models, guard.conditions);
    if (short) {
      const guarded = { text: short.text, parameters: { ...short.parameters, ...guard.parameters } };
      const refused = (rows: Rows): boolean => rows[0]?.[0] === false;
      if (!refused(await operation.write(guarded, { writeMark, refused, touched, last }))) return null;
    }
    plan.uncommitted = operation.uncommitted;
    const { statement, faultIn } = compileWrite(plan, operation.connection.models);
    const options = { writeMark, refused: (rows: Rows) => faultIn(rows) !== null, touched, last };
    const takeAnswer = (rows: Rows): void => changeSet.takeAnswer(answerIn(rows), writeMark);
    const byObject = observers.length > 0 ? new Map(outcomes.map((each) => [each.object, each])) : null;
    const takeIds = byObject && changeSet.awaitsIds ? takeAnswer : undefined;
    const rows = await (byObject
      ? writeObserved(operation, statement, options, {
          observers,
          changes,
          idAfter: (each) => byObject.get(each)?.id ?? stateOf(each).id,
          takeIds,
        })
      : operation.write(statement, options));
    const fault = faultIn(rows);
    if (!fault && !takeIds && rows[0]?.[2]) takeAnswer(rows);
    // It is applied, but the answer with the ids of its keyless objects was lost.
    if (!fault && rows.length === 0 && changeSet.awaitsIds) throw new OutcomeUnknownError();
    if (!fault && dropped.size > 0) changeSet.spare(noteDeletion(rows, dropped));
    return fault;
  };
}

/** Numbers the new objects and sends a write. It throws unless all of it was written. */
export async function send(
  operation: Operation,
  write: ChangeSet,
  pendingPush: PendingPush,
  deliver: Deliver,
  last: boolean,
): Promise<void> {
  const { connection, current } = operation;
  const { ids } = connection;
  for (const { create, state, id } of write.outcomes) if (create && id !== null) ids.skip(state.model.base, id);
  for (const [base, outcomes] of write.unnumbered) {
    const taken =
      ids.takeReserved(base, outcomes.length) ?? (await ids.take(base, outcomes.length, operation.deadline));
    write.number(base, keepEarlierIds(outcomes, taken, pendingPush));
  }
  for (let attempt = 1; ; attempt++) {
    const writeMark = write.placeWriteMark();
    if (!current) pendingPush.sent = { writeMark, write };
    try {
      const fault = await deliver(operation, write, writeMark, last);
      if (fault) throw errorFor(fault, write);
      if (current) UnconfirmedPush.track(connection, current, write);
      for (const unconfirmed of pendingPush.unconfirmedPushes)
        assign(current?.undo ?? null, unconfirmed, { settled: true });
      return;
    } catch (error) {
      const violation = explainViolation(error, write);
      const stale = error instanceof ConflictError || error instanceof NotFoundError;
      if (!violation && !stale) throw error;
      pendingPush.sent = null;
      // Someone else has committed to these labels, so a cache must not serve the same stale copy again.
      if (stale) connection.committed(write.touched);
      for (const unconfirmed of pendingPush.unconfirmedPushes) await unconfirmed.ruleOut(operation, error);
      if (!violation || violation instanceof Error) throw violation ?? error;
      const { collided } = violation;
      ids.discard(collided);
      // The ids of an earlier attempt are of no use once another program has taken one.
      for (const unconfirmed of pendingPush.unconfirmedPushes) unconfirmed.settled = true;
      // The failed statement has ended the transaction, so all of it runs again.
      if (current) throw markRecoverable(error as Error, 'collision');
      if (attempt === MOST_COLLISIONS) throw error;
      const { length } = write.unnumbered.get(collided)!;
      write.number(collided, await ids.take(collided, length, operation.deadline));
    }
  }
}
