import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { refuse } from '../../decorators/checks.js';
import { memoised, reachableModels } from '../../decorators/hierarchy.js';
import type { FieldSchema, IdSchema, ModelSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';

/** The key that names the class of a row, where that is a subclass. */
export const TYPE_KEY = '$type';

/** The nested keys under which a row holds a field or its id. */
export function keysOf(field: FieldSchema | IdSchema): string[] {
  if (!('kind' in field)) return field.storedName.split('.');
  return field.kind === 'property' && !field.labels ? field.storedName.split('.') : [field.name];
}

const paths = new WeakMap<ModelSchema, string>();

/** The file of a shared model. A relative path is resolved once, so that a later `chdir` does not move it. */
export function pathOf({ base }: ModelSchema): string {
  if (!paths.has(base)) {
    const file = base.file!;
    paths.set(base, typeof file === 'string' && !file.startsWith('file:') ? resolve(file) : fileURLToPath(file));
  }
  return paths.get(base)!;
}

function checkKeys(model: ModelSchema): void {
  const taken: [name: string, key: string][] = [['the class', TYPE_KEY]];
  for (const field of [model.id, ...model.fields.values()]) {
    const [name, keys] = ['name' in field ? field.name : 'id', keysOf(field)];
    const [where, key] = [`${model.name}.${name}`, keys.join('.')];
    if (keys.includes('')) refuse(where, `"${key}" has a dot with no key beside it.`);
    const other = taken.find(([, each]) => `${key}.`.startsWith(`${each}.`) || each.startsWith(`${key}.`));
    if (other) refuse(where, `its key "${key}" overlaps "${other[1]}", which holds ${other[0]}.`);
    taken.push([name, key]);
  }
}

function checkModel(model: ModelSchema): void {
  const { name, file, base, persistent, access, fields, relations } = model;
  const isPath = typeof file === 'string' ? file !== '' : file instanceof URL && file.protocol === 'file:';
  if (persistent && !isPath)
    refuse(name, "a FileModel needs a path or a file URL, as in @Model({ file: 'rows.json' }).");
  if (!persistent && file !== null) refuse(name, "it is owned, so it is kept in its owner's row and takes no file.");
  if (String(file) !== String(base.file))
    refuse(name, `it is kept in the file of ${base.name}, and cannot have another.`);
  if ((access !== null && access !== 'public') || [...fields.values()].some((field) => field.access)) {
    refuse(name, 'a FileModel takes no access rules, as it is read without a connection.');
  }
  for (const relation of relations) {
    if (relation.edge) refuse(`${name}.${relation.name}`, 'a file has no edges. Put the properties in an owned child.');
  }
  checkKeys(model);
}

/** The shared models, one for each file, that a model leads to. The first call checks them all. */
export const basesFrom = memoised((model: ModelSchema): readonly ModelSchema[] => {
  const models = reachableModels([model]);
  for (const each of models) checkModel(each);
  return models.filter((each) => each.persistent && each === each.base);
});

/** Refuses a call that only the root of a row takes. */
export function checkShared(call: string, model: ModelSchema): void {
  basesFrom(model);
  if (!model.persistent)
    throw new UsageError(`${model.name} is kept in its owner's row, so ${call} must go through that.`);
}
