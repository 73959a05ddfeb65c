import { ConversionError } from '../../decorators/errors.js';
import type { ValueType } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { NumberText, withPlainNumbers } from '../../decorators/types/parts/data.js';
import { Refusal } from '../../decorators/types/parts/refusal.js';
import { describeValue, fromStored, valueProblem } from '../../decorators/values.js';

/** What conversion needs to know of a property or an id. */
export interface ConvertibleType extends ValueType {
  readonly hidden?: boolean;
  readonly enum?: readonly (string | number)[] | null;
}

/** A value of the declared type, or why there is none, as in `must be a whole number, not the text "x"`. */
export type Converted = { readonly value: unknown; readonly fault?: undefined } | { readonly fault: string };

/** The allowed value that this text spells in another letter case, if there is just one. */
function inEnum(text: string, allowed: readonly (string | number)[]): unknown {
  if (allowed.includes(text)) return text;
  const matches = allowed.filter((each) => String(each).toLowerCase() === text.trim().toLowerCase());
  return matches.length === 1 ? matches[0] : text;
}

function convertOne({ type, enum: allowed }: ConvertibleType, given: unknown): unknown {
  const { text, fromDocument } = TYPES[type];
  const value = typeof given === 'string' && text !== 'exact' ? given.trim() : given;
  if (value === null || value === undefined) return null;
  // An empty box of a form is no number or date, but it is empty text, and it is zero bytes.
  if (value === '' && text === 'trimmedOrNull') return null;
  const converted = fromDocument(value);
  return allowed && typeof converted === 'string' ? inEnum(converted, allowed) : converted;
}

/** A short account of a document's value, for messages. */
export function describeGiven(value: unknown): string {
  return value instanceof NumberText ? value.text.slice(0, 40) : describeValue(value);
}

/** A refusal as the end of a sentence about its field, with the value unless that is hidden. */
export function faultOf({ fault }: Refusal, given: unknown, hidden = false): string {
  if (hidden) return fault;
  return fault.startsWith('must') ? `${fault}, not ${describeGiven(given)}` : `(${describeGiven(given)}) ${fault}`;
}

function throughConverter(type: ConvertibleType, stored: unknown): Converted {
  try {
    return { value: fromStored(type, stored) };
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    const reason = String((error.cause as Error | undefined)?.message ?? error.cause).replace(/\.$/, '');
    return { fault: `cannot be converted${type.hidden ? '' : `: ${reason}`}` };
  }
}

/**
 * Converts text, or any value of a document, by its declared type and never by its looks. A single value stands
 * for a list of one. The result shares no memory with what was given. A document holds the stored form, which
 * goes through the field's converter.
 */
export function convertValue(type: ConvertibleType, given: unknown): Converted {
  if (given === null || given === undefined) return { value: type.labels ? [] : null };
  const members = !type.list ? [given] : Array.isArray(given) ? given : given === '' ? [] : [given];
  const values: unknown[] = [];
  try {
    for (const member of members) values.push(convertOne(type, member));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const place = type.list ? `at index ${values.length} ` : '';
    return { fault: place + faultOf(error, members[values.length], type.hidden) };
  }
  const value = type.list ? values : values[0];
  const fault =
    value === null ? null : valueProblem(type.convert ? { ...type, convert: null } : type, withPlainNumbers(value));
  if (fault !== null) return { fault };
  return type.convert ? throughConverter(type, value) : { value };
}
