import type { RelationSchema } from '../../decorators/schema.js';
import { newAggregate } from '../reading/roots.js';
import type { Connection } from '../session/connection.js';
import { unstoredEdges } from '../state/edges.js';
import { holdStored, takeOut, targetsOf } from '../state/held.js';
import { showAtOtherEnds } from '../state/other-ends.js';
import { unloadedSlot } from '../state/reload.js';
import { membersIn, NO_LINKS, slotOf } from '../state/slots.js';
import type { ObjectState, Slot } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { assign, remember, type UndoLog } from '../state/undo.js';
import type { Outcome, SlotOutcome, Write } from './write.js';

const isRemoved = (member: Stateful): boolean => stateOf(member).status === 'removed';

/** The parents of an object that has just been stored are loaded only if the application has given it some. */
function adoptParents(undo: UndoLog, state: ObjectState, relation: RelationSchema, slot: Slot): void {
  // One that is stored again has left the owner that it still shows. The write tells it of the new one.
  if (relation.inverse!.owned && slot.links?.length) {
    const former = new Set(targetsOf(slot.links));
    takeOut(undo, slot, (each) => former.has(each));
    if (slot.value !== undefined) return;
  }
  const isGiven = slot.value !== undefined && membersIn(slot, relation)!.length > 0;
  if (isGiven && (state.status === 'new' || relation.inverse!.owned)) assign(undo, slot, { links: NO_LINKS });
  else if (slot.value === undefined) assign(undo, slot, { links: undefined });
  else assign(undo, state.slots, { [relation.position]: unloadedSlot(slot) } as never);
}

function adoptCreation(undo: UndoLog, connection: Connection, { object, state, id }: Outcome): void {
  const { model } = state;
  for (const relation of model.relations) {
    const slot = state.slots[relation.position] ?? slotOf(object, relation);
    // What was put back with a deleted object, and never loaded, is still not loaded.
    if (!slot.links && slot.value === undefined) continue;
    if (relation.kind === 'parent') {
      adoptParents(undo, state, relation, slot);
      continue;
    }
    // An object that is stored again was stored without the children that have been removed meanwhile.
    if (slot.links?.length) takeOut(undo, slot, isRemoved);
    if (slot.links !== NO_LINKS) assign(undo, slot, { links: NO_LINKS });
  }
  if (undo) remember(undo, state, ['status', 'aggregate', 'connection', 'pristine']);
  state.status = 'stored';
  state.aggregate = model.persistent ? newAggregate(model.base, id!, 1, object) : null;
  state.connection = connection;
  state.pristine = null;
}

/** This runs for each object of a push, so it assigns by name, which is several times as fast as `assign`. */
function adoptOutcome(undo: UndoLog, connection: Connection, outcome: Outcome): void {
  const { object, state, create, heldBy, stored, id } = outcome;
  if (create) adoptCreation(undo, connection, outcome);
  if (heldBy) {
    if (undo) remember(undo, state, ['heldBy', 'aggregate']);
    state.heldBy = heldBy;
    state.aggregate = null;
  }
  if (stored) {
    if (undo) remember(undo, state, ['stored']);
    state.stored = stored;
  }
  if (id === state.id) return;
  if (undo) remember(undo, state, ['id']);
  state.id = id;
  const { key, persistent } = state.model;
  if (key && persistent && !create) assign(undo, state.aggregate!, { id: id! });
  const fields = fieldsOf(object);
  if (key || fields.id === id) return;
  if (undo) remember(undo, fields, ['id']);
  fields.id = id;
}

function adoptSlot(undo: UndoLog, { slot, links, nextPosition }: SlotOutcome): void {
  takeOut(undo, slot, isRemoved);
  if (undo) remember(undo, slot, ['links', 'nextPosition', 'edges']);
  slot.edges = unstoredEdges(slot);
  slot.links = links;
  slot.nextPosition = nextPosition;
}

/** Makes the objects agree with a write that has been applied. */
export function adopt(write: Write, connection: Connection, undo: UndoLog): void {
  for (const outcome of write.outcomes) adoptOutcome(undo, connection, outcome);
  for (const aggregate of write.locks.keys()) {
    if (undo) remember(undo, aggregate, ['version']);
    aggregate.version++;
  }
  for (const [edge, stored] of write.edges) assign(undo, stateOf(edge), { status: 'stored', stored });
  for (const outcome of write.slots) adoptSlot(undo, outcome);
  for (const [slot, { relation, moved }] of write.taken) {
    // An owner that has itself been taken out of its owner may still hold them, and gets copies if it is stored elsewhere.
    if (slot.value === undefined) holdStored(slot, relation);
    assign(undo, slot, { links: slot.links!.filter(({ target }) => !moved.has(target)) });
  }
  if (write.otherEnds.length > 0) showAtOtherEnds(undo, write.otherEnds);
  for (const object of write.dropped) assign(undo, stateOf(object), { status: 'dropped' });
}
