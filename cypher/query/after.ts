import { isDate, isDateTime, isInt, isLocalDateTime, isLocalTime, isTime } from 'neo4j-driver';
import { TYPES } from '../../decorators/types/list.js';
import type { Key } from './order.js';
import type { Scope } from './scope.js';
import { comparingOf } from './stored/choose.js';
import { hasHighCharacter, marked, markedText, plainBound } from './text-order.js';
import type { Column, Order, Query } from './tree.js';

const NUMBER = 'INTEGER | FLOAT';
const never = (): boolean => false;

/** The stored types as ORDER BY ranks them, each with a test for those of its values that `<` can compare. */
const RANKS: readonly (readonly [type: string, is: (raw: unknown) => boolean])[] = [
  ['LIST<ANY>', never],
  ['POINT', never],
  ['ZONED DATETIME', isDateTime],
  ['LOCAL DATETIME', isLocalDateTime],
  ['DATE', isDate],
  ['ZONED TIME', isTime],
  ['LOCAL TIME', isLocalTime],
  ['DURATION', never],
  ['STRING', (raw) => typeof raw === 'string'],
  ['BOOLEAN', (raw) => typeof raw === 'boolean'],
  [NUMBER, (raw) => typeof raw === 'number' || typeof raw === 'bigint' || isInt(raw)],
];

const rankOf = (raw: unknown): number => RANKS.findIndex(([, is]) => is(raw));

/** Whether a statement can go on from a row that has this sort key. */
export const canFollow = (raw: unknown): boolean => raw === null || rankOf(raw) >= 0;

/** The sort key of a stored value that has one of the forms of its column's type, or else `null`. */
export function formKey({ names }: Scope, { type }: Column, raw: unknown): string | null {
  const { forms } = comparingOf(type);
  const key = forms?.keys[forms.types.indexOf(RANKS[rankOf(raw)]?.[0])];
  return key && (typeof raw !== 'string' || (forms!.readsText ?? TYPES[type.type].accepts)(raw))
    ? key(names.parameter(raw))
    : null;
}

/** The types that sort after that of a cursor's value. `<` is unknown between two types. */
function laterTypes({ descending, first }: Key, raw: unknown, isFirst: boolean): string[] {
  const types = RANKS.map(([type]) => type);
  const at = rankOf(raw);
  // Of the numbers, only NaN is left to be placed, and it is the highest.
  const later = descending ? types.slice(0, at) : types.slice(types[at] === NUMBER ? at : at + 1);
  return (isFirst ? types : later).filter((type) => type !== first);
}

function keyAfter(scope: Scope, column: Column, key: Key, raw: unknown, tied: string): string {
  const { text, descending } = key;
  if (raw === null) return `(${text} IS NULL AND ${tied})`;
  if (Number.isNaN(raw)) return `CASE WHEN ${text} <> ${text} THEN ${tied} ELSE ${descending || `${text} IS NULL`} END`;
  const { names } = scope;
  const form = formKey(scope, column, raw);
  const value = form ?? names.parameter(hasHighCharacter(raw) ? marked(raw) : raw);
  const own = hasHighCharacter(raw) ? markedText(names, text, value) : text;
  // Every type includes null, which is last.
  const later = `${text} IS :: ${laterTypes(key, raw, form !== null).join(' | ') || 'NULL'}`;
  // ORDER BY and `<` tell -0.0 from 0.0, and `=` does not.
  const tests = `WHEN ${own} > ${value} THEN ${!descending} WHEN ${own} < ${value} THEN ${descending}`;
  return `CASE ${tests} WHEN ${own} = ${value} THEN ${tied} ELSE ${later} END`;
}

/** True for the rows that sort after a query's cursor, whatever types their keys have. */
export function afterText(scope: Scope, query: Query, order: readonly Order[], keys: readonly Key[]): string {
  const next = (tied: string, key: Key, at: number): string =>
    keyAfter(scope, order[at].column, key, query.after![at], tied);
  return keys.reduceRight(next, String(query.inclusive === true));
}

/** A condition that an index serves. It holds for the values of one type from `raw` on, and perhaps a few before. */
export function seekFrom({ names }: Scope, stored: string, raw: unknown, descending: boolean): string {
  const bound = hasHighCharacter(raw) ? plainBound(raw, descending) : raw;
  return bound === null ? `${stored} >= ''` : `${stored} ${descending ? '<=' : '>='} ${names.parameter(bound)}`;
}

/** Whether ids that sort after this one may be of another type. */
export const othersFollow = (raw: unknown, descending: boolean): boolean =>
  descending || RANKS[rankOf(raw)]?.[0] !== NUMBER;
