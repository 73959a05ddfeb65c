import type { ScalarType } from '../../decorators/options.js';
import type { ValueType } from '../../decorators/schema.js';
import { describeValue, valueProblem } from '../../decorators/values.js';
import { toBigint, toInteger, toNumber } from './convert-number.js';
import { toDate, toInstant } from './convert-time.js';
import { isData, NumberText, withPlainNumbers } from './data.js';
import { Refusal } from './refusal.js';

/** What conversion needs to know of a property or an id. */
export interface ConvertibleType extends ValueType {
  readonly hidden?: boolean;
  readonly enum?: readonly (string | number)[] | null;
}

/** A value of the declared type, or why there is none, as in `must be a whole number, not the text "x"`. */
export type Converted = { readonly value: unknown; readonly fault?: undefined } | { readonly fault: string };

function toText(value: unknown): unknown {
  if (value instanceof NumberText) return value.text;
  return ['number', 'bigint', 'boolean'].includes(typeof value) ? String(value) : value;
}

function toBoolean(value: unknown): unknown {
  const text = toText(value);
  if (typeof text !== 'string') return value;
  return /^(true|yes|on|1)$/i.test(text) ? true : /^(false|no|off|0)$/i.test(text) ? false : value;
}

function toPoint(value: unknown): unknown {
  if (!isData(value)) return value;
  const given = Object.entries(value).filter(([, each]) => each !== undefined && each !== null);
  return Object.fromEntries(
    given.map(([axis, each]) => [axis.toLowerCase(), toNumber(typeof each === 'string' ? each.trim() : each)]),
  );
}

function toBytes(value: unknown): Buffer {
  if (value instanceof Uint8Array) return Buffer.from(value);
  const text = typeof value === 'string' ? value.replace(/\s+/g, '').replace(/==?$/, '') : '!';
  if (/[^\w+/-]/.test(text) || text.length % 4 === 1) throw new Refusal('must be bytes in base64');
  return Buffer.from(text, 'base64');
}

function toJson(value: unknown): unknown {
  const plain = withPlainNumbers(value);
  if (valueProblem({ type: 'json', list: false }, plain) === null) return JSON.parse(JSON.stringify(plain));
  throw new Refusal('must be plain JSON data with no cycle, at most 500 levels and no integer past 2^53');
}

const CONVERTERS: Record<ScalarType, (value: unknown) => unknown> = {
  string: toText,
  number: toNumber,
  float: toNumber,
  integer: toInteger,
  bigint: toBigint,
  boolean: toBoolean,
  datetime: toInstant,
  date: toDate,
  duration: (value) => (typeof value === 'string' ? value.toUpperCase() : value),
  point: toPoint,
  bytes: toBytes,
  json: toJson,
};

/** The allowed value that this text spells in another letter case, if there is just one. */
function inEnum(text: string, allowed: readonly (string | number)[]): unknown {
  if (allowed.includes(text)) return text;
  const matches = allowed.filter((each) => String(each).toLowerCase() === text.trim().toLowerCase());
  return matches.length === 1 ? matches[0] : text;
}

function convertOne({ type, enum: allowed }: ConvertibleType, given: unknown): unknown {
  const value = typeof given === 'string' && type !== 'string' && type !== 'json' ? given.trim() : given;
  if (value === null || value === undefined) return null;
  // An empty box of a form is no number or date, but it is empty text, and it is zero bytes.
  if (value === '' && type !== 'string' && type !== 'json' && type !== 'bytes') return null;
  const converted = CONVERTERS[type](value);
  return allowed && typeof converted === 'string' ? inEnum(converted, allowed) : converted;
}

/** A short account of a document's value, for messages. */
export function describeGiven(value: unknown): string {
  return value instanceof NumberText ? value.text.slice(0, 40) : describeValue(value);
}

/**
 * Converts text, or any value of a document, by its declared type and never by its looks. A single value stands
 * for a list of one. The result shares no memory with what was given.
 */
export function convertValue(type: ConvertibleType, given: unknown): Converted {
  if (given === null || given === undefined) return { value: null };
  const members = !type.list ? [given] : Array.isArray(given) ? given : given === '' ? [] : [given];
  const values: unknown[] = [];
  try {
    for (const member of members) values.push(convertOne(type, member));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const place = type.list ? `at index ${values.length} ` : '';
    if (type.hidden) return { fault: place + error.fault };
    const found = describeGiven(members[values.length]);
    return {
      fault: place + (error.fault.startsWith('must') ? `${error.fault}, not ${found}` : `(${found}) ${error.fault}`),
    };
  }
  const value = type.list ? values : values[0];
  const fault = value === null ? null : valueProblem(type, withPlainNumbers(value));
  return fault === null ? { value } : { fault };
}
