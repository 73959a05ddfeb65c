import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { lineOf } from '../documents/row-lines.js';
import { UsageError } from '../errors.js';
import { SCOPE_OPTIONS, type ScopeOptions } from '../operations/targets.js';
import { type Operation, operationFor } from '../session/operation.js';
import { checkCallOptions } from '../state/arguments.js';
import { Import, type ImportSettings, type UpsertCounts } from './import.js';
import { keyNamed } from './key.js';
import { targetFor } from './target.js';
import { writeBatch } from './write-batch.js';

type Options = ScopeOptions &
  Pick<ImportSettings, 'batchSize' | 'groups' | 'onProgress' | 'onRefused' | 'onUnknown'> & { readonly on?: unknown };

const CALLBACKS = ['onProgress', 'onRefused', 'onUnknown'] as const;

/** Iterators that a transaction has read from. If it runs again, they would seem to have no rows. */
const readInTransaction = new WeakMap<object, Operation['current']>();

function checkSource(
  rows: unknown,
  { current }: Operation,
): asserts rows is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows || Symbol.asyncIterator in rows)) {
    throw new UsageError(`upsertAll needs a list or another iterable of rows, not ${describeValue(rows)}.`);
  }
  if (readInTransaction.get(rows)?.status === 'failed') {
    const fix = 'Make the iterator inside the function of the transaction, which may run again.';
    throw new UsageError(`These rows were used up by a transaction that has been rolled back. ${fix}`);
  }
  if (current && ('next' in rows || 'read' in rows || 'getReader' in rows)) readInTransaction.set(rows, current);
}

/** Creates or updates an object for each row, by a key. Only one batch is held at a time. */
export async function upsertAll(model: ModelSchema, rows: unknown, options: Options = {}): Promise<UpsertCounts> {
  checkCallOptions('upsertAll', options, ['on', 'batchSize', 'groups', ...CALLBACKS, ...SCOPE_OPTIONS]);
  const operation = operationFor(options);
  const wrong = CALLBACKS.find((name) => options[name] !== undefined && typeof options[name] !== 'function');
  if (wrong) throw new UsageError(`${wrong} must be a function, not ${describeValue(options[wrong])}.`);
  const target = targetFor(model, options);
  const key = keyNamed(model, options.on);
  const job = new Import(operation, { ...options, model, key, write: (items) => writeBatch(operation, target, items) });
  checkSource(rows, operation);
  const { batches } = job;
  const add = (row: unknown): boolean => {
    batches.add(row, typeof row === 'object' && row !== null ? lineOf(row) : undefined);
    return batches.ready.length > 0;
  };
  return operation.named('upsertAll', model, async () => {
    operation.use(model);
    if (Symbol.asyncIterator in rows) {
      for await (const row of rows) if (add(row)) await job.write();
    } else for (const row of rows) if (add(row)) await job.write();
    batches.end();
    await job.write();
    return job.counts;
  });
}
