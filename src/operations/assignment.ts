import { didYouMean } from '../../decorators/names.js';
import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import { copyValue } from '../state/copy-value.js';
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
    if (!field || field.kind === 'parent') {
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

/** Gives an object its own copy of each value. */
export function applyAssignment(object: Stateful, assignment: Assignment): void {
  for (const [field, value] of assignment) {
    // What a converter takes is of the application's own class, which a copy would lose.
    const isPlain = field.kind === 'property' && !field.convert;
    fieldsOf(object)[field.name] = isPlain ? copyValue(value) : Array.isArray(value) ? [...value] : value;
  }
}
