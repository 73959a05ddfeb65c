import { fitsNumber } from './exact-numbers.js';

/** Each string and each number of JSON text. */
export const TEXT_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const LONG_WHOLE = /(?<![\d."])\d{16}/;
const MOST_KEPT = 100_000;

/** The whole numbers that this process has rounded by reading stored JSON. Of any further ones it keeps the range. */
const rounded = new Set<number>();
let [least, greatest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];

/** For data that holds such numbers, the text in which they are exact. */
export const exactTexts = new WeakMap<object, string>();

/** Notes what was lost when `data` was parsed from `text`, so that it is not stored elsewhere as if it were exact. */
export function noteRounding(text: string, data: unknown): void {
  if (data === undefined || !LONG_WHOLE.test(text)) return;
  const found = (text.match(TEXT_OR_NUMBER) ?? []).filter((each) => /^-?\d{16}/.test(each) && !fitsNumber(each));
  for (const value of found.map(Number)) {
    if (rounded.size < MOST_KEPT) rounded.add(value);
    else if (!rounded.has(value)) [least, greatest] = [Math.min(least, value), Math.max(greatest, value)];
  }
  if (found.length > 0 && typeof data === 'object' && data !== null) exactTexts.set(data, text);
}

/** Whether any number has been rounded. */
export const anyRounded = (): boolean => rounded.size > 0;

/** Whether a number may stand for a longer one that was read. */
export function wasRounded(value: number): boolean {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && (rounded.has(value) || (value >= least && value <= greatest));
}
