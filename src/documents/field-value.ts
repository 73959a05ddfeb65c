import { decodeUnconverted } from '../../cypher/decode.js';
import { ConversionError } from '../../decorators/errors.js';
import { sameValue } from '../../decorators/realms.js';
import type { PropertySchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { storedTypeOf, toStored, valueProblem } from '../../decorators/values.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { plainValue } from './plain-value.js';

/** What a property holds, in the form of its declared type. */
function storedForm(object: Stateful, property: PropertySchema): unknown {
  const own = fieldsOf(object)[property.name] ?? null;
  if (!property.convert || own === null) return own;
  // What another program stored under another type has not been through the converter.
  const read = decodeUnconverted(property, stateOf(object).stored?.[property.position]);
  const isMistyped = read !== null && valueProblem(storedTypeOf(property), read) !== null;
  return isMistyped && sameValue(read, own) ? own : toStored(property, own);
}

/** A loaded property as a document holds it: in the stored form, and spelt as it would be read back. */
export function documentValue(object: Stateful, property: PropertySchema): unknown {
  const [value, { respelt, accepts, toDocument }] = [plainValue(storedForm(object, property)), TYPES[property.type]];
  if (!respelt) return value;
  const spelt = (each: unknown): unknown => (typeof each === 'string' && accepts(each) ? toDocument(each) : each);
  return property.list && Array.isArray(value) ? value.map(spelt) : spelt(value);
}

function comparable(property: PropertySchema, stored: unknown): unknown {
  return property.labels && Array.isArray(stored) ? [...new Set(stored)].sort() : (stored ?? null);
}

function isSame(property: PropertySchema, first: () => unknown, second: unknown): boolean {
  try {
    return sameValue(comparable(property, first()), comparable(property, toStored(property, second)));
  } catch (error) {
    // A push reports it, with the path.
    if (error instanceof ConversionError) return false;
    throw error;
  }
}

/** Whether two values of a property would be stored alike. */
export function storedAlike(property: PropertySchema, a: unknown, b: unknown): boolean {
  return a === b || isSame(property, () => toStored(property, a), b);
}

/** Whether a property is known to hold a value already. */
export function holds(object: Stateful, property: PropertySchema, value: unknown): boolean {
  if (!isPropertyLoaded(object, property)) return false;
  return fieldsOf(object)[property.name] === value || isSame(property, () => storedForm(object, property), value);
}
