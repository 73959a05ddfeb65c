import { isLocalTime, LocalTime } from 'neo4j-driver';
import { CLOCK, clockText, orderText, parseClock } from './parts/clock.js';
import { isoTimeText } from './parts/time-text.js';
import { defineType } from './record.js';

const TEXT = new RegExp(`^${CLOCK}$`);

const encode = (text: string): LocalTime<number> => new LocalTime(...parseClock(text));
const decode = (raw: unknown): string | undefined => (isLocalTime(raw) ? clockText(raw) : undefined);
const accepts = (value: unknown): value is string => typeof value === 'string' && TEXT.test(value);

function fromDocument(given: unknown): unknown {
  const text = isoTimeText(given);
  return accepts(text) ? text : given;
}

/** `'localtime'`: a time of day with no zone, as ISO text. */
export const localtimeType = defineType<string>({
  accepts,
  wanted: 'a time of day as text with no zone, such as 23:59:00',
  encode,
  decode,
  storedAs: ['LOCAL TIME'],
  chosenFor: ['LOCAL TIME'],
  respelt: true,
  magnitude: (text) => orderText(null, parseClock(text)),
  fromDocument,
  toDocument: (text) => decode(encode(text)),
  jsonSchema: { type: 'string', pattern: TEXT.source },
  xsd: 'xs:time',
  typeScript: { name: 'string' },
  fromOtherType: (stored) => decode(stored) ?? stored,
  example: '23:59:00',
});
