import { compileWrite } from '../../cypher/write/compile.js';
import { markRecoverable } from '../connection/failures.js';
import type { Operation } from '../connection/operation.js';
import { adopt } from './adopt.js';
import type { ChangeSet } from './change-set.js';
import { errorFor, explainViolation } from './faults.js';
import type { Flight } from './flight.js';

/** Each collision moves the counter past every stored id, so only a program that races for ids causes another. */
const COLLISIONS = 20;

async function numberObjects({ connection: { ids }, deadline }: Operation, changeSet: ChangeSet): Promise<void> {
  for (const { visit, id } of changeSet.outcomes) if (visit.create && id !== null) ids.skip(visit.state.model.base, id);
  for (const [base, { length }] of changeSet.unnumbered) changeSet.number(base, await ids.take(base, length, deadline));
}

/** Numbers the new objects and sends a change set. It throws unless all of it was written. */
export async function send(operation: Operation, changeSet: ChangeSet, flight: Flight): Promise<void> {
  const { connection } = operation;
  await numberObjects(operation, changeSet);
  for (let attempt = 1; ; attempt++) {
    const witness = changeSet.markWitness();
    const { statement, faultIn } = compileWrite(changeSet.plan, connection.models);
    flight.sent = { witness, adopt: () => adopt(changeSet, connection, null) };
    try {
      const refused = (rows: unknown[][]): boolean => faultIn(rows) !== null;
      const fault = faultIn(await operation.write(statement, { witness, refused, touched: changeSet.touched }));
      if (fault) throw errorFor(fault, changeSet);
      return;
    } catch (error) {
      const violation = explainViolation(error, changeSet);
      if (!violation || violation instanceof Error) throw violation ?? error;
      const { collided } = violation;
      connection.ids.discard(collided);
      // The failed statement has ended the transaction, so all of it runs again.
      if (operation.current) throw markRecoverable(error as Error, 'transient');
      if (attempt === COLLISIONS) throw error;
      const { length } = changeSet.unnumbered.get(collided)!;
      changeSet.number(collided, await connection.ids.take(collided, length, operation.deadline));
    }
  }
}
