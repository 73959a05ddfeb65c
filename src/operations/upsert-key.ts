import { encodeValue } from '../../cypher/encode.js';
import { QueryError } from '../../cypher/errors.js';
import type { KeyValues } from '../../cypher/operations/lock.js';
import { memoised } from '../../decorators/hierarchy.js';
import type { IdSchema, ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { valueProblem } from '../../decorators/values.js';

/** The id, or a property, as a part of a key. */
type KeyField = (IdSchema & { readonly name: 'id'; readonly label: string }) | PropertySchema;

/** Fields that a constraint on `label` makes unique together. */
interface Constraint {
  readonly label: string;
  readonly fields: readonly KeyField[];
}

/** What an upsert looks for: a value for each field of a constraint. */
export interface Key extends Constraint {
  readonly values: readonly unknown[];
}

const constraintsOf = memoised(({ id, base, properties, groupIndexes }: ModelSchema): Constraint[] => [
  ...(id.keyless ? [] : [{ label: base.label, fields: [{ ...id, name: 'id', label: 'Id' } as const] }]),
  ...properties.flatMap((each) => (each.unique ? [{ label: each.model.label, fields: [each] }] : [])),
  ...groupIndexes.flatMap((each) =>
    each.index.kind === 'unique' ? [{ label: each.model.label, fields: each.properties }] : [],
  ),
]);

function noKey(model: ModelSchema): QueryError {
  const keys = constraintsOf(model).map(({ fields }) => fields.map(({ name }) => name).join(' with '));
  if (keys.length === 0) return new QueryError(`upsert needs a unique field, and ${model.name} has none.`);
  return new QueryError(`upsert needs a where with one unique field of ${model.name}: ${keys.join(', ')}.`);
}

/** Checks the `where` of an upsert. */
export function keyOf(model: ModelSchema, where: unknown): Key {
  const given = new Map(typeof where === 'object' && where !== null ? Object.entries(where) : []);
  const constraint = constraintsOf(model).find(
    ({ fields }) => fields.length === given.size && fields.every(({ name }) => given.has(name)),
  );
  if (!constraint) throw noKey(model);
  const values = constraint.fields.map((field) => {
    const value = given.get(field.name);
    const problem = value === null ? 'must not be null' : valueProblem(field, value);
    if (problem) throw new QueryError(`upsert: ${field.name} ${problem}.`);
    return value;
  });
  return { ...constraint, values };
}

/** A key as statements take it. */
export function storedKey({ label, fields, values }: Key): KeyValues {
  const storedNames = fields.map(({ storedName }) => storedName);
  return { label, storedNames, values: fields.map((field, at) => encodeValue(field, values[at])) };
}
