import { idQuery, idsQuery } from '../../cypher/query/build.js';
import type { Query } from '../../cypher/query/tree.js';
import { buildSelection } from '../../cypher/read/include.js';
import { type Selection, throughOnly } from '../../cypher/read/selection.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { NotFoundError, UsageError } from '../errors.js';
import { type OperationOptions, operationFor } from '../session/operation.js';
import { aggregateOf, describeObject } from '../state/aggregates.js';
import { checkCallOptions, entityObject } from '../state/arguments.js';
import { isPropertyLoaded } from '../state/lazy.js';
import type { Id } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import type { Builder } from './builder.js';
import type { Entry } from './entries.js';
import { type ReadOptions, readSelection } from './find.js';
import { InMemory } from './in-memory.js';
import { gone, startingAt } from './load.js';
import { restoreOnRollback } from './restore.js';
import { keyOf } from './roots.js';

const isRefreshed = ({ draft }: Entry): boolean => draft!.merge === 'refresh';

/** A find for each lazy field that some of these objects have loaded whole: the parents, or else all others. */
function lazyFinds(
  inMemory: InMemory,
  refreshed: readonly Entry[],
  kind: RelationSchema['kind'],
): [Query, Selection][] {
  const holders = new Map<Selection, Id[]>();
  for (const { object, id } of refreshed) {
    const { status, model, slots } = stateOf(object);
    for (const field of status === 'stored' ? model.fields.values() : []) {
      if (!field.lazy || (field.kind === 'parent') !== (kind === 'parent')) continue;
      const slot = field.kind === 'property' ? undefined : slots[field.position];
      if (field.kind === 'property' ? !isPropertyLoaded(object, field) : !slot?.links || slot.filtered) continue;
      // Where its node is in memory as another class too, only its own class names this object.
      const selection = throughOnly(inMemory.find(field.model, id!) === object ? field.model : model)(field);
      (holders.get(selection) ?? holders.set(selection, []).get(selection)!).push(id!);
    }
  }
  return Array.from(holders, ([selection, ids]) => [idsQuery(selection.model, ids), selection]);
}

/** Reads again the lazy relations of the objects that a pull meets, and of those that it meets through them. */
function* reloadLazy({ entries }: Builder): Iterable<[Query, Selection]> {
  const { drafts } = entries;
  for (let done = 0; done < drafts.length; ) {
    const met = drafts.slice(done);
    done = drafts.length;
    yield* lazyFinds(entries.inMemory!, met.filter(isRefreshed), 'child');
  }
  // What a @Parent leads to lies outside the object's graph. An owner in memory stays, and keeps its changes.
  const refreshed = drafts.filter(isRefreshed);
  const inside = new Set(refreshed.map(({ object }) => object));
  const owners = [...inside].flatMap((object) => stateOf(object).heldBy?.owner ?? []);
  entries.inMemory = new InMemory(owners, 'add', inside);
  yield* lazyFinds(entries.inMemory, refreshed, 'parent');
}

/** An owned object that is now newer than its owner in memory goes by the version that it was read at. */
function leaveStaleOwner(object: Stateful): void {
  const state = stateOf(object);
  const above = state.heldBy && aggregateOf(state.heldBy.owner);
  if (above && state.aggregate && keyOf(above) !== keyOf(state.aggregate)) state.heldBy = null;
}

/** Reads an object and its graph again, in place. Changes that were not pushed are lost. */
export async function pull(object: Stateful, options: OperationOptions & ReadOptions = {}): Promise<void> {
  checkCallOptions('pull', options, ['depth', 'include', 'maxObjects']);
  const { model, status, id } = stateOf(entityObject('pull', object));
  const wanted = (id ?? fieldsOf(object).id ?? null) as Id | null;
  const which = status === 'new' ? 'new' : 'stored';
  if (wanted === null) throw new NotFoundError(`The ${which} ${model.name} has no id, so there is nothing to pull.`);
  if (status !== 'stored' && status !== 'new') throw gone(object);
  // A pull is how a stale copy gets well, so it does not trust a cache unless told to.
  const operation = operationFor({ ...options, useCache: options.useCache ?? false }, object);
  const check = ({ roots, entries }: Builder): void => {
    if (roots.length === 0)
      throw status === 'new' ? new NotFoundError(`${model.name} ${wanted} is not stored.`) : gone(object);
    const refreshed = entries.drafts.filter(isRefreshed).map((entry) => entry.object);
    const frozen = refreshed.find(Object.isFrozen);
    if (frozen) throw new UsageError(`${describeObject(frozen)} is frozen, so it cannot be pulled.`);
    if (operation.current) restoreOnRollback(operation.current, refreshed);
  };
  const whole = options.depth === undefined && options.include === undefined;
  const manner = { given: [object], merge: 'refresh' as const, check, ...(whole && { further: reloadLazy }) };
  await operation.named('pull', model, async () => {
    const [query, selection] = [idQuery(model, wanted), buildSelection(model, options)];
    await readSelection(startingAt(operation, model), query, selection, options, manner);
    leaveStaleOwner(object);
  });
}
