import { encodeId, encodeValue } from '../../cypher/encode.js';
import { setting, type Values } from '../../cypher/operations/changes.js';
import { type Creation, type Subject, upsertOne } from '../../cypher/operations/one.js';
import { type Selection, selectionsFrom } from '../../cypher/read/selection.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { UniqueError } from '../errors.js';
import { hasHooks } from '../hooks/fire.js';
import { markRecoverable } from '../session/failures.js';
import type { Operation } from '../session/operation.js';
import { membersOf, NO_LINKS, newSlot } from '../state/slots.js';
import type { Id } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { problemsOf } from '../validation/validate.js';
import { type Assignment, fieldsIn } from './assignment.js';
import { breaksConstraintOn, changeOne, rethrowFor } from './change-in-place.js';
import { needsLoading, plainValues, stampsOf, timeFields } from './needs-loading.js';

/** The unique value that an upsert looks for. `label` is the one that has the constraint. */
export interface Key {
  readonly name: string;
  readonly value: unknown;
  readonly label: string;
  readonly type: PropertySchema | ModelSchema['id'];
}

/** The checked arguments of an upsert. */
export interface Upsert extends Subject {
  readonly key: Key;
  readonly update: Assignment;
  /** Makes the object that is stored if there is none. */
  newObject(): Stateful;
}

function hasRetrieveHooks({ connection }: Operation, selection: Selection): boolean {
  const isHooked = (model: ModelSchema): boolean =>
    hasHooks(model, ['beforeRetrieve', 'afterRetrieve'], connection.listeners);
  return selectionsFrom(selection)?.some(({ model }) => familyOf(model).some(isHooked)) ?? true;
}

/** The values of a new object, if it is valid and has no children. */
function valuesOf(object: Stateful): Values | null {
  const { model } = stateOf(object);
  const problems = problemsOf(object);
  if (!Array.isArray(problems) || problems.length > 0) return null;
  if (model.relations.some((relation) => membersOf(object, relation)?.length)) return null;
  const [fields, now] = [fieldsOf(object), new Date()];
  for (const { name } of [...timeFields(model, 'created'), ...timeFields(model, 'updated')]) fields[name] ??= now;
  return model.properties.map((property) => [property, fields[property.name] ?? null]);
}

function creationOf(model: ModelSchema, { label, type, value }: Key, id: Id, values: Values): Creation {
  const entries = values.map(([property, each]) => [property.storedName, encodeValue(property, each)]);
  const properties = { ...Object.fromEntries(entries), [model.id.storedName]: encodeId(id) };
  return { key: { label, storedNames: [type.storedName], values: [encodeValue(type, value)] }, properties };
}

/** As after a push, every relation of a new object is known to be empty. */
function markEmpty(object: Stateful): void {
  const { model, slots } = stateOf(object);
  for (const { kind, position } of model.relations) if (kind === 'child') slots[position] ??= newSlot(NO_LINKS);
}

function idTaken({ label }: ModelSchema, id: Id, cause: unknown): UniqueError {
  const message = `Id must be unique, and another ${label} has ${JSON.stringify(id)}.`;
  return new UniqueError({ path: 'id', label: 'Id', rule: 'unique', message }, { cause });
}

/** Does an upsert in one statement. It gives `null`, having written nothing, where the object must be loaded instead. */
export async function upsertInPlace(operation: Operation, upsert: Upsert): Promise<Stateful | null> {
  const { query, selection, key, update } = upsert;
  const { model } = query;
  const { ids } = operation.connection;
  const updates = plainValues(update);
  // MERGE takes only an equal value for the same, and an instant has many.
  if (!updates || typeof key.value === 'object' || Number.isNaN(key.value)) return null;
  if (needsLoading(operation, model, 'update', fieldsIn(update)) || hasRetrieveHooks(operation, selection)) return null;
  if (needsLoading(operation, model, 'create', model.properties)) return null;
  const object = upsert.newObject();
  const values = valuesOf(object);
  if (!values) return null;

  const givenId = fieldsOf(object).id as Id | null;
  if (givenId !== null) ids.skip(model.base, givenId);
  const id = givenId ?? (ids.takeReserved(model.base, 1) ?? (await ids.take(model.base, 1, operation.deadline)))[0];
  const [creation, change] = [creationOf(model, key, id, values), setting(model, updates, stampsOf(model))];
  const changed = await changeOne(operation, upsert, (scope, attempt) =>
    upsertOne(scope, upsert, creation, change, attempt),
  ).catch((error: unknown) => {
    if (!breaksConstraintOn(error, model.id.storedName)) return rethrowFor(model, [...updates, ...values], error);
    if (givenId !== null) throw idTaken(model.base, id, error);
    // Another program has taken the id. The failed statement has ended any transaction, so all of that runs again.
    ids.discard(model.base);
    if (operation.current) throw markRecoverable(error as Error, 'collision');
    return null;
  });
  if (changed?.created) markEmpty(changed.object);
  else if (givenId === null) ids.giveBack(model.base, id);
  return changed?.object ?? null;
}
