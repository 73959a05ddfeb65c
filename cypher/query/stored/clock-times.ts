import { DateTime } from 'neo4j-driver';
import { type ScalarType, TYPES } from '../../../decorators/types/list.js';
import type { Comparing } from './comparing.js';
import { DAY } from './days.js';
import { bounds as instantBounds, ofTime } from './instants.js';

const CLOCK = '([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,9})?)?';
const OFFSET = '(Z|[+-]((0[0-9]|1[0-7]):[0-5][0-9]|18:00))';
/** All such text starts with a digit, and so lies between these. */
const TEXT_BOUNDS = ['0', ':'];

/** What sets one of the time types apart. */
interface Kind {
  readonly type: ScalarType;
  /** Only text that `parse` takes, since it fails the statement on any other. */
  readonly pattern: string;
  parse(text: string): string;
  /** One stored value for all that compare as equal. */
  readonly normal?: (stored: string) => string;
  /** The least, or with `upper` the greatest, stored value that equals a value. */
  readonly extreme?: (value: string, upper: boolean) => unknown;
  /** As `Forms.bounds`, for the type's own form. */
  bound(key: string | null, upper: boolean): string;
}

/** A time reads the same from its ISO text. An index holds such text in no useful order, so all of it is looked at. */
function comparing({ type, pattern, parse, normal = String, extreme, bound }: Kind): Comparing {
  const { storedAs, encode } = TYPES[type];
  const whole = new RegExp(`^(${pattern})$`);
  const ofText = (stored: string): string => normal(parse(stored));
  const read = (stored: string): string =>
    `CASE WHEN ${stored} IS :: ${storedAs[0]} NOT NULL THEN ${normal(stored)} WHEN ${stored} =~ '${pattern.replaceAll('\\', '\\\\')}' THEN ${ofText(stored)} ELSE ${stored} END`;
  const range = (upper: boolean) => (value: string) => [
    extreme?.(value, upper) ?? encode(value),
    TEXT_BOUNDS[Number(upper)],
  ];
  return {
    read,
    sortKey: read,
    forms: {
      types: [storedAs[0], 'STRING'],
      keys: [normal, ofText],
      starts: range(false),
      ends: range(true),
      readsText: (text) => whole.test(text),
      exact: false,
      bounds: (key, upper) => [bound(key, upper), `'${TEXT_BOUNDS[Number(upper)]}'`],
    },
  };
}

/** The instant of a `'zoneddatetime'` at another offset. The calendar repeats every 400 years, so any year will do. */
function atOffset(text: string, offset: number): DateTime<number> {
  const { year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds } = TYPES.zoneddatetime.encode(
    text,
  ) as DateTime<number>;
  const like = 2000 + (year % 400);
  const at = new Date(Date.UTC(like, month - 1, day, hour, minute, second - timeZoneOffsetSeconds! + offset));
  const date = [at.getUTCFullYear() + year - like, at.getUTCMonth() + 1, at.getUTCDate()] as const;
  return new DateTime(...date, at.getUTCHours(), at.getUTCMinutes(), at.getUTCSeconds(), nanosecond, offset);
}

const zoned = comparing({
  type: 'zoneddatetime',
  // The name of a zone cannot be checked here, and the offset before it tells the instant.
  pattern: `(${DAY})T${CLOCK}${OFFSET}(\\[[A-Za-z0-9_/+-]+])?`,
  parse: (text) => `datetime(split(${text}, '[')[0])`,
  normal: ofTime,
  // Neo4j orders the values of one instant by their offsets.
  extreme: (value, upper) => atOffset(value, (upper ? 18 : -18) * 3600),
  bound: (key, upper) => instantBounds(key, upper)[0],
});

/** How the types that hold a time as ISO text are compared. A `'zoneddatetime'` goes by its instant. */
export const clockTimes: Partial<Record<ScalarType, Comparing>> = {
  zoneddatetime: { ...zoned, canonical: (value: string) => TYPES.zoneddatetime.decode(atOffset(value, 0)) },
  localdatetime: comparing({
    type: 'localdatetime',
    pattern: `(${DAY})T${CLOCK}`,
    parse: (text) => `localdatetime(${text})`,
    bound: (key, upper) => key ?? instantBounds(null, upper)[1],
  }),
  time: comparing({
    type: 'time',
    pattern: CLOCK + OFFSET,
    parse: (text) => `time(${text})`,
    bound: (key, upper) => key ?? `time('${upper ? '23:59:59.999999999-18:00' : '00:00+18:00'}')`,
  }),
  localtime: comparing({
    type: 'localtime',
    pattern: CLOCK,
    parse: (text) => `localtime(${text})`,
    bound: (key, upper) => key ?? `localtime('${upper ? '23:59:59.999999999' : '00:00'}')`,
  }),
};
