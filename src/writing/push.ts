import { insideOperation } from '../hooks/fire.js';
import { ambient } from '../session/ambient.js';
import { type Operation, type OperationOptions, operationFor } from '../session/operation.js';
import { checkCallOptions, entityObject } from '../state/arguments.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { takeBack, withHookChanges } from '../state/undo.js';
import { adopt } from './adopt.js';
import { type Steps, writeWhenReady } from './before-write.js';
import { ChangeSet } from './change-set.js';
import { WrittenChanges } from './changes.js';
import { HookRound } from './hook-round.js';
import { leaveQueue } from './one-at-a-time.js';
import { PendingPush } from './pending-push.js';
import { checkPushable, Preparation } from './prepare.js';
import { type Deliver, deliverPlan, send } from './send.js';
import { Settlement } from './settlement.js';
import { UnseenParts } from './unseen-parts.js';
import { type Visit, Walk } from './walk.js';
import { isWatched, objectChanges, type Watchers, watchersOfPush } from './watchers.js';

/** One push, and who was expected to take part when it began. */
interface Push {
  readonly caller: Operation;
  readonly pendingPush: PendingPush;
  readonly settlement: Settlement;
  readonly walk: Walk;
  readonly watchers: Watchers;
  readonly deliver: Deliver | undefined;
}

const hasHooks = ({ hooks, afterCommit }: Watchers): boolean => hooks || afterCommit;

/** What came back with deleted objects that have been stored again, and is not in memory. */
async function putBackWith(operation: Operation, visits: readonly Visit[]): Promise<Stateful[]> {
  const [unseen, objects] = [new UnseenParts(operation, ['afterCreate']), visits.map(({ object }) => object)];
  await unseen.read(objects);
  return unseen.of(objects);
}

/**
 * Validates, plans, sends and adopts. It returns `false`, with nothing written, if the objects have
 * changed meanwhile in a way that concerns hooks or observers for which there is no transaction.
 */
function write(
  operation: Operation,
  push: Push,
  first: Walk,
  undo: (() => void)[],
  hooks?: Steps<never>['hooks'],
): Promise<boolean> {
  const { connection, current, options } = operation;
  undo.push(() => push.settlement.takeBack());
  const preparation = new Preparation(operation, isWatched(push.watchers), undo, push.caller);
  return writeWhenReady(first, {
    scenario: options.scenario,
    hooks,
    prepare: (walk) => push.settlement.step(operation, walk) || preparation.step(walk),
    deletedBy: (walk) => preparation.deletedBy(walk),
    async write(walk) {
      const watchers = walk === push.walk ? push.watchers : watchersOfPush(operation, walk);
      if (!hooks && (hasHooks(watchers) || isWatched(watchers) !== isWatched(push.watchers))) return false;
      if (hooks) hooks.round.written = new WrittenChanges(walk);
      if (walk.changed.length === 0) return true;
      const changeSet = new ChangeSet(walk, options);
      const storedAgain =
        watchers.afterHooks && changeSet.plan.restored
          ? walk.changed.filter(({ state }) => state.status === 'dropped')
          : [];
      changeSet.plan.reportsDeleted = preparation.mayHold(changeSet.dropped);
      const { observers, afterHooks } = watchers;
      const observed = observers.length > 0 ? objectChanges(changeSet) : [];
      for (const observer of observers) await observer.before?.(operation, observed);
      const deliver = push.deliver ?? deliverPlan(observers, observed);
      await send(operation, changeSet, push.pendingPush, deliver, !afterHooks);
      adopt(changeSet, connection, current?.undo ?? null);
      push.settlement.release();
      hooks?.round.wrote(walk.changed, [...changeSet.dropped, ...preparation.unseenBelow(changeSet.dropped)]);
      for (const observer of observers) await observer.after?.(operation, observed);
      if (storedAgain.length > 0) hooks?.round.putBack(await putBackWith(operation, storedAgain));
      return true;
    },
  });
}

/** One attempt at a push. It returns whether that was all. `operation` is in a transaction if the push is watched. */
async function attempt(operation: Operation, push: Push, walk: Walk): Promise<boolean> {
  const { current, connection } = operation;
  const { pendingPush } = push;
  if (hasHooks(push.watchers)) {
    await withHookChanges(current!, (changes, undo) => {
      const round = new HookRound(connection.listeners, undo);
      const inside = <T>(work: () => T): T => insideOperation(operation, work, { pendingPush, round });
      return inside(async () => {
        await write(operation, push, walk, undo, { round, changes }).finally(() => {
          round.isOpen = false;
        });
        await round.fireAfterWrite();
        if (round.hasAfterCommit) current!.afterCommit.push(() => inside(() => round.fireAfterCommit()));
      });
    });
    return true;
  }
  const copies: (() => void)[] = [];
  current?.undo.push(() => takeBack(copies));
  try {
    if (await write(operation, push, walk, copies)) return true;
    takeBack(copies);
    return false;
  } catch (error) {
    pendingPush.fail(error, copies);
    throw error;
  }
}

/** Writes what changed in the loaded graph of some objects, atomically. `deliver` takes the place of the usual statement. */
export async function pushIn(operation: Operation, objects: readonly Stateful[], deliver?: Deliver): Promise<void> {
  for (let done = false; !done; ) {
    const pendingPush = new PendingPush(operation, ambient().pendingPush);
    const settlement = new Settlement();
    try {
      let walk: Walk;
      for (;;) {
        walk = Walk.lean(objects, settlement.ends);
        const settling = settlement.step(operation, walk);
        if (settling instanceof Promise) await settling;
        if (settling) continue;
        const wait = pendingPush.claim(walk);
        if (!wait) break;
        // The push that is in the way must not write these changes as its own.
        settlement.takeBack();
        leaveQueue();
        await wait;
      }
      if (walk.changed.length === 0 && walk.copies.length === 0) return checkPushable(operation, walk);
      const watchers = watchersOfPush(operation, walk);
      const push = { caller: operation, pendingPush, settlement, walk, deliver, watchers };
      // A hook may change an object that a lean walk passes over, and a later attempt finds the objects changed.
      let fresh = hasHooks(push.watchers) ? null : walk;
      const inside = (atomic: Operation): Promise<boolean> => {
        const first = fresh ?? walk.again();
        fresh = null;
        return attempt(atomic, push, first);
      };
      done = await (operation.current || isWatched(push.watchers) ? operation.transaction(inside) : inside(operation));
    } catch (error) {
      settlement.takeBack();
      throw error;
    } finally {
      settlement.release();
      pendingPush.release();
    }
  }
}

/** Checks the arguments of a push, and runs it. */
export function push(objects: readonly Stateful[], options?: OperationOptions): Promise<void> {
  checkCallOptions('push', options);
  for (const object of objects) entityObject('push', object);
  if (objects.length === 0) return Promise.resolve();
  const operation = operationFor(options, objects[0]);
  return operation.named('push', stateOf(objects[0]).model, () => pushIn(operation, objects));
}
