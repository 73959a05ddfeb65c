import { createHash, randomUUID } from 'node:crypto';
import { relationsBelow } from '../../cypher/ownership.js';
import { appendEvents, type NewEvent } from '../../cypher/webhooks/outbox.js';
import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { ObjectChange, WriteObserver } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import type { Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { bodyOf, byAggregate, formerKey, receivers, renameBodyOf } from './events.js';
import type { WebhookAction } from './options.js';
import type { Endpoint } from './settings.js';
import { readAggregates } from './snapshot.js';

const NO_LABELS: ReadonlySet<string> = new Set();
const FEW_RELATIONS = 6;

/** What one write does to each aggregate, and those of them that were read for its events. */
interface Snapshot {
  readonly aggregates: ReturnType<typeof byAggregate>;
  readonly roots: readonly Stateful[];
}

function isReceived(endpoints: readonly Endpoint[], model: ModelSchema, action: WebhookAction): boolean {
  return familyOf(model).some((each) => receivers(endpoints, each, action).length > 0);
}

/** The roots that a write raises events for, each with its aggregate as it is stored. */
async function readRoots(
  operation: Operation,
  endpoints: readonly Endpoint[],
  aggregates: Snapshot['aggregates'],
): Promise<Snapshot> {
  const reads = [...aggregates].map(([base, byId]) => {
    const ids = [...byId].filter(([, { action }]) => isReceived(endpoints, base, action)).map(([id]) => id);
    return ids.length > 0 ? readAggregates(operation, base, ids) : [];
  });
  return { aggregates, roots: (await Promise.all(reads)).flat() };
}

function eventFor({ name }: Endpoint, { base }: ModelSchema, id: Id, body: string): NewEvent {
  // A natural key may be longer than an index entry.
  const queue = createHash('sha256')
    .update(JSON.stringify([name, base.label, id]))
    .digest('base64url');
  return { id: `msg_${randomUUID()}`, endpoint: name, queue, body };
}

/**
 * Events are in order for each id, so a rename has one under each key. Those under the former keys come first, and
 * apart: the same write may give such a key to another object.
 */
function eventsOf(endpoints: readonly Endpoint[], { aggregates, roots }: Snapshot): NewEvent[][] {
  const [leaving, others]: NewEvent[][] = [[], []];
  for (const root of roots) {
    const { model, id } = stateOf(root);
    const change = aggregates.get(model.base)!.get(id!)!;
    const former = formerKey(change);
    let body: string | undefined;
    for (const endpoint of receivers(endpoints, model, change.action)) {
      body ??= bodyOf(root, change);
      if (former !== undefined) leaving.push(eventFor(endpoint, model, former, renameBodyOf(root, former)));
      others.push(eventFor(endpoint, model, id!, body));
    }
  }
  return [leaving, others].filter((events) => events.length > 0);
}

/** The model of the roots that a write removes, if it removes any. */
function removedRoots(changes: readonly ObjectChange[]): ModelSchema | undefined {
  const removal = changes.find(({ action, object }) => action === 'remove' && stateOf(object).model.persistent);
  return removal && stateOf(removal.object).model.base;
}

/** Whether one statement surely reads an aggregate whole. */
const isShallow = memoised((model: ModelSchema): boolean => {
  const relations = relationsBelow([model]);
  return relations.length <= FEW_RELATIONS && !relations.some((each) => relationsBelow([each.target]).includes(each));
});

/** Stores the events of a write in its transaction. `stored` is called once they are committed. */
export function eventRecorder(endpoints: readonly Endpoint[], stored: () => void): WriteObserver {
  const snapshots = new WeakMap<readonly ObjectChange[], Promise<Snapshot>>();
  async function read(
    operation: Operation,
    changes: readonly ObjectChange[],
    idOf?: (root: Stateful) => Id | null,
  ): Promise<void> {
    snapshots.set(changes, readRoots(operation, endpoints, byAggregate(changes, idOf)));
    await snapshots.get(changes);
  }
  return {
    ignores: (_, model, action) => model.persistent && !isReceived(endpoints, model, action),
    // A root that is removed is locked already, and cannot be read afterwards.
    async before(operation, changes) {
      const removed = removedRoots(changes);
      if (removed && !isShallow(removed)) await read(operation, changes);
    },
    async ahead(operation, changes) {
      if (removedRoots(changes) && !snapshots.has(changes)) await read(operation, changes);
    },
    async behind(operation, changes, idAfter) {
      if (!removedRoots(changes)) await read(operation, changes, idAfter);
    },
    async after(operation, changes) {
      const batches = eventsOf(endpoints, await snapshots.get(changes)!);
      if (batches.length === 0) return;
      for (const events of batches) operation.writeWithCommit(appendEvents(events), { touched: NO_LABELS });
      operation.current!.afterCommit.push(async () => stored());
    },
  };
}
