import { COUNTER } from '../indexes.js';
import type { Scope } from '../query/scope.js';
import type { Statement } from '../statement.js';
import { lock } from '../write/locks.js';
import { type Attempt, cancelled, markedStatement, notCancelled } from './marks.js';

// The objects of a bulk call cannot tell its fate: nobody knows beforehand which they are, and they may be gone.
// So one that commits itself leaves a receipt, on one of a few nodes that keep the latest ones.

/** There are several, since each is locked for the time of a commit. */
const BOOKS = 8;
const KEPT = 64;

const OPEN_BOOK = `MERGE (book:${COUNTER} {label: $rows.book}) ${lock('book')}`;

/** How the receipt of an attempt starts. The number of objects follows. Receipts sort by their time. */
export const receiptStart = ({ sent, token }: Attempt): string => `${sent} ${token} `;

/** The parts of `$rows` that the clauses here need. */
export function receiptRows(attempt: Attempt): object {
  // A time may end in zeros, so all of its digits count.
  const place = [...String(attempt.sent)].reduce((sum, digit) => sum + Number(digit), 0) % BOOKS;
  return { book: `_HolonReceipts${place}`, receipt: receiptStart(attempt) };
}

/**
 * A statement's last write: a receipt for `count` objects, if `wrote` holds. The statement has written by then, so an
 * attempt that was given up can only fail, which it does by a division by zero.
 */
export function leaveReceipt(wrote: string, count: string): string {
  const oldest = `book.receipts[${KEPT - 1}]`;
  return `FOREACH (once IN CASE WHEN ${wrote} THEN [1] END | ${OPEN_BOOK}
  SET book.next = coalesce(book.next, 0) + 1 / toInteger(${notCancelled('book')}),
    book.forgotten = CASE WHEN ${oldest} > coalesce(book.forgotten, '') THEN ${oldest} ELSE book.forgotten END,
    book.receipts = [$rows.receipt + ${count}] + coalesce(book.receipts[..${KEPT - 1}], []))`;
}

/**
 * For an attempt whose answer was lost: waits for its commit, and keeps it from committing later. The one row has its
 * receipt, if that is there, and the greatest receipt that has been dropped. The count makes it a real change, which
 * a leader that has been replaced cannot commit.
 */
export function findReceipt(scope: Scope, attempt: Attempt): Statement {
  const lines = [
    OPEN_BOOK,
    `SET book.next = coalesce(book.next, 0) + 1, ${cancelled('book')}`,
    'RETURN [each IN book.receipts WHERE each STARTS WITH $rows.receipt][0], book.forgotten',
  ];
  return markedStatement(scope, lines, attempt, receiptRows(attempt));
}
