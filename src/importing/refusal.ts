import { HolonError } from '../../decorators/errors.js';
import { atLine, DocumentError } from '../documents/errors.js';
import { DatabaseError, type Problem, UniqueError, ValidationError } from '../errors.js';
import type { Item, RefusedRow } from './batches.js';

/** Nothing of a batch was written, because of these items. The paths of their problems start at the row. */
export class Refusal extends Error {
  constructor(
    readonly problems: ReadonlyMap<Item, readonly Problem[]>,
    /** The error of the push, if it came to one. */
    override readonly cause?: ValidationError,
  ) {
    super('Rows were refused.');
  }

  /** Whether a value is taken. Another writer may have done that in the same moment. */
  get isNotUnique(): boolean {
    return [...this.problems.values()].some((problems) => problems.some(({ rule }) => rule === 'unique'));
  }
}

/** The error of a push of one object for each item, by item where its paths tell. */
export function byItem(error: unknown, items: readonly Item[]): unknown {
  if (!(error instanceof ValidationError) || error.problems.length === 0) return error;
  if (items.length === 1) return new Refusal(new Map([[items[0], error.problems]]), error);
  const problems = new Map<Item, Problem[]>();
  for (const problem of error.problems) {
    const [, index, path] = /^(\d+)(?:\.|$)(.*)/s.exec(problem.path) ?? [];
    const item = items[Number(index)];
    if (!item) return error;
    problems.set(item, [...(problems.get(item) ?? []), { ...problem, path }]);
  }
  return new Refusal(problems, error);
}

const ABOUT_THE_CALL = [
  'CONNECTION_FAILED',
  'UNAUTHORIZED',
  'TIMEOUT',
  'OUTCOME_UNKNOWN',
  'INVALID_MODEL',
  'INVALID_USE',
  'NOT_LOADED',
];

/** Whether other rows may succeed where these have failed. What a hook throws counts as its verdict on a row. */
export function isAboutRows(error: unknown): boolean {
  if (error instanceof DatabaseError)
    return /ConstraintValidationFailed|too large to index/.test(error.neo4jCode + error.message);
  return !(error instanceof HolonError && ABOUT_THE_CALL.includes(error.code));
}

/** The error for refused rows. Each path starts with the index of its row. */
export function errorFor(rows: readonly RefusedRow[], refusal?: Refusal): ValidationError {
  const problems = rows.flatMap(({ index, line, problems }) =>
    problems.map((problem) => {
      const placed = { ...problem, path: problem.path === '' ? String(index) : `${index}.${problem.path}` };
      return line === undefined ? placed : atLine(placed, line);
    }),
  );
  const [{ line }] = rows;
  if (!refusal) return new DocumentError(problems, line === undefined ? undefined : { line });
  // The error of the push has other paths, but its own cause still holds.
  const options = refusal.cause?.cause === undefined ? undefined : { cause: refusal.cause.cause };
  const isTaken = refusal.cause ? refusal.cause instanceof UniqueError : refusal.isNotUnique;
  return isTaken ? new UniqueError(problems, options) : new ValidationError(problems, options);
}
