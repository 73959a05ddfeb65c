import type { Class } from '../../decorators/options.js';
import { transformerStorage } from './transformer-storage.js';

/** From a document to objects, or the other way. */
export type Direction = 'in' | 'out';

/** A field's `@Transform` functions as one. `source` is the document's object or the model's. */
export type Transform = (value: unknown, source: object) => unknown;

/** What class-transformer's decorators say about one class, in one direction, for some groups. */
export interface TransformerRules {
  /** The members with `@Expose`, mapped or not. */
  readonly exposed: readonly string[];
  /** The member's key in a document, or `null` if it is left out. */
  keyOf(name: string): string | null;
  transformOf(name: string): Transform | null;
}

/** `@Model` puts a subclass round the class, so a decorator of the class may be on an ancestor. */
function excludesAll(type: unknown): boolean {
  if (typeof type !== 'function') return false;
  const strategy = transformerStorage().getStrategy(type);
  return strategy === 'none' ? excludesAll(Object.getPrototypeOf(type)) : strategy === 'excludeAll';
}

/** Reads `@Expose`, `@Exclude` and `@Transform`. */
export function transformerRules(type: Class, direction: Direction, groups: readonly string[]): TransformerRules {
  const storage = transformerStorage();
  const code = direction === 'in' ? 0 : 1;
  const exposed = [...new Set(storage.getExposedProperties(type, code))];
  const excluded = storage.getExcludedProperties(type, code);
  const applies = (options?: { groups?: string[] }): boolean =>
    !options?.groups?.length || options.groups.some((group) => groups.includes(group));
  return {
    exposed,
    keyOf(name) {
      const options = storage.findExposeMetadata(type, name)?.options;
      if (excluded.includes(name) || !applies(options)) return null;
      if (exposed.includes(name)) return options?.name ?? name;
      return excludesAll(type) ? null : name;
    },
    transformOf(key) {
      const steps = storage.findTransformMetadatas(type, key, code).filter(({ options }) => applies(options));
      if (steps.length === 0) return null;
      const options = { groups: [...groups] };
      return (first, obj) =>
        steps.reduce((value, step) => step.transformFn({ value, key, obj, type: code, options }), first);
    },
  };
}
