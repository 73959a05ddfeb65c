import type { ModelSchema } from '../../decorators/schema.js';
import { hasHook } from '../hooks/call-hooks.js';
import { fire, fireAfterCommit, insideOperation } from '../hooks/fire.js';
import { ambient } from '../session/ambient.js';
import type { Operation } from '../session/operation.js';
import type { Transaction } from '../session/transaction.js';
import { aggregateOf, ownersOf, withOwned } from '../state/aggregates.js';
import { losing, takeOut } from '../state/held.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { assign, remember, type UndoLog, withHookChanges } from '../state/undo.js';
import { keyOfNode } from './change-set.js';
import { sparedAmong } from './deleted.js';
import { checkAsRead } from './keyless.js';
import { removeOwned, removeShared } from './send-removal.js';
import { isWatched, removals, type Watchers } from './watchers.js';
import { heldBelow } from './whole.js';

/** What a remove shares with those that its hooks make, so that each object is hooked and deleted once. */
export interface Removal {
  readonly transaction: Transaction;
  readonly hooked: Set<unknown>;
  readonly deleted: Set<unknown>;
}

function removalIn(transaction: Transaction): Removal {
  const { removal } = ambient();
  return removal?.transaction === transaction ? removal : { transaction, hooked: new Set(), deleted: new Set() };
}

/** The same for every instance of one stored object. */
function keyOf(object: Stateful): unknown {
  const { model, id } = stateOf(object);
  return id === null ? object : keyOfNode(model.base, id);
}

/** Marks an object as removed, and what it owned as dropped. */
export function markRemoved(undo: UndoLog, object: Stateful, spared: ReadonlySet<Stateful>): void {
  const { heldBy } = stateOf(object);
  for (const each of withOwned([object], spared.size > 0 ? (each) => spared.has(each) : undefined)) {
    const state = stateOf(each);
    if (undo) remember(undo, state, ['status']);
    state.status = each === object ? 'removed' : 'dropped';
  }
  const slot = heldBy && stateOf(heldBy.owner).slots[heldBy.relation.position];
  if (slot) losing(undo, slot, heldBy.relation, () => takeOut(undo, slot, (member) => member === object));
}

/** What else is known of a remove. */
interface Known {
  /** The caller's own copy of one of the objects, whose instances get the hooks. */
  readonly held: Stateful | undefined;
  /** No other parent keeps any of what they own. */
  readonly sparesNothing: boolean;
  /** As `removedLater` in a plan. */
  readonly later: readonly unknown[];
}

/** Removes locked objects between their hooks. */
export async function removeLocked(
  operation: Operation,
  model: ModelSchema,
  found: readonly Stateful[],
  watchers: Watchers,
  { held, sparesNothing, later }: Known,
): Promise<void> {
  const { listeners } = operation.connection;
  const transaction = operation.current!;
  const removal = removalIn(transaction);
  if (held) checkAsRead(held, found[0]);
  const given = new Set(found);
  const tops = found.filter((object) => ![...ownersOf(object)].some((each) => each !== object && given.has(each)));
  const all = isWatched(watchers) ? withOwned(tops) : tops;
  const own = new Map(withOwned(held ? [held] : []).map((object) => [keyOf(object), object]));
  const instances = isWatched(watchers) ? all.map((object) => own.get(keyOf(object)) ?? object) : [];
  const aggregate = held && !model.persistent ? aggregateOf(held) : null;
  const current = aggregate?.version === aggregateOf(found[0])?.version;
  let concerned: Stateful[] = [];
  const isTop = new Set(tops);
  const asks = instances.some((each, at) => !isTop.has(all[at]) && hasHook(each, 'beforeRemove', listeners));
  const staying = asks && !sparesNothing ? await sparedAmong(operation, all, tops, []) : null;
  const spared = new Set<Stateful>();

  const fireBefore = async (undo: (() => void)[]): Promise<void> => {
    for (const [at, object] of instances.entries()) {
      const key = keyOf(all[at]);
      if (removal.hooked.has(key) || staying?.has(all[at])) continue;
      removal.hooked.add(key);
      undo.push(() => removal.hooked.delete(key));
      concerned.push(object);
      await fire('beforeRemove', object, listeners);
    }
  };

  const deleteRest = async (): Promise<void> => {
    const isLeft = (object: Stateful): boolean => !removal.deleted.has(keyOf(object));
    const [left, below] = [tops.filter(isLeft), all.filter(isLeft)];
    if (left.length === 0) return;
    const observed = watchers.observers.length > 0 ? removals(below) : [];
    for (const observer of watchers.observers) await observer.before?.(operation, observed);
    const ids = left.map((object) => stateOf(object).id!);
    const mine = withOwned(held ? [held] : []);
    const removed = {
      instances: [below, mine],
      held: heldBelow(mine).held.length > 0,
      spared,
      later,
      observed: { observers: watchers.observers, changes: observed, idAfter: (each: Stateful) => stateOf(each).id },
    };
    await (model.persistent
      ? removeShared(operation, model, ids, removed)
      : removeOwned(operation, model, left, removed));
    for (const object of below) if (!spared.has(object)) removal.deleted.add(keyOf(object));
    concerned = concerned.filter((object) => !spared.has(object));
    if (aggregate && current) assign(transaction.undo, aggregate, { version: aggregate.version + 1 });
    for (const object of left) markRemoved(transaction.undo, object, spared);
    for (const observer of watchers.observers) await observer.after?.(operation, observed);
  };

  await withHookChanges(transaction, async (changes, undo) => {
    changes.watch(instances);
    await insideOperation(operation, () => fireBefore(undo), { removal });
    await insideOperation(operation, async () => {
      await deleteRest();
      if (held) markRemoved(transaction.undo, held, spared);
      for (const object of concerned) await fire('afterRemove', object, listeners);
    });
  });
  if (!watchers.afterCommit) return;
  transaction.afterCommit.push(() =>
    insideOperation(operation, async () => {
      for (const object of concerned) await fireAfterCommit(object, listeners);
    }),
  );
}
