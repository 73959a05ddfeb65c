import { isDate, isDateTime, isLocalDateTime, LocalDateTime } from 'neo4j-driver';
import {
  CLOCK,
  type Clock,
  clockText,
  DAY,
  type Day,
  dayText,
  orderText,
  parseClock,
  parseDay,
} from './parts/clock.js';
import { partOf } from './parts/driver-numbers.js';
import { isoTimeText } from './parts/time-text.js';
import { defineType } from './record.js';

const TEXT = new RegExp(`^${DAY}T${CLOCK}$`);

function parse(text: string): [Day, Clock] | null {
  const parts = TEXT.exec(text);
  const day = parts && parseDay(parts[1]);
  return day && [day, parseClock(parts[2])];
}

const accepts = (value: unknown): value is string => typeof value === 'string' && parse(value) !== null;

function encode(text: string): LocalDateTime<number> {
  const [day, clock] = parse(text)!;
  return new LocalDateTime(...day, ...clock);
}

function decode(raw: unknown): string | undefined {
  return isLocalDateTime(raw) ? `${dayText(raw)}T${clockText(raw)}` : undefined;
}

const toDocument = (text: string): unknown => decode(encode(text));

function fromDocument(given: unknown): unknown {
  const text = isoTimeText(given);
  return accepts(text) ? toDocument(text) : given;
}

/** A `'datetime'` field reads a time with no zone as UTC, so one in UTC loses nothing. */
function fromOtherType(stored: unknown): unknown {
  if (isDate(stored)) return `${dayText(stored)}T00:00`;
  const inUtc = isDateTime(stored) && !stored.timeZoneId && partOf(stored.timeZoneOffsetSeconds) === 0;
  return inUtc ? `${dayText(stored)}T${clockText(stored)}` : (decode(stored) ?? stored);
}

/** `'localdatetime'`: a day and a time with no zone, as ISO text. */
export const localdatetimeType = defineType<string>({
  accepts,
  wanted: 'a date and time as text with no zone, such as 2020-12-31T23:59:00',
  encode,
  decode,
  storedAs: ['LOCAL DATETIME'],
  respelt: true,
  magnitude: (text) => orderText(...parse(text)!),
  fromDocument,
  toDocument,
  jsonSchema: { type: 'string', pattern: TEXT.source },
  xsd: 'xs:dateTime',
  typeScript: { name: 'string' },
  fromOtherType,
  example: '2020-12-31T23:59:00',
});
