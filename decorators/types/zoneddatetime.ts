import { DateTime, isDateTime, isLocalDateTime, isDate as isStoredDate } from 'neo4j-driver';
import { isDate } from '../realms.js';
import {
  CLOCK,
  type Clock,
  clockText,
  DAY,
  type Day,
  dayText,
  OFFSET,
  offsetText,
  orderText,
  parseClock,
  parseDay,
  parseOffset,
} from './parts/clock.js';
import { partOf } from './parts/driver-numbers.js';
import { Refusal } from './parts/refusal.js';
import { isoTimeText } from './parts/time-text.js';
import { offsetsIn } from './parts/zones.js';
import { defineType } from './record.js';

const TEXT = new RegExp(`^${DAY}T${CLOCK}(?=[Z+[-])${OFFSET}?(?:\\[([A-Za-z0-9_/+-]{1,40})\\])?$`);
const EXAMPLE = '2020-12-31T23:59:00+01:00[Europe/Oslo]';

interface Parts {
  readonly day: Day;
  readonly clock: Clock;
  readonly offset: number;
  readonly zone?: string;
}

/** The parts, or why a named zone has no such time, or `null` for text of another form. */
function parse(text: string): Parts | Refusal | null {
  const [, date, time, given, zone] = TEXT.exec(text) ?? [];
  const day = date && parseDay(date);
  if (!day) return null;
  const clock = parseClock(time);
  if (!zone) return { day, clock, offset: parseOffset(given) };
  const offsets = offsetsIn(zone, day, clock);
  if (!offsets) return new Refusal('names a time zone that is not known. Write it as in Europe/Oslo');
  if (offsets.length === 0) return new Refusal('names a time that the clocks of its zone skip');
  const offset = given ? parseOffset(given) : offsets.length === 1 ? offsets[0] : Number.NaN;
  if (offsets.includes(offset)) return { day, clock, offset, zone };
  return new Refusal(`must have the offset that its zone has at that time: ${offsets.map(offsetText).join(' or ')}`);
}

function accepts(value: unknown): boolean {
  const parts = typeof value === 'string' ? parse(value) : null;
  return parts !== null && !(parts instanceof Refusal);
}

function encode(text: string): DateTime<number> {
  const { day, clock, offset, zone } = parse(text) as Parts;
  return new DateTime(...day, ...clock, offset, zone);
}

function decode(raw: unknown): string | undefined {
  if (!isDateTime(raw)) return undefined;
  const { timeZoneOffsetSeconds: seconds, timeZoneId: zone } = raw;
  const offset = seconds === undefined ? '' : offsetText(partOf(seconds));
  // Beside a zone's name, Z would mean that the offset is not known.
  return `${dayText(raw)}T${clockText(raw)}${zone ? `${offset.replace('Z', '+00:00')}[${zone}]` : offset}`;
}

/** Of one instant and offset, Neo4j puts the named zones first. */
function magnitude(text: string): string {
  const { day, clock, offset, zone = '~' } = parse(text) as Parts;
  return orderText(day, clock, offset) + zone;
}

const toDocument = (text: string): unknown => decode(encode(text));

function fromDocument(given: unknown): unknown {
  const text = isDate(given) ? given.toJSON() : isoTimeText(given);
  const parts = typeof text === 'string' ? parse(text) : null;
  if (parts instanceof Refusal) throw parts;
  return parts ? toDocument(text as string) : given;
}

/** A value with no zone is in UTC, as a `'datetime'` field reads it. */
function fromOtherType(stored: unknown): unknown {
  if (isStoredDate(stored)) return `${dayText(stored)}T00:00Z`;
  return isLocalDateTime(stored) ? `${dayText(stored)}T${clockText(stored)}Z` : (decode(stored) ?? stored);
}

/** `'zoneddatetime'`: a day and a time with their offset or named zone, as ISO text. */
export const zoneddatetimeType = defineType<string>({
  accepts,
  wanted: `a date and time as text with an offset, or a zone that has that time once, such as ${EXAMPLE}`,
  encode,
  decode,
  storedAs: ['ZONED DATETIME'],
  respelt: true,
  magnitude,
  fromDocument,
  toDocument,
  jsonSchema: { type: 'string', pattern: TEXT.source },
  // xs:dateTime has no place for a zone's name.
  xsd: 'xs:token',
  typeScript: { name: 'string' },
  fromOtherType,
  example: EXAMPLE,
});
