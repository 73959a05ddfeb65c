import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { WriteOptions } from './outline.js';
import { type Entry, viewOf } from './view.js';

/** The models that can appear in documents of these roots, edges included, each with the keys that are written. */
export function describedModels(roots: readonly ModelSchema[], options: WriteOptions): Map<ModelSchema, Entry[]> {
  const found = new Map<ModelSchema, Entry[]>();
  const add = (model: ModelSchema): void => {
    for (const member of familyOf(model)) {
      if (found.has(member)) continue;
      const { entries } = viewOf(member, 'out', options.groups);
      found.set(
        member,
        entries.filter(({ field }) => !field || options.allowsField?.(field) !== false),
      );
    }
  };
  for (const root of roots) add(root);
  for (const entries of found.values()) {
    for (const { field } of entries) {
      if (!field || field.kind === 'property') continue;
      add(field.target);
      if (field.edge) add(field.edge);
    }
  }
  return found;
}
