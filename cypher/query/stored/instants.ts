import { DateTime, LocalDateTime, Date as StoredDate } from 'neo4j-driver';
import type { Comparing } from './comparing.js';
import { isDay } from './days.js';

const TEXT = /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d{1,3}0{0,6})?)?)(Z|[+-]\d\d:\d\d))?$/;
const HOUR = 3_600_000;
/** The calendar repeats every 400 years, which brings any time well inside the range of a Date. */
const CYCLE = 146_097 * 24 * HOUR;

function parse(text: string): Date | null {
  const [, day, time = '00:00', zone = 'Z'] = TEXT.exec(text) ?? [];
  const date = day && isDay(day) ? new Date(`${day}T${time}${zone}`) : null;
  return date && !Number.isNaN(date.getTime()) ? date : null;
}

function clockAt(time: number): [number, number, number, number, number, number, number] {
  const cycles = Math.trunc(time / CYCLE);
  const at = new Date(time - cycles * CYCLE);
  const [year, month, day] = [at.getUTCFullYear() + cycles * 400, at.getUTCMonth() + 1, at.getUTCDate()];
  return [year, month, day, at.getUTCHours(), at.getUTCMinutes(), at.getUTCSeconds(), at.getUTCMilliseconds() * 1e6];
}

/** Neo4j orders the DateTimes of one instant by their offset, of which -18:00 is the least. */
function starts(value: Date, past: boolean): unknown[] {
  const time = value.getTime() + Number(past);
  const [year, month, day] = clockAt(time + 24 * HOUR - 1);
  return [
    new DateTime(...clockAt(time - 18 * HOUR), -18 * 3600),
    new LocalDateTime(...clockAt(time)),
    new StoredDate(year, month, day),
  ];
}

/** In the first and the last year, another zone could take a value out of range. */
export function bounds(key: string | null, upper: boolean): string[] {
  const day = upper ? '+999999999-12-31' : '-999999999-01-01';
  const time = `${day}T${upper ? '23:59:59.999999999' : '00:00'}`;
  if (key === null) return [`datetime('${time}Z')`, `localdatetime('${time}')`, `date('${day}')`];
  const zoned = `datetime({datetime: ${key}, timezone: '${upper ? '+' : '-'}18:00'})`;
  return [
    `CASE abs(${key}.year) WHEN 999999999 THEN ${key} ELSE ${zoned} END`,
    `localdatetime(${key})`,
    `date(${key})`,
  ];
}

/** The same instant in UTC. */
export const ofTime = (stored: string): string => `datetime({datetime: ${stored}, timezone: 'Z'})`;
const ofDay = (stored: string): string => `datetime({date: ${stored}, timezone: 'Z'})`;

function inUtc(stored: string, timed: string): string {
  const hasTime = `${stored} IS :: ZONED DATETIME NOT NULL | LOCAL DATETIME NOT NULL`;
  return `CASE WHEN ${hasTime} THEN ${timed} WHEN ${stored} IS :: DATE NOT NULL THEN ${ofDay(stored)} ELSE ${stored} END`;
}

/** An instant is the same in every zone, and reads to the millisecond. A value with no zone is in UTC. */
export const instants: Comparing = {
  read: (stored) => inUtc(stored, `datetime.truncate('millisecond', ${ofTime(stored)})`),
  sortKey: (stored) => inUtc(stored, ofTime(stored)),
  forms: {
    types: ['ZONED DATETIME', 'LOCAL DATETIME', 'DATE'],
    keys: [ofTime, ofTime, ofDay],
    starts,
    exact: true,
    bounds,
  },
  text: { parse, wanted: 'a Date, or ISO text such as 2020-12-31 or 2020-12-31T23:59:00Z (a time needs its zone)' },
};
