import { sameValue } from '../../decorators/realms.js';
import { fromSnapshot, snapshotOf } from '../state/copy-value.js';
import { type Held, heldBy, isSameHeld, putBack } from '../state/held.js';
import { putValue } from '../state/lazy.js';
import { valueToRestore } from '../state/withheld.js';
import type { Write } from './write.js';

/** A field that a write has written, by copies of its value. */
interface Written<T = unknown> {
  read(): T;
  same(a: T, b: T): boolean;
  write(value: T): void;
}

function writtenBy({ outcomes, slots }: Write): Written[] {
  const written = new Set(slots.map(({ slot }) => slot));
  return outcomes.flatMap(({ object, state, properties }) => [
    ...properties.map(
      (property): Written => ({
        read: () => snapshotOf(property, valueToRestore(object, property.name)),
        same: sameValue,
        write: (value) => putValue(object, property.name, fromSnapshot(property, value)),
      }),
    ),
    ...state.model.relations.flatMap((relation): Written<Held>[] => {
      const slot = state.slots[relation.position];
      if (!slot || !written.has(slot)) return [];
      return [{ read: () => heldBy(slot), same: isSameHeld, write: (held) => putBack(slot, relation, held) }];
    }),
  ]);
}

/**
 * Runs the rollback of some writes, which takes back what their hooks changed and the copies that they placed. The
 * result puts those in again, except where the application has changed the field since.
 */
export function restorable(writes: readonly Write[], rollBack: () => void): () => void {
  const fields = writes.flatMap(writtenBy).map((field) => ({ field, before: field.read() }));
  rollBack();
  const taken = fields
    .map((each) => ({ ...each, left: each.field.read() }))
    .filter(({ field, before, left }) => !field.same(before, left));
  return () => {
    for (const { field, before, left } of taken) if (field.same(left, field.read())) field.write(before);
  };
}
