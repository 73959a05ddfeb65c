import { QueryError } from '../../cypher/errors.js';
import { type Restriction, shown } from '../../cypher/query/path.js';
import { didYouMean } from '../../decorators/names.js';
import { describeValue } from '../../decorators/values.js';
import type { OperationOptions } from '../session/operation.js';
import { COMMON_OPTIONS } from '../state/arguments.js';

/** The key of the option that narrows the paths of an untrusted caller. No JSON or query string can hold it. */
export const restricted: unique symbol = Symbol('holon.restricted');

/** The options of a finder, before they are checked. */
export interface FinderOptions extends OperationOptions {
  readonly [option: string]: unknown;
  readonly [restricted]?: Restriction;
}

/** Stands for options that were left out. */
export const NO_OPTIONS: FinderOptions = Object.freeze({});

/** The options that choose the roots. */
export const QUERY_OPTIONS = [
  'where',
  'params',
  'orderBy',
  'limit',
  'offset',
  'scope',
  'unscoped',
  'search',
  'minScore',
];

const KNOWN = new Set([...QUERY_OPTIONS, ...['depth', 'include', 'maxObjects'], ...COMMON_OPTIONS]);

/** Refuses an option that no find takes, unless it is one of `also`. A misspelt `where` would match everything. */
export function checkOptions(options: FinderOptions, also: readonly string[] = []): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new QueryError(`The options must be an object, as in { where }, not ${describeValue(options)}.`);
  }
  for (const name in options) {
    if (KNOWN.has(name) || also.includes(name)) continue;
    const hint = didYouMean(name, [...KNOWN, ...also]);
    throw new QueryError(`There is no option ${shown(name)}.${hint} A filter goes in { where }.`);
  }
}

/** A whole number of at least `least`, or `null` if it is not given. */
export function countOption(name: string, value: unknown, least = 0): number | null {
  if (value === undefined) return null;
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw new QueryError(`${name} must be a whole number of at least ${least}, not ${describeValue(value)}.`);
}
