import { extname } from 'node:path';
import type { ModelSchema } from '../../../decorators/schema.js';
import { decodeChunks } from '../../documents/decode-text.js';
import type { CsvRowOptions } from '../../documents/options.js';
import { LimitError, type Problem } from '../../errors.js';

/** The kinds of file that can be imported. */
export const FORMATS = ['csv', 'json', 'jsonl', 'xml'] as const;
export type Format = (typeof FORMATS)[number];

/** One row of a file, or why it cannot be read. */
export type FileRecord =
  { readonly line: number; readonly data: unknown } | { readonly line: number; readonly problems: readonly Problem[] };

const BY_ENDING: Readonly<Record<string, Format>> = {
  '.csv': 'csv',
  '.tsv': 'csv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.xml': 'xml',
};

/** The format that the ending of a file's name stands for, if any. */
export const formatOf = (name: string): Format | undefined => BY_ENDING[extname(name).toLowerCase()];

/** The most characters in one row of JSON or XML. A file of any size is read with room for one. */
const LONGEST_ROW = 32 * 1024 * 1024;

/** Refuses a row that has this many characters so far, if they are too many. */
export function checkLength(length: number, line: number): void {
  if (length <= LONGEST_ROW) return;
  throw new LimitError(`The row at line ${line} has more than ${LONGEST_ROW.toLocaleString('en')} characters.`);
}

/** The text of a file, piece by piece. No piece ends between the two characters of a line break. */
export async function* textOf(
  bytes: AsyncIterable<Uint8Array>,
  format: string,
  options: CsvRowOptions,
): AsyncGenerator<string> {
  let held = '';
  for await (const chunk of decodeChunks(bytes, format, options)) {
    const text = held + chunk;
    held = text.endsWith('\r') ? '\r' : '';
    yield text.slice(0, text.length - held.length);
  }
  yield held;
}

/** Reads the rows of a file of one format. */
export type RecordReader = (
  model: ModelSchema,
  bytes: AsyncIterable<Uint8Array>,
  options: CsvRowOptions,
) => AsyncIterable<FileRecord>;
