import { type Problem, ValidationError } from '../errors.js';

/** A place in a text, counted from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** A document cannot be read. No object was changed. A fault of syntax or encoding has a `line` and a `column`. */
export class DocumentError extends ValidationError {
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(problems: readonly Problem[], position?: Position) {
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

/** Joins a dotted path. */
export function pathTo(path: string, step: string | number): string {
  return path === '' ? String(step) : `${path}.${step}`;
}
