import type { PropertySchema } from '../../decorators/schema.js';

/** Whether reading a property would succeed. A lazy one is the object's own once it has been loaded or assigned. */
export function isPropertyLoaded(object: object, { lazy, name }: PropertySchema): boolean {
  return !lazy || Object.hasOwn(object, name);
}
