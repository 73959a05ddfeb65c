import type { ValueType } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import type { Comparison, Like } from '../tree.js';
import { clockTimes } from './clock-times.js';
import type { Comparing } from './comparing.js';
import { days } from './days.js';
import { durations } from './durations.js';
import { instants } from './instants.js';
import { anyAsText, durationsAsText, looksLikeDuration, looksLikeTime, timesAsText } from './times-as-text.js';

/** NaN compares with nothing, so it sorts with the nulls. */
const fractions: Comparing = { sortKey: (stored) => `CASE WHEN ${stored} >= -Infinity THEN ${stored} END` };
/** JSON text may say `null`, which reads as an empty field. */
const json: Comparing = {
  read: (stored) => `CASE WHEN ${stored} =~ '[ \\t\\r\\n]*null[ \\t\\r\\n]*' THEN null ELSE ${stored} END`,
};
const PLAIN: Comparing = {};
const BY_STORED_TYPE: Partial<Record<string, Comparing>> = {
  'ZONED DATETIME': instants,
  DATE: days,
  DURATION: durations,
};

/** Whether the values of a type are text. */
export const isText = ({ type }: ValueType): boolean =>
  TYPES[type].order !== null && TYPES[type].storedAs[0] === 'STRING';

/** How the values of a type are compared, which follows from what it is stored as. */
export function comparingOf({ type }: Pick<ValueType, 'type'>): Comparing {
  const { storedAs, mayBeNaN, written } = TYPES[type];
  if (written === 'json') return json;
  return mayBeNaN ? fractions : (clockTimes[type] ?? BY_STORED_TYPE[storedAs[0]] ?? PLAIN);
}

/** What makes a stored value null if it reads as empty, for a type that has such values. */
export const emptiedOf = (type: ValueType): Comparing['read'] =>
  !type.list && comparingOf(type) === json ? json.read : undefined;

/** How one test compares. Text is looked for among dates, times and durations only if it could be the text of one. */
export function comparingIn(test: Comparison | Like): Comparing {
  const { type, leaf } = test.left;
  if (!isText(type) || leaf.kind === 'id') return comparingOf(type);
  const value = test.kind === 'like' ? test.pattern : test.right.kind === 'value' ? test.right.value : null;
  const whole = test.kind === 'compare' && (test.operator === 'eq' || test.operator === 'in');
  const timely = Array.isArray(value) ? value.some((each) => looksLikeTime(each, true)) : looksLikeTime(value, whole);
  const lasting = Array.isArray(value)
    ? value.some((each) => looksLikeDuration(each, false))
    : looksLikeDuration(value, test.kind === 'like');
  if (lasting) return timely ? anyAsText : durationsAsText;
  return timely ? timesAsText : PLAIN;
}
