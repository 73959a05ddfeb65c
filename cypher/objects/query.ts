import { didYouMean } from '../../decorators/names.js';
import type { ModelSchema, PropertySchema, ValueType } from '../../decorators/schema.js';
import { describeValue, fromStored } from '../../decorators/values.js';
import { QueryError } from '../errors.js';
import { buildCondition, buildOrder, orderEntries } from '../query/build.js';
import { QUERY_LIMITS } from '../query/limits.js';
import { isPlainObject } from '../query/operands.js';
import { shown } from '../query/path.js';
import type { Query } from '../query/tree.js';
import { addProperty, userName } from './kind.js';
import { typeOfValue } from './values.js';

/** The field that stands for a property's name, where the value is expected to be of a type. */
type FieldFor = (name: string, type: ValueType) => Pick<PropertySchema, 'name'> & ValueType;

const TEXT: ValueType = { type: 'string', list: false };
const isOperators = (given: unknown): given is Record<string, unknown> =>
  isPlainObject(given) && typeOfValue(given).type !== 'point';

function operandType(operator: string, operand: unknown): ValueType {
  const inner = isOperators(operand) ? Object.values(operand)[0] : operand;
  const { type, list } = typeOfValue(Array.isArray(inner) ? inner.filter((each) => each !== null) : inner);
  return { type, list: ['some', 'every', 'none'].includes(operator) || (list && ['eq', 'ne'].includes(operator)) };
}

/** An operand is given as it is stored, and a finder takes it as the field holds it. */
function ownOperand(field: ValueType, operator: string, operand: unknown): unknown {
  if (!field.convert) return operand;
  if (['eq', 'ne', 'lt', 'lte', 'gt', 'gte'].includes(operator)) return fromStored(field, operand);
  const isMany = ['in', 'notIn', 'between'].includes(operator) && Array.isArray(operand);
  return isMany ? operand.map((each) => fromStored(field, each)) : operand;
}

function testsOf(filter: unknown, fieldFor: FieldFor): object[] {
  if (!isPlainObject(filter)) {
    throw new QueryError(`where takes values by property name, or a list of such, not ${describeValue(filter)}.`);
  }
  return Object.entries(filter).flatMap(([name, given]) => {
    const tests = Object.entries(isOperators(given) ? given : { eq: given });
    if (tests.length === 0)
      throw new QueryError(`The filter for ${shown(name)} is empty. Give a value or an operator.`);
    return tests.map(([operator, operand]) => {
      if (name === 'id') return { id: { [operator]: operand } };
      const field = fieldFor(name, operandType(operator, operand));
      return { [field.name]: { [operator]: ownOperand(field, operator, operand) } };
    });
  });
}

/** Turns options whose keys are names into those of a finder, whose keys are paths. */
export function finderOptions(
  { where, orderBy }: { where?: unknown; orderBy?: unknown },
  fieldFor: FieldFor,
): { where?: object; orderBy?: object[] } {
  if (Array.isArray(where) && where.length > QUERY_LIMITS.comparisons) {
    throw new QueryError(`A filter may hold at most ${QUERY_LIMITS.comparisons} comparisons. Try "in".`);
  }
  const all = (filter: unknown): object => ({ AND: testsOf(filter, fieldFor) });
  const order = orderEntries(orderBy ?? []).map(({ path, descending }) => ({
    [path === 'id' ? path : fieldFor(path, TEXT).name]: descending ? 'desc' : 'asc',
  }));
  return {
    ...(where !== undefined && { where: Array.isArray(where) ? { OR: where.map(all) } : all(where) }),
    ...(order.length > 0 && { orderBy: order }),
  };
}

/** The name by which `db.objects` knows a property: the stored one, or for `@Labels`, which has none, that of the field. */
export const outerName = ({ labels, name, storedName }: PropertySchema): string => (labels ? name : storedName);

/** The property of a model that has this `outerName`. A hidden one seems not to exist unless it is being set. */
export function declaredProperty(model: ModelSchema, name: string, setting = false): PropertySchema {
  const open = model.properties.filter(({ hidden }) => !hidden);
  const property = (setting ? model.properties : open).find((each) => outerName(each) === name);
  if (property) return property;
  const hint = didYouMean(String(name), open.map(outerName));
  throw new QueryError(`${model.label} has a model, which declares no property ${shown(String(name))}.${hint}`);
}

/** The query for objects of a kind that has no class. Each property is taken to be of the type of its operand. */
export function classlessQuery(model: ModelSchema, options: { where?: unknown; orderBy?: unknown }): Query {
  const { where, orderBy } = finderOptions(options, (name, type) => ({
    ...type,
    name: addProperty(model, userName('property name', name), type),
  }));
  try {
    return {
      model,
      where: buildCondition(model, where),
      order: buildOrder(model, orderBy),
      limit: null,
      offset: null,
      search: null,
    };
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    throw new QueryError(error.message.replace(/«(\d+)»/g, (all, at) => model.properties[at]?.storedName ?? all));
  }
}
