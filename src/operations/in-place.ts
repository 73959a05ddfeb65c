import { decodeNumber } from '../../cypher/decode.js';
import { type Attempt, rootKinds } from '../../cypher/operations/marks.js';
import type { Statement } from '../../cypher/statement.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { OutcomeUnknownError } from '../errors.js';
import type { Touched } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import { Backoff } from '../session/retry.js';
import type { Rows } from '../session/sessions.js';
import { newToken, type WriteMark } from '../session/write-mark.js';
import type { Id } from '../state/state.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { type Fate, isMarkOf } from './lost-answer.js';

/** A statement that locks, decides and writes, with no read before it. It stores its token in a root's `_write`. */
export interface InPlaceWrite {
  /** The model of the objects that it changes. */
  readonly model: ModelSchema;
  /** The default is the labels of the model and of its roots. */
  readonly touched?: Touched;
  /** It deletes roots, so it leaves no token. */
  readonly removesRoots?: boolean;
  /** It gives no row if it declines to write. */
  statement(attempt: Attempt): Statement;
  /** The `rootState` in its rows. */
  rootIn(rows: Rows): unknown;
  /** What to send if its answer is lost. After this, an attempt that has not been applied never will be. */
  inquiry(attempt: Attempt): Statement;
  /** Reads the rows of the inquiry, of which there is at least one. */
  fateIn(rows: Rows, attempt: Attempt): Fate;
}

const INQUIRY_TIME = 10_000;
/** What a call that has used up its timeout may still spend on asking. */
const LATE_INQUIRY_TIME = 2000;

let lastSent = 0;

function newAttempt(alone: boolean): Attempt {
  lastSent = Math.max(lastSent + 1, Date.now() * 1000);
  return { token: newToken(), sent: lastSent, alone };
}

function touchedBy({ connection }: Operation, { model, touched }: InPlaceWrite): Touched {
  return touched ?? [...familyOf(model), ...rootKinds(model, connection.models)].flatMap(({ labels }) => labels);
}

function writeMarkOf({ connection }: Operation, write: InPlaceWrite, rows: Rows, attempt: Attempt): WriteMark | null {
  const state = rows.length > 0 ? (write.rootIn(rows) as unknown[] | null) : null;
  if (!state || (write.removesRoots ? state[3] === null : !isMarkOf(attempt, state[0]))) return null;
  const [token, version, place, id] = state.map(decodeNumber) as [string, number, number, Id];
  const kind = rootKinds(write.model, connection.models)[place];
  return write.removesRoots ? { kind, id, version: null, token: '' } : { kind, id, version, token };
}

function writeInside(operation: Operation, write: InPlaceWrite): Promise<Rows> {
  const attempt = newAttempt(false);
  const writeMarkIn = (rows: Rows): WriteMark | null => writeMarkOf(operation, write, rows, attempt);
  const refused = (rows: Rows): boolean => writeMarkIn(rows) === null;
  return operation.write(write.statement(attempt), { touched: touchedBy(operation, write), writeMarkIn, refused });
}

async function inquire({ connection, deadline }: Operation, write: InPlaceWrite, attempt: Attempt): Promise<Fate> {
  const now = performance.now();
  const until = Math.min(now + connection.maxRetryTime + INQUIRY_TIME, Math.max(now, deadline) + LATE_INQUIRY_TIME);
  const rows = await connection.repeatable('WRITE', write.inquiry(attempt), until).catch(() => []);
  return rows.length > 0 ? write.fateIn(rows, attempt) : 'unknown';
}

async function writeAlone(operation: Operation, write: InPlaceWrite): Promise<Rows> {
  const { connection, deadline } = operation;
  const touched = touchedBy(operation, write);
  let backoff: Backoff | undefined;
  for (;;) {
    const attempt = newAttempt(true);
    try {
      return await operation.write(write.statement(attempt), { touched });
    } catch (error) {
      if (!(error instanceof OutcomeUnknownError)) throw error;
      const fate = await inquire(operation, write, attempt);
      connection.committed(touched);
      if (fate === 'unknown') throw error;
      if (fate !== 'never') return fate;
      backoff ??= new Backoff(connection.maxRetryTime, deadline);
      await backoff.pauseOrThrow(error.cause);
    }
  }
}

/** Sends such a statement so that it is applied at most once, and gives `finish` its rows, unless it has declined. */
export async function writeInPlace<T>(
  outer: Operation,
  write: InPlaceWrite,
  finish: (operation: Operation, rows: Rows) => T | Promise<T>,
): Promise<T | null> {
  if (outer.current) {
    return oneAtATime(outer, async (operation) => {
      const rows = await writeInside(operation, write);
      return rows.length > 0 ? finish(operation, rows) : null;
    });
  }
  const rows = await writeAlone(outer, write);
  return rows.length > 0 ? finish(outer, rows) : null;
}
