import { lockNodes } from '../../cypher/operations/lock.js';
import { idsQuery } from '../../cypher/query/build.js';
import { familyLazyProperties, type Selection, toDepth } from '../../cypher/read/selection.js';
import { isKindOf, locksMembers } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { NotFoundError } from '../errors.js';
import { readSelection } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { aggregateOf } from '../state/aggregates.js';
import { everyLink } from '../state/edges.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { slotOf } from '../state/slots.js';
import type { Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { checkAsRead } from '../writing/keyless.js';
import { lockIds, together } from '../writing/locked.js';
import { withLazy } from './assignment.js';
import { idOf, isNew, type Linking, type Target } from './link-list.js';

/** Fresh copies of stored objects, by id. A call pushes these, so that it writes none of the caller's own changes. */
export type Copies = ReadonlyMap<Id | null, Stateful>;

export const storedIds = (targets: readonly Target[]): Id[] => [
  ...new Set(targets.flatMap((each) => (isNew(each) ? [] : (idOf(each) ?? [])))),
];

/** An object's own properties. Of a keyless one, all that the caller has read are needed to know it again. */
function ownProperties(model: ModelSchema, targets: readonly Target[]): Selection {
  const lazy = (model.id.keyless ? familyLazyProperties(model) : []).filter((property) =>
    targets.some((each) => typeof each === 'object' && isPropertyLoaded(each, property)),
  );
  return withLazy(toDepth(model, 0), lazy);
}

/** Refuses a keyless object whose id now belongs to a node that may be another. */
export function checkSameObjects(targets: readonly Target[], copies: Copies): void {
  for (const each of targets) {
    const copy = typeof each === 'object' && !isNew(each) && copies.get(idOf(each));
    if (!copy || !stateOf(each).model.id.keyless) continue;
    if (!isKindOf(stateOf(copy).model, stateOf(each).model)) throw notStored(stateOf(each).model, each);
    checkAsRead(each, copy);
  }
}

export function notStored({ name }: ModelSchema, target: Target, more = ''): NotFoundError {
  return new NotFoundError(`${name} ${JSON.stringify(idOf(target))} is not stored${more}.`);
}

async function read(operation: Operation, targets: readonly Target[], selection: Selection): Promise<Copies> {
  const ids = storedIds(targets);
  if (ids.length === 0) return new Map();
  const reader = operation.with({ useCache: false });
  const found = await readSelection(reader, idsQuery(selection.model, ids), selection, {
    maxObjects: Number.POSITIVE_INFINITY,
  });
  return new Map(found.map((each) => [idOf(each), each]));
}

/** Reads the members that a call links to. A new or an owned one is pushed itself. */
export async function memberCopies(operation: Operation, { relation, members }: Linking): Promise<Stateful[]> {
  const isPushed = (each: Target): each is Stateful => isNew(each) || (typeof each === 'object' && relation.owned);
  const wanted = members.filter((each) => !isPushed(each));
  const copies = await read(operation, wanted, ownProperties(relation.target, wanted));
  checkSameObjects(wanted, copies);
  return members.map((each) => {
    const member = isPushed(each) ? each : copies.get(idOf(each));
    if (!member) throw notStored(relation.target, each, ', so nothing can link to it');
    return member;
  });
}

/** Where the members have to be locked too, both ends are locked at once, so that two calls do not wait for each other. */
function lockBothEnds(operation: Operation, { relation, parents, members }: Linking): Promise<unknown> {
  if (!locksMembers(relation)) return Promise.resolve();
  const { model, target } = relation;
  const roots = model.persistent
    ? storedIds(parents).map((id) => ({ kind: model.base, id }))
    : parents.flatMap((each) => (typeof each === 'object' && aggregateOf(each)) || []);
  const nodes = [...roots, ...storedIds(members).map((id) => ({ kind: target.base, id }))];
  return operation.lock(lockNodes(nodes));
}

export const parentModel = ({ named }: Linking): ModelSchema =>
  named.relation.inverse ? named.relation.target : stateOf(named.object).model;

/** Locks and reads the stored parents. Of a list, each has loaded only the members with these ids. */
export async function parentCopies(operation: Operation, linking: Linking, memberIds: readonly Id[]): Promise<Copies> {
  const { relation, parents, members } = linking;
  const model = parentModel(linking);
  const filter = relation.list ? { where: null, order: [], limit: null, offset: null, memberIds } : null;
  const steps = [{ relation, to: ownProperties(relation.target, members), filter }];
  const { lazy } = ownProperties(model, parents);
  const ids = storedIds(parents);
  operation.use(model);
  const [, locked, found] = await together(
    lockBothEnds(operation, linking),
    ids.length > 0 ? lockIds(operation, idsQuery(model, ids)) : Promise.resolve(null),
    read(operation, parents, { model, depth: null, listed: true, steps, counts: [], lazy }),
  );
  const copies = new Map([...found].filter(([id]) => locked!.has(id!)));
  checkSameObjects(parents, copies);
  for (const copy of relation.list ? copies.values() : []) {
    // The push moves new members on from here to the end of the stored list.
    const slot = slotOf(copy, relation);
    slot.nextPosition = everyLink(slot.links!).reduce((next, { position }) => Math.max(next, (position ?? -1) + 1), 0);
  }
  return copies;
}
