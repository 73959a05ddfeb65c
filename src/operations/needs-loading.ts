import { encodeValue } from '../../cypher/encode.js';
import type { Stamp, Values } from '../../cypher/operations/changes.js';
import { rootKinds } from '../../cypher/operations/marks.js';
import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { HookName } from '../../decorators/options.js';
import type { FieldSchema, ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { toStored, valueProblem } from '../../decorators/values.js';
import { hasHooks } from '../hooks/fire.js';
import { stampedFields } from '../hooks/timestamps.js';
import type { Operation } from '../session/operation.js';
import { rulesOf } from '../validation/rules.js';
import { modelsWithin } from '../writing/watchers.js';
import type { Assignment } from './assignment.js';

type Action = 'create' | 'update' | 'remove';

const HOOKS: Record<Action, readonly HookName[]> = {
  create: ['beforeValidate', 'afterValidate', 'beforeCreate', 'afterCreate', 'afterCommit'],
  update: [
    'beforeRetrieve',
    'afterRetrieve',
    'beforeValidate',
    'afterValidate',
    'beforeUpdate',
    'afterUpdate',
    'afterCommit',
  ],
  remove: ['beforeRemove', 'afterRemove', 'afterCommit'],
};

function timeField(model: ModelSchema, name: string): PropertySchema | null {
  const field = model.fields.get(name);
  return field?.kind === 'property' && field.type === 'datetime' && !field.list ? field : null;
}

/** The properties in which `timestamps()` keeps one of its times, for objects of exactly this class. */
export function timeFields(model: ModelSchema, time: 'created' | 'updated'): PropertySchema[] {
  return model.behaviours.flatMap((behaviour) => {
    const name = stampedFields(behaviour)?.[time];
    return (name && timeField(model, name)) || [];
  });
}

/** The update times of a model and its subclasses. */
export const stampsOf: (model: ModelSchema) => readonly Stamp[] = memoised((model: ModelSchema) =>
  familyOf(model).flatMap((member) => timeFields(member, 'updated').map((property) => ({ model: member, property }))),
);

/** A statement can do the work of `timestamps()` itself. One that names a wrong field is left to say so. */
const withoutTimestamps = memoised((model: ModelSchema): ModelSchema => {
  const behaviours = model.behaviours.filter((behaviour) => {
    const names = stampedFields(behaviour);
    return !names || Object.values(names).some((name) => name && !timeField(model, name));
  });
  return behaviours.length === model.behaviours.length
    ? model
    : Object.create(model, { behaviours: { value: behaviours } });
});

/** Whether a validator, a getter or a setter has a say in what is stored. */
const runsCodeOnValues = memoised((model: ModelSchema): boolean => {
  for (let at = model.class.prototype; at; at = Object.getPrototypeOf(at)) {
    if (model.properties.some(({ name, lazy }) => !lazy && Object.hasOwn(at, name))) return true;
  }
  return rulesOf(model).size > 0;
});

/** Whether an action on an object of exactly this class runs any hook other than `timestamps()`. */
export function runsHooks({ connection: { listeners } }: Operation, model: ModelSchema, action: Action): boolean {
  if (hasHooks(withoutTimestamps(model), HOOKS[action], undefined)) return true;
  return !listeners.isEmpty && HOOKS[action].some((event) => listeners.for(event, model).length > 0);
}

/**
 * Whether a hook, validator, access rule or webhook must see the objects of an action, so that one statement cannot
 * do it. `timestamps()` does not count: the caller must set the times of `stampsOf`.
 */
export function needsLoading(
  operation: Operation,
  model: ModelSchema,
  action: Action,
  fields: readonly FieldSchema[] = [],
): boolean {
  const { connection } = operation;
  const models = action === 'remove' ? modelsWithin(model) : new Set(action === 'create' ? [model] : familyOf(model));
  for (const each of models) {
    operation.use(each);
    if (runsHooks(operation, each, action)) return true;
    if (action !== 'remove' && runsCodeOnValues(each)) return true;
  }
  // The version of a root that has no model is left to a push.
  if (rootKinds(model, connection.models).length === 0) return true;
  return connection.extensions.some((extension) => {
    const observer = extension.observer?.(operation, models);
    return observer && !observer.ignores?.(operation, model, action, fields);
  });
}

/** Whether a value passes the checks of its field's own options. */
export function isValid(property: PropertySchema, value: unknown): boolean {
  if (value === null) return !property.required;
  if (valueProblem(property, value) !== null) return false;
  const stored = toStored(property, value);
  if (stored === null) return !property.required;
  return !property.enum || [stored].flat().every((each) => property.enum!.includes(each as never));
}

/** Whether Cypher can tell, as a push would, if a valid value differs from the stored one and how it is to be stored. */
function isComparable(property: PropertySchema, value: unknown): boolean {
  if (value === null) return true;
  // A number this long may be the rounding of one that another program stored, which a push would keep.
  if (TYPES[property.type].encodeOver) return !/[\d.]{16}/.test(String(encodeValue(property, value)));
  if (property.list && property.type === 'datetime') return false;
  const stored = toStored(property, value);
  const isOdd = (each: unknown): boolean => Number.isNaN(each) || Object.is(each, -0);
  return !(Array.isArray(stored) ? stored.some(isOdd) : isOdd(stored));
}

/**
 * The assignment, if it is one that a statement can make: valid values for properties, the key and labels aside. A push
 * does, or refuses, any other.
 */
export function plainValues(assignment: Assignment): Values | null {
  const isPlain = ([field, value]: Assignment[number]): boolean =>
    field.kind === 'property' && !field.key && !field.labels && isValid(field, value) && isComparable(field, value);
  return assignment.every(isPlain) ? (assignment as Values) : null;
}
