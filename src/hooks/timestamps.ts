import { ModelError } from '../../decorators/errors.js';
import type { Behaviour } from '../../decorators/options.js';
import { fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';

function check(object: object, name: string): Record<string, unknown> {
  const { model } = stateOf(object as Stateful);
  const field = model.fields.get(name);
  if (field?.kind !== 'property' || field.type !== 'datetime' || field.list) {
    throw new ModelError(`${model.name}.${name}: timestamps() needs it declared as @Property('datetime').`);
  }
  return fieldsOf(object as Stateful);
}

/**
 * A behaviour that keeps two `'datetime'` fields: when the object was created, and when it or anything that it
 * owns last changed. Give other field names, or `false` to keep only one.
 *
 * @example
 * \@Model({ behaviours: [timestamps()] })
 * class Post extends Entity {
 *   \@Property('datetime', { readonly: true }) createdAt!: Date;
 *   \@Property('datetime', { readonly: true }) updatedAt!: Date;
 * }
 */
export function timestamps(fields: { created?: string | false; updated?: string | false } = {}): Behaviour<object> {
  const { created = 'createdAt', updated = 'updatedAt' } = fields;
  return {
    beforeCreate(object) {
      const now = Date.now();
      for (const name of [created, updated]) if (name) check(object, name)[name] ??= new Date(now);
    },
    beforeUpdate(object) {
      if (updated) check(object, updated)[updated] = new Date();
    },
  };
}
