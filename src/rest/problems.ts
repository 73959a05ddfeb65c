import { STATUS_CODES } from 'node:http';
import { QueryError } from '../../cypher/errors.js';
import { HolonError } from '../../decorators/errors.js';
import { DocumentError } from '../documents/errors.js';
import { DatabaseError, UniqueError, ValidationError } from '../errors.js';

/** A refusal whose message is meant for the client. */
export class HttpProblem extends HolonError {
  constructor(
    readonly status: number,
    code: string,
    detail: string,
    readonly more: { readonly headers?: Record<string, string>; readonly members?: object } = {},
  ) {
    super(code, detail);
  }

  /** The members of RFC 9457. With the type `about:blank`, the title is that of the status. */
  get details(): Record<string, unknown> {
    const { status, code, message: detail, more } = this;
    return { type: 'about:blank', title: STATUS_CODES[status], status, detail, code, ...more.members };
  }
}

/** The reply to a request without acceptable credentials. */
export function unauthenticated(detail: string): HttpProblem {
  return new HttpProblem(401, 'UNAUTHENTICATED', detail, { headers: { 'WWW-Authenticate': 'Bearer' } });
}

/** Holon's own messages are for developers: they may name stored values, other objects, or Cypher. */
const BY_CODE = new Map<string, [status: number, detail: string]>([
  ['ACCESS_DENIED', [403, 'You may not do this.']],
  ['NOT_FOUND', [409, 'An object was removed while the request ran. Nothing was written.']],
  ['CONFLICT', [409, 'An object was changed while the request ran. Nothing was written: try again.']],
  ['IN_USE', [409, 'The object is still held by another one. Nothing was removed.']],
  ['TIMEOUT', [408, 'The request ran past the time limit. Nothing was written.']],
  ['LIMIT_EXCEEDED', [422, 'The request needs more objects than the limit allows. Lower limit, depth or include.']],
  ['INVALID_USE', [422, 'The request cannot be carried out as it is given. Nothing was written.']],
  ['CONNECTION_FAILED', [503, 'The database cannot be reached. Nothing was written.']],
  ['OUTCOME_UNKNOWN', [503, 'The database was lost during the write, which may or may not have been applied.']],
]);

function invalid(error: ValidationError): HttpProblem {
  const { code, problems } = error;
  if (error instanceof DocumentError && error.line !== undefined) {
    return new HttpProblem(400, code, error.message, { members: { line: error.line, column: error.column } });
  }
  if (!(error instanceof UniqueError)) {
    return new HttpProblem(422, code, 'The body has values that are not valid.', { members: { problems } });
  }
  const taken = problems.map((problem) => ({ ...problem, message: `${problem.label} is already taken.` }));
  return new HttpProblem(409, code, 'A unique value is already taken.', { members: { problems: taken } });
}

function refusedByDatabase({ neo4jCode, message }: DatabaseError): HttpProblem | null {
  if (/too large to index/i.test(message)) {
    return new HttpProblem(422, 'LIMIT_EXCEEDED', 'A value is too long for the index of its field.');
  }
  if (/Deadlock|EntityNotFound/.test(neo4jCode)) return new HttpProblem(409, 'CONFLICT', BY_CODE.get('CONFLICT')![1]);
  return null;
}

/** What the client is told of an error. */
export function problemFor(error: unknown, anonymous: boolean): HttpProblem {
  if (error instanceof HttpProblem) return error;
  if (error instanceof ValidationError) return invalid(error);
  if (error instanceof QueryError) {
    return new HttpProblem(400, error.code, error.message, { members: { column: error.column } });
  }
  const code = error instanceof HolonError ? error.code : '';
  if (code === 'ACCESS_DENIED' && anonymous) return unauthenticated('This needs credentials.');
  const known = BY_CODE.get(code);
  if (known) return new HttpProblem(known[0], code, known[1]);
  const refused = error instanceof DatabaseError ? refusedByDatabase(error) : null;
  return refused ?? new HttpProblem(500, 'INTERNAL_ERROR', 'The server failed.');
}
