import {
  type DateTime,
  type Integer,
  isDate,
  isDateTime,
  isDuration,
  isInt,
  isLocalDateTime,
  isPoint,
} from 'neo4j-driver';
import type { Point, ScalarType } from '../decorators/options.js';
import type { ValueType } from '../decorators/schema.js';

/** A stored number as JavaScript holds it exactly: an Integer past 2^53 becomes a bigint. Others pass through. */
export function decodeNumber(raw: unknown): unknown {
  if (typeof raw === 'object' && raw !== null) {
    const { low, high } = raw as Integer;
    if (typeof low !== 'number') return raw;
    if (high === low >> 31) return low;
    const value = high * 2 ** 32 + (low >>> 0);
    return Number.isSafeInteger(value) ? value : (BigInt(high) << 32n) + BigInt(low >>> 0);
  }
  return typeof raw === 'bigint' && Number.isSafeInteger(Number(raw)) ? Number(raw) : raw;
}

const toNumber = (raw: unknown): number => Number(decodeNumber(raw));

/** A value with no zone is read as UTC, so that it is the same on every machine. */
function decodeInstant(raw: unknown): unknown {
  if (!isDateTime(raw) && !isLocalDateTime(raw) && !isDate(raw)) return decodeUntyped(raw);
  const { year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds } = raw as DateTime;
  const date = new Date(0);
  date.setUTCFullYear(toNumber(year), toNumber(month) - 1, toNumber(day));
  const seconds = toNumber(second ?? 0) - toNumber(timeZoneOffsetSeconds ?? 0);
  date.setUTCHours(toNumber(hour ?? 0), toNumber(minute ?? 0), seconds, Math.floor(toNumber(nanosecond ?? 0) / 1e6));
  return date;
}

/** The shortest ISO text: `P1Y2M3DT4H5M6.5S`. */
function decodeDuration(raw: unknown): unknown {
  if (!isDuration(raw)) return decodeUntyped(raw);
  const big = (part: unknown): bigint => BigInt(decodeNumber(part) as number);
  const unit = (amount: bigint, letter: string): string => (amount === 0n ? '' : `${amount}${letter}`);
  const months = big(raw.months);
  const nanoseconds = big(raw.seconds) * 1_000_000_000n + big(raw.nanoseconds);
  const rest = nanoseconds % 60_000_000_000n;
  const digits = (rest < 0n ? -rest : rest).toString().padStart(10, '0');
  const seconds = `${rest < 0n ? '-' : ''}${digits.slice(0, -9)}.${digits.slice(-9)}`.replace(/\.?0*$/, '');
  const minutes = nanoseconds / 60_000_000_000n;
  const time = unit(minutes / 60n, 'H') + unit(minutes % 60n, 'M') + (rest === 0n ? '' : `${seconds}S`);
  const date = unit(months / 12n, 'Y') + unit(months % 12n, 'M') + unit(big(raw.days), 'D');
  return time || !date ? `P${date}T${time || '0S'}` : `P${date}`;
}

function decodePoint(raw: unknown): Point | unknown {
  if (!isPoint(raw)) return decodeUntyped(raw);
  const { x, y, z } = raw;
  const flat = z === undefined || z === null;
  if (toNumber(raw.srid) > 4979) return flat ? { x, y } : { x, y, z };
  return flat ? { longitude: x, latitude: y } : { longitude: x, latitude: y, height: z };
}

function decodeJson(raw: unknown): unknown {
  if (typeof raw !== 'string') return decodeUntyped(raw);
  try {
    return JSON.parse(raw);
  } catch {
    return raw;
  }
}

/** A stored value as its own type suggests. Temporal values other than instants become ISO text. */
export function decodeUntyped(raw: unknown): unknown {
  if (typeof raw !== 'object' || raw === null || isInt(raw)) return decodeNumber(raw);
  if (Array.isArray(raw)) return raw.map(decodeUntyped);
  if (raw instanceof Int8Array) return Buffer.from(new Uint8Array(raw));
  if (isDateTime(raw)) return decodeInstant(raw);
  if (isDuration(raw)) return decodeDuration(raw);
  if (isPoint(raw)) return decodePoint(raw);
  if (Object.getPrototypeOf(raw) !== Object.prototype) return String(raw);
  return Object.fromEntries(Object.entries(raw).map(([key, value]) => [key, decodeUntyped(value)]));
}

const DECODERS: Partial<Record<ScalarType, (raw: unknown) => unknown>> = {
  bigint: (raw) => {
    const value = decodeUntyped(raw);
    return Number.isInteger(value) ? BigInt(value as number) : value;
  },
  datetime: decodeInstant,
  json: decodeJson,
};

/**
 * A field's value from the driver's form. What another program stored under another type is passed on as that
 * type, so that the object can still be read and mended. The result never shares memory with `raw`.
 */
export function decodeValue({ type, list }: ValueType, raw: unknown): unknown {
  if (raw === null || raw === undefined) return null;
  if (typeof raw === 'string' && type !== 'json') return raw;
  if ((type === 'integer' || type === 'number') && typeof (raw as Integer).low === 'number') return decodeNumber(raw);
  const decode = DECODERS[type] ?? decodeUntyped;
  return list && Array.isArray(raw) ? raw.map(decode) : decode(raw);
}
