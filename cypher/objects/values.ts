import type { ScalarType } from '../../decorators/options.js';
import type { ValueType } from '../../decorators/schema.js';

function scalarTypeOf(value: unknown): ScalarType {
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return typeof value as ScalarType;
  if (value instanceof Date) return 'datetime';
  if (value instanceof Uint8Array) return 'bytes';
  return typeof value === 'object' && value !== null && ('x' in value || 'longitude' in value) ? 'point' : 'string';
}

/** The type that a value would have to be declared with. Whether it really is of that type is not checked. */
export function typeOfValue(value: unknown): ValueType {
  return Array.isArray(value)
    ? { type: scalarTypeOf(value[0]), list: true }
    : { type: scalarTypeOf(value), list: false };
}
