import { TYPES } from '../../decorators/types/list.js';
import { holdsLabels, sameLabels } from './labels.js';
import { QUERY_LIMITS } from './limits.js';
import { checkedValue } from './operands.js';
import { lengthOf, type Origin, type Path, type Refuse, shown, unconverted } from './path.js';
import { isText } from './stored/choose.js';
import {
  and,
  type Column,
  type Condition,
  column,
  commonSteps,
  isMany,
  not,
  type Operator,
  type Quantifier,
  reach,
  type Value,
} from './tree.js';

/** Where in a filter a condition is being built. */
export interface Context extends Origin {
  readonly params: Readonly<Record<string, unknown>>;
  /** The level of the object that paths start from. */
  readonly level: number;
  readonly nesting: number;
  /** What the whole filter has used so far. */
  readonly spent: { comparisons: number; steps: number };
}

/** One side of a comparison. `refuse` points at where it was written. */
export type Operand = ({ readonly path: Path } | { readonly value: unknown }) & { readonly refuse: Refuse };

export type PathOperand = Extract<Operand, { path: Path }>;

/** The tests that both forms of `where` share. `between` takes two operands, and the others one. */
export type Test = Operator | 'between' | 'like' | 'ilike';

const TEXT_TESTS: readonly Test[] = ['like', 'ilike', 'contains', 'startsWith', 'endsWith'];

/** The context one level of nesting further in. */
export function nested(context: Context, refuse: Refuse): Context {
  if (context.nesting >= QUERY_LIMITS.nesting) refuse(`A filter may nest at most ${QUERY_LIMITS.nesting} levels deep.`);
  return { ...context, nesting: context.nesting + 1 };
}

/** Counts one comparison and its paths against the limits. */
export function spend({ spent }: Context, paths: readonly Path[], refuse: Refuse): void {
  const { comparisons, totalSteps } = QUERY_LIMITS;
  if (++spent.comparisons > comparisons) refuse(`A filter may hold at most ${comparisons} comparisons. Try "in".`);
  for (const { steps, leaf } of paths) spent.steps += lengthOf(leaf.kind === 'count' ? [...steps, leaf.step] : steps);
  if (spent.steps > totalSteps) refuse(`The paths of a filter may follow at most ${totalSteps} relations in all.`);
}

/** A quantifier, frozen. */
export function quantified(kind: Quantifier['kind'], over: Quantifier['over'], condition: Condition): Condition {
  return Object.freeze({ kind, over, condition });
}

/**
 * Makes a condition on the ends of some paths, inside one `some` for the lists on the way. Paths that start with the
 * same list share its member. With `elements`, a list property is opened too.
 */
export function through(
  base: number,
  paths: readonly Path[],
  elements: boolean,
  make: (columns: Column[], level: number) => Condition,
): Condition {
  const opened: Quantifier['over'][] = [];
  const open = (over: Quantifier['over']): number => base + opened.push(over);
  const common = paths.map(({ steps }) => steps).reduce(commonSteps);
  const shared = common.slice(0, common.findLastIndex(isMany) + 1);
  const start = shared.length > 0 ? open(reach(base, shared)) : base;
  const columns = paths.map(({ steps, leaf, type }) => {
    const rest = steps.slice(shared.length);
    const many = rest.findLastIndex(isMany) + 1;
    const end = column(many > 0 ? open(reach(start, rest.slice(0, many))) : start, rest.slice(many), leaf, type);
    return elements && type.list ? column(open(end), [], { kind: 'element' }, { type: type.type, list: false }) : end;
  });
  const inner = make(columns, base + opened.length);
  return opened.reduceRight((condition, over) => quantified('some', over, condition), inner);
}

/** `path IS NULL`, or its opposite. A relation is null when it has no link. */
export function nullTest(context: Context, { path, refuse }: PathOperand, negated: boolean): Condition {
  spend(context, [path], refuse);
  if (!path.endsOnRelation) {
    return through(context.level, [path], false, ([left]) => {
      const test: Condition = Object.freeze({ kind: 'null', left });
      return negated ? not(test) : test;
    });
  }
  if (negated) return quantified('some', reach(context.level, path.steps), and([]));
  return through(context.level, [{ ...path, steps: path.steps.slice(0, -1) }], false, ([holder]) =>
    not(quantified('some', reach(holder.level, [...holder.steps, path.steps.at(-1)!]), and([]))),
  );
}

