import { HolonError } from '../../../decorators/errors.js';
import { decodeChunks } from '../decode-text.js';
import { errorAtLine } from '../errors.js';
import type { CsvRowOptions, CsvSource } from '../options.js';
import { type Dialect, filledCells, type Row, splitRows } from './split.js';

/** The header must begin within so many lines, unless `headerLine` says where it is. */
const SEARCHED_LINES = 50;
/** So many characters are enough to find the header in, however few lines they are. */
const SEARCHED_LENGTH = 1024 * 1024;
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)/i;

/** A file whose header has been found. */
export interface Table {
  readonly dialect: Dialect;
  readonly header: Row;
  /** The rows below the header that are not empty, some at a time. */
  readonly rows: AsyncIterable<Row[]>;
}

interface Candidate {
  readonly delimiter: string;
  readonly header: Row;
  readonly known: number;
  readonly filled: number;
}

/** The offset at which a line begins, or the length of a text that has fewer. */
function startOf(text: string, line: number): number {
  const breaks = /\r\n?|\n/g;
  for (let at = 1; at < line; at++) if (!breaks.test(text)) return text.length;
  return breaks.lastIndex;
}

async function firstRows(text: string, delimiter: string, line: number): Promise<Row[]> {
  const found: Row[] = [];
  try {
    for await (const rows of splitRows([text], { delimiter, padded: false }, line)) found.push(...rows);
  } catch (error) {
    // The text may be cut inside quotes. A fault of the file itself is met again when all of it is read.
    if (!(error instanceof HolonError)) throw error;
  }
  return found.filter((row) => filledCells(row) > 0);
}

/** The rows that may be the header. So that no data is taken for a title, what stands above must be narrower. */
function candidatesIn(rows: readonly Row[], delimiter: string, isKnown: (header: string) => boolean): Candidate[] {
  let widest = 0;
  return rows.flatMap((header) => {
    const known = header.cells.filter((cell) => isKnown(cell.trim().replace(/^"(.*)"$/s, '$1'))).length;
    const filled = filledCells(header);
    const isPossible = filled > widest || known === filled;
    widest = Math.max(widest, filled);
    return isPossible ? [{ delimiter, header, known, filled }] : [];
  });
}

async function findHeader(start: string, options: CsvRowOptions, isKnown: (header: string) => boolean) {
  const stated = SEPARATOR_LINE.exec(start)?.[1];
  const given = options.delimiter ?? stated;
  const line = options.headerLine ?? (stated ? 2 : 1);
  const text = start.slice(startOf(start, line), startOf(start, line + SEARCHED_LINES));
  const candidates: Candidate[] = [];
  for (const delimiter of given ? [given] : options.decimal === ',' ? ';\t,|' : ',;\t|') {
    const rows = await firstRows(text, delimiter, line);
    candidates.push(...candidatesIn(options.headerLine ? rows.slice(0, 1) : rows, delimiter, isKnown));
  }
  // Of rows that name as many fields, a later one is the header only if the earlier is a lone title.
  const width = ({ filled }: Candidate): number => Math.min(filled, 2);
  const [best] = candidates.sort(
    (a, b) => b.known - a.known || width(b) - width(a) || a.header.line - b.header.line || b.filled - a.filled,
  );
  if (best) return best;
  const hint = text.includes('"') ? ' A quote may not be closed.' : '';
  throw errorAtLine(line, 'syntax', `The file has no header.${hint}`);
}

/** Space round most headers is layout, and so is that round the cells below. */
function isPadded({ cells, quoted }: Row): boolean {
  return cells.filter((cell, at) => !quoted?.[at] && cell !== cell.trim()).length * 2 >= cells.length;
}

/** Opens a file for `read`, and closes its stream however that ends. `isKnown`: whether a header names a field. */
export async function* readTable<T>(
  source: CsvSource,
  options: CsvRowOptions,
  isKnown: (header: string) => boolean,
  read: (table: Table) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const chunks = decodeChunks(source, 'CSV', options);
  try {
    let start = '';
    const lines = (options.headerLine ?? 2) + SEARCHED_LINES;
    while (start.length < SEARCHED_LENGTH && startOf(start, lines) === start.length) {
      const next = await chunks.next();
      if (next.done) break;
      start += next.value;
    }
    const { delimiter, header: found } = await findHeader(start, options, isKnown);
    const dialect = { delimiter, padded: isPadded(found) };
    async function* fromHeader(): AsyncGenerator<string> {
      yield start.slice(startOf(start, found.line));
      yield* chunks;
    }
    const batches = splitRows(fromHeader(), dialect, found.line);
    let first: Row[] = [];
    while (first.length === 0) first = (await batches.next()).value;
    async function* rows(): AsyncGenerator<Row[]> {
      const isFilled = ({ cells }: Row): boolean => cells.some((cell) => cell.trim() !== '');
      yield first.slice(1).filter(isFilled);
      for await (const batch of batches) yield batch.filter(isFilled);
    }
    yield* read({ dialect, header: first[0], rows: rows() });
  } finally {
    await chunks.return(undefined);
  }
}
