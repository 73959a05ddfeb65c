import { isTime, Time } from 'neo4j-driver';
import { CLOCK, type Clock, clockText, OFFSET, offsetText, orderText, parseClock, parseOffset } from './parts/clock.js';
import { partOf } from './parts/driver-numbers.js';
import { isoTimeText } from './parts/time-text.js';
import { defineType } from './record.js';

const TEXT = new RegExp(`^${CLOCK}${OFFSET}$`);

const accepts = (value: unknown): value is string => typeof value === 'string' && TEXT.test(value);

function parse(text: string): [Clock, number] {
  const [, clock, offset] = TEXT.exec(text)!;
  return [parseClock(clock), parseOffset(offset)];
}

function encode(text: string): Time<number> {
  const [clock, offset] = parse(text);
  return new Time(...clock, offset);
}

function decode(raw: unknown): string | undefined {
  return isTime(raw) ? clockText(raw) + offsetText(partOf(raw.timeZoneOffsetSeconds)) : undefined;
}

const toDocument = (text: string): unknown => decode(encode(text));

function fromDocument(given: unknown): unknown {
  const text = isoTimeText(given);
  return accepts(text) ? toDocument(text) : given;
}

/** `'time'`: a time of day with its offset from UTC, as ISO text. */
export const timeType = defineType<string>({
  accepts,
  wanted: 'a time of day as text with its offset, such as 23:59:00+01:00',
  encode,
  decode,
  storedAs: ['ZONED TIME'],
  chosenFor: ['ZONED TIME'],
  respelt: true,
  magnitude: (text) => orderText(null, ...parse(text)),
  fromDocument,
  toDocument,
  jsonSchema: { type: 'string', pattern: TEXT.source },
  // Neo4j's offsets go further than those of xs:time, and may have seconds.
  xsd: 'xs:token',
  typeScript: { name: 'string' },
  fromOtherType: (stored) => decode(stored) ?? stored,
  example: '23:59:00+01:00',
});
