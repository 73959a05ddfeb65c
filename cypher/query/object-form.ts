import { didYouMean } from '../../decorators/names.js';
import { TYPES } from '../../decorators/types/list.js';
import { describeValue } from '../../decorators/values.js';
import { type Context, comparison, nested, nullTest, quantified, spend, type Test, through } from './comparisons.js';
import { distanceFrom, isPlace } from './derived.js';
import { isPlainObject } from './operands.js';
import { allowedField, memberType, type Path, refuseQuery as refuse, resolvePath, shown } from './path.js';
import { parseFilter } from './string-form.js';
import { and, type Condition, isMany, not, or, type Quantifier, reach } from './tree.js';

const TESTS = 'eq ne lt lte gt gte in notIn between like ilike contains startsWith endsWith'.split(' ');
const QUANTIFIERS = ['some', 'every', 'none'];
const CONNECTIVES = ['AND', 'OR', 'NOT'];
const OPERATORS = [...TESTS, 'near', 'within', ...QUANTIFIERS, ...CONNECTIVES];

/** Builds a filter of either form. The members of `AND`, `OR`, `NOT` and the quantifiers may be of either, too. */
export function filterFrom(context: Context, filter: unknown): Condition {
  if (typeof filter === 'string') return parseFilter(context, filter);
  if (!isPlainObject(filter))
    refuse(`A filter must be a query string or a plain object, not ${describeValue(filter)}.`);
  const inner = nested(context, refuse);
  return and(
    Object.entries(filter as object).map(([key, given]) =>
      CONNECTIVES.includes(key)
        ? connective(inner, key, given, (member) => filterFrom(inner, member))
        : keyed(inner, key, given),
    ),
  );
}

function connective(context: Context, key: string, given: unknown, build: (member: unknown) => Condition): Condition {
  const parts = Array.from(Array.isArray(given) ? given : [given], (member) => {
    const before = context.spent.comparisons;
    const part = build(member);
    // An empty member compares nothing, yet it takes room in the statement.
    if (context.spent.comparisons === before) spend(context, [], refuse);
    return part;
  });
  return key === 'AND' ? and(parts) : key === 'OR' ? or(parts) : not(or(parts));
}

/** What stands after the key of a path: a value, operators, or on a relation the keys of what it holds. */
function testsOn(context: Context, path: Path, given: unknown): Condition {
  if (!isPlainObject(given)) return test(context, path, 'eq', given);
  const entries = Object.entries(given);
  if (entries.length === 0) refuse(`The filter for ${shown(path.text)} is empty. Give a value or an operator.`);
  const hasParts = TYPES[path.type.type].written === 'parts' || !!path.type.convert;
  if (hasParts && !entries.some(([key]) => OPERATORS.includes(key))) return test(context, path, 'eq', given);
  const inner = nested(context, refuse);
  const target = path.endsOnRelation && path.leaf.kind === 'id' ? path.leaf.model : null;
  return and(
    entries.map(([key, value]) => {
      if (target && (allowedField(target, key, context.restriction) || !OPERATORS.includes(key))) {
        return keyed(inner, `${path.text}.${key}`, value);
      }
      if (CONNECTIVES.includes(key)) return connective(inner, key, value, (member) => testsOn(inner, path, member));
      if (QUANTIFIERS.includes(key)) return quantifier(inner, path, key, value);
      if (key === 'near' || key === 'within')
        return key === 'within' && 'near' in given ? and([]) : nearTest(inner, path, given);
      if (TESTS.includes(key)) return test(inner, path, key, value);
      return refuse(
        `${shown(key)} is not an operator, in the filter for ${shown(path.text)}.${didYouMean(key, OPERATORS)}`,
      );
    }),
  );
}

function keyed(context: Context, text: string, given: unknown): Condition {
  return text.endsWith('$edge') && isPlainObject(given) && Object.keys(given).length > 0
    ? and(Object.entries(given).map(([key, value]) => testsOn(context, resolvePath(context, `${text}.${key}`), value)))
    : testsOn(context, resolvePath(context, text), given);
}

function test(context: Context, path: Path, key: string, given: unknown): Condition {
  const negated = key === 'ne' || key === 'notIn';
  const name = (key === 'ne' ? 'eq' : key === 'notIn' ? 'in' : key) as Test;
  if (given === null && name === 'eq') return nullTest(context, { path, refuse }, negated);
  if (name === 'between' && !(Array.isArray(given) && given.length === 2)) {
    refuse(`"between" takes a list of two values, in the filter for ${shown(path.text)}.`);
  }
  const values = name === 'between' ? Array.from(given as unknown[]) : [given];
  if (values.includes(null)) refuse(`"${key}" cannot take null, in the filter for ${shown(path.text)}.`);
  const operands = values.map((value) => ({ value, refuse }));
  return comparison(context, { path, refuse }, name, operands, negated);
}

function nearTest(context: Context, path: Path, { near, within }: Record<string, unknown>): Condition {
  if (path.type.list && isPlace(path)) return quantifier(context, path, 'some', { near, within });
  if (near === undefined || within === undefined) {
    refuse(
      `"near" and "within" go together, as in { near: point, within: 5000 }, in the filter for ${shown(path.text)}.`,
    );
  }
  const distance = distanceFrom(path, near);
  if (!Number.isFinite(within) || (within as number) < 0) {
    refuse(`"within" must be a distance from 0, not ${describeValue(within)}, in the filter for ${shown(path.text)}.`);
  }
  return test(context, distance, 'lte', within);
}

function quantifier(context: Context, path: Path, key: string, given: unknown): Condition {
  const make = (over: Quantifier['over'], condition: Condition): Condition => {
    const result = quantified(key === 'every' ? 'every' : 'some', over, condition);
    return key === 'none' ? not(result) : result;
  };
  spend(context, [path], refuse);
  const { leaf, steps, type } = path;
  if (path.endsOnRelation && leaf.kind === 'id' && steps.some(isMany)) {
    const { relation, range } = steps.at(-1)!;
    const origin = { model: leaf.model, relation: range ? null : relation, above: [...context.above, ...steps] };
    return make(reach(context.level, steps), filterFrom({ ...context, ...origin, level: context.level + 1 }, given));
  }
  if (!type.list) refuse(`"${key}" needs a list, and ${shown(path.text)} is not one.`);
  return through(context.level, [path], false, ([list], level) => {
    const element: Path = { ...path, steps: [], leaf: { kind: 'element' }, type: memberType(path) };
    const any = isPlainObject(given) && Object.keys(given).length === 0;
    return make(list, any ? and([]) : testsOn({ ...context, level: level + 1 }, element, given));
  });
}
