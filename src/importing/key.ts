import { encodeValue } from '../../cypher/encode.js';
import { QueryError } from '../../cypher/errors.js';
import { isElementId, type Key as StoredKey } from '../../cypher/importing/keys.js';
import { memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';

/** A way to name one object of a model. */
export interface Key extends StoredKey {
  /** The names of its fields. */
  readonly names: readonly string[];
  /** The same in every process, and for no other key. */
  readonly tag: string;
}

/** One part of a key. */
export type KeyPart = Key['parts'][number];

/** One object, by the values of a key. */
export interface Reference {
  readonly key: Key;
  readonly values: readonly unknown[];
  /** The same for all references with this key and these values. */
  readonly text: string;
}

/** Whether a part of a key is a property, and not the id. */
export const isProperty = (part: KeyPart): part is PropertySchema => 'kind' in part;

function keyOf(model: ModelSchema, parts: readonly KeyPart[]): Key {
  const names = parts.map((part) => (isProperty(part) ? part.name : 'id'));
  return { model, parts, names, tag: `${model.label}\0${names}\0` };
}

/** The keys of a model, in the order in which they count where a row gives several. A subclass shares them. */
export const keysOf: (model: ModelSchema) => readonly Key[] = memoised((model: ModelSchema) => {
  const unique = [
    ...model.properties.filter((each) => each.model === model && each.unique && !each.key).map((each) => [each]),
    ...model.groupIndexes.flatMap((each) =>
      each.model === model && each.index.kind === 'unique' ? [each.properties] : [],
    ),
  ].map((parts) => keyOf(model, parts));
  const inherited = model.superclass ? keysOf(model.superclass) : [keyOf(model, [model.key ?? model.id])];
  // Neo4j reuses its own ids, so any other key is safer.
  return [...inherited, ...unique].sort((a, b) => Number(isElementId(a)) - Number(isElementId(b)));
});

/** `sku`, or `row and number` */
export const nameOf = ({ names }: Key): string => names.join(' and ');

/** A key's name for people. */
export const labelOf = ({ parts }: Key): string =>
  parts.map((part) => (isProperty(part) ? part.label : 'Id')).join(' with ');

/** The key that the option `on` names. */
export function keyNamed(model: ModelSchema, on: unknown = 'id'): Key {
  const given = [on].flat();
  if (given.some((name) => typeof name !== 'string')) {
    throw new QueryError(`on must be a list of field names, not ${describeValue(on)}.`);
  }
  const names = given.map((name) => (name === 'id' && model.key ? model.key.name : name));
  const keys = keysOf(model).filter((key) => !isElementId(key));
  const found = keys.find(
    (key) => key.names.length === names.length && key.names.every((name) => names.includes(name)),
  );
  if (found) return found;
  if (keys.length === 0) {
    throw new QueryError(`${model.name} has id: false and no unique field, so no row can name one. Declare one.`);
  }
  const asked = JSON.stringify(given.join(', ').slice(0, 200));
  throw new QueryError(
    `on must name a key of ${model.name}, which ${asked} is not. Use ${keys.map(nameOf).join(', or ')}.`,
  );
}

function textOf(part: KeyPart, value: unknown): string {
  if (!part.convert && (typeof value === 'number' || part.type === 'string') && !part.list) return String(value);
  const encoded = encodeValue(part, value);
  return Array.isArray(encoded) ? JSON.stringify(encoded.map(String)) : String(encoded);
}

/** The reference that some values make, or `null` if one of them is empty. `valueIn` gives each as its field holds it. */
export function referenceBy(key: Key, valueIn: (part: KeyPart) => unknown): Reference | null {
  const { parts, tag } = key;
  const values = parts.map(valueIn);
  if (values.some((value) => value === null || value === undefined || Number.isNaN(value))) return null;
  const text =
    parts.length === 1
      ? textOf(parts[0], values[0])
      : JSON.stringify(parts.map((part, at) => textOf(part, values[at])));
  return { key, values, text: tag + text };
}
