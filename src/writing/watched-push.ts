import type { HookName } from '../../decorators/options.js';
import type { Operation } from '../connection/operation.js';
import type { Stateful } from '../entity/stateful.js';
import { fire, fireAfterCommit, insideOperation } from '../hooks/fire.js';
import { adopt } from './adopt.js';
import { ChangeSet } from './change-set.js';
import { reporting, stopReporting, WrittenChanges } from './changes.js';
import type { Flight } from './flight.js';
import { droppedBy, Preparation } from './prepare.js';
import { send } from './send.js';
import { type HookChanges, withHookChanges } from './undo.js';
import { validateVisits } from './validate-graph.js';
import { Walk } from './walk.js';
import { modelsTouched, objectChanges, watchersOf } from './watchers.js';

const AFTER = { create: 'afterCreate', update: 'afterUpdate', remove: 'afterRemove' } as const;

/** Fires the before-hooks until they change nothing further, and returns the graph as they leave it. */
async function runBeforeHooks(
  operation: Operation,
  objects: readonly Stateful[],
  flight: Flight,
  preparation: Preparation,
  changes: HookChanges,
): Promise<Walk> {
  const { hooked } = flight;
  const fireFor = async (event: HookName, all: readonly { object: Stateful }[]): Promise<void> => {
    for (const { object } of all) await fire(event, object, operation.connection.listeners);
  };
  const validating = new Set<Stateful>();
  const validated = new Set<Stateful>();
  for (;;) {
    const found = new Walk(objects);
    changes.watch(found.visits.keys());
    const walk = await preparation.settle(found);
    const waiting = walk.changed.filter(({ object }) => !validating.has(object) && !flight.hookedOutside(object));
    for (const { object, create } of waiting) {
      stopReporting(object);
      validating.add(object);
      hooked.set(object, create ? 'create' : 'update');
    }
    if (waiting.length > 0) {
      await fireFor('beforeValidate', waiting);
      continue;
    }
    const ready = walk.changed.filter(({ object }) => validating.has(object) && !validated.has(object));
    const dropped = [...droppedBy(walk)].filter(
      (object) => hooked.get(object) !== 'remove' && !flight.hookedOutside(object),
    );
    if (ready.length === 0 && dropped.length === 0) return walk;
    await validateVisits(walk, ready, operation.options.scenario);
    for (const { object } of ready) validated.add(object);
    await fireFor('afterValidate', ready);
    for (const visit of ready) await fireFor(visit.create ? 'beforeCreate' : 'beforeUpdate', [visit]);
    changes.watch(dropped);
    for (const object of dropped) hooked.set(object, 'remove');
    await fireFor(
      'beforeRemove',
      dropped.map((object) => ({ object })),
    );
  }
}

/** One attempt at a push that has hooks or observers. It runs in a transaction. */
export function pushWatched(operation: Operation, objects: readonly Stateful[], flight: Flight): Promise<void> {
  const { connection } = operation;
  const transaction = operation.current!;
  const inside = <T>(work: () => T): T => insideOperation(operation, work, { flight });
  flight.hooked.clear();
  return withHookChanges(transaction, (changes, undo) =>
    inside(async () => {
      const walk = await runBeforeHooks(operation, objects, flight, new Preparation(operation, true, undo), changes);
      const written = new WrittenChanges(walk);
      if (walk.changed.length > 0) {
        const changeSet = new ChangeSet(walk);
        const { observers } = watchersOf(operation, modelsTouched(walk));
        const observed = observers.length > 0 ? objectChanges(changeSet) : [];
        for (const observer of observers) await observer.before?.(operation, observed);
        await send(operation, changeSet, flight);
        adopt(changeSet, connection, transaction.undo);
        for (const observer of observers) await observer.after?.(operation, observed);
      }
      const concerned = [...flight.hooked];
      flight.hooked.clear();
      await reporting(written, async () => {
        for (const [object, action] of concerned) await fire(AFTER[action], object, connection.listeners);
      });
      const committed = async (): Promise<void> => {
        for (const [object] of concerned) await fireAfterCommit(object, connection.listeners);
      };
      transaction.afterCommit.push(() => inside(() => reporting(written, committed)));
    }),
  );
}
