import { isElementId } from '../../../../cypher/importing/keys.js';
import { HolonError } from '../../../../decorators/errors.js';
import type { ModelSchema } from '../../../../decorators/schema.js';
import { csvPaths } from '../../../documents/csv/paths.js';
import { csvPreview } from '../../../documents/csv/preview.js';
import type { BadRow } from '../../../documents/options.js';
import { keysOf } from '../../../importing/key.js';
import { importFile } from '../../import/import-file.js';
import type { CsvChoices, CsvLayout, Imported } from '../protocol.js';
import { ImportChanges } from './import-changes.js';
import type { Store } from './store.js';
import { shortened } from './titles.js';

const SAMPLE = { among: 20, rows: 3, length: 80 };
const LISTED_ROWS = 50;

/** How to read a file. Without `write` it is only checked. */
export interface ImportRequest {
  readonly model: string;
  readonly format: 'json' | 'xml' | 'csv';
  /** For a file that does not state its own. */
  readonly encoding: string;
  readonly createMissing: boolean;
  /** The values that a document gives for stored shared children are written too. */
  readonly updateShared: boolean;
  readonly csv: CsvChoices;
  readonly write: boolean;
}

/** The fields of each key by which the rows of a file can name stored objects. */
export function rowKeys(model: ModelSchema): (readonly string[])[] {
  return keysOf(model).flatMap((key) => (isElementId(key) ? [] : [key.names]));
}

/** Counts the rows that are refused, and keeps the first of them. */
export class RefusedRows {
  #count = 0;
  readonly #rows: { line: number; message: string }[] = [];

  readonly add = ({ line, problems }: BadRow): void => {
    if (this.#count++ < LISTED_ROWS)
      this.#rows.push({ line, message: problems.map(({ message }) => message).join(' ') });
  };

  /** What a reply says of them. An import that was not told to skip them fails instead. */
  report({ write, csv }: ImportRequest): Pick<Imported, 'refused'> {
    if (this.#count === 0) return {};
    if (!write || csv.skipRefused) return { refused: { count: this.#count, rows: this.#rows } };
    throw new HolonError(
      'INVALID_DOCUMENT',
      this.#rows.map(({ line, message }) => `Line ${line}: ${message}`).join('\n'),
    );
  }
}

/** The columns of a CSV file with their first cells, and the field that each is taken for. */
export async function layoutOf(store: Store, request: ImportRequest, bytes: Buffer): Promise<CsvLayout> {
  const model = store.model(request.model);
  const options = { encoding: request.encoding, columns: request.csv.columns };
  const { columns, rows } = await csvPreview(model, bytes, options, SAMPLE.among);
  // A row with a cell too many or too few would show values under the wrong headers.
  const sample = rows.filter(({ cells }) => cells.length === columns.length).slice(0, SAMPLE.rows);
  const cellsAt = (at: number): string[] => sample.map(({ cells }) => shortened(cells[at], SAMPLE.length));
  return {
    columns: columns.map((column, at) => ({ ...column, cells: cellsAt(at) })).filter(({ header }) => header !== ''),
    paths: csvPaths(model),
    keys: rowKeys(model),
  };
}

/** Checks a CSV file, or stores it by a key as `holon import` does, in one batch. */
export async function importRows(store: Store, request: ImportRequest, bytes: Buffer): Promise<Imported> {
  const { encoding, write } = request;
  const { on, skipRefused, ...csv } = request.csv;
  const model = store.model(request.model);
  const [changes, refused] = [new ImportChanges(false), new RefusedRows()];
  const { created, updated, unchanged, unknownKeys } = await importFile(model, () => [bytes], {
    ...store.pushing,
    ...{ format: 'csv', encoding, csv, skipRefused },
    on: on ?? (model.id.keyless ? rowKeys(model)[0] : undefined),
    dryRun: !write,
    batchSize: Number.POSITIVE_INFINITY,
    onRefused: refused.add,
    onPlanned: (objects) => void changes.add(objects),
  });
  const models = !write && changes.preview;
  return { created, changed: updated, unchanged, unknownKeys, ...models, ...refused.report(request) };
}
