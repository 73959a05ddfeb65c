import { decodeUnconverted } from '../../../../cypher/decode.js';
import type { PropertySchema, ValueType } from '../../../../decorators/schema.js';
import { MAX_JSON_DEPTH } from '../../../../decorators/types/json.js';
import { TYPES } from '../../../../decorators/types/list.js';
import { toStored } from '../../../../decorators/values.js';
import { type Converted, convertValue } from '../../../documents/convert.js';
import { documentValue } from '../../../documents/field-value.js';
import { parseJson } from '../../../documents/parse-json.js';
import { plainValue } from '../../../documents/plain-value.js';
import type { Stateful } from '../../../state/stateful.js';
import type { FieldText } from '../protocol.js';

/** A value of the stored type as a form shows it. JSON values and points are JSON text. */
function textOf({ type, list }: ValueType, value: unknown): FieldText {
  if (value === null || value === undefined) return null;
  const one = (each: unknown): string => {
    const plain = plainValue(each);
    return TYPES[type].written === 'json' || typeof plain === 'object' ? JSON.stringify(plain) : String(plain);
  };
  return list ? (Array.isArray(value) ? value : [value]).map(one) : one(value);
}

/** The text of a value in the driver's form. */
export function storedText(field: ValueType, raw: unknown): FieldText {
  return textOf(field, decodeUnconverted(field, raw));
}

/** The text of what a new object has in a field. */
export function defaultText(field: PropertySchema): FieldText {
  return textOf(field, toStored(field, field.makeDefault?.()));
}

/** The text of an object's loaded property, in its stored form. */
export function fieldText(object: Stateful, field: PropertySchema): FieldText {
  return textOf(field, documentValue(object, field));
}

/** The inverse of {@link fieldText}. */
export function valueFromText(field: PropertySchema, text: FieldText): Converted {
  if (text === null || TYPES[field.type].written === 'text') return convertValue(field, text);
  try {
    const parse = (each: string): unknown => parseJson(each, MAX_JSON_DEPTH);
    return convertValue(field, Array.isArray(text) ? text.map(parse) : parse(text));
  } catch (error) {
    return { fault: `must be JSON. ${(error as Error).message.replace(/\.$/, '')}` };
  }
}
