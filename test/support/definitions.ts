import { withKeys } from '../../src/tools/generator/definitions/keys.js';
import type {
  ChildDefinition,
  Definitions,
  FieldDefinition,
  ModelDefinition,
  PropertyDefinition,
} from '../../src/tools/generator/definitions/shape.js';

export const property = (name: string, more: Partial<PropertyDefinition> = {}): PropertyDefinition => ({
  name,
  kind: 'property',
  type: 'string',
  ...more,
});

export const child = (name: string, target: string, more: Partial<ChildDefinition> = {}): ChildDefinition => ({
  name,
  kind: 'child',
  target,
  ...more,
});

export const model = (
  name: string,
  fields: FieldDefinition[] = [],
  more: Partial<ModelDefinition> = {},
): ModelDefinition => ({ name, fields, ...more });

/** Definitions with a key on every model and field. */
export const defined = (...models: ModelDefinition[]): Definitions => withKeys({ version: 1, models });

/** A copy in which the models and fields at these paths have these options. */
export const changed = (original: Definitions, changes: Record<string, object>): Definitions =>
  edited(original, (part) => Object.entries(changes).map(([path, change]) => Object.assign(part(path), change)));

/** A changed copy. `part('User')` and `part('User.name')` find by the names that the original has. */
export function edited(
  original: Definitions,
  edit: (part: (path: string) => ModelDefinition & Record<string, unknown>, copy: Definitions) => unknown,
): Definitions {
  const copy = structuredClone(original);
  const parts = new Map<string, unknown>();
  for (const each of copy.models) {
    parts.set(each.name, each);
    for (const field of each.fields) parts.set(`${each.name}.${field.name}`, field);
  }
  edit((path) => parts.get(path) as never, copy);
  return copy;
}
