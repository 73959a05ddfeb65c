import { decodeNumber } from '../../cypher/decode.js';
import { currentIds, lockObjects } from '../../cypher/operations/lock.js';
import { idsQuery } from '../../cypher/query/build.js';
import { hasOneRoot } from '../../cypher/query/roots.js';
import { allOf, or, type Query } from '../../cypher/query/tree.js';
import type { Selection } from '../../cypher/read/selection.js';
import type { FieldSchema } from '../../decorators/schema.js';
import { readSelection } from '../reading/find.js';
import type { WriteObserver } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import type { Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';

const DEFAULT_BATCH_SIZE = 1000;
const UNCHECKED = { ignoreAccessChecks: true };

/** How a bulk call loads what it changes. */
export interface Batches {
  readonly selection: Selection;
  /** How many of the objects that match are in memory at once. */
  readonly batchSize?: number | undefined;
  /** Also loads those parts of the objects that the actor may not read. */
  readonly withHidden?: boolean;
  /** What the observers are told if there are several batches. */
  readonly action: 'update' | 'remove';
  readonly fields: readonly FieldSchema[];
  readonly observers: readonly WriteObserver[];
}

const idOf = (object: Stateful): Id => stateOf(object).id!;

function read(operation: Operation, query: Query, selection: Selection): Promise<Stateful[]> {
  return readSelection(operation.with({ useCache: false }), query, selection, { maxObjects: Number.POSITIVE_INFINITY });
}

/** Locks the aggregates of what a query finds, and gives the element id of each object that matches, by its id. */
export async function lockIds(operation: Operation, query: Query): Promise<Map<Id, unknown>> {
  operation.use(query.model);
  const rows = await operation.lock(lockObjects(operation.scope(), query));
  return new Map(rows.map(([id, elementId]) => [decodeNumber(id) as Id, elementId]));
}

/** Waits for all, so that no statement is still under way when one of them has failed. */
export async function together<T extends readonly unknown[]>(...steps: { [K in keyof T]: Promise<T[K]> }): Promise<T> {
  await Promise.allSettled(steps);
  return Promise.all(steps) as Promise<T>;
}

/**
 * Locks the aggregate of the one object that a query finds, and reads it, in one round trip. Nobody can change it
 * until the transaction ends, so a push of it does not conflict.
 */
export async function lockedObject(operation: Operation, query: Query, selection: Selection): Promise<Stateful | null> {
  const [locked, found] = await together(lockIds(operation, query), read(operation, query, selection));
  return found.find((object) => locked.has(idOf(object))) ?? null;
}

/** The first batch is asked for before the ids are known. The query may miss some objects, or find others too. */
function firstBatch({ visibility }: Operation, query: Query, { withHidden }: Batches, size: number): Query {
  const rule = withHidden ? (visibility?.object(query.model) ?? true) : true;
  const where = rule === true ? query.where : allOf([query.where, rule || or([])]);
  if (hasOneRoot(query)) return { ...query, where };
  if (query.limit === null) return { ...query, where, order: [], limit: size };
  return { ...query, where, limit: Math.min(query.limit, size) };
}

/** An earlier batch may have hidden some of the objects. The actor could read them at the start, which is what counts. */
async function laterBatch(reader: Operation, { model }: Query, ids: Id[], selection: Selection): Promise<Stateful[]> {
  const found = await read(reader, idsQuery(model, ids), selection);
  if (found.length === ids.length || !reader.visibility) return found;
  const seen = new Set(found.map(idOf));
  const hidden = ids.filter((id) => !seen.has(id));
  return [...found, ...(await read(reader.with(UNCHECKED), idsQuery(model, hidden), selection))];
}

/**
 * Locks the aggregates of what a query finds, and gives `work` those objects, a batch at a time. It returns their
 * number. What `work` writes has no bearing on which objects come later, except that those which it has deleted are
 * left out. `toCome` gives the element ids of the later batches.
 */
export async function inLockedBatches(
  outer: Operation,
  query: Query,
  batches: Batches,
  work: (operation: Operation, objects: Stateful[], toCome: () => unknown[]) => Promise<void>,
): Promise<number> {
  const { model } = query;
  const { selection, batchSize = DEFAULT_BATCH_SIZE, withHidden, action, fields, observers } = batches;
  // Observers know the writes of one bulk call by its options, which are therefore its own.
  const operation = outer.with({});
  const reader = withHidden ? operation.with(UNCHECKED) : operation;
  const [locked, early] = await together(
    lockIds(operation, query),
    read(reader, firstBatch(operation, query, batches, batchSize), selection),
  );
  const first = early.filter((object) => locked.has(idOf(object)));
  const taken = new Set(first.map(idOf));
  const rest = [...locked.keys()].filter((id) => !taken.has(id));
  const endings =
    rest.length === 0
      ? []
      : await Promise.all(
          observers.map((each) => each.batches?.(operation, model, [...locked.keys()], action, fields)),
        );
  const elementIds = rest.map((id) => locked.get(id));
  if (first.length > 0) await work(operation, first, () => elementIds);
  for (let from = 0; from < rest.length; from += batchSize) {
    let ids = rest.slice(from, from + batchSize);
    if (!model.keepId) {
      // A hook that has pushed an owner has given what it owns new ids.
      const rows = await operation.read(currentIds(operation.scope(), model, elementIds.slice(from, from + batchSize)));
      ids = rows.map(([id]) => decodeNumber(id) as Id);
    }
    const objects = await laterBatch(reader, query, ids, selection);
    if (objects.length > 0) await work(operation, objects, () => elementIds.slice(from + batchSize));
  }
  for (const end of endings) await end?.();
  return locked.size;
}
