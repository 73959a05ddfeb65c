import { encodeId } from '../../cypher/encode.js';
import { idQuery, idsQuery } from '../../cypher/query/build.js';
import type { Query } from '../../cypher/query/tree.js';
import { ownedBy, toDepth } from '../../cypher/read/selection.js';
import { compileWrite } from '../../cypher/write/compile.js';
import { emptyPlan, type StoredNode, storedNode, type WritePlan } from '../../cypher/write/plan.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { type Operation, type OperationOptions, operationFor } from '../connection/operation.js';
import { newToken, type Witness } from '../connection/witness.js';
import { aggregateOf, describeObject, ownersOf, withOwned } from '../entity/aggregates.js';
import { checkCallOptions, entityObject } from '../entity/arguments.js';
import type { Aggregate, Id } from '../entity/state.js';
import { fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';
import { NotFoundError } from '../errors.js';
import { fire, fireAfterCommit, insideOperation } from '../hooks/fire.js';
import { readSelection } from '../reading/find.js';
import { takeOut } from './adopt.js';
import { errorFor } from './faults.js';
import { lockedBatches } from './locked.js';
import { assign, type UndoLog, withHookChanges } from './undo.js';
import { isWatched, modelsWithin, REMOVE_HOOKS, removals, type Watchers, watchersOf } from './watchers.js';

/** Sends the statement. It returns false if a node was not there, and nothing was deleted. */
async function sendRemoval(operation: Operation, plan: WritePlan, witness: Witness): Promise<boolean> {
  const { statement, faultIn } = compileWrite(plan, operation.connection.models);
  const fault = faultIn(await operation.write(statement, { witness, refused: (rows) => faultIn(rows) !== null }));
  const error = fault && errorFor(fault);
  if (error && !(error instanceof NotFoundError)) throw error;
  return !error;
}

function removeShared(operation: Operation, model: ModelSchema, ids: readonly Id[]): Promise<boolean> {
  const plan = emptyPlan();
  for (const id of ids) {
    const node = storedNode(model.base, id, true);
    node.expect = { [model.id.storedName]: encodeId(id) };
    plan.stored.push(node);
    plan.removed.push({ node, model });
  }
  return sendRemoval(operation, plan, { kind: model.base, id: ids[0], version: null, token: '' });
}

/** Removing an owned object is a change to its aggregate, which is locked already. */
async function removeOwned(operation: Operation, model: ModelSchema, objects: readonly Stateful[]): Promise<void> {
  const plan = emptyPlan();
  const roots = new Map<Aggregate, StoredNode>();
  const token = newToken();
  for (const object of objects) {
    const aggregate = aggregateOf(object)!;
    const node = storedNode(model.base, stateOf(object).id!, false);
    plan.stored.push(node);
    plan.removed.push({ node, model });
    // An object with no owner is its own root, and there is no version to move.
    if (roots.has(aggregate) || (aggregate.kind === model.base && aggregate.id === node.id)) continue;
    const root = storedNode(aggregate.kind, aggregate.id, true);
    // A remove hook may have pushed the aggregate since it was read, so the version is not assumed.
    root.nextVersion = true;
    root.set = { _write: token };
    roots.set(aggregate, root);
    plan.stored.push(root);
  }
  const [first] = roots.keys();
  const { kind, id } = first ?? plan.stored[0];
  if (!(await sendRemoval(operation, plan, { kind, id, version: first ? first.version + 1 : null, token }))) {
    throw new NotFoundError(`${describeObject(objects[0])} was removed or given a new id by a hook.`);
  }
}

/** Marks an object as removed, and what it owned as dropped. */
function markRemoved(undo: UndoLog, object: Stateful): void {
  const { home } = stateOf(object);
  for (const each of withOwned([object]))
    assign(undo, stateOf(each), { status: each === object ? 'removed' : 'dropped' });
  const slot = home && stateOf(home.owner).slots[home.relation.position];
  if (slot) takeOut(undo, slot, (member) => member === object);
}

/** Removes locked objects between their hooks. `held` is the caller's own copy of one, whose instances get the hooks. */
async function removeLocked(
  operation: Operation,
  model: ModelSchema,
  found: Stateful[],
  watchers: Watchers,
  held?: Stateful,
): Promise<void> {
  const { listeners } = operation.connection;
  const transaction = operation.current!;
  const given = new Set(found);
  const tops = found.filter((object) => ![...ownersOf(object)].some((each) => each !== object && given.has(each)));
  const all = withOwned(tops);
  const keyOf = (object: Stateful): string => JSON.stringify([stateOf(object).model.label, stateOf(object).id]);
  const own = new Map([...withOwned(held ? [held] : [])].map((object) => [keyOf(object), object]));
  const concerned = isWatched(watchers) ? [...all].map((object) => own.get(keyOf(object)) ?? object) : [];
  const observed = watchers.observers.length > 0 ? removals(all) : [];
  const aggregate = held && !model.persistent ? aggregateOf(held) : null;
  const current = aggregate?.version === aggregateOf(found[0])?.version;
  await withHookChanges(transaction, (changes) =>
    insideOperation(operation, async () => {
      changes.watch(concerned);
      for (const object of concerned) await fire('beforeRemove', object, listeners);
      for (const observer of watchers.observers) await observer.before?.(operation, observed);
      if (model.persistent)
        await removeShared(
          operation,
          model,
          tops.map((object) => stateOf(object).id!),
        );
      else await removeOwned(operation, model, tops);
      if (aggregate && current) assign(transaction.undo, aggregate, { version: aggregate.version + 1 });
      for (const object of held ? [...tops, held] : tops) markRemoved(transaction.undo, object);
      for (const observer of watchers.observers) await observer.after?.(operation, observed);
      for (const object of concerned) await fire('afterRemove', object, listeners);
    }),
  );
  if (!watchers.afterCommit) return;
  transaction.afterCommit.push(() =>
    insideOperation(operation, async () => {
      for (const object of concerned) await fireAfterCommit(object, listeners);
    }),
  );
}

/** Removes what a query finds, in one transaction, and returns how many objects that was. */
export function removeMatching(outer: Operation, query: Query, held?: Stateful): Promise<number> {
  const { model } = query;
  const watchers = watchersOf(outer, modelsWithin(model), REMOVE_HOOKS);
  return outer.transaction(async (operation) => {
    let count = 0;
    const complete = isWatched(watchers);
    for await (let found of lockedBatches(operation, query, complete ? ownedBy(model) : toDepth(model, 0))) {
      if (isWatched(watchers) && !complete) {
        // What the actor may not read is deleted all the same, so hooks and observers must see it.
        const reader = operation.with({ ignoreAccessChecks: true, useCache: false });
        const again = idsQuery(
          model,
          found.map((object) => stateOf(object).id),
        );
        found = await readSelection(reader, again, ownedBy(model), { maxObjects: Number.POSITIVE_INFINITY });
      }
      await removeLocked(operation, model, found, watchers, held);
      count += found.length;
    }
    return count;
  });
}

/** Removes one object by its id, in one statement where nothing watches. It returns whether it was there. */
export async function removeOne(
  operation: Operation,
  model: ModelSchema,
  id: unknown,
  held?: Stateful,
): Promise<boolean> {
  const query = idQuery(model, id);
  // The short way matches by id alone, which does not show that the object is of a subclass.
  const plain = model.persistent && (held !== undefined || model === model.base);
  if (!plain || isWatched(watchersOf(operation, modelsWithin(model), REMOVE_HOOKS))) {
    return (await removeMatching(operation, query, held)) > 0;
  }
  const work = async (): Promise<boolean> => {
    const removed = await removeShared(operation, model, [id as Id]);
    if (removed && held) markRemoved(operation.current?.undo ?? null, held);
    return removed;
  };
  return operation.current ? operation.transaction(work) : work();
}

/** Deletes an object and all that it owns, loaded or not. */
export async function remove(object: Stateful, options?: OperationOptions): Promise<void> {
  checkCallOptions('remove', options);
  const { model, status, id: storedId } = stateOf(entityObject('remove', object));
  const id = storedId ?? fieldsOf(object).id ?? null;
  if (id === null) throw new NotFoundError(`The new ${model.name} was never pushed, so there is nothing to remove.`);
  const operation = operationFor(options, object);
  const present = status === 'stored' || status === 'new';
  if (
    present &&
    (await operation.named('remove', model, () =>
      removeOne(operation, model, id, status === 'new' ? undefined : object),
    ))
  )
    return;
  throw new NotFoundError(`${model.name} ${JSON.stringify(id)} is not stored.`);
}
