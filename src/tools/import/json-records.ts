import { DocumentError, type Position, positionAt, syntaxError } from '../../documents/errors.js';
import { limitOf } from '../../documents/limits.js';
import { parseJson } from '../../documents/parse-json.js';
import { LimitError } from '../../errors.js';
import { checkLength, type FileRecord, type RecordReader, textOf } from './records.js';

const MAX_DEPTH = limitOf({}, 'maxDepth');

/** A position in a piece of text, as one in the file. */
function within(start: Position, { line, column }: Position): Position {
  return { line: start.line + line - 1, column: line === 1 ? start.column + column - 1 : column };
}

function parseAt(text: string, start: Position): unknown {
  try {
    return parseJson(text, MAX_DEPTH);
  } catch (error) {
    if (!(error instanceof DocumentError)) throw error;
    const fault = error.message.slice(error.message.indexOf(': ') + 2);
    throw syntaxError('JSON', fault, within(start, error as Position));
  }
}

function recordOfLine(text: string, line: number): FileRecord {
  try {
    return { line, data: parseAt(text, { line, column: 1 }) };
  } catch (error) {
    if (error instanceof DocumentError) return { line, problems: error.problems };
    if (!(error instanceof LimitError)) throw error;
    return { line, problems: [{ path: '', label: 'The row', rule: 'depth', message: error.message }] };
  }
}

/** A row for each line that is not blank. One that is no JSON says nothing of the others. */
export const jsonLineRecords: RecordReader = async function* (_, bytes, options) {
  let [rest, line] = ['', 1];
  for await (const chunk of textOf(bytes, 'JSON', options)) {
    const pieces = chunk.split(/\r\n?|\n/);
    pieces[0] = rest + pieces[0];
    rest = pieces.pop()!;
    for (const text of pieces) {
      if (text.trim() !== '') yield recordOfLine(text, line);
      line++;
    }
    checkLength(rest.length, line);
  }
  if (rest.trim() !== '') yield recordOfLine(rest, line);
};

/** What may come next between rows. A file without a list holds objects, one after another. */
type Expected = 'start' | 'object' | 'first' | 'member' | 'comma' | 'end';

const FAULTS: Record<Expected, string> = {
  start: 'expected a list or an object',
  object: 'expected an object, or the end of the text',
  first: 'expected a value or ]',
  member: 'expected a value',
  comma: 'expected a comma or ]',
  end: 'expected the end of the text',
};

/** Finds where each row of a JSON text ends, and leaves all inside it to the parser. */
class Splitter {
  #expected: Expected = 'start';
  /** Where the piece that is being read begins. */
  #at: Position = { line: 1, column: 1 };
  /** The row that has begun, with its text from earlier pieces. */
  #row: { readonly start: Position; text: string; depth: number; inText: boolean; escaped: boolean } | null = null;

  *read(chunk: string): Generator<FileRecord> {
    for (let from = 0; from < chunk.length; ) {
      const to = this.#row ? this.#endOfRow(chunk, from) : this.#between(chunk, from);
      const piece = chunk.slice(from, to < 0 ? undefined : to);
      this.#at = within(this.#at, positionAt(piece, piece.length));
      from += piece.length;
      if (this.#row) {
        this.#row.text += piece;
        checkLength(this.#row.text.length, this.#row.start.line);
        if (to >= 0) yield this.#finishRow();
      } else if (to >= 0) from += this.#take(chunk[to]);
    }
  }

  end(): void {
    if (this.#row) this.#finishRow();
    if (this.#expected !== 'end' && this.#expected !== 'object') this.#fail(', but the text ends');
  }

  #fail(more = ''): never {
    throw syntaxError('JSON', `${FAULTS[this.#expected]}${more}.`, this.#at);
  }

  #between(chunk: string, from: number): number {
    for (let at = from; at < chunk.length; at++) if (!' \t\r\n'.includes(chunk[at])) return at;
    return -1;
  }

  /** Takes a mark of the list, or begins a row. It returns how many characters that has used. */
  #take(mark: string): number {
    const expected = this.#expected;
    const next =
      mark === '[' && expected === 'start' ? 'first' : mark === ',' && expected === 'comma' ? 'member' : null;
    if (next || (mark === ']' && (expected === 'first' || expected === 'comma'))) {
      this.#expected = next ?? 'end';
      this.#at = within(this.#at, { line: 1, column: 2 });
      return 1;
    }
    const isInList = expected === 'first' || expected === 'member';
    if (isInList ? ',]}'.includes(mark) : mark !== '{' || expected === 'comma' || expected === 'end') this.#fail();
    this.#expected = isInList ? 'comma' : 'object';
    this.#row = { start: this.#at, text: '', depth: 0, inText: false, escaped: false };
    return 0;
  }

  /** The offset after the row, or -1 if it goes on. */
  #endOfRow(chunk: string, from: number): number {
    const row = this.#row!;
    for (let at = from; at < chunk.length; at++) {
      const mark = chunk[at];
      if (row.escaped) row.escaped = false;
      else if (row.inText) {
        // A quote is missing, and the parser says where.
        if (mark === '\n') return at + 1;
        row.escaped = mark === '\\';
        row.inText = mark !== '"';
      } else if (mark === '"') row.inText = true;
      else if (mark === '{' || mark === '[') row.depth++;
      else if (row.depth === 0 && (mark === ',' || mark === ']')) return at;
      else if ((mark === '}' || mark === ']') && --row.depth <= 0) return at + 1;
    }
    return -1;
  }

  #finishRow(): FileRecord {
    const { start, text } = this.#row!;
    this.#row = null;
    return { line: start.line, data: parseAt(text, start) };
  }
}

/** A row for each member of a list, or for each object where there is no list. */
export const jsonRecords: RecordReader = async function* (_, bytes, options) {
  const splitter = new Splitter();
  for await (const chunk of textOf(bytes, 'JSON', options)) yield* splitter.read(chunk);
  splitter.end();
};
