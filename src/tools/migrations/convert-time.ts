import { type DateTime, isDate, isDateTime, isLocalDateTime, isLocalTime, isTime } from 'neo4j-driver';
import type { ScalarType } from '../../../decorators/options.js';
import { TYPES } from '../../../decorators/types/list.js';
import {
  type Clock,
  clockText,
  type Day,
  dayText,
  OFFSET,
  offsetText,
  parseOffset,
} from '../../../decorators/types/parts/clock.js';
import { partOf } from '../../../decorators/types/parts/driver-numbers.js';
import { Refusal } from '../../../decorators/types/parts/refusal.js';
import { isoTimeText } from '../../../decorators/types/parts/time-text.js';
import { offsetsIn } from '../../../decorators/types/parts/zones.js';

/** In place of a value: it cannot be converted until a zone is named. */
export const NEEDS_ZONE: unique symbol = Symbol('needs a zone');

export const ZONE_WANTED = "must be 'UTC', an offset such as '+01:00', or a name such as 'Europe/Oslo'";

const INSTANTS: readonly ScalarType[] = ['datetime', 'zoneddatetime'];
const DAYS: readonly ScalarType[] = [...INSTANTS, 'date', 'localdatetime'];
const CLOCKS: readonly ScalarType[] = ['time', 'localtime'];
const FIXED = new RegExp(`^${OFFSET}$`);

/** The offset in seconds of a zone that has only one. */
function fixedOffset(zone: string): number | null {
  return zone === 'UTC' ? 0 : FIXED.test(zone) ? parseOffset(zone) : null;
}

export function isTimeType(type: ScalarType): boolean {
  return DAYS.includes(type) || CLOCKS.includes(type);
}

export function isZone(zone: string): boolean {
  return fixedOffset(zone) !== null || offsetsIn(zone, [2000, 1, 1], [0, 0, 0, 0]) !== null;
}

/** Whether values can gain or lose a zone between these types, so that one may have to be named. */
export function crossesZones(from: ScalarType, to: ScalarType): boolean {
  if (from === 'string' || from === 'json') return isTimeType(to) && to !== 'date';
  if (from === 'localdatetime') return INSTANTS.includes(to);
  if (INSTANTS.includes(from)) return to === 'localdatetime';
  return from !== to && CLOCKS.includes(from) && CLOCKS.includes(to);
}

/** Text as the driver's value of the first of these types that can read it. */
function parsed(text: string, types: readonly ScalarType[]): unknown {
  let iso: string;
  try {
    iso = isoTimeText(text) as string;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
  const type = types.find((each) => TYPES[each].accepts(iso));
  if (type === 'localdatetime' && !text.includes(':') && TYPES.date.accepts(iso.slice(0, 10))) {
    return TYPES.date.encode(iso.slice(0, 10));
  }
  return type && TYPES[type].encode(iso);
}

/** The instant at which the clocks of a zone show a time, unless they skip it or show it twice. */
function instantOf(local: string, zone: string): unknown {
  const offset = fixedOffset(zone);
  const text = offset === null ? `${local}[${zone}]` : local + offsetText(offset);
  return TYPES.zoneddatetime.accepts(text) ? TYPES.zoneddatetime.encode(text) : undefined;
}

/** What the clocks of a zone show at an instant, unless they show that twice. */
function localOf(instant: DateTime, zone: string): unknown {
  const time = (TYPES.datetime.decode(instant) as Date).getTime();
  if (Number.isNaN(time)) return undefined;
  const shownAt = (offset: number): [Day, Clock] => {
    const at = new Date(time + offset * 1000);
    const clock: Clock = [at.getUTCHours(), at.getUTCMinutes(), at.getUTCSeconds(), partOf(instant.nanosecond)];
    return [[at.getUTCFullYear(), at.getUTCMonth() + 1, at.getUTCDate()], clock];
  };
  const offsetsAt = (offset: number): number[] => offsetsIn(zone, ...shownAt(offset)) ?? [];
  const offset =
    fixedOffset(zone) ?? [-86_400, 0, 86_400].flatMap(offsetsAt).find((each) => offsetsAt(each).join() === `${each}`);
  if (offset === undefined) return undefined;
  const [[year, month, day], [hour, minute, second, nanosecond]] = shownAt(offset);
  return TYPES.localdatetime.encode(
    `${dayText({ year, month, day })}T${clockText({ hour, minute, second, nanosecond })}`,
  );
}

function asInstant(value: unknown, from: ScalarType, zone: string | undefined): unknown {
  if (isDate(value)) return zone ? instantOf(`${dayText(value)}T00:00`, zone) : value;
  if (!isLocalDateTime(value)) return value;
  if (zone) return instantOf(`${dayText(value)}T${clockText(value)}`, zone);
  // A `'datetime'` field has been reading it as UTC, and so needs no zone.
  return crossesZones(from, 'datetime') ? NEEDS_ZONE : value;
}

function asLocal(value: unknown, to: ScalarType, zone: string | undefined): unknown {
  if (!isDateTime(value)) return value;
  if (zone) return localOf(value, zone);
  return to === 'date' ? value : NEEDS_ZONE;
}

/** A time of day has no date, so only a zone with one offset can be put on it or taken from it. */
function asClock(value: unknown, to: ScalarType, zone: string | undefined): unknown {
  const offset = zone ? fixedOffset(zone) : null;
  if (to === 'time' && isLocalTime(value)) return offset === null ? NEEDS_ZONE : clockText(value) + offsetText(offset);
  if (to === 'time' || !isTime(value)) return value;
  if (offset === null) return NEEDS_ZONE;
  return partOf(value.timeZoneOffsetSeconds) === offset ? clockText(value) : undefined;
}

/**
 * Prepares a stored value for becoming a time: text is read as people write it, and a zone is put on or taken off.
 * It gives `undefined` where that cannot be done exactly. Values for other types pass.
 */
export function inZone(stored: unknown, from: ScalarType, to: ScalarType, zone: string | undefined): unknown {
  if (CLOCKS.includes(to)) return asClock(typeof stored === 'string' ? parsed(stored, CLOCKS) : stored, to, zone);
  if (!DAYS.includes(to)) return stored;
  const value = typeof stored === 'string' ? parsed(stored, ['localdatetime', 'zoneddatetime']) : stored;
  if (!INSTANTS.includes(to)) return asLocal(value, to, zone);
  const instant = asInstant(value, from, zone);
  if (to !== 'datetime' || instant === stored || !isDateTime(instant)) return instant;
  // A `Date` holds milliseconds, and is stored in UTC.
  const date = TYPES.datetime.decode(instant) as Date;
  return partOf(instant.nanosecond) % 1e6 === 0 && TYPES.datetime.accepts(date)
    ? TYPES.datetime.encode(date)
    : undefined;
}
