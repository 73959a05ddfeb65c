import type { Step } from '../../cypher/read/selection.js';
import type { Connection } from '../session/connection.js';
import { aggregateOf } from '../state/aggregates.js';
import { diffRelation } from '../state/diff.js';
import { targetsOf } from '../state/held.js';
import { reloadedSlot, unloadedSlot } from '../state/reload.js';
import { noteReplaced } from '../state/replaced.js';
import { membersOf } from '../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { awaitsClearing, withhold } from '../state/withheld.js';
import type { Entry } from './entries.js';
import { fillLazy, fillProperties } from './links.js';
import { refreshedAggregate } from './roots.js';

/** Whether `add` puts a relation that was just read in place of the one that the object has. */
export function replacesSlot(object: Stateful, { relation, filter }: Step): boolean {
  const slot = stateOf(object).slots[relation.position];
  if (!slot?.links || slot.borrowed) return true;
  if (relation.kind === 'child' && slot.nextPosition === undefined && !filter) return false;
  return diffRelation(object, relation, slot, membersOf(object, relation)!, false) === null;
}

/** Forgets what refreshed objects held. An owned object that is no longer among it stays as a stale copy. */
function forget(refreshed: ReadonlySet<Stateful>): void {
  for (const object of refreshed) {
    const state = stateOf(object);
    const handedOut = state.slots.flatMap((slot) => (slot?.value === undefined ? [] : (slot.links ?? [])));
    const isReplaced = (each: Stateful): boolean =>
      !refreshed.has(each) && !stateOf(each).model.keepId && stateOf(each).heldBy?.owner === object;
    noteReplaced(object, targetsOf(handedOut).filter(isReplaced));
    for (const { target } of state.slots.flatMap((slot) => slot?.links ?? [])) {
      if (refreshed.has(target) || stateOf(target).heldBy?.owner !== object) continue;
      Object.assign(stateOf(target), { aggregate: aggregateOf(target), heldBy: null });
    }
    if (state.aggregate?.root === object) state.aggregate.root = null;
    const slots = state.slots.map(unloadedSlot);
    Object.assign(state, { status: 'stored', slots, withheld: null, counts: null, pristine: null });
  }
}

function mergeObject({ object, id, state: read, draft }: Entry, connection: Connection): void {
  const state = stateOf(object);
  if (draft!.merge === 'add') {
    state.heldBy ??= read.heldBy;
    for (const each of state.model.lazyProperties) fillLazy(object, state, each, read.stored![each.position]);
  } else {
    fillProperties(object, read.stored!, state);
    state.id = fieldsOf(object).id = id;
    state.connection = connection;
    if (read.aggregate) state.aggregate = refreshedAggregate(state.aggregate, read.aggregate);
    state.heldBy = read.heldBy ?? state.heldBy;
  }
  if (read.withheld && !Object.isFrozen(object)) withhold(object, [...read.withheld]);
  if (read.counts) state.counts = new Map([...(state.counts ?? []), ...read.counts]);
}

function mergeRelations({ object, state: read, draft }: Entry, replaced: Set<() => void>): void {
  const { slots } = stateOf(object);
  for (const step of draft!.steps) {
    if (!step || (draft!.merge === 'add' && !replacesSlot(object, step))) continue;
    const { position } = step.relation;
    if (read.withheld?.has(step.relation.name) && awaitsClearing(slots[position])) continue;
    const borrowed = slots[position]?.borrowed;
    if (borrowed) replaced.add(borrowed);
    slots[position] = reloadedSlot(step.relation, slots[position], read.slots[position]!);
  }
}

/** Moves what was read into drafts to their objects. */
export function mergeDrafts(drafts: readonly Entry[], connection: Connection): void {
  forget(new Set(drafts.flatMap(({ object, draft }) => (draft!.merge === 'refresh' ? [object] : []))));
  for (const entry of drafts) mergeObject(entry, connection);
  const replaced = new Set<() => void>();
  for (const entry of drafts) mergeRelations(entry, replaced);
  for (const tell of replaced) tell();
}
