import { type Integer, isInt } from 'neo4j-driver';
import type { ValueType } from '../decorators/schema.js';
import { TYPES } from '../decorators/types/list.js';
import { decodeNumber } from '../decorators/types/parts/driver-numbers.js';
import type { TypeRecord } from '../decorators/types/record.js';
import { fromStored } from '../decorators/values.js';

export { decodeNumber };

/** Stands for a stored value that was never read. It reads as `null`, and equals no value. */
export const UNREAD: unique symbol = Symbol('unread');

const RECORDS = Object.values(TYPES);

/** A stored value as its own type suggests. One that no property type is for becomes its text. */
export function decodeUntyped(raw: unknown): unknown {
  if (typeof raw !== 'object' || raw === null || isInt(raw)) return decodeNumber(raw);
  if (Array.isArray(raw)) return raw.map(decodeUntyped);
  for (const record of RECORDS) if (record.isStored(raw)) return record.decode(raw);
  if (Object.getPrototypeOf(raw) !== Object.prototype) return String(raw);
  return Object.fromEntries(Object.entries(raw).map(([key, value]) => [key, decodeUntyped(value)]));
}

function decodeAs(record: TypeRecord, raw: unknown): unknown {
  const value = record.decode(raw);
  return value !== undefined ? value : raw === UNREAD ? null : decodeUntyped(raw);
}

/**
 * A field's value from the driver's form. What another program stored under another type is passed on as that
 * type, so that the object can still be read and mended. The result never shares memory with `raw`.
 */
export function decodeValue(field: ValueType, raw: unknown): unknown {
  return field.convert ? fromStored(field, decodeUnconverted(field, raw)) : decodeUnconverted(field, raw);
}

/** As `decodeValue`, without the field's converter. */
export function decodeUnconverted({ type, list }: ValueType, raw: unknown): unknown {
  if (raw === null || raw === undefined) return null;
  // The commonest values take less time than finding their record.
  if (typeof raw === 'string' && type === 'string') return raw;
  if (typeof raw === 'boolean' || (typeof raw === 'number' && (type === 'float' || type === 'number'))) return raw;
  if ((type === 'integer' || type === 'number') && typeof (raw as Integer).low === 'number') return decodeNumber(raw);
  const record = TYPES[type];
  return list && Array.isArray(raw) ? raw.map((member) => decodeAs(record, member)) : decodeAs(record, raw);
}
