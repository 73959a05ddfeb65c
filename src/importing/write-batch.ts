import type { ModelSchema } from '../../decorators/schema.js';
import { ConflictError, NotFoundError, UniqueError } from '../errors.js';
import type { Operation, OperationOptions } from '../session/operation.js';
import { aggregateOf } from '../state/aggregates.js';
import { stateOf } from '../state/stateful.js';
import { keepsOwnedIds } from '../writing/change-set.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { pushIn } from '../writing/push.js';
import type { Item } from './batches.js';
import { type Outcome, updateInPlace } from './in-place.js';
import type { Reference } from './key.js';
import { loadBatch } from './load-batch.js';
import { type FoundIds, findIds, isId, lockAll, referencesIn } from './look-up.js';
import { referenceOf } from './members.js';
import type { BatchObjects } from './objects.js';
import { byItem, Refusal } from './refusal.js';
import type { Target } from './target.js';

/** What a batch has done. */
export interface Written {
  readonly outcomes: ReadonlyMap<Item, Outcome>;
  /** The model of each shared child that was missing. */
  readonly linked: readonly ModelSchema[];
}

/** Under the locks of its keys, a batch can still conflict over an object that it unlinks. */
const MOST_ATTEMPTS = 4;

const referencesOf = (items: readonly Item[]): Reference[] => referencesIn(items.map(({ row }) => row));

/** Whether an object may have lost the key by which it was found, before it was locked. */
function hasLostKey({ row: { reference } }: Item, ids: FoundIds, objects: BatchObjects): boolean {
  const id = reference ? ids.get(reference.text) : undefined;
  const object = isId(id) ? objects.roots.get(id) : undefined;
  return object !== undefined && referenceOf(object, reference!.key)?.text !== reference!.text;
}

/**
 * One attempt, in a transaction. A `hopeful` one does not lock the keys, which costs more than creating their objects.
 * If another writer takes one meanwhile, the constraint fails it.
 */
async function attempt(operation: Operation, target: Target, all: readonly Item[], hopeful: boolean): Promise<Written> {
  const lookUp = (some: readonly Item[]): Promise<FoundIds> => findIds(operation, referencesOf(some));
  if (!hopeful) await lockAll(operation, referencesOf(all));
  const early = !hopeful || target.expectsNew ? await lookUp(all) : undefined;
  const stored = early ? all.filter(({ row }) => row.reference && early.has(row.reference.text)) : all;
  const outcomes = await updateInPlace(operation, target.within, hopeful ? stored : []);
  const items = all.filter((item) => !outcomes.has(item));
  if (items.length === 0) return { outcomes, linked: [] };

  const ids = early ?? (await lookUp(items));
  const objects = await loadBatch(
    operation,
    target,
    items.map(({ row }) => row),
    ids,
    true,
  );
  if (hopeful && items.some((item) => hasLostKey(item, ids, objects))) throw new ConflictError('A key has changed.');
  const roots = objects.apply(items);
  const versions = roots.map((root) => aggregateOf(root)?.version);
  await pushIn(operation.with({ [keepsOwnedIds]: true } as OperationOptions), roots).catch((error: unknown) => {
    throw byItem(error, items);
  });
  for (const [at, item] of items.entries()) {
    target.undirected.note(roots[at], item.row, objects.find);
    const moved = versions[at] !== aggregateOf(roots[at])!.version;
    outcomes.set(item, versions[at] === undefined ? 'created' : moved ? 'updated' : 'unchanged');
  }
  const made = [...objects.made.keys()].map(stateOf).filter(({ status }) => status === 'stored');
  return { outcomes, linked: made.map(({ model }) => model) };
}

/** Stores the items atomically. */
export async function writeBatch(outer: Operation, target: Target, items: readonly Item[]): Promise<Written> {
  let attempts = 0;
  let hopeful = false;
  const next = (operation: Operation): Promise<Written> => {
    // In the caller's transaction, a failure that comes after a write or from the server could not be taken back.
    hopeful = attempts++ === 0 && !outer.current;
    return attempt(operation, target, items, hopeful);
  };
  for (;;) {
    try {
      const written = await oneAtATime(outer, next);
      target.expectsNew = [...written.outcomes.values()].filter((each) => each === 'created').length > items.length / 2;
      return written;
    } catch (error) {
      const isTaken = error instanceof UniqueError || (error instanceof Refusal && error.isNotUnique);
      const wasOvertaken = hopeful && (isTaken || error instanceof NotFoundError);
      if (!(wasOvertaken || (error instanceof ConflictError && !outer.current && attempts < MOST_ATTEMPTS)))
        throw error;
    }
  }
}
