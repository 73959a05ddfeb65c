import { likeRuns, runSource } from '../../cypher/query/like.js';
import { comparingOf } from '../../cypher/query/stored/choose.js';
import { compareText } from '../../cypher/query/text-order.js';
import { sameValue } from '../../decorators/realms.js';
import { type ScalarType, TYPES } from '../../decorators/types/list.js';

/** True, false, or `null` for unknown. */
export type Truth = boolean | null;

/** SQL's OR over any number of values, or with `decisive` false its AND. */
export function combine<T>(decisive: boolean, items: Iterable<T>, test: (item: T) => Truth): Truth {
  let result: Truth = !decisive;
  for (const item of items) {
    const truth = test(item);
    if (truth === decisive) return decisive;
    if (truth === null) result = null;
  }
  return result;
}

const isNumber = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';

/** One value for all that compare as equal, such as an instant in any zone. */
export function canonical(type: ScalarType, value: unknown): unknown {
  const make = comparingOf({ type }).canonical;
  return make && TYPES[type].accepts(value) ? make(value as never) : value;
}

/** Whether two values of a type are equal, as Neo4j judges their stored forms. */
export function equal(type: ScalarType, a: unknown, b: unknown): Truth {
  if (a === null || b === null) return null;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && combine(false, a.keys(), (at) => equal(type, a[at], b[at]));
  }
  if (isNumber(a) && isNumber(b)) return a <= b && a >= b;
  const { respelt, accepts, encode } = TYPES[type];
  if (!respelt || !accepts(a) || !accepts(b)) return sameValue(a, b);
  return sameValue(encode(canonical(type, a)), encode(canonical(type, b)));
}

/** A value as something that `compare` can order. One of another type stays as it is. */
export function magnitude(type: ScalarType, value: unknown): unknown {
  return TYPES[type].accepts(value) ? TYPES[type].magnitude(canonical(type, value)) : value;
}

/** Below, at or above zero for two magnitudes; NaN if either is NaN; `null` if they cannot be compared. */
export function compare(a: unknown, b: unknown): number | null {
  if (isNumber(a) && isNumber(b)) return a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN;
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  return typeof a === 'boolean' && typeof b === 'boolean' ? Number(a) - Number(b) : null;
}

/** A test for a LIKE pattern. Each run is looked for once, so the time is at most text length times pattern length. */
export function likeTest(pattern: string, ignoreCase: boolean): (text: string) => boolean {
  // Neo4j takes the Turkish forms of i for i, and JavaScript does not.
  const fold = (text: string): string => (ignoreCase ? text.replace(/[İı]/g, 'i') : text);
  const runs = likeRuns(fold(pattern)).map((run, at, { length }) => {
    const flags = `su${at === 0 ? 'y' : 'g'}${ignoreCase ? 'i' : ''}`;
    return new RegExp(runSource(run) + (at === length - 1 ? '$' : ''), flags);
  });
  return (given) => {
    const text = fold(given);
    let from = 0;
    return runs.every((run) => {
      run.lastIndex = from;
      const found = run.test(text);
      from = run.lastIndex;
      return found;
    });
  };
}
