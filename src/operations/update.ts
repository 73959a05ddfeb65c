import { setting } from '../../cypher/operations/changes.js';
import { updateMany } from '../../cypher/operations/many.js';
import { idQuery } from '../../cypher/query/build.js';
import type { Query } from '../../cypher/query/tree.js';
import { buildSelection, type LoadOptions } from '../../cypher/read/include.js';
import { toDepth } from '../../cypher/read/selection.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import { insideOperation } from '../hooks/fire.js';
import { type Operation, operationFor } from '../session/operation.js';
import { checkCallOptions } from '../state/arguments.js';
import type { Stateful } from '../state/stateful.js';
import { type Batches, inLockedBatches, lockedObject } from '../writing/locked.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { pushIn } from '../writing/push.js';
import { watchersOf } from '../writing/watchers.js';
import { type Assignment, applyAssignment, assignmentOf, fieldsIn, withLazy } from './assignment.js';
import { changeMany } from './change-in-place.js';
import { needsLoading, plainValues, stampsOf } from './needs-loading.js';
import { rethrowFor } from './not-unique.js';
import {
  BULK_OPTIONS,
  type BulkOptions,
  bulkQuery,
  notFound,
  SCOPE_OPTIONS,
  type ScopeOptions,
  withinScopes,
} from './targets.js';

async function updateInPlace(operation: Operation, query: Query, assignment: Assignment): Promise<number | null> {
  const { model } = query;
  const values = plainValues(assignment);
  if (!values || needsLoading(operation, model, 'update', fieldsIn(assignment))) return null;
  const change = setting(model, values, stampsOf(model));
  return changeMany(operation, query, (scope, attempt) => updateMany(scope, query, change, attempt)).catch((error) =>
    rethrowFor(model, values, error),
  );
}

function updateLoaded(outer: Operation, query: Query, assignment: Assignment, batchSize?: number): Promise<number> {
  const { model } = query;
  const { observers } = watchersOf(outer, new Set(familyOf(model)));
  const batches: Batches = {
    selection: withLazy(toDepth(model, 0), fieldsIn(assignment)),
    batchSize,
    action: 'update',
    fields: fieldsIn(assignment),
    observers,
  };
  return oneAtATime(outer, (locking) =>
    inLockedBatches(locking, query, batches, (operation, objects) => {
      for (const object of objects) applyAssignment(object, assignment);
      return pushIn(operation, objects);
    }),
  );
}

/** Sets fields of every object that matches, atomically, and returns their number. */
export async function updateAll(
  model: ModelSchema,
  options: BulkOptions & { readonly set?: unknown } = {},
): Promise<number> {
  checkCallOptions('updateAll', options, [...BULK_OPTIONS, 'set']);
  const query = bulkQuery('updateAll', model, options);
  const assignment = assignmentOf(model, 'set', options.set);
  const operation = operationFor(options);
  return operation.named(
    'updateAll',
    model,
    async () =>
      (await updateInPlace(operation, query, assignment)) ??
      updateLoaded(operation, query, assignment, options.batchSize),
  );
}

/** Locks one object's aggregate, reads the object, lets `change` work on it, and pushes it. */
export async function updateById(
  model: ModelSchema,
  id: unknown,
  change: (object: Stateful) => unknown,
  options: ScopeOptions & LoadOptions = {},
): Promise<Stateful> {
  checkCallOptions('updateById', options, ['depth', 'include', ...SCOPE_OPTIONS]);
  if (typeof change !== 'function')
    throw new UsageError(`updateById needs a function that changes the object, not ${describeValue(change)}.`);
  const outer = operationFor(options);
  const [query, selection] = [withinScopes(idQuery(model, id), options), buildSelection(model, options)];
  return outer.named('updateById', model, () =>
    oneAtATime(outer, async (operation) => {
      const object = await lockedObject(operation, query, selection);
      if (!object) throw notFound(model, id, options);
      await insideOperation(operation, () => operation.runOwnFunction(() => change(object)));
      await pushIn(operation, [object]);
      return object;
    }),
  );
}
