import { type ScalarType, TYPES } from '../../../decorators/types/list.js';
import { Refusal } from '../../../decorators/types/parts/refusal.js';
import { isoTimeText } from '../../../decorators/types/parts/time-text.js';
import type { CsvRowOptions } from '../options.js';

/** A number with each decimal mark, whose thousands may be set apart by the other, a space or an apostrophe. */
const NUMBERS = {
  '.': /^([+\-−]?)(\d*|[1-9]\d{0,2}([,\s'’])\d{3}(?:\3\d{3})*)(?:\.(\d*))?(e[+-]?\d+)?$/i,
  ',': /^([+\-−]?)(\d*|[1-9]\d{0,2}([.\s'’])\d{3}(?:\3\d{3})*)(?:,(\d*))?(e[+-]?\d+)?$/i,
};
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d),?/;
const HAS_DAY: readonly ScalarType[] = ['date', 'datetime', 'localdatetime', 'zoneddatetime'];

function plainNumber(text: string, { decimal }: CsvRowOptions): string {
  if (!decimal) {
    if (!text.includes(',') || !(NUMBERS['.'].test(text) || NUMBERS[','].test(text))) return text;
    throw new Refusal("has a comma, which may mark decimals or thousands. Set decimal to ',' or '.'");
  }
  const [, sign, whole, , fraction = '', exponent = ''] = NUMBERS[decimal].exec(text) ?? [];
  if (whole === undefined && /\d[.,]|[.,]\d/.test(text))
    throw new Refusal(`is no number with the decimal mark '${decimal}'`);
  if (whole === undefined || whole + fraction === '') return text;
  const decimals = fraction.slice(0, [...fraction].findLastIndex((digit) => digit !== '0') + 1);
  return `${sign}${whole.replace(/\D/g, '') || 0}${decimals && `.${decimals}`}${exponent}`;
}

function withYearFirst(text: string, { dates }: CsvRowOptions): string {
  const [found, first, , second, year] = YEAR_LAST.exec(text) ?? [];
  if (!found) return text;
  if (year.length < 4) throw new Refusal('has a year of two digits, which leaves its century open. Write all four');
  if (!dates) throw new Refusal("may have its day or its month first. Set dates to 'day-first' or 'month-first'");
  const [month, day] = dates === 'day-first' ? [second, first] : [first, second];
  return `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${text.slice(found.length)}`;
}

function plainTime(type: ScalarType, given: string, options: CsvRowOptions): string {
  const { datetime, localdatetime, zoneddatetime } = TYPES;
  const [text, { zone }] = [withYearFirst(given, options), options];
  if (type === 'localdatetime' || !(zone || /[AP]M/i.test(text))) return text;
  const iso = isoTimeText(text) as string;
  if (!localdatetime.accepts(iso)) return zoneddatetime.accepts(iso) ? iso : text;
  if (!zone || type === 'date') return iso;
  const zoned = zoneddatetime.fromDocument(`${iso}[${zone}]`) as string;
  return type === 'datetime' ? (datetime.decode(zoneddatetime.encode(zoned)) as Date).toJSON() : zoned;
}

/** A number or a date as documents spell it, from the spelling that the options describe. It throws a `Refusal`. */
export function plainSpelling(type: ScalarType, text: string, options: CsvRowOptions): string {
  if (TYPES[type].numeric) return plainNumber(text.trim(), options);
  return HAS_DAY.includes(type) ? plainTime(type, text.trim(), options) : text;
}
