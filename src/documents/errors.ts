import { type Problem, ValidationError } from '../errors.js';

/** A place in a text, counted from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** The most problems that one error lists. */
export const MAX_PROBLEMS = 1000;

/** A problem of a document. One of a CSV file has the line at which its row begins. */
export interface PlacedProblem extends Problem {
  readonly line?: number;
}

/** A document cannot be read. No object was changed. A fault of syntax or encoding has a `line` and a `column`. */
export class DocumentError extends ValidationError {
  declare readonly problems: readonly PlacedProblem[];
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(problems: readonly Problem[], position?: Partial<Position>) {
    super(problems, { code: 'INVALID_DOCUMENT' });
    this.line = position?.line;
    this.column = position?.column;
  }
}

/** The line and column of an offset. */
export function positionAt(text: string, offset: number): Position {
  const breaks = /\r\n?|\n/g;
  let [line, start] = [1, 0];
  while (breaks.test(text) && breaks.lastIndex <= offset) [line, start] = [line + 1, breaks.lastIndex];
  return { line, column: offset - start + 1 };
}

/** The error for text that is not JSON or XML at all. */
export function syntaxError(format: string, fault: string, position: Position): DocumentError {
  const message = `Invalid ${format} at line ${position.line}, column ${position.column}: ${fault}`;
  return new DocumentError([{ path: '', label: 'Document', rule: 'syntax', message }], position);
}

/** A problem of a row, with its line. */
export function atLine(problem: Problem, line: number): PlacedProblem {
  return { ...problem, line, message: `${problem.message} (line ${line})` };
}

/** The error for the problems of some rows. Its `line` is that of the first. */
export function rowsError(problems: readonly PlacedProblem[]): DocumentError {
  return new DocumentError(problems, { line: problems[0].line });
}

/** The error for a fault of a whole file that shows at one line. */
export function errorAtLine(line: number, rule: string, message: string): DocumentError {
  return rowsError([atLine({ path: '', label: 'Document', rule, message }, line)]);
}

/** Joins a dotted path. */
export function pathTo(path: string, step: string | number): string {
  return path === '' ? String(step) : `${path}.${step}`;
}
