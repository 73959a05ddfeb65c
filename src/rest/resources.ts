import { schemaOf } from '../../decorators/resolve.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { looseKey } from '../documents/view.js';
import { UsageError } from '../errors.js';
import type { RestOptions } from './options.js';

/** A model that has routes. */
export interface Resource {
  /** The first segment of its paths. */
  readonly name: string;
  readonly model: ModelSchema;
}

/** The listed persistent models, by the loose form of their names. */
export function resourcesOf(models: RestOptions['models']): Map<string, Resource> {
  const resources = new Map<string, Resource>();
  for (const [key, type] of Object.entries(models)) {
    const model = schemaOf(type);
    if (model.kind !== 'entity' || !model.persistent) continue;
    const name = Array.isArray(models) ? model.label : key;
    const other = resources.get(looseKey(name))?.model ?? model;
    if (other !== model || /^(\.*|openapi\.json)$/.test(name)) {
      throw new UsageError(`${model.name} cannot have the route /${name}. Name it, as in models: { things: Thing }.`);
    }
    resources.set(looseKey(name), { name, model });
  }
  return resources;
}
