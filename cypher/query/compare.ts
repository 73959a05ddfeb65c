import { TYPES } from '../../decorators/types/list.js';
import { columnText, holderOf } from './column.js';
import { likePrefix, likeRegex } from './like.js';
import { encodeOperand } from './operands.js';
import { derived, type Scope } from './scope.js';
import type { Frame } from './steps.js';
import { comparingIn } from './stored/choose.js';
import { type Forms, readOf } from './stored/comparing.js';
import { hasHighCharacter, marked, markedText, plainBound } from './text-order.js';
import { type Comparison, type Condition, type Like, type Operator, sameColumn, sameLeaf, type Value } from './tree.js';

const SIGNS: Record<Operator, string> = {
  eq: '=',
  lt: '<',
  lte: '<=',
  gt: '>',
  gte: '>=',
  in: 'IN',
  contains: 'CONTAINS',
  startsWith: 'STARTS WITH',
  endsWith: 'ENDS WITH',
};

/** A comparison with a value that is not null. */
type WithValue = Comparison & { readonly right: Value };

const hasValue = (test: Condition): test is WithValue =>
  test.kind === 'compare' && test.right.kind === 'value' && test.right.value !== null;
const isLower = ({ operator }: Comparison): boolean => operator === 'gt' || operator === 'gte';
const isUpper = ({ operator }: Comparison): boolean => operator === 'lt' || operator === 'lte';
const isOrderTest = (test: Comparison): boolean => isLower(test) || isUpper(test);
const isHighText = (test: Comparison): test is WithValue & { readonly right: { readonly value: string } } =>
  hasValue(test) && isOrderTest(test) && hasHighCharacter(test.right.value);
const either = (conditions: readonly string[]): string => `(${conditions.join(' OR ')})`;

/** All that the text of a comparison takes from its value, apart from `comparingIn`, as a small number. */
export function valueVariant(test: Comparison): number {
  if (!hasValue(test)) return 0;
  return !isHighText(test) ? 1 : plainBound(test.right.value, isUpper(test)) === null ? 2 : 3;
}

/** True, false or unknown by how the values read. */
function exactText(scope: Scope, test: Comparison, frames: readonly Frame[]): string {
  const { operator, left, right } = test;
  const { names } = scope;
  const comparing = comparingIn(test);
  const sign = SIGNS[operator];
  if (isHighText(test)) {
    const text = derived(scope, test.right, ({ value }) => marked(value as string));
    return `${columnText(scope, left, frames, (stored) => markedText(names, stored, text))} ${sign} ${text}`;
  }
  const measured = comparing.unordered && isOrderTest(test);
  const wrap = measured ? comparing.sortKey : readOf(comparing, left.type.list);
  const encode = measured ? magnitudeOf : encodeOperand;
  const other = right.kind === 'column' ? columnText(scope, right, frames, wrap) : derived(scope, right, encode);
  return `${columnText(scope, left, frames, wrap)} ${sign} ${other}`;
}

const magnitudeOf = ({ value, type }: Value): unknown => (value === null ? null : TYPES[type.type].magnitude(value));

/** The distinct members of a list of days or instants, in order. */
function membersOf({ value, type }: Value): never[] {
  const members = (value as never[]).filter((member) => member !== null);
  const byKey = new Map(members.map((member) => [TYPES[type.type].magnitude(member) as number, member]));
  return [...byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, member]) => member);
}

/** The parameter that lists, for each form, where the values that pass begin, or with `upper` where they end. */
function startsOf(
  scope: Scope,
  { types, starts, ends }: Forms,
  { operator, right }: WithValue,
  upper: boolean,
): string {
  const past = upper ? operator !== 'lt' : operator === 'gt';
  return derived(scope, right, (given) => {
    const value = operator === 'in' ? membersOf(given).at(upper ? -1 : 0) : (given.value as never);
    return value === undefined ? types.map(() => null) : upper && ends ? ends(value) : starts(value, past);
  });
}

