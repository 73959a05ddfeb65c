import { idQuery } from '../../cypher/query/build.js';
import { checkedId } from '../../cypher/query/operands.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { NotFoundError } from '../errors.js';
import { type Operation, type OperationOptions, operationFor } from '../session/operation.js';
import { withOwned } from '../state/aggregates.js';
import { checkCallOptions, entityObject } from '../state/arguments.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { markRemoved } from './remove-locked.js';
import { removeMatching } from './remove-matching.js';
import { removeShared } from './send-removal.js';
import { isWatched, modelsWithin, REMOVE_HOOKS, watchersOf } from './watchers.js';
import { heldBelow, keepWhole } from './whole.js';

/** Removes one object by its id, in one statement where nothing watches. It returns whether it was there. */
export async function removeOne(
  operation: Operation,
  model: ModelSchema,
  id: unknown,
  held?: Stateful,
): Promise<boolean> {
  const ids = [checkedId(model, id)];
  let objects = held ? withOwned([held]) : [];
  const watched = isWatched(watchersOf(operation, modelsWithin(model), REMOVE_HOOKS, objects));
  const below = heldBelow(objects);
  // Hooks that see an object deleted must see it created, if it is stored again.
  const wanted = watched ? below.held : below.taken;
  if (wanted.length > 0) {
    await keepWhole(operation, wanted);
    objects = withOwned([held!]);
  }
  // The short way matches by id alone, which does not show that the object is of a subclass.
  const plain = model.persistent && (held !== undefined || model === model.base);
  if (!plain || watched) return (await removeMatching(operation, idQuery(model, id), held)) > 0;
  const work = async (): Promise<boolean> => {
    const spared = new Set<Stateful>();
    const found = await removeShared(operation, model, ids, {
      instances: [objects],
      held: below.held.length > 0,
      spared,
      asRead: held,
    });
    if (found && held) markRemoved(operation.current?.undo ?? null, held, spared);
    return found;
  };
  return await (operation.current ? operation.transaction(work) : work());
}

/** Deletes an object and all that it owns, loaded or not. */
export async function remove(object: Stateful, options?: OperationOptions): Promise<void> {
  checkCallOptions('remove', options);
  const { model, status, id: storedId } = stateOf(entityObject('remove', object));
  const id = storedId ?? fieldsOf(object).id ?? null;
  if (id === null) throw new NotFoundError(`The new ${model.name} was never pushed, so there is nothing to remove.`);
  const operation = operationFor(options, object);
  const work = (): Promise<boolean> => removeOne(operation, model, id, status === 'new' ? undefined : object);
  if ((status === 'stored' || status === 'new') && (await operation.named('remove', model, work))) return;
  throw new NotFoundError(`${model.name} ${JSON.stringify(id)} is not stored.`);
}