function checkTest({ path, refuse }: PathOperand, test: Test, whole: boolean): void {
  const { type } = path.type;
  const fail = (why: string): never => refuse(`${shown(path.text)} ${why}`);
  if (TYPES[type].written === 'json') fail('holds JSON, which can only be tested for null.');
  if (test === 'eq' || test === 'in') return;
  if (path.endsOnRelation) fail(`is a relation. Compare it with an object or an id, or name one of its fields.`);
  if (whole) fail(`can only be tested for equality with a whole list.`);
  if (TEXT_TESTS.includes(test) ? !isText(path.type) : !TYPES[type].order) {
    fail(`is of type '${type}', so "${test}" does not apply to it.`);
  }
}

function checkComparable(left: Path, { path, refuse }: PathOperand): void {
  const sort = ({ leaf, endsOnRelation, type: { type } }: Path): string =>
    endsOnRelation && leaf.kind === 'id' ? leaf.model.base.name : TYPES[type].numeric ? 'number' : type;
  if (sort(left) === sort(path)) return;
  refuse(`${shown(left.text)} (${sort(left)}) cannot be compared with ${shown(path.text)} (${sort(path)}).`);
}

function likeTest(left: Column, pattern: unknown, ignoreCase: boolean, refuse: Refuse): Condition {
  if (typeof pattern === 'string' && pattern.length > QUERY_LIMITS.pattern) {
    refuse(`A LIKE pattern may have at most ${QUERY_LIMITS.pattern} characters.`);
  }
  return Object.freeze({ kind: 'like', left, pattern: pattern as string | null, ignoreCase });
}

/** Checks and builds one comparison. Through a list, the negation applies to each member. */
export function comparison(
  context: Context,
  subject: PathOperand,
  test: Test,
  operands: readonly Operand[],
  negated: boolean,
): Condition {
  const { path } = subject;
  const others = operands.filter((operand) => 'path' in operand);
  // A converter may give a list the form of any collection, such as a Set.
  const isCollection = (value: unknown): boolean =>
    Array.isArray(value) || (!!path.type.convert && typeof value === 'object' && Symbol.iterator in Object(value));
  const isList = (operand: Operand): boolean =>
    'path' in operand ? operand.path.type.list : isCollection(operand.value);
  const whole = path.type.list && test !== 'in' && operands.some(isList);
  const paths = [path, ...others.map((other) => other.path)];
  checkTest(subject, test, whole);
  for (const other of others) checkComparable(path, other);
  spend(context, paths, subject.refuse);
  if (whole && others.length > 0 && paths.some(holdsLabels)) {
    subject.refuse('Labels have no order, so they cannot be compared with another list.');
  }
  // A pattern or a piece of text is no value of the field, so no converter could take it.
  const typed = path.type.convert && TEXT_TESTS.includes(test) ? unconverted(path) : path;
  const form = whole ? 'whole' : test === 'in' ? 'several' : 'one';
  return through(context.level, paths, !whole, ([left, ...columns], level) => {
    const [first, second] = operands.map((operand) =>
      'path' in operand ? columns.shift()! : checkedValue(typed, operand.value, form, operand.refuse),
    );
    const compare = (operator: Operator, right = first): Condition =>
      Object.freeze({ kind: 'compare', operator, left, right });
    let condition: Condition;
    if (test === 'between') condition = and([compare('gte'), compare('lte', second)]);
    else if (whole && holdsLabels(path)) {
      for (const _ of (first as Value).value as unknown[]) spend(context, [], subject.refuse);
      condition = sameLabels(left, level, first as Value);
    } else if (test !== 'like' && test !== 'ilike') condition = compare(test);
    else if (first.kind === 'value') condition = likeTest(left, first.value, test === 'ilike', operands[0].refuse);
    else return operands[0].refuse('A LIKE pattern must be text or a parameter, not a path.');
    return negated ? not(condition) : condition;
  });
}
