import { encodeValue } from '../../cypher/encode.js';
import { userName } from '../../cypher/objects/kind.js';
import { declaredProperty } from '../../cypher/objects/query.js';
import { typeOfValue } from '../../cypher/objects/values.js';
import { isPlainObject } from '../../cypher/query/operands.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { describeValue, fromStored, valueProblem } from '../../decorators/values.js';
import { LimitError, UsageError, ValidationError } from '../errors.js';
import { type Assignment, assignmentOf } from '../operations/assignment.js';

const MAX_PROPERTIES = 1000;

function entriesOf(given: unknown, hasOwnId = false): [string, unknown][] {
  if (!isPlainObject(given))
    throw new UsageError(`The properties must be a plain object, not ${describeValue(given)}.`);
  const entries = Object.entries(given);
  if (entries.length > MAX_PROPERTIES) throw new LimitError(`One call may set at most ${MAX_PROPERTIES} properties.`);
  if (!hasOwnId && Object.hasOwn(given, 'id'))
    throw new UsageError('"id" is given by Holon, and is no property that can be set.');
  return entries;
}

function faultOf(value: unknown): string | null {
  if (value === null) return null;
  if (value === undefined) return 'is undefined. Use null to clear it, or leave it out';
  const type = typeOfValue(value);
  const sample = type.list ? ((value as unknown[]).at(0) ?? '') : value;
  if ((type.type === 'string' && typeof sample !== 'string') || (type.list && !TYPES[type.type].listable)) {
    return `cannot hold ${describeValue(sample)}${type.list ? ' in a list' : ''}. Store it as JSON text`;
  }
  return valueProblem(type, value);
}

/** Checks the properties of an object that has no class, and gives them in the driver's form, by name. */
export function encodeProperties(given: unknown): [string, unknown][] {
  const entries = entriesOf(given).sort(([a], [b]) => (a < b ? -1 : 1));
  const problems = entries.flatMap(([name, value]) => {
    const fault = faultOf(value);
    const path = userName('property name', name);
    return fault ? [{ path, label: name, rule: 'type', message: `${name} ${fault}.` }] : [];
  });
  if (problems.length > 0) throw new ValidationError(problems);
  return entries.map(([name, value]) => [name, encodeValue(typeOfValue(value), value)]);
}

/** The fields of a model that these properties stand for. Their values are checked by the push. */
export function assignmentFor(model: ModelSchema, given: unknown): Assignment {
  const hasOwnId = model.properties.some(({ storedName }) => storedName === 'id');
  const entries = entriesOf(given, hasOwnId).map(([name, value]) => {
    const property = declaredProperty(model, name, true);
    if (property.readonly)
      throw new UsageError(`${model.name}.${property.name} is read-only, so db.objects cannot set it.`);
    // The push would judge a value of another type as one of the application's own.
    const problem = property.convert && value !== null && valueProblem({ ...property, convert: null }, value);
    const { name: path, label } = property;
    if (problem) throw new ValidationError([{ path, label, rule: 'type', message: `${label} ${problem}.` }]);
    return [path, fromStored(property, value)];
  });
  return assignmentOf(model, 'properties', Object.fromEntries(entries));
}
