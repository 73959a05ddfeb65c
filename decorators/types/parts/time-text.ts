import { Refusal } from './refusal.js';

const TIME = /(?:T|\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?/.source;
const ZONE = /\s*(?:Z|UTC|GMT|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)/.source;
const YEAR_FIRST = new RegExp(`^(\\d{4}|[+-]\\d{6})[-/.](\\d\\d?)[-/.](\\d\\d?)(?:${TIME})?(?:${ZONE})?$`, 'i');

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const NAMED_MONTH = /^(?:[a-z]{3,9},? )?(?:(\d\d?)[ -]([a-z]{3,9})\.?[ -]|([a-z]{3,9})\.? (\d\d?),? )(\d{4})\b/i;

/** `3 Apr 2020` and `April 3, 2020` leave no doubt, so they are put in the order that is parsed. */
function withYearFirst(text: string): string {
  return text.replace(NAMED_MONTH, (whole, dayBefore, nameAfter, nameBefore, dayAfter, year) => {
    const month = MONTHS.findIndex((name) => name.startsWith((nameAfter ?? nameBefore).toLowerCase()));
    return month < 0 ? whole : `${year}-${month + 1}-${dayBefore ?? dayAfter}`;
  });
}

interface Moment {
  /** The date and time as written, held as if in UTC. */
  readonly clock: Date;
  readonly offsetMinutes: number;
}

/** A date, with or without a time and a zone, as people write it. `null` if the text is no such thing. */
export function parseMoment(text: string): Moment | null {
  if (/^\d\d?[-/.]\d\d?[-/.]\d\d/.test(text)) {
    throw new Refusal(
      'is ambiguous, since the day or the month may come first. Write the year first, as in 2020-12-31',
    );
  }
  const parts = text.length > 100 ? null : YEAR_FIRST.exec(withYearFirst(text));
  if (!parts) return null;
  const [year, month, day, hour, minute, second] = parts.slice(1, 7).map((part) => Number(part ?? 0));
  const clock = new Date(0);
  clock.setUTCFullYear(year, month - 1, day);
  if (clock.getUTCMonth() !== month - 1 || hour > 23 || minute > 59 || second > 59) {
    throw new Refusal('names a day or a time that does not exist');
  }
  clock.setUTCHours(hour, minute, second, Number((parts[7] ?? '').slice(0, 3).padEnd(3, '0')));
  const offset = Number(parts[9] ?? 0) * 60 + Number(parts[10] ?? 0);
  return { clock, offsetMinutes: parts[8] === '-' ? -offset : offset };
}

const EXACT_CLOCK =
  /(?:^|T|\s)(\d\d?)(:\d\d)(?:(:\d\d)(?:[.,](\d+))?)?\s?([AP]M)?\s?(?:(Z|UTC|GMT)|([+-]\d\d)(?::?(\d\d)(:\d\d)?)?)?(\[[^\]]*\])?$/i;

function isoDay(text: string): string {
  if (text === '' || /^[+-]\d{6,9}-\d\d-\d\d$/.test(text)) return text;
  const moment = /[:Z]|UTC|GMT|\d[+]/i.test(text) ? null : parseMoment(text);
  return moment?.offsetMinutes === 0 ? moment.clock.toISOString().split('T')[0] : text;
}

/**
 * A time, or a day with or without one, respelt from how people write it to ISO text. No digit and no zone is lost.
 * Anything else is passed on as it is.
 */
export function isoTimeText(given: unknown): unknown {
  if (typeof given !== 'string' || given.length > 120) return given;
  const parts = EXACT_CLOCK.exec(given);
  if (!parts) return `${isoDay(given)}T00:00`;
  const [, hours, minutes, seconds = ':00', digits = '', half, utc, east, eastMinutes = '00', eastSeconds = ''] = parts;
  if (half && (Number(hours) > 12 || Number(hours) === 0)) return given;
  const hour = half ? (Number(hours) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : hours;
  const fraction = `.${digits}`.replace(/\.?0*$/, '');
  const offset = utc ? 'Z' : east ? `${east}:${eastMinutes}${eastSeconds}` : '';
  const day = isoDay(given.slice(0, parts.index).trim());
  return `${day && `${day}T`}${String(hour).padStart(2, '0')}${minutes}${seconds}${fraction}${offset}${parts[10] ?? ''}`;
}
