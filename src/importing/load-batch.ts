import { idsQuery } from '../../cypher/query/build.js';
import { allOf, type Query } from '../../cypher/query/tree.js';
import { type Selection, toDepth } from '../../cypher/read/selection.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { readSelection } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { withOwned } from '../state/aggregates.js';
import type { Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { lockIds, together } from '../writing/locked.js';
import { type FoundIds, isId } from './look-up.js';
import { BatchObjects } from './objects.js';
import { type Row, sharedIn } from './row.js';
import { selectionFor } from './selection.js';
import type { Target } from './target.js';

function read(operation: Operation, query: Query, selection: Selection): Promise<Stateful[]> {
  return readSelection(operation.with({ useCache: false }), query, selection, { maxObjects: Number.POSITIVE_INFINITY });
}

function idIn({ reference }: Row, ids: FoundIds): Id | undefined {
  const found = reference ? ids.get(reference.text) : undefined;
  return isId(found) ? found : undefined;
}

async function readRoots(
  operation: Operation,
  within: Query,
  rows: readonly Row[],
  ids: FoundIds,
  lock: boolean,
): Promise<Stateful[]> {
  const { model } = within;
  const stored = rows.filter((row) => idIn(row, ids) !== undefined);
  if (stored.length === 0) return [];
  const byId = idsQuery(
    model,
    stored.map((row) => idIn(row, ids)),
  );
  const query = { ...byId, where: allOf([byId.where, within.where]) };
  const locking = lock ? lockIds(operation, byId) : Promise.resolve(null);
  return (await together(locking, read(operation, query, selectionFor(operation, model, stored))))[1];
}

/**
 * Reads the stored objects of some rows, as far as the target has them, and the shared children that the rows name.
 * With `lock`, the rows' own objects are locked first.
 */
export async function loadBatch(
  operation: Operation,
  { within, undirected }: Target,
  rows: readonly Row[],
  ids: FoundIds,
  lock: boolean,
): Promise<BatchObjects> {
  const shared = sharedIn(rows);
  const objects = new BatchObjects(ids, new Set(shared.map(({ model }) => model.base)), undirected);
  const roots = await readRoots(operation, within, rows, ids, lock);
  for (const root of roots) objects.addRoot(root);
  for (const object of withOwned(roots)) {
    const { model, slots } = stateOf(object);
    for (const { owned, position } of model.relations) {
      if (!owned) for (const { target } of slots[position]?.links ?? []) objects.addStored(target);
    }
  }
  const unread = new Map<ModelSchema, Set<Id>>();
  for (const row of shared) {
    const [{ base }, id] = [row.model, idIn(row, ids)];
    if (id !== undefined && !objects.stored(base, id)) unread.set(base, (unread.get(base) ?? new Set()).add(id));
  }
  const found = await together(
    ...Array.from(unread, ([base, each]) => read(operation, idsQuery(base, each), toDepth(base, 0))),
  );
  for (const object of found.flat()) objects.addStored(object);
  return objects;
}
