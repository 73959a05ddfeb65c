import { decodeNumber } from '../../cypher/decode.js';
import type { Attempt } from '../../cypher/operations/marks.js';
import { CREATED, inquireOne, type ObjectStatement, type Subject } from '../../cypher/operations/one.js';
import { findReceipt } from '../../cypher/operations/receipts.js';
import type { Scope } from '../../cypher/query/scope.js';
import type { Query } from '../../cypher/query/tree.js';
import type { Layout } from '../../cypher/read/projection.js';
import type { Statement } from '../../cypher/statement.js';
import { DatabaseError, OutcomeUnknownError } from '../errors.js';
import { objectsFrom } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import type { Stateful } from '../state/stateful.js';
import { type InPlaceWrite, writeInPlace } from './in-place.js';
import { fateByReceipt, fateOnObject } from './lost-answer.js';

/** The extras are the last column of the first record. */
const extraIn = ([[columns]]: Rows): unknown => (columns as unknown[][]).at(-1)![0];

/** The objects in the rows of a write. Where that is committed, no error may say that nothing was written. */
export async function writtenObjects(operation: Operation, layout: Layout, rows: Rows): Promise<Stateful[]> {
  const { roots } = await objectsFrom(operation, layout, rows).catch((cause: unknown) => {
    throw operation.current ? cause : new OutcomeUnknownError({ cause });
  });
  return roots;
}

/** Changes one object in one statement, and gives it as it then is. `null` if the statement has declined. */
export function changeOne(
  outer: Operation,
  subject: Subject,
  compile: (scope: Scope, attempt: Attempt) => ObjectStatement,
): Promise<{ object: Stateful; created: boolean } | null> {
  let sent: { layout: Layout; token: string };
  const noting = ({ token }: Attempt, statement: ObjectStatement): Statement => {
    sent = { layout: statement.layout, token };
    return statement;
  };
  const write: InPlaceWrite = {
    model: subject.query.model,
    statement: (attempt) => noting(attempt, compile(outer.scope(), attempt)),
    rootIn: extraIn,
    inquiry: (attempt) => noting(attempt, inquireOne(outer.scope(), subject, attempt)),
    fateIn: (rows, attempt) => fateOnObject(rows, extraIn(rows), attempt),
  };
  return writeInPlace(outer, write, async (operation, rows) => {
    const [mark] = extraIn(rows) as unknown[];
    const [object] = await writtenObjects(operation, sent.layout, rows);
    return { object, created: mark === sent.token + CREATED };
  });
}

/** Changes what a query finds in one statement, and gives how many objects matched. `null` if it has declined. */
export async function changeMany(
  outer: Operation,
  query: Query,
  compile: (scope: Scope, attempt: Attempt) => Statement,
  effects: Pick<InPlaceWrite, 'touched' | 'removesRoots'> = {},
): Promise<number | null> {
  const write: InPlaceWrite = {
    ...effects,
    model: query.model,
    statement: (attempt) => compile(outer.scope(), attempt),
    rootIn: ([[, root]]) => root,
    inquiry: (attempt) => findReceipt(outer.scope(), attempt),
    fateIn: fateByReceipt,
  };
  try {
    return await writeInPlace(outer, write, (_, [[count]]) => decodeNumber(count) as number);
  } catch (error) {
    // Cancelling an attempt also cancels the earlier ones that were to leave their receipts in the same place.
    if (!outer.current && error instanceof DatabaseError && error.neo4jCode.endsWith('ArithmeticError')) return null;
    throw error;
  }
}
