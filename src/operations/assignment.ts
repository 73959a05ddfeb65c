import type { Selection } from '../../cypher/read/selection.js';
import { didYouMean } from '../../decorators/names.js';
import type { FieldSchema, ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import { copyFieldValue } from '../state/copy-value.js';
import { fieldsOf, type Stateful } from '../state/stateful.js';

/** Fields and the values that they are to get. */
export type Assignment = readonly (readonly [FieldSchema, unknown])[];

/** Checks the names in an option such as `set`. The values are checked by the push. */
export function assignmentOf(model: ModelSchema, option: string, values: unknown): Assignment {
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw new UsageError(`${option} must be an object of values by field, not ${describeValue(values)}.`);
  }
  return Object.entries(values).map(([name, value]) => {
    const field = model.fields.get(name);
    if (!field) {
      throw new UsageError(
        `${option}: ${model.name} has no field "${name}" that can be set.${didYouMean(name, model.fields.keys())}`,
      );
    }
    if (value === undefined)
      throw new UsageError(`${option}: ${name} is undefined. Use null to clear it, or leave it out.`);
    return [field, value];
  });
}

/** The fields that an assignment sets. */
export const fieldsIn = (assignment: Assignment): FieldSchema[] => assignment.map(([field]) => field);

/** A selection that also loads the lazy properties among some fields. */
export function withLazy(selection: Selection, fields: readonly FieldSchema[]): Selection {
  const lazy = fields.filter((field): field is PropertySchema => field.kind === 'property' && field.lazy);
  if (lazy.length === 0) return selection;
  const { model, steps, counts } = selection;
  return { model, depth: null, listed: true, steps, counts, lazy: [...new Set([...(selection.lazy ?? []), ...lazy])] };
}

/** Gives an object its own copy of each value. */
export function applyAssignment(object: Stateful, assignment: Assignment): void {
  for (const [field, value] of assignment) {
    fieldsOf(object)[field.name] =
      field.kind === 'property' ? copyFieldValue(field, value) : Array.isArray(value) ? [...value] : value;
  }
}
