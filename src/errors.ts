import { HolonError } from '../decorators/errors.js';

/** One thing that is wrong with an object or a document. */
export interface Problem {
  /** The dotted path from the object that was pushed or validated, as in `allBooks.2.name`. */
  readonly path: string;
  /** The field's name for people. */
  readonly label: string;
  /** The rule that was broken: `type`, `required`, `enum`, `unique`, or a class-validator constraint. */
  readonly rule: string;
  /** A whole sentence for people. */
  readonly message: string;
}

const PROBLEMS_IN_MESSAGE = 20;

/** Values break a model's rules. Nothing was written. */
export class ValidationError extends HolonError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[], options: ErrorOptions & { code?: string } = {}) {
    const lines = problems
      .slice(0, PROBLEMS_IN_MESSAGE)
      .map(({ path, message }) => (path ? `${path}: ${message}` : message));
    if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
    super(options.code ?? 'VALIDATION_FAILED', lines.join('\n'), options);
    this.problems = problems;
  }
}

/** Another object has the same value in a unique field. Nothing was written. */
export class UniqueError extends ValidationError {
  /** A constraint on several fields has a problem for each. */
  constructor(problem: Problem | readonly Problem[], options?: ErrorOptions) {
    super([problem].flat(), { ...options, code: 'NOT_UNIQUE' });
  }
}

/** The object is held by a field with `onRemove: 'restrict'`, and so was not removed. */
export class InUseError extends HolonError {
  constructor(message: string) {
    super('IN_USE', message);
  }
}

/** The stored object is no longer the one that was read. Nothing was written: pull it and try again. */
export class ConflictError extends HolonError {
  constructor(message: string, options?: ErrorOptions) {
    super('CONFLICT', message, options);
  }
}

/** The object is not stored, or no longer is. */
export class NotFoundError extends HolonError {
  constructor(message: string, options?: ErrorOptions) {
    super('NOT_FOUND', message, options);
  }
}

/** A field was read that the find did not load. */
export class NotLoadedError extends HolonError {
  constructor(message: string) {
    super('NOT_LOADED', message);
  }
}

/** The call breaks a rule of the API, such as pushing an owned object that has no owner. */
export class UsageError extends HolonError {
  constructor(message: string, options?: ErrorOptions) {
    super('INVALID_USE', message, options);
  }
}

/** A stated limit of size or nesting was passed. */
export class LimitError extends HolonError {
  constructor(message: string) {
    super('LIMIT_EXCEEDED', message);
  }
}

/** The access rules do not let the actor do this. Nothing was written. */
export class AccessError extends HolonError {
  constructor(message: string) {
    super('ACCESS_DENIED', message);
  }
}

/** The server cannot be reached, or refused the credentials. Nothing was written. */
export class ConnectionError extends HolonError {
  constructor(message: string, options: ErrorOptions & { code?: 'CONNECTION_FAILED' | 'UNAUTHORIZED' } = {}) {
    super(options.code ?? 'CONNECTION_FAILED', message, options);
  }
}

/** The connection was lost during a write, which may or may not have been applied. It was not applied twice. */
export class OutcomeUnknownError extends HolonError {
  constructor(options?: ErrorOptions) {
    const message = 'The connection was lost during a write, and whether it was applied cannot be told.';
    super('OUTCOME_UNKNOWN', `${message} Read the data again before you repeat it.`, options);
  }
}

/** The operation ran past its `timeout`, and was rolled back. */
export class TimeoutError extends HolonError {
  constructor(message: string, options?: ErrorOptions) {
    super('TIMEOUT', message, options);
  }
}

/** Neo4j refused a statement. `cause` is the driver's error. */
export class DatabaseError extends HolonError {
  /** Neo4j's status code, as in `Neo.ClientError.Statement.SyntaxError`. */
  readonly neo4jCode: string;
  /** The statement's text, without its parameters. */
  readonly statement: string | undefined;

  constructor(message: string, neo4jCode: string, statement: string | undefined, options?: ErrorOptions) {
    super('DATABASE_ERROR', message, options);
    this.neo4jCode = neo4jCode;
    this.statement = statement;
  }
}
