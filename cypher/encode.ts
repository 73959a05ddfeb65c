import { DateTime, Duration, Integer, Date as Neo4jDate, Point as Neo4jPoint } from 'neo4j-driver';
import type { Point, ScalarType } from '../decorators/options.js';
import type { ValueType } from '../decorators/schema.js';
import { DURATION } from '../decorators/values.js';

/** Places, positions and versions are mostly small, and an Integer never changes. */
const SMALL = Array.from({ length: 1024 }, (_, value) => new Integer(value, 0));

/** A whole number as the driver must get it: a plain `number` would be sent as a Float. */
export function integer(value: number): Integer {
  if (value >>> 0 === value && value < SMALL.length) return SMALL[value];
  return (value | 0) === value ? new Integer(value, value >> 31) : Integer.fromNumber(value);
}

function encodeInstant(date: Date): DateTime<number> {
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  const nanoseconds = date.getUTCMilliseconds() * 1e6;
  return new DateTime(year, month, day, date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds(), nanoseconds, 0);
}

function encodeDuration(text: string): Duration<bigint> {
  const parts = DURATION.exec(text)!;
  const [years, months, weeks, days, hours, minutes, seconds] = parts.slice(1, 8).map((part) => BigInt(part ?? 0));
  const fraction = BigInt((parts[8] ?? '').padEnd(9, '0')) * (parts[7]?.startsWith('-') ? -1n : 1n);
  const borrow = fraction < 0n ? 1n : 0n;
  const whole = hours * 3600n + minutes * 60n + seconds - borrow;
  return new Duration(years * 12n + months, weeks * 7n + days, whole, fraction + borrow * 1_000_000_000n);
}

function encodePoint(point: Point): Neo4jPoint {
  const { x, y, z, longitude, latitude, height } = point as Record<string, number>;
  if (x !== undefined) return new Neo4jPoint(integer(z === undefined ? 7203 : 9157), x, y, z);
  return new Neo4jPoint(integer(height === undefined ? 4326 : 4979), longitude, latitude, height);
}

const unchanged = (value: unknown): unknown => value;

const ENCODERS: Record<ScalarType, (value: never) => unknown> = {
  string: unchanged,
  boolean: unchanged,
  float: unchanged,
  bigint: unchanged,
  integer,
  number: (value: number) => (Number.isSafeInteger(value) && !Object.is(value, -0) ? integer(value) : value),
  datetime: encodeInstant,
  date: (text: string) => new Neo4jDate(Number(text.slice(0, 4)), Number(text.slice(5, 7)), Number(text.slice(8))),
  duration: encodeDuration,
  point: encodePoint,
  // A copy, because it is also kept as what was stored.
  bytes: (bytes: Uint8Array) => new Int8Array(bytes),
  json: (value: unknown) => JSON.stringify(value),
};

/** A field's value in the driver's form. It must have passed `valueProblem`. */
export function encodeValue({ type, list }: ValueType, value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (!list) return ENCODERS[type](value as never);
  const members = value as never[];
  // A stored list has one type, so one fraction makes all its numbers Floats.
  return members.map(type === 'number' && !members.every(Number.isSafeInteger) ? unchanged : ENCODERS[type]);
}

/** An id in the driver's form. It goes by the value, since another program may have stored either type. */
export function encodeId(id: number | string): unknown {
  return Number.isSafeInteger(id) ? integer(id as number) : id;
}
