import { lockKey } from '../../cypher/operations/lock.js';
import type { Query } from '../../cypher/query/tree.js';
import { buildSelection, type LoadOptions } from '../../cypher/read/include.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { buildQuery } from '../queries/build-query.js';
import { type Operation, operationFor } from '../session/operation.js';
import { checkCallOptions } from '../state/arguments.js';
import { createObject, fieldsOf, type Stateful } from '../state/stateful.js';
import { lockedObject, lockIds, together } from '../writing/locked.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { pushIn } from '../writing/push.js';
import { type Assignment, applyAssignment, assignmentOf, fieldsIn, withLazy } from './assignment.js';
import { notUnique } from './not-unique.js';
import { isScoped, SCOPE_OPTIONS, type ScopeOptions, withinScopes } from './targets.js';
import { type Upsert, upsertInPlace } from './upsert-in-place.js';
import { keyOf, storedKey } from './upsert-key.js';

interface UpsertOptions extends ScopeOptions, LoadOptions {
  readonly where?: unknown;
  readonly create?: unknown;
  readonly update?: unknown;
}

/** `create` may also hold the id, without which a model with a natural key could not be created. */
function creationOf(model: ModelSchema, given: unknown): { id: unknown; create: Assignment } {
  if (typeof given !== 'object' || given === null || !('id' in given)) {
    return { id: null, create: assignmentOf(model, 'create', given) };
  }
  const { id = null, ...values } = given;
  return { id, create: assignmentOf(model, 'create', values) };
}

/** `holder` finds the object that has the value in any scope, where the upsert asks for one. */
async function upsertLoaded(operation: Operation, upsert: Upsert, holder: Query | null): Promise<Stateful> {
  const { query, selection, key, update } = upsert;
  const [, holders, found] = await together(
    operation.lock(lockKey(storedKey(key))),
    holder ? lockIds(operation, holder) : Promise.resolve(null),
    lockedObject(operation, query, selection),
  );
  if (!found && holders?.size)
    throw notUnique(key.fields, `the ${query.model.name} that has this value is not in the scope`);
  const object = found ?? upsert.newObject();
  if (found) applyAssignment(found, update);
  await pushIn(operation, [object]);
  return object;
}

/** Updates the object that has a key, or creates it. Parallel calls for one key leave one object. */
export async function upsert(model: ModelSchema, options: UpsertOptions = {}): Promise<Stateful> {
  checkCallOptions('upsert', options, ['where', 'create', 'update', 'depth', 'include', ...SCOPE_OPTIONS]);
  if (!model.persistent) throw new UsageError(`${model.name} is owned, so upsert cannot create one without an owner.`);
  const key = keyOf(model, options.where);
  const { id, create } = creationOf(model, options.create ?? {});
  const update = assignmentOf(model, 'update', options.update ?? {});
  const where = Object.fromEntries(key.fields.map(({ name }, at) => [name, { eq: key.values[at] }]));
  const byKey = buildQuery(model, { where, unscoped: true });
  const checked: Upsert = {
    query: withinScopes(byKey, options),
    selection: withLazy(buildSelection(model, options), fieldsIn(update)),
    key,
    update,
    newObject() {
      const object = createObject(model);
      applyAssignment(object, create);
      const fields = fieldsOf(object);
      if (id !== null) fields.id = id;
      for (const [at, { name }] of key.fields.entries()) fields[name] = key.values[at];
      return object;
    },
  };
  const outer = operationFor(options);
  const loaded = (operation: Operation): Promise<Stateful> =>
    upsertLoaded(operation, checked, isScoped(options) ? byKey : null);
  return outer.named('upsert', model, async () => (await upsertInPlace(outer, checked)) ?? oneAtATime(outer, loaded));
}
