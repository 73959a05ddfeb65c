import { buildModel } from '../../decorators/build-model.js';
import { nameProblem } from '../../decorators/names.js';
import {
  type ModelSchema,
  modelKind,
  type PropertySchema,
  type RelationSchema,
  type ValueType,
} from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { QueryError } from '../errors.js';

const CLASSLESS = Object.assign(class Classless {}, { [modelKind]: 'entity' });
const PLAIN_FIELD = { position: 0, required: false, hidden: false, readonly: false, access: null };

/** Returns a user's text, having checked that it can be a name and is none of Holon's own. */
export function userName(what: string, name: unknown): string {
  const problem = nameProblem(name);
  if (problem) throw new QueryError(`The ${what} ${problem}: ${describeValue(name)}.`);
  return name as string;
}

/** A schema with no fields for a kind that has no class, so that the compilers of the mapper can serve it. */
export function classless(kind: string, { persistent = false, textId = false } = {}): ModelSchema {
  const options = { label: userName('kind', kind), persistent, id: textId ? 'uuid' : 'integer' } as const;
  return Object.assign(buildModel({ class: CLASSLESS, options }, null), { name: kind });
}

/** Adds a property to such a schema. It returns a field name that no path can mistake for anything else. */
export function addProperty(model: ModelSchema, storedName: string, type: ValueType): string {
  const position = model.properties.length;
  const name = `«${position}»`;
  const plain = {
    kind: 'property',
    unique: false,
    key: false,
    lazy: false,
    convert: null,
    labels: null,
    indexes: [],
    makeDefault: null,
    enum: null,
  } as const;
  const property: PropertySchema = {
    ...PLAIN_FIELD,
    ...plain,
    ...type,
    model,
    name,
    label: storedName,
    storedName,
    position,
  };
  (model.properties as PropertySchema[]).push(property);
  (model.fields as Map<string, PropertySchema>).set(name, property);
  return name;
}

/** A named relation as a list of children, so that a class declared later finds its members in order. */
export function namedRelation(model: ModelSchema, name: string, target: ModelSchema, owned: boolean): RelationSchema {
  const plain = {
    kind: 'child',
    list: true,
    direction: 'out',
    ordered: true,
    unique: false,
    exclusive: false,
    onRemove: 'unlink',
    nullable: false,
    lazy: true,
    edge: null,
    inverse: null,
  } as const;
  return { ...PLAIN_FIELD, ...plain, model, name, label: name, edgeType: name, target, owned };
}
