import type { Integer } from 'neo4j-driver';
import { decodeValue, UNREAD } from '../../cypher/decode.js';
import { encodeValue } from '../../cypher/encode.js';
import { sameValue } from '../../decorators/realms.js';
import type { PropertySchema, ValueType } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { storedTypeOf, toStored, valueProblem } from '../../decorators/values.js';
import { isPropertyLoaded } from './lazy.js';
import { fieldsOf, type Stateful, stateOf } from './stateful.js';

function isPlainlyStoredAs(type: ValueType, value: unknown, raw: unknown): boolean {
  const stored = decodeValue(type, raw);
  if (value === null || stored === null) return value === stored && raw !== UNREAD;
  if (Object.is(value, stored)) return true;
  if (typeof value === 'object' && sameValue(value, stored)) return true;
  if (!TYPES[type.type].respelt || valueProblem(type, value) !== null) return false;
  return sameValue(decodeValue(type, encodeValue(type, value)), stored);
}

function isConvertedFrom(property: PropertySchema, value: unknown, raw: unknown): boolean {
  if (raw === UNREAD) return false;
  const read = decodeValue(property, raw);
  if (value === null || read === null) return value === read;
  const type = storedTypeOf(property);
  // A stored value of another type never reached the converter.
  if (valueProblem(type, decodeValue(type, raw)) !== null) return sameValue(value, read);
  if (valueProblem(property, value) !== null) return Object.is(value, read);
  const written = toStored(property, value);
  // A converter may spell a value in another way than it is stored, as 1.5 for 1.50.
  return (
    isPlainlyStoredAs(type, written, raw) ||
    (valueProblem(property, read) === null && sameValue(written, toStored(property, read)))
  );
}

function isSameLabels(value: unknown, raw: unknown): boolean {
  const [now, stored] = [value ?? [], raw ?? []];
  if (!Array.isArray(now) || !Array.isArray(stored)) return false;
  return now.every((label) => stored.includes(label)) && stored.every((label) => now.includes(label));
}

/** Whether a value is what reading `raw` gives, or would be stored as the same. */
export function isStoredAs(property: PropertySchema, value: unknown, raw: unknown): boolean {
  if (property.convert) return isConvertedFrom(property, value, raw);
  // A push asks this of every loaded property, and most are text or small whole numbers that have not changed.
  if (typeof value === 'string') {
    if (value === raw && property.type === 'string') return true;
  } else if (typeof value === 'number' && typeof raw === 'object' && property.type === 'integer') {
    if ((raw as Integer | null)?.low === value && (raw as Integer).high === value >> 31) return true;
  }
  return property.labels ? isSameLabels(value, raw) : isPlainlyStoredAs(property, value, raw);
}

/** Whether a property differs from what was last read or written. On a new object: whether it has a value. */
export function isChanged(object: Stateful, property: PropertySchema, state = stateOf(object)): boolean {
  const { stored, status } = state;
  if (!isPropertyLoaded(object, property)) return false;
  const value = fieldsOf(object)[property.name] ?? null;
  return stored && status !== 'dropped' ? !isStoredAs(property, value, stored[property.position]) : value !== null;
}
