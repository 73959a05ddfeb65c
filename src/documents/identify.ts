import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { type Data, isData, NumberText, withPlainNumbers } from '../../decorators/types/parts/data.js';
import { NotFoundError } from '../errors.js';
import type { Id } from '../state/state.js';
import { createObject, fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import { type Converted, convertValue, describeGiven } from './convert.js';
import { pathTo } from './errors.js';
import { fits } from './known-objects.js';
import type { Reading } from './reading.js';
import { familyViewOf, hasId, modelNamed } from './view.js';

/** Where in a document an object stands, and what it may be. */
export interface ExpectedObject {
  readonly model: ModelSchema;
  readonly path: string;
  readonly label: string;
  /** For an owned child: the present members by id. No other stored object can be meant. */
  readonly owned?: ReadonlyMap<unknown, Stateful>;
  /** The single child that data without an id merges into. */
  readonly present?: Stateful;
}

/** A member as an object of keys. The id alone may stand for a shared child. */
export function asData(member: unknown, model: ModelSchema): unknown {
  const isId = ['string', 'number', 'bigint'].includes(typeof member) || member instanceof NumberText;
  return isId && hasId(model) && model.persistent ? { id: member } : member;
}

/** What data gives under `id`, or `null`. */
function statedId(data: Data, model: ModelSchema, groups: readonly string[] | undefined): Converted {
  if (!hasId(model)) return { value: null };
  const isId = (key: string): boolean => key.length < 8 && familyViewOf(model, groups).match(key)[0]?.name === 'id';
  const key = Object.hasOwn(data, 'id') ? 'id' : Object.keys(data).find(isId);
  return key === undefined || data[key] === '' ? { value: null } : convertValue(model.id, data[key]);
}

/** What data gives under the key's own name, or `null`. A value that is no key is refused when its field is set. */
function statedKey(data: Data, model: ModelSchema, groups: readonly string[] | undefined): Id | null {
  const view = familyViewOf(model, groups);
  for (const [key, given] of model.key ? Object.entries(data) : []) {
    const [entry] = view.match(key);
    if (entry?.field !== model.key || given === undefined) continue;
    const id = convertValue(model.id, entry.transform ? entry.transform(withPlainNumbers(given), data) : given);
    return id.fault === undefined ? (id.value as Id | null) : null;
  }
  return null;
}

/** The id of the object that data means, or `null`. Where it has no `id`, its key stands for one. */
export function idOf(data: Data, model: ModelSchema, groups: readonly string[] | undefined): Converted {
  const id = statedId(data, model, groups);
  return model.key && id.fault === undefined && id.value === null ? { value: statedKey(data, model, groups) } : id;
}

function classOf(reading: Reading, data: Data, { model, path }: ExpectedObject): ModelSchema | undefined {
  const { $type = null } = data;
  if ($type === null) return model;
  const named = typeof $type === 'string' ? modelNamed(model, $type) : undefined;
  if (named) return named;
  const labels = familyOf(model).map(({ label }) => label);
  return reading.refuse(
    pathTo(path, '$type'),
    'The type',
    `must be ${labels.join(' or ')}, not ${describeGiven($type)}`,
  );
}

function withId(reading: Reading, id: Id, model: ModelSchema, place: ExpectedObject): Stateful {
  const { known, policy, options } = reading;
  const found = place.owned ? place.owned.get(id) : known.get(model, id);
  if (found && fits(found, place.model)) return found;
  if (found || !(policy.creates?.(model) ?? options.createMissing)) {
    const what = `${place.path && `${place.path}: `}There is no ${place.model.name} with the id ${JSON.stringify(id)}`;
    const renumbered = model.keepId ? '' : ', or have got a new id when its owner was pushed';
    const why = ` It may have been removed${renumbered}. Reload the owner, and make the change again.`;
    throw new NotFoundError(place.owned ? `${what} in this field.${why}` : `${what}.`);
  }
  const object = createObject(model);
  // A generated id of an owned object may be another parent's, so it is never taken over.
  if (!model.id.keyless && (model.persistent || model.id.generator === null)) fieldsOf(object).id = id;
  return place.owned ? object : known.add(object, id);
}

function withoutId(reading: Reading, data: Data, model: ModelSchema, { present }: ExpectedObject): Stateful {
  const { $key = null } = data;
  if ($key === null && present && fits(present, model)) return present;
  const key = $key !== null ? String($key instanceof NumberText ? $key.text : $key) : reading.mayRepeat ? data : null;
  const earlier = reading.made.get(key);
  if (earlier && ($key !== null || fits(earlier, model))) return earlier;
  const object = createObject(model);
  if (key !== null) reading.made.set(key, object);
  return object;
}

/** Data without an `id` means the object that has its key, and a new one if none has. */
function byKey(reading: Reading, data: Data, model: ModelSchema, place: ExpectedObject): Stateful {
  const key = statedKey(data, place.model, reading.options.groups);
  if (key === null) return withoutId(reading, data, model, place);
  const found = place.owned ? place.owned.get(key) : reading.known.get(model, key);
  if (found) return found;
  const object = withoutId(reading, data, model, place);
  return place.owned ? object : reading.known.add(object, key);
}

/** The object that a part of a document means, or nothing after a problem. Its id must have been fetched. */
export function identify(reading: Reading, data: unknown, place: ExpectedObject): Stateful | undefined {
  const { path, label } = place;
  if (isModelObject(data) && fits(data, place.model)) return data;
  if (!isData(data) || isModelObject(data)) {
    return reading.refuse(
      path,
      label,
      `must be an object with the fields of ${place.model.name}, not ${describeGiven(data)}`,
    );
  }
  const [model, id] = [classOf(reading, data, place), statedId(data, place.model, reading.options.groups)];
  if (id.fault !== undefined) return reading.refuse(pathTo(path, 'id'), 'Id', id.fault);
  if (!model) return undefined;
  const object = id.value === null ? byKey(reading, data, model, place) : withId(reading, id.value as Id, model, place);
  if (fits(object, model)) return object;
  return reading.refuse(path, label, `is of the class ${stateOf(object).model.name}, and cannot become ${model.name}`);
}

/** Checks that a document is about the object that it is merged into. A new one may be given its natural key. */
export function identifyAs(reading: Reading, data: Data, object: Stateful, place: ExpectedObject): void {
  const { model, status } = stateOf(object);
  const [named, id] = [classOf(reading, data, place), statedId(data, model, reading.options.groups)];
  const own = fieldsOf(object).id ?? null;
  const isGiven = model.id.generator === null && !model.id.keyless;
  if (named && !fits(object, named)) reading.refuse('$type', 'The type', `cannot change from ${model.label}`);
  if (data.$key !== undefined) reading.made.set(String(data.$key), object);
  else if (reading.mayRepeat) reading.made.set(data, object);
  if (id.fault !== undefined) reading.refuse('id', 'Id', id.fault);
  else if (id.value === null || id.value === own || (model.key && id.value === stateOf(object).id)) {
    const key = statedKey(data, model, reading.options.groups);
    if (key !== null && status === 'new') reading.known.add(object, key);
  } else if (status === 'new' && own === null && (isGiven || reading.options.createMissing)) {
    if (!model.id.keyless) reading.changes.setProperty(object, 'id', id.value);
    reading.known.add(object, id.value as Id);
  } else {
    const fix = model.key ? `. To rename it, give the new key as ${model.key.name}` : '';
    const fault =
      own === null ? 'is generated, so a new object cannot be given one' : `cannot change from ${own}${fix}`;
    reading.refuse('id', 'Id', fault, 'id');
  }
}
