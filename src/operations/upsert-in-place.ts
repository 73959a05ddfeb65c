import { encodeId, encodeValue } from '../../cypher/encode.js';
import { setting, type Values } from '../../cypher/operations/changes.js';
import { type Creation, type Subject, upsertOne } from '../../cypher/operations/one.js';
import { type Selection, selectionsFrom } from '../../cypher/read/selection.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { toStored } from '../../decorators/values.js';
import { hasHooks } from '../hooks/fire.js';
import { fillLazy } from '../reading/links.js';
import { markRecoverable } from '../session/failures.js';
import type { Operation } from '../session/operation.js';
import { membersOf, NO_LINKS, newSlot } from '../state/slots.js';
import type { Id } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { problemsOf } from '../validation/validate.js';
import { type Assignment, fieldsIn } from './assignment.js';
import { changeOne } from './change-in-place.js';
import { needsLoading, plainValues, stampsOf, timeFields } from './needs-loading.js';
import { breaksConstraintOn, notUnique, rethrowFor } from './not-unique.js';
import { type Key, storedKey } from './upsert-key.js';

/** The checked arguments of an upsert. */
export interface Upsert extends Subject {
  readonly key: Key;
  readonly update: Assignment;
  /** Makes the object that is stored if there is none. */
  newObject(): Stateful;
}

const ZONED = ['zoneddatetime', 'time'];

function hasRetrieveHooks({ connection }: Operation, selection: Selection): boolean {
  const isHooked = (model: ModelSchema): boolean =>
    hasHooks(model, ['beforeRetrieve', 'afterRetrieve'], connection.listeners);
  return selectionsFrom(selection)?.some(({ model }) => familyOf(model).some(isHooked)) ?? true;
}

/** The values of a new object, if it is valid and has neither relations nor extra labels. */
function valuesOf(object: Stateful): Values | null {
  const { model } = stateOf(object);
  const problems = problemsOf(object);
  if (!Array.isArray(problems) || problems.length > 0) return null;
  if (model.relations.some((relation) => membersOf(object, relation)?.length)) return null;
  const [fields, now] = [fieldsOf(object), new Date()];
  if (model.properties.some(({ labels, name }) => labels && (fields[name] as unknown[] | null)?.length)) return null;
  for (const { name } of [...timeFields(model, 'created'), ...timeFields(model, 'updated')]) fields[name] ??= now;
  return model.properties.flatMap((property) => (property.labels ? [] : [[property, fields[property.name] ?? null]]));
}

function creationOf(model: ModelSchema, key: Key, id: Id | null, values: Values): Creation {
  const entries = values.map(([property, each]) => [property.storedName, encodeValue(property, each)]);
  if (id !== null) entries.push([model.id.storedName, encodeId(id)]);
  return { key: storedKey(key), properties: Object.fromEntries(entries) };
}

/** MERGE takes only an equal value for the same, and an instant has many. */
function isMergeable({ fields, values }: Key): boolean {
  return fields.every((field, at) => {
    const value = toStored(field, values[at]);
    return typeof value !== 'object' && !Number.isNaN(value) && !ZONED.includes(field.type);
  });
}

/** As after a push, all of a new object is loaded: its lazy properties, and its relations, which are empty. */
function markLoaded(object: Stateful, { properties }: Creation): void {
  const state = stateOf(object);
  const { model, slots } = state;
  for (const each of model.lazyProperties) fillLazy(object, state, each, properties[each.storedName] ?? null);
  for (const { kind, position } of model.relations) if (kind === 'child') slots[position] ??= newSlot(NO_LINKS);
}

/** Does an upsert in one statement. It gives `null`, having written nothing, where the object must be loaded instead. */
export async function upsertInPlace(operation: Operation, upsert: Upsert): Promise<Stateful | null> {
  const { query, selection, key, update } = upsert;
  const { model } = query;
  const { ids } = operation.connection;
  const updates = plainValues(update);
  if (!updates || !isMergeable(key)) return null;
  if (needsLoading(operation, model, 'update', fieldsIn(update)) || hasRetrieveHooks(operation, selection)) return null;
  if (needsLoading(operation, model, 'create', model.properties)) return null;
  const object = upsert.newObject();
  const values = valuesOf(object);
  if (!values) return null;

  // A key is among the values, and so is no id to be given apart.
  const givenId = model.key ? null : ((fieldsOf(object).id ?? null) as Id | null);
  if (givenId !== null && model.id.keyless) return null;
  if (givenId !== null) ids.skip(model.base, givenId);
  const [id] =
    givenId !== null || !model.id.generator
      ? [givenId]
      : (ids.takeReserved(model.base, 1) ?? (await ids.take(model.base, 1, operation.deadline)));
  const [creation, change] = [creationOf(model, key, id, values), setting(model, updates, stampsOf(model))];
  const changed = await changeOne(operation, upsert, (scope, attempt) =>
    upsertOne(scope, upsert, creation, change, attempt),
  ).catch((error: unknown) => {
    if (id === null || !breaksConstraintOn(error, model.id.storedName))
      return rethrowFor(model, [...updates, ...values], error);
    if (givenId !== null)
      throw notUnique([{ name: 'id', label: 'Id' }], `another ${model.base.label} has ${JSON.stringify(id)}`, {
        cause: error,
      });
    // Another program has taken the id. The failed statement has ended any transaction, so all of that runs again.
    ids.discard(model.base);
    if (operation.current) throw markRecoverable(error as Error, 'collision');
    return null;
  });
  if (changed?.created) markLoaded(changed.object, creation);
  else if (id !== null && id !== givenId) ids.giveBack(model.base, id);
  return changed?.object ?? null;
}
