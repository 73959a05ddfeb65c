import { type CsvError, type Options, parse } from 'csv-parse';
import { LimitError } from '../../errors.js';
import { errorAtLine } from '../errors.js';

/** The longest row. It bounds the memory that a quote can take which is never closed. */
const MAX_ROW_BYTES = 32 * 1024 * 1024;

/** How the text of a file is cut into cells. */
export interface Dialect {
  readonly delimiter: string;
  /** Space round a cell is layout. */
  readonly padded: boolean;
}

/** One row of a file, as text. */
export interface Row {
  /** The line at which it begins. */
  readonly line: number;
  /** How many line breaks its cells hold. */
  readonly breaks: number;
  readonly cells: readonly string[];
  /** Which cells are in quotes. It is `null` if one of them goes on after its closing quote. */
  readonly quoted: readonly boolean[] | null;
}

const NO_QUOTES: readonly boolean[] = [];

/** The parser can tell this too, but only by making an object for each cell. */
function quotedCells(cells: readonly string[], raw: string, { delimiter, padded }: Dialect): Row['quoted'] {
  if (!raw.includes('"')) return NO_QUOTES;
  const quoted: boolean[] = [];
  let at = 0;
  for (const cell of cells) {
    while (padded && raw[at] !== delimiter && /\s/.test(raw.charAt(at))) at++;
    const isQuoted = raw[at] === '"';
    const spelt = isQuoted ? `"${cell.replaceAll('"', '""')}"` : cell;
    if (isQuoted && !raw.startsWith(spelt, at)) return null;
    quoted.push(isQuoted);
    at = raw.indexOf(delimiter, at + spelt.length) + delimiter.length;
  }
  return quoted;
}

function failure({ code }: CsvError, line: number): Error {
  if (code === 'CSV_MAX_RECORD_SIZE') {
    return new LimitError(`The row at line ${line} is over 32 MB, which is the limit. A quote may not be closed.`);
  }
  const fault = code === 'CSV_QUOTE_NOT_CLOSED' ? 'A quote is never closed' : 'A cell goes on after its closing quote';
  return errorAtLine(line, 'syntax', `${fault}. Inside quotes, write a quote as two.`);
}

/** The rows of a text, as many at a time as each of its chunks completes. */
export async function* splitRows(
  chunks: AsyncIterable<string> | Iterable<string>,
  dialect: Dialect,
  firstLine: number,
): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let line = firstLine;
  const onRecord = ({ record, raw }: { record: string[]; raw: string }): null => {
    // The parser's own count takes a CR LF inside quotes for two lines.
    const breaks = raw.match(/(?:\r\n|\r(?!\n)|\n)(?!$)/g)?.length ?? 0;
    rows.push({ line, breaks, cells: record, quoted: quotedCells(record, raw, dialect) });
    line += breaks + 1;
    return null;
  };
  const parser = parse({
    delimiter: dialect.delimiter,
    trim: dialect.padded,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_ROW_BYTES,
    raw: true,
    on_record: onRecord as unknown as Options['on_record'],
  });
  // A fault reaches the callback of the write too.
  parser.on('error', () => {});
  async function* rowsAfter(send: (done: (error?: unknown) => void) => void): AsyncGenerator<Row[]> {
    const error = await new Promise(send);
    yield rows.splice(0);
    if (error) throw failure(error as CsvError, line);
  }
  try {
    for await (const chunk of chunks) yield* rowsAfter((done) => parser.write(chunk, done));
    yield* rowsAfter((done) => parser.end(done));
  } finally {
    parser.destroy();
  }
}

/** How many cells of a row hold more than space. */
export function filledCells({ cells }: Row): number {
  return cells.reduce((count, cell) => count + Number(cell.trim() !== ''), 0);
}
