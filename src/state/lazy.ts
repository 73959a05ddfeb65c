import { UNREAD } from '../../cypher/decode.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { NotLoadedError } from '../errors.js';

/** Whether reading a property would succeed. A lazy one is the object's own once it has been loaded or assigned. */
export function isPropertyLoaded(object: object, { lazy, name }: PropertySchema): boolean {
  return !lazy || Object.hasOwn(object, name);
}

/** What a property holds, or `null` if it is empty or not loaded. */
export function valueIn(object: object, property: PropertySchema): unknown {
  return isPropertyLoaded(object, property) ? ((object as Record<string, unknown>)[property.name] ?? null) : null;
}

/** Assigns a property. For a lazy one, `UNREAD` makes it not loaded again. */
export function putValue(object: object, name: string, value: unknown): void {
  if (value === UNREAD) Reflect.deleteProperty(object, name);
  else (object as Record<string, unknown>)[name] = value;
}

/** The error for reading a field that no find has loaded. */
export function notLoaded(model: ModelSchema, name: string): NotLoadedError {
  const fix = `Find it with { include: ['${name}'] }, or call await object.load('${name}').`;
  return new NotLoadedError(`${model.name}.${name} is not loaded. ${fix}`);
}

/** What a class's prototype has for a lazy property, until an object has its own. */
export function lazyAccessor(model: ModelSchema, { name }: PropertySchema): PropertyDescriptor {
  return {
    configurable: true,
    get(this: object) {
      if (Object.hasOwn(this, 'constructor')) return undefined;
      throw notLoaded(model, name);
    },
    set(this: object, value: unknown) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true });
    },
  };
}
