import { Readable } from 'node:stream';
import type { ModelSchema } from '../../../decorators/schema.js';
import type { CsvRowOptions, CsvSource } from '../options.js';
import { checkCsvOptions } from './check-options.js';
import { Columns, headerOf } from './columns.js';
import type { Row } from './split.js';
import { readTable, type Table } from './table.js';

/** How the start of a file is understood. */
export interface CsvPreview {
  readonly delimiter: string;
  readonly headerLine: number;
  /** `path` is `null` where the header names no field, or several. */
  readonly columns: readonly { readonly header: string; readonly path: string | null }[];
  readonly rows: readonly Pick<Row, 'line' | 'cells'>[];
}

/** The header and the first rows of a file, found as a reading would find them, also where no header is a field. */
export async function csvPreview(
  model: ModelSchema,
  source: CsvSource,
  options: CsvRowOptions,
  count = 5,
): Promise<CsvPreview> {
  checkCsvOptions(options);
  const known = new Columns(model, options);
  async function* preview({ dialect, header: { line, cells }, rows: batches }: Table): AsyncGenerator<CsvPreview> {
    let rows: Row[] = [];
    for await (const batch of batches) {
      rows = rows.concat(batch).slice(0, count);
      if (rows.length === count) break;
    }
    const columns = cells.map(headerOf).map((header) => {
      const paths = known.pathsOf(header);
      return { header, path: paths.length === 1 ? paths[0].keys.join('.') : null };
    });
    yield {
      delimiter: dialect.delimiter,
      headerLine: line,
      columns,
      rows: rows.map((row) => ({ line: row.line, cells: row.cells })),
    };
  }
  const [result] = await Readable.from(
    readTable(source, options, (cell) => known.knows(headerOf(cell)), preview),
  ).toArray();
  return result;
}
