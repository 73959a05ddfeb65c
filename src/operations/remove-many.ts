import { removeMany } from '../../cypher/operations/many.js';
import { idQuery } from '../../cypher/query/build.js';
import type { Query } from '../../cypher/query/tree.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { type Operation, operationFor } from '../session/operation.js';
import { checkCallOptions } from '../state/arguments.js';
import { removeOne } from '../writing/remove.js';
import { removeMatching } from '../writing/remove-matching.js';
import { changeMany } from './change-in-place.js';
import { needsLoading } from './needs-loading.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  bulkQuery,
  isScoped,
  SCOPE_OPTIONS,
  type ScopeOptions,
  withinScopes,
} from './targets.js';

async function removeFound(operation: Operation, query: Query, batchSize?: number): Promise<number> {
  const { model } = query;
  const effects = { touched: 'all', removesRoots: model.persistent } as const;
  const count = needsLoading(operation, model, 'remove')
    ? null
    : await changeMany(operation, query, (scope, attempt) => removeMany(scope, query, attempt), effects);
  return count ?? removeMatching(operation, query, undefined, { batchSize });
}

/** Removes the object with this id, and returns whether there was one. */
export async function removeById(model: ModelSchema, id: unknown, options: ScopeOptions = {}): Promise<boolean> {
  checkCallOptions('removeById', options, SCOPE_OPTIONS);
  const operation = operationFor(options);
  const query = withinScopes(idQuery(model, id), options);
  const isIdEnough = model.persistent && model === model.base && !isScoped(options);
  return operation.named('removeById', model, async () =>
    isIdEnough ? removeOne(operation, model, id) : (await removeFound(operation, query)) > 0,
  );
}

/** Removes every object that matches, atomically, and returns their number. */
export async function removeAll(model: ModelSchema, options: BulkOptions = {}): Promise<number> {
  checkCallOptions('removeAll', options, BULK_OPTIONS);
  const query = bulkQuery('removeAll', model, options);
  const operation = operationFor(options);
  return operation.named('removeAll', model, () => removeFound(operation, query, options.batchSize));
}
