import type { ScalarType } from './options.js';
import type { ValueType } from './schema.js';

/** How deeply a `'json'` value may nest. */
export const MAX_JSON_DEPTH = 500;

const DATE = /^\d{4}-\d{2}-\d{2}$/;

/** An ISO 8601 duration: years, months, weeks, days, hours, minutes, seconds and their fraction. */
export const DURATION =
  /^P(?=.)(?:(-?\d{1,8})Y)?(?:(-?\d{1,10})M)?(?:(-?\d{1,10})W)?(?:(-?\d{1,12})D)?(?:T(?=.)(?:(-?\d{1,12})H)?(?:(-?\d{1,13})M)?(?:(-?\d{1,15})(?:\.(\d{1,9}))?S)?)?$/;

function isDate(value: unknown): boolean {
  if (typeof value !== 'string' || !DATE.test(value)) return false;
  const time = Date.parse(value);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(value);
}

function isPoint(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const entries = Object.entries(value).filter(([, coordinate]) => coordinate !== undefined);
  const keys = entries.map(([key]) => key).sort();
  if (!/^(x,y(,z)?|(height,)?latitude,longitude)$/.test(keys.join())) return false;
  const { latitude = 0, longitude = 0 } = value as Record<string, number | undefined>;
  const inRange = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180;
  return inRange && entries.every(([, coordinate]) => Number.isFinite(coordinate));
}

/** Whether JSON text would give the value back unchanged. A cycle fails by its depth. */
function isJson(value: unknown, depth = 0): boolean {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return true;
  if (typeof value === 'number') return Number.isFinite(value);
  if (typeof value !== 'object' || depth >= MAX_JSON_DEPTH) return false;
  if (Array.isArray(value)) return Array.from(value).every((member) => isJson(member, depth + 1));
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return false;
  return Object.values(value).every((member) => member === undefined || isJson(member, depth + 1));
}

/** Half a surrogate pair has no UTF-8 form, so it would be stored as another character. */
function isText(value: unknown): boolean {
  return typeof value === 'string' && (value as string & { isWellFormed(): boolean }).isWellFormed();
}

const RULES: Record<ScalarType, readonly [accepts: (value: unknown) => boolean, wanted: string]> = {
  string: [isText, 'a string'],
  number: [(value) => typeof value === 'number', 'a number'],
  integer: [Number.isSafeInteger, 'a whole number between -(2^53 - 1) and 2^53 - 1'],
  float: [(value) => typeof value === 'number', 'a number'],
  bigint: [(value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value, 'a bigint that fits 64 bits'],
  boolean: [(value) => typeof value === 'boolean', 'true or false'],
  datetime: [(value) => value instanceof Date && !Number.isNaN(value.getTime()), 'a valid Date'],
  date: [isDate, 'a date as text, such as 2020-12-31'],
  duration: [(value) => typeof value === 'string' && DURATION.test(value), 'an ISO 8601 duration, such as P1DT2H'],
  point: [isPoint, 'a point: { x, y, z? } or { longitude, latitude, height? }'],
  bytes: [(value) => value instanceof Uint8Array, 'a Uint8Array or Buffer'],
  json: [isJson, `plain JSON data with no cycle and at most ${MAX_JSON_DEPTH} levels`],
};

export const SCALAR_TYPES = Object.keys(RULES) as readonly ScalarType[];

/** A short account of a value, for messages. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') {
    if (!isText(value)) return 'text with half a surrogate pair';
    return `the text ${JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value)}`;
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date && Number.isNaN(value.getTime())) return 'an invalid Date';
  const name = Object.getPrototypeOf(value)?.constructor?.name;
  return !name || name === 'Object' ? 'a plain object' : `an instance of ${name}`;
}

/**
 * Why a value that is not empty does not fit a type, as in `must be a string, not 3`, or `null` if it fits.
 * A hidden field's value is not repeated.
 */
export function valueProblem(field: ValueType & { readonly hidden?: boolean }, value: unknown): string | null {
  const [accepts, wanted] = RULES[field.type];
  const not = (found: unknown): string => (field.hidden ? '' : `, not ${describeValue(found)}`);
  if (!field.list) return accepts(value) ? null : `must be ${wanted}${not(value)}`;
  if (!Array.isArray(value)) return `must be a list${not(value)}`;
  const wrong = value.findIndex((member) => member === null || !accepts(member));
  if (wrong >= 0) return `must have ${wanted} at index ${wrong}${not(value[wrong])}`;
  if (field.type === 'point' && new Set(value.map(pointSystem)).size > 1) return 'must hold points of one kind';
  return null;
}

function pointSystem(point: Record<string, unknown>): string {
  return `${point.x === undefined},${(point.z ?? point.height) === undefined}`;
}
