import { isPlainObject } from '../../../decorators/realms.js';
import { offsetsIn } from '../../../decorators/types/parts/zones.js';
import { describeValue } from '../../../decorators/values.js';
import { UsageError } from '../../errors.js';
import type { CsvRowOptions } from '../options.js';

const isText = (value: unknown): value is string => typeof value === 'string';

const RULES: { [Name in keyof CsvRowOptions]: [wanted: string, fits: (value: unknown) => boolean] } = {
  columns: ['an object of headers and their paths', isPlainObject],
  nulls: ['a list of texts', (value) => Array.isArray(value) && value.every(isText)],
  delimiter: ['one character other than a quote or a line break', (value) => isText(value) && /^[^"\r\n]$/.test(value)],
  decimal: ["',' or '.'", (value) => value === ',' || value === '.'],
  dates: ["'day-first' or 'month-first'", (value) => value === 'day-first' || value === 'month-first'],
  zone: [
    "the name of a time zone, such as 'Europe/Oslo'",
    (value) => isText(value) && offsetsIn(value, [2000, 1, 1], [0, 0, 0, 0]) !== null,
  ],
  headerLine: ['a whole number of at least 1', (value) => Number.isSafeInteger(value) && (value as number) >= 1],
  onBadRow: ['a function', (value) => typeof value === 'function'],
};

/** Refuses an option that would be misread. */
export function checkCsvOptions(options: CsvRowOptions): void {
  for (const [name, [wanted, fits]] of Object.entries(RULES)) {
    const value = options[name as keyof CsvRowOptions];
    if (value !== undefined && !fits(value))
      throw new UsageError(`${name} must be ${wanted}, not ${describeValue(value)}.`);
  }
}
