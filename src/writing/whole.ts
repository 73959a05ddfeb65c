import { relationsBelow } from '../../cypher/ownership.js';
import { wholeOf } from '../../cypher/read/selection.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { HookName } from '../../decorators/options.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { hasHooks } from '../hooks/fire.js';
import { loadSelection } from '../reading/load.js';
import type { Operation } from '../session/operation.js';
import { withOwned } from '../state/aggregates.js';
import { membersOf } from '../state/slots.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { unloadedPart } from './copy.js';
import { holdsItsLinks } from './unchanged.js';

/** Whether more of an object is stored than is in memory, and can be read. Without an id it cannot. */
export function isIncomplete(object: Stateful): boolean {
  const { status, id } = stateOf(object);
  return status === 'stored' && id !== null && unloadedPart(object) !== undefined;
}

/** The owned relations of a stored object that can lead to objects with these hooks. */
export function leadingToHooks(
  { connection }: Operation,
  object: Stateful,
  hooks: readonly HookName[],
): RelationSchema[] {
  const { model, status } = stateOf(object);
  const isHooked = (each: ModelSchema): boolean => hasHooks(each, hooks, connection.listeners);
  return model.relations.filter(({ owned, target }) => {
    if (status !== 'stored' || !owned) return false;
    return [target, ...relationsBelow([target]).map((each) => each.target)].flatMap(familyOf).some(isHooked);
  });
}

/** Refuses to delete an object with no id whose owned list is not in memory, where hooks must see what that holds. */
export function checkHooksCanSee(operation: Operation, object: Stateful): void {
  const { model, id, slots } = stateOf(object);
  if (id !== null) return;
  const unseen = leadingToHooks(operation, object, ['beforeRemove', 'afterRemove']).find(
    ({ position }) => !slots[position]?.links || slots[position].nextPosition !== undefined,
  );
  if (!unseen) return;
  const problem = `A stored ${model.name} has no ${model.id.storedName}, so its ${unseen.name} cannot be read for their remove hooks.`;
  throw new UsageError(`${problem} Include them when you find its owner.`);
}

/** Loads all that it takes to store these objects again, and returns those that are no longer stored. */
export function loadWhole(operation: Operation, objects: readonly Stateful[]): Promise<Stateful[]> {
  return loadSelection(operation.with({ useCache: false }), objects, wholeOf, { maxObjects: Number.POSITIVE_INFINITY });
}

/** Call it before owned objects are deleted that the application holds, and may yet put somewhere else. */
export async function keepWhole(operation: Operation, objects: readonly Stateful[]): Promise<void> {
  await loadWhole(operation, withOwned(objects).filter(isIncomplete));
}

/**
 * The objects that these own, and that the application has had from their fields. `taken` are those
 * that it has also taken out.
 */
export function heldBelow(owners: readonly Stateful[]): { held: Stateful[]; taken: Stateful[] } {
  const [held, taken]: Stateful[][] = [[], []];
  for (const owner of owners) {
    const { model, slots } = stateOf(owner);
    for (const relation of model.relations) {
      const slot = slots[relation.position];
      if (!relation.owned || !slot?.links || slot.value === undefined) continue;
      const members = holdsItsLinks(slot, relation) ? null : new Set(membersOf(owner, relation));
      for (const { target } of slot.links) {
        held.push(target);
        if (members?.has(target) === false) taken.push(target);
      }
    }
  }
  return { held, taken };
}
