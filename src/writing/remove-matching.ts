import { decodeNumber } from '../../cypher/decode.js';
import { idsIfNoneSpared } from '../../cypher/operations/lock.js';
import { relationsBelow } from '../../cypher/ownership.js';
import type { Query } from '../../cypher/query/tree.js';
import { ownedBy, toDepth } from '../../cypher/read/selection.js';
import { familyOf, restrictingRelations } from '../../decorators/hierarchy.js';
import { hasHooks } from '../hooks/fire.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { withOwned } from '../state/aggregates.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { type Batches, inLockedBatches, together } from './locked.js';
import { oneAtATime } from './one-at-a-time.js';
import { removeLocked } from './remove-locked.js';
import { isWatched, modelsWithin, REMOVE_HOOKS, watchersOf } from './watchers.js';

/** Whether a row of ids names these objects and no others. */
function areExactly(objects: readonly Stateful[], [row]: Rows): boolean {
  const ids = new Set((row?.[0] as unknown[] | undefined)?.map(decodeNumber));
  return ids.size === objects.length && objects.every((object) => ids.has(stateOf(object).id));
}

/** Loads and removes what a query finds, in one transaction, and returns how many objects matched at its start. */
export function removeMatching(
  outer: Operation,
  query: Query,
  held?: Stateful,
  { batchSize }: Pick<Batches, 'batchSize'> = {},
): Promise<number> {
  const { model } = query;
  const watchers = watchersOf(outer, modelsWithin(model), REMOVE_HOOKS, withOwned(held ? [held] : []));
  // What the actor may not read is deleted all the same, so hooks and observers must see it.
  const withHidden = isWatched(watchers);
  const selection = withHidden ? ownedBy(model) : toDepth(model, 0);
  const batches = {
    selection,
    batchSize,
    withHidden,
    action: 'remove',
    fields: [],
    observers: watchers.observers,
  } as const;
  // The hooks of owned objects fire only for what is deleted. Asking that along with the lock saves a round trip.
  const asksEarly = relationsBelow([model]).some(({ target }) =>
    familyOf(target).some((each) => hasHooks(each, ['beforeRemove'], outer.connection.listeners)),
  );
  return oneAtATime(outer, async (locking) => {
    const removing = inLockedBatches(locking, query, batches, async (operation, found, toCome) =>
      removeLocked(operation, model, found, watchers, {
        held,
        sparesNothing: areExactly(found, await early),
        later: restrictingRelations(model).length > 0 ? toCome() : [],
      }),
    );
    const early: Promise<Rows> = asksEarly
      ? locking.read(idsIfNoneSpared(locking.scope(), query))
      : Promise.resolve([]);
    return (await together(removing, early))[0];
  });
}
