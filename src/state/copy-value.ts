import type { FieldSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { claimedType, fromStored, toStored, valueProblem } from '../../decorators/values.js';

/** A copy of a value that later changes to the original do not reach. For a field's, use `copyFieldValue`. */
export function copyValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  try {
    const type = claimedType(value);
    return type ? TYPES[type].copy(value) : structuredClone(value);
  } catch {
    // Such as one that holds a function. Validation names the field.
    return value;
  }
}

/** An object of the application's own class can be copied and compared only by what its converter makes of it. */
class Converted {
  constructor(readonly stored: unknown) {}
}

/** A field's value in a form that `sameValue` can compare, and that later changes do not reach. */
export function snapshotOf(field: FieldSchema | undefined, value: unknown): unknown {
  if (field?.kind !== 'property' || !field.convert || typeof value !== 'object' || value === null)
    return copyValue(value);
  return valueProblem(field, value) === null ? new Converted(copyValue(toStored(field, value))) : value;
}

/** The value that a snapshot was taken of. */
export function fromSnapshot(field: FieldSchema | undefined, snapshot: unknown): unknown {
  return snapshot instanceof Converted && field?.kind === 'property' ? fromStored(field, snapshot.stored) : snapshot;
}

/** A copy of a field's value, made through its converter if it has one. */
export function copyFieldValue(field: FieldSchema, value: unknown): unknown {
  return fromSnapshot(field, snapshotOf(field, value));
}
