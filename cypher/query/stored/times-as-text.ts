import { TYPES } from '../../../decorators/types/list.js';
import type { Comparing } from './comparing.js';

const LEAST = ["date('0000-01-01')", "localdatetime('0000-01-01T00:00')", "localtime('00:00')", "time('00:00+18:00')"];
const WHOLE = /^(\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d(\.\d{9})?)?|\d\d:\d\d:\d\d(\.\d{9})?(Z|[+-][\d:]+)?)$/;
const PART = /^(?=[\d:.+TZ%_-]+$)(%?\d{4}(?!\d)|.*(\d[-:]|[-:]\d))/;

/** Whether text could be what a stored date or time reads as, or without `whole` a part of that. */
export const looksLikeTime = (text: unknown, whole: boolean): boolean =>
  typeof text === 'string' && text.length < 40 && (whole ? WHOLE : PART).test(text);

/** The driver writes all nine digits of a fraction, where Cypher drops the last zeros. */
function read(stored: string): string {
  const digits = `right(toString(1000000000 + ${stored}.nanosecond), 9)`;
  const timed = `replace(toString(${stored}), '.' + rtrim(${digits}, '0'), '.' + ${digits})`;
  const times = `${stored} IS :: LOCAL DATETIME | LOCAL TIME | ZONED TIME`;
  return `CASE WHEN ${stored} IS :: DATE THEN toString(${stored}) WHEN ${times} THEN ${timed} ELSE ${stored} END`;
}

/** A text field reads a stored date or time as its ISO text. */
export const timesAsText: Comparing = { read, others: (stored) => LEAST.map((least) => `${stored} >= ${least}`) };

/** Whether text is what a stored duration reads as, or with `pattern` that between any `%`. */
export function looksLikeDuration(given: unknown, pattern: boolean): boolean {
  const { accepts, encode, decode } = TYPES.duration;
  const text = pattern && typeof given === 'string' ? given.replace(/^%|%$/g, '') : given;
  return accepts(text) && decode(encode(text)) === text;
}

const readAny = (stored: string): string =>
  `CASE WHEN ${stored} IS :: DURATION THEN toString(${stored}) ELSE ${read(stored)} END`;

/** A text field reads a stored duration as its ISO text too. An index holds durations in no order, so it serves only equality. */
export const durationsAsText: Comparing = {
  read: readAny,
  alike: (text) => (looksLikeDuration(text, false) ? [TYPES.duration.encode(text)] : []),
};

/** For a list of operands that holds both. */
export const anyAsText: Comparing = { read: readAny };
