import type { ModelSchema } from '../../../decorators/schema.js';
import type { Data } from '../../../decorators/types/parts/data.js';
import type { Problem } from '../../errors.js';
import { atLine, rowsError } from '../errors.js';
import type { BadRow, CsvRowOptions, CsvSource } from '../options.js';
import { withLine } from '../row-lines.js';
import { checkCsvOptions } from './check-options.js';
import { Columns, headerOf } from './columns.js';
import type { ColumnPath } from './paths.js';
import { RowData } from './row-data.js';
import type { Row } from './split.js';
import { readTable, type Table } from './table.js';

/** A row as a document whose values are not converted yet, or why it is none. */
export type CsvRecord = { readonly line: number; readonly data: Data } | BadRow;

const TOTAL = /^\s*((grand |sub-?)?totals?|sum)\s*:?\s*$/i;
const NUMBER = /^[\s\p{Sc}+\-−(]*\d[\d\s.,'%)\p{Sc}]*$/u;

/** A spreadsheet's row of totals may fit the fields, and would then be read as one more object. */
function isTotals(cells: readonly string[], quoted: readonly boolean[]): boolean {
  const first = cells.findIndex((cell) => cell.trim() !== '');
  if (quoted[first] || !TOTAL.test(cells[first])) return false;
  const others = cells.slice(first + 1).filter((cell) => cell.trim() !== '');
  return others.length > 0 && others.every((cell) => NUMBER.test(cell));
}

/** Why the cells of a row cannot be trusted to stand under their headers, or `null`. */
function shapeFault({ cells, quoted }: Row, { header, dialect }: Table, named: number): string | null {
  const [count, wanted] = [cells.length, header.cells.length];
  const fix = `A cell that holds ${JSON.stringify(dialect.delimiter)} must be in quotes.`;
  if (!quoted) return 'A cell goes on after its closing quote. Inside quotes, write a quote as two.';
  if (count !== wanted) {
    return `The row has ${count} cell${count === 1 ? '' : 's'}, and the header has ${wanted}.${count > wanted ? ` ${fix}` : ''}`;
  }
  // A spreadsheet that has opened a file with such rows makes the others as long.
  if (named < count && cells.slice(named).some((cell) => cell.trim() !== '')) {
    return `The row has a value to the right of the last header. ${fix}`;
  }
  if (isTotals(cells, quoted))
    return 'The row looks like a row of totals. Take it out or, if it is data, put its text in quotes.';
  const isHeader = named > 1 && cells.every((cell, at) => cell.replace('\ufeff', '') === header.cells[at]);
  return isHeader ? 'The row repeats the header.' : null;
}

/**
 * The rows of a file, in bounded memory. Only a fault of the whole file is thrown. `onHeader` is told the path of
 * each column.
 */
export async function* csvRecords(
  model: ModelSchema,
  source: CsvSource,
  options: CsvRowOptions,
  onHeader?: (paths: readonly (ColumnPath | null)[]) => void,
): AsyncGenerator<CsvRecord> {
  checkCsvOptions(options);
  const columns = new Columns(model, options);
  async function* batches(table: Table): AsyncGenerator<CsvRecord[]> {
    const paths = columns.resolve(table.header);
    onHeader?.(paths);
    const reader = new RowData(model, paths, options);
    const named = table.header.cells.findLastIndex((cell) => cell.trim() !== '') + 1;
    const recordOf = (row: Row): CsvRecord => {
      const [{ line, breaks }, fault] = [row, shapeFault(row, table, named)];
      // A stray quote takes in the rows below it, which are then skipped too.
      const message = fault && breaks > 0 ? `${fault} Its quotes reach to line ${line + breaks}.` : fault;
      const read: Data | Problem[] = message
        ? [{ path: '', label: 'The row', rule: 'cells', message }]
        : reader.read(row);
      return Array.isArray(read) ? { line, problems: read } : { line, data: withLine(read, line) };
    };
    for await (const rows of table.rows) yield rows.map(recordOf);
  }
  for await (const records of readTable(source, options, (cell) => columns.knows(headerOf(cell)), batches))
    yield* records;
}

/** The sound rows of a file. A bad one is given to `onBadRow`, and without that ends the reading. */
export async function* csvRows(model: ModelSchema, source: CsvSource, options: CsvRowOptions): AsyncGenerator<Data> {
  for await (const record of csvRecords(model, source, options)) {
    if ('data' in record) yield record.data;
    else if (options.onBadRow) await options.onBadRow(record);
    else throw rowsError(record.problems.map((problem) => atLine(problem, record.line)));
  }
}
