import { Date as StoredDate } from 'neo4j-driver';
import type { Comparing } from './comparing.js';

const MONTH_AND_DAY = '(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31';
const LEAP_YEAR = '[0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00';
/** Only the days that exist, since `date()` fails the statement on any other. */
export const DAY = `[0-9]{4}-(${MONTH_AND_DAY})|(${LEAP_YEAR})-02-29`;
const WHOLE_DAY = new RegExp(`^(${DAY})$`);

/** Whether text names a day of the calendar. */
export const isDay = (text: string): boolean => WHOLE_DAY.test(text);

function starts(text: string, past: boolean): unknown[] {
  const day = new Date(Date.parse(text) + (past ? 86_400_000 : 0));
  return [new StoredDate(day.getUTCFullYear(), day.getUTCMonth() + 1, day.getUTCDate()), past ? `${text} ` : text];
}

/** A year of five digits is written with a sign, which sorts before the digits. A colon sorts after them. */
function bounds(key: string | null, upper: boolean): string[] {
  if (key === null) return upper ? ["date('+999999999-12-31')", "':'"] : ["date('-999999999-01-01')", "'0'"];
  return [key, `CASE WHEN ${key} > date('9999-12-31') THEN ':' ELSE toString(${key}) END`];
}

const read = (stored: string): string => `CASE WHEN ${stored} =~ '${DAY}' THEN date(${stored}) ELSE ${stored} END`;

/** A day reads the same from a Date and from its ISO text. */
export const days: Comparing = {
  read,
  sortKey: read,
  forms: { types: ['DATE', 'STRING'], keys: [String, (stored) => `date(${stored})`], starts, exact: false, bounds },
};
