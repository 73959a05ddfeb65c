import type { Connection } from '../connection/connection.js';
import { unstoredEdges } from '../entity/edges.js';
import { NO_LINKS, slotOf } from '../entity/slots.js';
import type { Slot } from '../entity/state.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../entity/stateful.js';
import { newAggregate } from '../reading/roots.js';
import type { ChangeSet, Outcome } from './change-set.js';
import { assign, type UndoLog } from './undo.js';

/** Takes objects out of a relation, both as it is stored and as it is held. */
export function takeOut(undo: UndoLog, slot: Slot, isGone: (object: Stateful) => boolean): void {
  const { value, links } = slot;
  const gone = (member: unknown): boolean => isModelObject(member) && isGone(member);
  if (links?.some(({ target }) => gone(target)))
    assign(undo, slot, { links: links.filter(({ target }) => !gone(target)) });
  if (!Array.isArray(value)) {
    if (gone(value)) assign(undo, slot, { value: null });
  } else if (value.some(gone)) assign(undo, slot, { value: value.filter((member) => !gone(member)) });
}

function adoptOutcome(undo: UndoLog, connection: Connection, { visit, stored, id }: Outcome): void {
  const { object, state, create, moved, place } = visit;
  const { model } = state;
  if (create) {
    for (const relation of model.relations) {
      // Its parents are now a matter of what is stored, and so are not loaded.
      if (relation.kind === 'parent') assign(undo, slotOf(object, relation), { links: undefined });
      else if (slotOf(object, relation).links !== NO_LINKS) assign(undo, slotOf(object, relation), { links: NO_LINKS });
    }
    const aggregate = model.persistent ? newAggregate(model.base, id!, 1, object) : null;
    assign(undo, state, { status: 'stored', aggregate, connection, pristine: null });
  }
  if ((create || moved) && place?.relation.owned) {
    assign(undo, state, { home: { owner: place.from.object, relation: place.relation }, aggregate: null });
  }
  if (stored) assign(undo, state, { stored });
  if (id !== state.id) {
    assign(undo, state, { id });
    if (fieldsOf(object).id !== id) assign(undo, fieldsOf(object), { id });
  }
}

/** Makes the objects agree with a write that has been applied. */
export function adopt(changeSet: ChangeSet, connection: Connection, undo: UndoLog): void {
  for (const outcome of changeSet.outcomes) adoptOutcome(undo, connection, outcome);
  for (const aggregate of changeSet.locks.keys()) assign(undo, aggregate, { version: aggregate.version + 1 });
  for (const [edge, stored] of changeSet.edges) assign(undo, stateOf(edge), { status: 'stored', stored });
  for (const { slot, links, nextPosition } of changeSet.slots) {
    takeOut(undo, slot, (member) => stateOf(member).status === 'removed');
    assign(undo, slot, { links, nextPosition, edges: unstoredEdges(slot) });
  }
  for (const [slot, { relation, moved }] of changeSet.taken) {
    // An owner that has itself left its home may still hold them, and gets copies if it is stored elsewhere.
    const stored = slot.links!.map(({ target }) => target);
    const value = slot.value !== undefined ? slot.value : relation.list ? stored : (stored[0] ?? null);
    assign(undo, slot, { value, links: slot.links!.filter(({ target }) => !moved.has(target)) });
  }
  for (const object of changeSet.dropped) assign(undo, stateOf(object), { status: 'dropped' });
}
