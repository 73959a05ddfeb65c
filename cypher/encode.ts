import type { ValueType } from '../decorators/schema.js';
import { TYPES } from '../decorators/types/list.js';
import { integer } from '../decorators/types/parts/driver-numbers.js';
import { toStored } from '../decorators/values.js';

export { integer };

/** A field's value in the driver's form. It must have passed `valueProblem`. */
export function encodeValue(field: ValueType, given: unknown): unknown {
  const { type, list, convert } = field;
  const value = convert ? toStored(field, given) : given;
  if (value === null || value === undefined) return null;
  // The commonest values take less time than finding their record.
  if (!list && (type === 'string' || type === 'float' || type === 'boolean')) return value;
  if (!list && type === 'integer') return integer(value as number);
  const record = TYPES[type];
  if (!list) return record.encode(value);
  return record.encodeList ? record.encodeList(value as unknown[]) : (value as unknown[]).map(record.encode);
}

/** An id in the driver's form. It goes by the value, since another program may have stored either type. */
export function encodeId(id: number | string): unknown {
  return Number.isSafeInteger(id) ? integer(id as number) : id;
}
