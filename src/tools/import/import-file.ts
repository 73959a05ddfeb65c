import type { ModelSchema } from '../../../decorators/schema.js';
import { csvRecords } from '../../documents/csv/rows.js';
import type { CsvRowOptions } from '../../documents/options.js';
import type { RefusedRow } from '../../importing/batches.js';
import { Import, type ImportSettings, type UpsertCounts } from '../../importing/import.js';
import { keyNamed } from '../../importing/key.js';
import { targetFor } from '../../importing/target.js';
import { writeBatch } from '../../importing/write-batch.js';
import { type OperationOptions, operationFor } from '../../session/operation.js';
import type { Stateful } from '../../state/stateful.js';
import { DryRun } from './dry-run.js';
import { jsonLineRecords, jsonRecords } from './json-records.js';
import type { FileRecord, Format, RecordReader } from './records.js';
import { RecurringKeys } from './recurring.js';
import { xmlRecords } from './xml-records.js';

/** How a file is read and stored. */
export interface ImportOptions extends OperationOptions {
  readonly format: Format;
  /** The fields of the key. Without it rows are matched by id, and one that has none gets a generated one. */
  readonly on?: readonly string[] | undefined;
  /** Write nothing, and count as if refused rows were skipped. It reads the file twice. */
  readonly dryRun?: boolean | undefined;
  /** Go on past refused rows. Otherwise nothing is written from the first batch that has one. */
  readonly skipRefused?: boolean | undefined;
  /** With `Infinity`, all of the file is stored or none. */
  readonly batchSize?: number | undefined;
  /** Refuse keys and columns that are no field, instead of reporting them. */
  readonly strict?: boolean | undefined;
  /** For a file that does not state its own. */
  readonly encoding?: string | undefined;
  readonly csv?: Omit<CsvRowOptions, 'encoding' | 'strict' | 'onUnknown' | 'onBadRow'> | undefined;
  /** Called after each batch, with the number of rows so far. */
  readonly onProgress?: ((rows: number, report: ImportReport) => unknown) | undefined;
  readonly onRefused?: ((row: RefusedRow & { readonly line: number }) => unknown) | undefined;
  /** In a dry run, gets the objects of each batch as they would be pushed. */
  readonly onPlanned?: ((objects: readonly Stateful[]) => void) | undefined;
}

/** What became of the rows of a file. */
export interface ImportReport extends UpsertCounts {
  readonly refused: number;
  /** The rows that were not stored since another was refused. */
  readonly notWritten: number;
  /** How many shared children were missing and have been created, by the name of their model. */
  readonly linked: Readonly<Record<string, number>>;
  /** The first of the keys that are no field, without the indexes in their paths. */
  readonly unknownKeys: readonly string[];
}

/** Gives the bytes of a file from its start. */
export type OpenFile = () => AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const READERS: Record<Format, RecordReader> = {
  csv: csvRecords,
  json: jsonRecords,
  jsonl: jsonLineRecords,
  xml: xmlRecords,
};
const MOST_UNKNOWN = 100;

/** The rows of a file, one at a time. */
export function recordsOf(
  model: ModelSchema,
  open: OpenFile,
  format: Format,
  options: CsvRowOptions,
): AsyncIterable<FileRecord> {
  async function* bytes(): AsyncGenerator<Uint8Array> {
    yield* open();
  }
  return READERS[format](model, bytes(), options);
}

async function run(job: Import, records: AsyncIterable<FileRecord>): Promise<void> {
  const { batches } = job;
  for await (const record of records) {
    if ('data' in record) batches.add(record.data, record.line);
    else batches.refuse(record.problems, record.line);
    if (batches.ready.length > 0) await job.write();
  }
  batches.end();
  await job.write();
}

/** Creates or updates an object for each row of a file. A fault of the whole file throws, and earlier batches stay. */
export async function importFile(model: ModelSchema, open: OpenFile, options: ImportOptions): Promise<ImportReport> {
  const {
    format,
    on,
    dryRun,
    skipRefused,
    batchSize,
    strict,
    encoding,
    csv,
    onProgress,
    onRefused,
    onPlanned,
    ...common
  } = options;
  const operation = operationFor(dryRun ? { ...common, fireWebhooks: false } : common);
  const target = targetFor(model, {});
  const unknown = new Set<string>();
  const note = (path: string): void => {
    if (unknown.size < MOST_UNKNOWN) unknown.add(path.replace(/(?<=^|\.)\d+\./g, ''));
  };
  const onUnknown = strict ? undefined : note;
  const records = (): AsyncIterable<FileRecord> =>
    recordsOf(model, open, format, { ...csv, encoding, strict, onUnknown });
  const keyOptional = on === undefined && model.id.generator !== null;
  const reading = {
    model,
    key: keyNamed(model, on),
    keyOptional,
    groups: csv?.groups,
    onUnknown,
    batchSize,
    onRefused: () => {},
  };

  let write: ImportSettings['write'] = (items) => writeBatch(operation, target, items);
  if (dryRun) {
    const recurring = new RecurringKeys();
    const noting: ImportSettings['write'] = async (items) => {
      recurring.add(items);
      return { outcomes: new Map(), linked: [] };
    };
    await run(new Import(operation, { ...reading, write: noting }), records());
    const rehearsal = new DryRun(operation, target, recurring, onPlanned);
    write = (items) => rehearsal.write(items);
  }
  const job: Import = new Import(operation, {
    ...reading,
    write,
    stopsWriting: !skipRefused && !dryRun,
    onRefused: (row) => onRefused?.({ ...row, line: row.line! }),
    onProgress: (rows) => onProgress?.(rows, report()),
  });
  const report = (): ImportReport => {
    const { counts, refused, notWritten, linked } = job;
    return { ...counts, refused, notWritten, linked: Object.fromEntries(linked), unknownKeys: [...unknown] };
  };
  await operation.named('upsertAll', model, () => {
    operation.use(model);
    return run(job, records());
  });
  return report();
}