/** Holds for all that pass some tests of one column, which give it one lower and one upper bound at most. */
function seekText(scope: Scope, tests: readonly WithValue[], stored: string, { byForm }: Frame): string | null {
  const [first] = tests;
  const { forms, others, unordered, alike } = comparingIn(first);
  const [lower, upper] = [tests.find((test) => !isUpper(test)), tests.find((test) => !isLower(test))];
  if (forms) {
    const [from, to] = [lower && startsOf(scope, forms, lower, false), upper && startsOf(scope, forms, upper, true)];
    // The planner seeks both ends of a range inside OR only if they are one chain.
    const within = (at: string | number): string =>
      `${from ? `${from}[${at}] <= ` : ''}${stored}${to ? ` ${forms.ends ? '<=' : '<'} ${to}[${at}]` : ''}`;
    return byForm && sameLeaf(byForm.leaf, first.left.leaf)
      ? within(byForm.form)
      : either([...forms.types.keys()].map(within));
  }
  if (isHighText(first)) {
    const below = isUpper(first) && valueVariant(first) === 3;
    const bound = derived(scope, first.right, ({ value }) =>
      upper && !below ? '' : plainBound(value as string, below),
    );
    return `${stored} ${below ? '<' : '>='} ${bound}`;
  }
  if (alike && (first.operator === 'eq' || first.operator === 'in')) {
    return `${stored} IN ${derived(scope, first.right, ({ value }) => [value].flat().flatMap((each) => [each, ...alike(each)]))}`;
  }
  if (!others || (unordered && isOrderTest(first))) return null;
  const [a, b] = tests.map(({ right }) => derived(scope, right, encodeOperand));
  const own = b
    ? `${a} ${first.operator === 'gt' ? '<' : '<='} ${stored} ${SIGNS[upper!.operator]} ${b}`
    : `${stored} ${SIGNS[first.operator]} ${a}`;
  return either([own, ...others(stored)]);
}

/**
 * A comparison as an expression, or a lower and an upper bound that `isRange` has paired. With `sought` it need only
 * be true in the same cases, and takes a form that an index serves.
 */
export function comparisonText(scope: Scope, tests: Comparison[], frames: readonly Frame[], sought: boolean): string {
  const [first] = tests;
  const holder = sought && !first.left.type.list ? holderOf(scope, first.left, frames) : null;
  const seek =
    holder && tests.every(hasValue) ? seekText(scope, tests, columnText(scope, first.left, frames), holder) : null;
  if (seek && comparingIn(first).forms?.exact && first.operator !== 'in') return seek;
  const parts = [...(seek ? [seek] : []), ...tests.map((test) => exactText(scope, test, frames))];
  return parts.length > 1 ? `(${parts.join(' AND ')})` : parts[0];
}

/** Whether two conditions are the lower and the upper bound of a column that must be sought as one range. */
export function isRange(lower: Condition, upper: Condition): boolean {
  if (!hasValue(lower) || !hasValue(upper) || !isLower(lower) || !isUpper(upper)) return false;
  const comparing = comparingIn(lower);
  return !!comparing.read && comparing === comparingIn(upper) && sameColumn(lower.left, upper.left);
}

/** For `in` on a column with several forms: a clause with a row for each range to seek, and the test of the column. */
export function rangesOf(
  scope: Scope,
  test: Comparison,
  frames: readonly Frame[],
): [unwind: string, test: string] | null {
  const { forms } = comparingIn(test);
  if (!forms || forms.ends || !hasValue(test) || test.operator !== 'in' || !holderOf(scope, test.left, frames))
    return null;
  const ranges = derived(scope, test.right, (given) =>
    membersOf(given).flatMap((member) => {
      const ends = forms.starts(member, true);
      return forms.starts(member, false).map((start, at) => [start, ends[at]]);
    }),
  );
  const range = scope.names.variable('range');
  const within = `${range}[0] <= ${columnText(scope, test.left, frames)} < ${range}[1]`;
  return [`UNWIND ${ranges} AS ${range}`, forms.exact ? within : `${within} AND ${exactText(scope, test, frames)}`];
}

/** A LIKE test as an expression. `sought` is as for `comparisonText`. */
export function likeText(scope: Scope, test: Like, frames: readonly Frame[], sought: boolean): string {
  const { left, ignoreCase } = test;
  const { read, others } = comparingIn(test);
  const regex = derived(scope, test, ({ pattern }) => (pattern === null ? null : likeRegex(pattern, ignoreCase)));
  const matches = `${columnText(scope, left, frames, read)} =~ ${regex}`;
  if (ignoreCase || !sought || (read && !others) || !holderOf(scope, left, frames)) return matches;
  const stored = columnText(scope, left, frames);
  const starts = `${stored} STARTS WITH ${derived(scope, test, ({ pattern }) => pattern && likePrefix(pattern))}`;
  return `(${others ? either([starts, ...others(stored)]) : starts} AND ${matches})`;
}
