import { HolonError } from '../../decorators/errors.js';
import { ConnectionError, DatabaseError, TimeoutError } from '../errors.js';

/**
 * What may be done about an error. `transient`: nothing was applied, and trying again may work.
 * `lost`: the same for a read or an open transaction, but a commit may have been applied.
 * `collision`: a generated id was taken, and the next attempt gets others.
 */
export type Recovery = 'transient' | 'lost' | 'collision';

const recoveries = new WeakMap<object, Recovery>();

export function markRecoverable<E extends Error>(error: E, recovery: Recovery): E {
  recoveries.set(error, recovery);
  return error;
}

export function recoveryOf(error: unknown): Recovery | undefined {
  return recoveries.get(error as object);
}

const neverSent = new WeakSet<object>();

/** Whether a statement failed before it had a connection, so that not even a part of it can have run. */
export function wasNeverSent(error: unknown): boolean {
  return neverSent.has(error as object);
}

/** What is known of the attempt that failed. */
export interface Attempt {
  readonly statement?: string | undefined;
  /** Its timeout had passed. */
  readonly overdue?: boolean;
  /** `unsent`: it never had a connection. `sent`: the server had not accepted it. Otherwise it may have committed. */
  readonly stage?: 'unsent' | 'sent' | 'accepted';
}

interface DriverError {
  readonly code?: string;
  readonly message?: string;
  readonly gqlStatus?: string;
  readonly retryable?: boolean;
  /** Its name in version 5 of the driver. */
  readonly retriable?: boolean;
  readonly cause?: DriverError;
}

// Codes.
const WRONG_LOGIN = /Security\.(Unauthorized|AuthenticationRateLimit|CredentialsExpired)$/;
const EXPIRED_LOGIN = /Security\.(AuthorizationExpired|TokenExpired)$/;
const CONNECTION = /^(ServiceUnavailable|SessionExpired)$/;
const UNAVAILABLE = /\.DatabaseUnavailable$/;
const WRONG_MEMBER = /NotALeader|ForbiddenOnReadOnlyDatabase/;
/** What a statement gets when it is ended while it waits for a lock, for whatever reason. */
const STOPPED = /Transaction\.(LockClientStopped|Terminated)$/;
/** Failures that can come after a commit has reached the log, or other members of a cluster. */
const MAY_BE_APPLIED = /TransactionCommitFailed|TransactionLogError|Cluster\.ReplicationFailure/;
const RESOLUTION_UNKNOWN = '08007';
/** The driver would repeat these too, but the same statement needs the same memory again. */
const TOO_LARGE = /General\.(OutOfMemory|TransactionOutOfMemory|TransactionMemoryLimit|StackOverFlow)/;
/** `EntityNotFound` is a node deleted under the statement: running it again finds out properly. */
const TRANSIENT = /^Neo\.TransientError\.|Statement\.EntityNotFound$/;

// Texts, where no code tells. Each is held by test/session/error-texts.test.ts or test/faults/cluster.test.ts.
const NO_CONNECTION =
  /ECONNREFUSED|ENOTFOUND|EAI_AGAIN|Could not perform discovery|Failed to establish connection|Failed to obtain connection towards/;
/** The driver at times reports this as a `ProtocolError`. */
const CLOSED = /^Connection was closed by server/;
const POOL_FULL = /Connection acquisition timed out/;
const NO_WRITER = /Failed to obtain connection towards write server/;
const MISSING_INDEX = /no such \w+ schema index: holon_/;
const LOCK_TIMEOUT = /has not completed within the timeout/;

function connectionFailure(error: DriverError, address: string, { stage }: Attempt): Error | null {
  const { code = '', message = '', cause } = error;
  const details = `${message} ${cause?.message ?? ''}`;
  const failure = (text: string, recovery: Recovery): Error =>
    markRecoverable(new ConnectionError(text, { cause: error }), recovery);
  if (UNAVAILABLE.test(code)) {
    const refused = stage === 'unsent' || stage === 'sent';
    return failure(`The database at ${address} is not available. ${message}`, refused ? 'transient' : 'lost');
  }
  if (code.startsWith('Neo.')) return null;
  if (NO_WRITER.test(message) || WRONG_MEMBER.test(cause?.code ?? '')) {
    const why = 'The cluster has no leader, or the database is read-only.';
    return failure(`No member of Neo4j at ${address} takes writes. ${why}`, 'transient');
  }
  if (POOL_FULL.test(message)) {
    const why = "The driver's pool is in full use, or the server does not answer.";
    return failure(`No connection to Neo4j at ${address} became free in time. ${why}`, 'transient');
  }
  const unsent = NO_CONNECTION.test(details);
  if (!unsent && !CONNECTION.test(code) && !CLOSED.test(message)) return null;
  const reason = /\bE[A-Z_]{4,}/.exec(details)?.[0] ?? message.split(/\. |\n/)[0];
  const text = `Cannot reach Neo4j at ${address} (${reason}). Check that it is running, and the URI.`;
  return failure(text, unsent || stage === 'unsent' ? 'transient' : 'lost');
}

function hintFor(code: string, message: string): string {
  if (MISSING_INDEX.test(message)) return '. List its model in connect({ models }), or run holon schema sync.';
  return code.endsWith('NotALeader') ? ' Connect to a cluster with neo4j://, which finds its leader.' : '';
}

/** Turns a driver's error into Holon's, and notes whether it can be recovered from. */
export function translate(error: unknown, address: string, attempt: Attempt = {}): Error {
  if (error instanceof HolonError) return error;
  const { code = '', message = String(error), gqlStatus, retriable, retryable = retriable } = error as DriverError;
  const options = { cause: error };
  if (WRONG_LOGIN.test(code) || EXPIRED_LOGIN.test(code)) {
    const what = WRONG_LOGIN.test(code) ? 'the username or password' : 'a login that has expired';
    const text = `Neo4j at ${address} refused ${what}. ${message}`;
    const refused = new ConnectionError(text, { ...options, code: 'UNAUTHORIZED' });
    // The driver knows whether it can log in again, or get other credentials.
    return retryable ? markRecoverable(refused, 'transient') : refused;
  }
  if (/TransactionTimedOut/.test(code) || LOCK_TIMEOUT.test(message) || (attempt.overdue && STOPPED.test(code))) {
    return new TimeoutError('The operation ran past its timeout, and was rolled back.', options);
  }
  const failure = connectionFailure(error as DriverError, address, attempt);
  if (failure && attempt.stage === 'unsent') neverSent.add(failure);
  if (failure) return failure;
  const refused = new DatabaseError(message + hintFor(code, message), code, attempt.statement, options);
  if (MAY_BE_APPLIED.test(code) || gqlStatus === RESOLUTION_UNKNOWN) return markRecoverable(refused, 'lost');
  if (TOO_LARGE.test(code) || STOPPED.test(code)) return refused;
  return retryable || TRANSIENT.test(code) || WRONG_MEMBER.test(code) ? markRecoverable(refused, 'transient') : refused;
}
