import { partOf } from './driver-numbers.js';

/** Hour, minute, second and nanosecond. */
export type Clock = [number, number, number, number];
/** Year, month and day. */
export type Day = [number, number, number];

type StoredClock = Record<'hour' | 'minute' | 'second' | 'nanosecond', unknown>;
type StoredDay = Record<'year' | 'month' | 'day', unknown>;

/** The patterns of ISO text, each as one group. */
export const DAY = /((?:\d{4}|[+-]\d{6,9})-\d\d-\d\d)/.source;
export const CLOCK = /((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,9})?)?)/.source;
export const OFFSET = /(Z|[+-](?:(?:0\d|1[0-7]):[0-5]\d(?::[0-5]\d)?|18:00))/.source;

const DAYS_IN_400_YEARS = 146_097;
const padded = (value: number | bigint, length = 2): string => String(value).padStart(length, '0');

/** The parts of text that fits `CLOCK`. */
export function parseClock(text: string): Clock {
  const [hour, minute, second = '0', fraction = ''] = text.split(/[:.]/);
  return [Number(hour), Number(minute), Number(second), Number(fraction.padEnd(9, '0'))];
}

/** The parts of text that fits `DAY`, or `null` if there is no such day. */
export function parseDay(text: string): Day | null {
  const [year, month, day] = [text.slice(0, -6), text.slice(-5, -3), text.slice(-2)].map(Number);
  const exists = new Date(Date.UTC(2000 + (year % 400), month - 1, day)).getUTCMonth() === month - 1;
  return exists ? [year, month, day] : null;
}

/** The seconds of text that fits `OFFSET`. */
export function parseOffset(text: string): number {
  if (text === 'Z') return 0;
  const [hours, minutes, seconds] = parseClock(text.slice(1));
  const size = hours * 3600 + minutes * 60 + seconds;
  return text.startsWith('-') ? 0 - size : size;
}

/** The time of one of the driver's values, with its seconds and the shortest fraction. */
export function clockText({ hour, minute, second, nanosecond }: StoredClock): string {
  const fraction = `.${padded(partOf(nanosecond), 9)}`.replace(/\.?0*$/, '');
  return `${padded(partOf(hour))}:${padded(partOf(minute))}:${padded(partOf(second))}${fraction}`;
}

/** The day of one of the driver's values. A year outside 0 to 9999 has a sign, as in a `Date`'s text. */
export function dayText(stored: StoredDay): string {
  const year = partOf(stored.year);
  const digits = year >= 0 && year <= 9999 ? padded(year, 4) : (year < 0 ? '-' : '+') + padded(Math.abs(year), 6);
  return `${digits}-${padded(partOf(stored.month))}-${padded(partOf(stored.day))}`;
}

/** An offset from UTC as ISO text. */
export function offsetText(seconds: number): string {
  if (seconds === 0) return 'Z';
  const size = Math.abs(seconds);
  const text = `${seconds < 0 ? '-' : '+'}${padded(Math.floor(size / 3600))}:${padded(Math.floor(size / 60) % 60)}`;
  return size % 60 === 0 ? text : `${text}:${padded(size % 60)}`;
}

/** The whole seconds from 1970 to a day and time in UTC. The calendar repeats, so any year will do. */
export function secondsAt([year, month, day]: Day, [hour, minute, second]: Clock): bigint {
  const like = 2000 + (year % 400);
  const days = Date.UTC(like, month - 1, day) / 86_400_000 + ((year - like) / 400) * DAYS_IN_400_YEARS;
  return BigInt(days) * 86_400n + BigInt(hour * 3600 + minute * 60 + second);
}

/** Text that sorts as Neo4j sorts times: by the instant, and then by the offset. */
export function orderText(day: Day | null, clock: Clock, offset = 0): string {
  const seconds = secondsAt(day ?? [1970, 1, 1], clock) - BigInt(offset);
  return `${seconds + 2n * 10n ** 17n}${padded(clock[3], 9)}${offset + 200_000}`;
}
