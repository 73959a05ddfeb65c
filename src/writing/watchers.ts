import { relationsBelow } from '../../cypher/ownership.js';
import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { HookName } from '../../decorators/options.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { hasOwnHooks, isOfSubclass } from '../hooks/call-hooks.js';
import { hasHooks } from '../hooks/fire.js';
import type { ObjectChange, WriteObserver } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import { aggregateOf } from '../state/aggregates.js';
import type { Aggregate } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import type { ChangeSet } from './change-set.js';
import { droppedBy } from './prepare.js';
import type { Walk } from './walk.js';

/** Who takes part in a write, besides the mapper. */
export interface Watchers {
  /** Some model has a hook that runs in the write's transaction. */
  readonly hooks: boolean;
  /** Some of those run after the write, and can still fail it. */
  readonly afterHooks: boolean;
  readonly afterCommit: boolean;
  readonly observers: readonly WriteObserver[];
}

const WRITE_HOOKS: readonly HookName[] = (['Validate', 'Create', 'Update', 'Remove'] as const).flatMap((step) => [
  `before${step}` as const,
  `after${step}` as const,
]);
const AFTER_WRITE: readonly HookName[] = ['afterCreate', 'afterUpdate', 'afterRemove'];
const AFTER_COMMIT: readonly HookName[] = ['afterCommit'];
export const REMOVE_HOOKS: readonly HookName[] = ['beforeRemove', 'afterRemove'];

/** A model's family, and those of all that it can own. */
export const modelsWithin = memoised((model: ModelSchema): ReadonlySet<ModelSchema> => {
  return new Set([model, ...relationsBelow([model]).map(({ target }) => target)].flatMap(familyOf));
});

/** The models that a push may touch. */
function modelsTouched({ changed, all, models: own, onlyAdds, copies, relocates }: Walk): Set<ModelSchema> {
  const models = new Set(own);
  if (onlyAdds && !relocates && copies.length === 0) return models;
  const owned: ModelSchema[] = [];
  for (const { relations } of changed) {
    for (const { relation } of relations)
      if (relation.owned && !owned.includes(relation.target)) owned.push(relation.target);
  }
  if (owned.length === 0) return models;
  for (const { moved, state } of all) if (moved) models.add(stateOf(state.heldBy!.owner).model);
  for (const model of owned) for (const each of modelsWithin(model)) models.add(each);
  return models;
}

/** Who takes part in a write to these models. Of `objects`, those of a subclass that is no model bring its hooks. */
export function watchersOf(
  operation: Operation,
  models: ReadonlySet<ModelSchema>,
  events = WRITE_HOOKS,
  objects: readonly Stateful[] = [],
): Watchers {
  const { connection } = operation;
  for (const model of models) operation.use(model);
  const any = (names: readonly HookName[]): boolean => {
    for (const model of models) if (hasHooks(model, names, connection.listeners)) return true;
    return objects.some((object) => hasOwnHooks(object, names));
  };
  const hooks = any(events);
  const observers: WriteObserver[] = [];
  for (const extension of connection.extensions) {
    const observer = extension.observer?.(operation, models);
    if (observer) observers.push(observer);
  }
  return { hooks, afterHooks: hooks && any(AFTER_WRITE), afterCommit: any(AFTER_COMMIT), observers };
}

/** Who takes part in a push. */
export function watchersOfPush(operation: Operation, walk: Walk): Watchers {
  const objects: Stateful[] = [];
  const models = modelsTouched(walk);
  for (const { object, state } of walk.changed) {
    if (isOfSubclass(object, state.model)) objects.push(object);
    // All that it owned is stored again with it.
    if (state.status === 'dropped') for (const each of modelsWithin(state.model)) models.add(each);
  }
  for (const object of droppedBy(walk)) objects.push(object);
  return watchersOf(operation, models, WRITE_HOOKS, objects);
}

/** Whether anyone needs to see each object that is written or deleted. */
export function isWatched({ hooks, afterCommit, observers }: Watchers): boolean {
  return hooks || afterCommit || observers.length > 0;
}

/** The removal of objects, which are given owners first, for observers. */
export function removals(objects: Iterable<Stateful>): ObjectChange[] {
  const aggregates = new Map<Stateful | undefined, Aggregate | null>();
  return Array.from(objects, (object) => {
    const aggregate = aggregates.get(stateOf(object).heldBy?.owner) ?? aggregateOf(object);
    aggregates.set(object, aggregate);
    return { action: 'remove', object, root: aggregate?.root ?? null, aggregate, fields: [], linked: [] };
  });
}

/** A change set, for observers. */
export function objectChanges({ walk, taken, dropped }: ChangeSet): ObjectChange[] {
  const written = walk.changed.map(({ object, create, top, properties, relations }): ObjectChange => {
    const aggregate = top.create ? null : aggregateOf(top.object);
    return {
      action: create ? 'create' : 'update',
      object,
      root: top.state.model.persistent ? top.object : (aggregate?.root ?? null),
      aggregate,
      fields: [...properties, ...relations.map(({ relation }) => relation)],
      linked: relations.flatMap(({ relation, members, matched }) =>
        relation.owned ? [] : members.filter((_, at) => !matched[at]).map((target) => ({ relation, target })),
      ),
    };
  });
  const sources = [...taken.values()].map(({ owner, relation }): ObjectChange => {
    const aggregate = aggregateOf(owner);
    return {
      action: 'update',
      object: owner,
      root: aggregate?.root ?? null,
      aggregate,
      fields: [relation],
      linked: [],
    };
  });
  return [...written, ...sources, ...removals(dropped)];
}
