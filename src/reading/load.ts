import { idsQuery } from '../../cypher/query/build.js';
import { buildSelection } from '../../cypher/read/include.js';
import type { Selection } from '../../cypher/read/selection.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { type Operation, type OperationOptions, operationFor } from '../connection/operation.js';
import { describeObject } from '../entity/aggregates.js';
import { checkCallOptions, entityObject } from '../entity/arguments.js';
import { isLoaded } from '../entity/slots.js';
import type { Id } from '../entity/state.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../entity/stateful.js';
import { ConflictError, NotFoundError } from '../errors.js';
import { replacesSlot } from './fill.js';
import { type ReadOptions, readSelection } from './find.js';
import type { Gathered } from './gather.js';

/** The stored objects that these lead to in memory, themselves first, so that a read can reuse them. */
function inMemory(objects: readonly Stateful[]): Set<Stateful> {
  const found = new Set(objects);
  const add = (other: unknown): void => {
    if (isModelObject(other) && stateOf(other).status === 'stored') found.add(other);
  };
  for (const object of found) {
    const { slots, home } = stateOf(object);
    add(home?.owner);
    for (const slot of slots) {
      for (const { target } of slot?.links ?? []) add(target);
      for (const member of [slot?.value].flat()) add(member);
    }
  }
  return found;
}

function gone(object: Stateful): Error {
  const { model } = stateOf(object);
  const renumbered = model.keepId ? '' : ', or its owner was pushed and gave it a new id';
  return new NotFoundError(`${describeObject(object)} is not stored: it was removed${renumbered}.`);
}

/** A path through loaded owned children cannot be followed once another push has given them new ids. */
function checkStillOwned({ entries }: Gathered): void {
  for (const { object, fresh, relations } of entries) {
    for (const read of fresh ? [] : relations) {
      const step = read?.shape.step;
      if (!read || !step?.relation.owned || !step.to.listed || replacesSlot(object, read)) continue;
      const stored = new Set(read.links.map(({ target }) => target));
      if (stateOf(object).slots[step.relation.position]!.links!.every(({ target }) => stored.has(target))) continue;
      throw new ConflictError(`${describeObject(object)} has changed since it was read. Pull it, then load more.`);
    }
  }
}

/** The nearest model that all these objects are of, for each hierarchy among them. */
function byModel(objects: readonly Stateful[]): [ModelSchema, Stateful[]][] {
  const groups = new Map<ModelSchema, [ModelSchema, Stateful[]]>();
  for (const object of objects) {
    const { model } = stateOf(object);
    const group = groups.get(model.base) ?? groups.set(model.base, [model, []]).get(model.base)!;
    while (!isKindOf(model, group[0])) group[0] = group[0].superclass!;
    group[1].push(object);
  }
  return [...groups.values()];
}

/**
 * Adds to stored objects what a selection has and they lack, in one read for each hierarchy. Nothing that they
 * hold is overwritten. It returns those that are no longer stored.
 */
export async function loadSelection(
  operation: Operation,
  objects: readonly Stateful[],
  select: (model: ModelSchema) => Selection,
  options: ReadOptions = {},
): Promise<Stateful[]> {
  const missing: Stateful[] = [];
  for (const [model, group] of byModel([...new Set(objects)])) {
    // Two copies of one stored object cannot be the same instance, so later copies get a read of their own.
    const first = new Map(group.toReversed().map((object) => [stateOf(object).id as Id, object]));
    const into = { given: inMemory([...first.values()]), merge: 'add', check: checkStillOwned } as const;
    const found = new Set(
      await readSelection(operation, idsQuery(model, [...first.keys()]), select(model), options, into),
    );
    const copies = group.filter((object) => first.get(stateOf(object).id as Id) !== object);
    for (const object of first.values()) if (!found.has(object)) missing.push(object);
    if (copies.length > 0) missing.push(...(await loadSelection(operation, copies, select, options)));
  }
  return missing;
}

/** Loads the relations that `include` names. New objects have nothing to load. */
export async function load(
  objects: readonly Stateful[],
  include: unknown,
  options: OperationOptions & Omit<ReadOptions, 'include'> = {},
): Promise<void> {
  checkCallOptions('load', options, ['depth', 'maxObjects']);
  const stored = objects.filter((object) => stateOf(entityObject('load', object)).status !== 'new');
  if (stored.length === 0) return;
  const removed = stored.find((object) => stateOf(object).status !== 'stored');
  if (removed) throw gone(removed);
  const operation = operationFor(options, stored[0]);
  const select = (model: ModelSchema): Selection => buildSelection(model, { include, depth: options.depth });
  const work = (): Promise<Stateful[]> => loadSelection(operation, stored, select, options);
  const [missing] = await operation.named('load', stateOf(stored[0]).model, work);
  if (missing) throw gone(missing);
}

/** Loads again the lazy relations that were loaded before a pull, so that it takes nothing away. */
async function reloadLazy(operation: Operation, before: ReadonlyMap<RelationSchema, Stateful[]>): Promise<void> {
  for (const [relation, holders] of before) {
    const emptied = holders.filter((object) => !isLoaded(object, relation));
    const depth = relation.kind === 'child' ? Number.POSITIVE_INFINITY : 0;
    await loadSelection(operation, emptied, (model) => buildSelection(model, { include: [relation.name], depth }));
  }
}

/** Reads an object and its graph again, in place. Changes that were not pushed are lost. */
export async function pull(object: Stateful, options: OperationOptions & ReadOptions = {}): Promise<void> {
  checkCallOptions('pull', options, ['depth', 'include', 'maxObjects']);
  const { model, status, id } = stateOf(entityObject('pull', object));
  const wanted = (id ?? fieldsOf(object).id) as Id | null;
  if (wanted === null) throw new NotFoundError(`The new ${model.name} has no id, so there is nothing to pull.`);
  if (status !== 'stored' && status !== 'new') throw gone(object);
  // A pull is how a stale copy gets well, so it does not trust a cache unless told to.
  const operation = operationFor({ useCache: false, ...options }, object);
  const given = inMemory([object]);
  const lazy = new Map<RelationSchema, Stateful[]>();
  for (const each of options.depth === undefined && options.include === undefined ? given : []) {
    const state = stateOf(each);
    for (const relation of state.status === 'stored' ? state.model.relations : []) {
      const slot = relation.lazy ? state.slots[relation.position] : undefined;
      if (slot?.links && slot.nextPosition === undefined)
        (lazy.get(relation) ?? lazy.set(relation, []).get(relation)!).push(each);
    }
  }
  const check = ({ roots }: Gathered): void => {
    if (roots.length === 0)
      throw status === 'new' ? new NotFoundError(`${model.name} ${wanted} is not stored.`) : gone(object);
  };
  await operation.named('pull', model, async () => {
    const into = { given, merge: 'refresh', check } as const;
    await readSelection(operation, idsQuery(model, [wanted]), buildSelection(model, options), options, into);
    await reloadLazy(operation, lazy);
  });
}
