import { type DateTime, isDateTime, isLocalDateTime, isDate as isStoredDate, Date as StoredDate } from 'neo4j-driver';
import { isDate } from '../realms.js';
import { decodeNumber } from './parts/driver-numbers.js';
import { Refusal } from './parts/refusal.js';
import { parseMoment } from './parts/time-text.js';
import { defineType } from './record.js';

const DATE = /^\d{4}-\d{2}-\d{2}$/;

function accepts(value: unknown): boolean {
  if (typeof value !== 'string' || !DATE.test(value)) return false;
  const time = Date.parse(value);
  return !Number.isNaN(time) && new Date(time).toISOString().startsWith(value);
}

/** A time other than midnight is refused, since it would be lost. */
function fromDocument(given: unknown): string {
  if (accepts(given)) return given as string;
  const clock = isDate(given) ? given : typeof given === 'string' ? parseMoment(given)?.clock : null;
  if (!clock || clock.getTime() % 86_400_000 !== 0) {
    throw new Refusal('must be a date with no time of day, such as 2020-12-31');
  }
  return clock.toISOString().split('T')[0];
}

function fromOtherType(value: unknown): unknown {
  if (!isDateTime(value) && !isLocalDateTime(value)) return value;
  const { hour, minute, second, nanosecond, timeZoneOffsetSeconds = 0 } = value as DateTime;
  const midnight = [hour, minute, second, nanosecond, timeZoneOffsetSeconds].every((part) => decodeNumber(part) === 0);
  return midnight ? String(value).split('T')[0] : undefined;
}

/** `'date'`: a day of the calendar, as ISO text. */
export const dateType = defineType<string>({
  accepts,
  wanted: 'a date as text, such as 2020-12-31',
  encode: (text) => new StoredDate(Number(text.slice(0, 4)), Number(text.slice(5, 7)), Number(text.slice(8))),
  decode: (raw) => (isStoredDate(raw) ? String(raw) : undefined),
  isStored: isStoredDate,
  storedAs: ['DATE'],
  chosenFor: ['DATE'],
  fromDocument,
  jsonSchema: { type: 'string', format: 'date' },
  xsd: 'xs:date',
  typeScript: { name: 'string' },
  fromOtherType,
});
