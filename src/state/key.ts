import type { PropertySchema } from '../../decorators/schema.js';
import { fromStored, toStored, valueProblem } from '../../decorators/values.js';

/** The `id` of a model that has a key: the same value, as it is stored. */
export function idAccessor(key: PropertySchema): PropertyDescriptor {
  return {
    configurable: true,
    get(this: Record<string, unknown>) {
      const value = this[key.name] ?? null;
      // Validation reports a value that the converter cannot take.
      return key.convert && value !== null && valueProblem(key, value) === null ? toStored(key, value) : value;
    },
    set(this: Record<string, unknown>, id: unknown) {
      this[key.name] = fromStored(key, id);
    },
  };
}
