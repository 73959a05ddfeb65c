import { join } from 'node:path';
import { type FileChange, readIfPresent, shownPath } from '../../files/disk.js';
import { checkDefinitions, problemsOfDefinitions } from '../generator/definitions/check.js';
import { formatDefinitions, readDefinitions } from '../generator/definitions/file.js';
import { matchByKey } from '../generator/definitions/keys.js';
import { fieldsWithInherited } from '../generator/definitions/resolve.js';
import type { Definitions, FieldDefinition, ModelDefinition } from '../generator/definitions/shape.js';
import { decodeText, parseJsonText } from '../generator/disk/json-text.js';

const snapshotPath = (folder: string): string => join(folder, 'snapshot.json');

/** The definitions that stored data follows once all migrations have run. The next migration starts from them. */
export async function readSnapshot(folder: string): Promise<Definitions> {
  return (await readDefinitions(snapshotPath(folder))) ?? { version: 1, models: [] };
}

const previousPath = (folder: string): string => join(folder, 'snapshot.previous.json');

/** The change that keeps the snapshot as it was before the newest migration, so that this can be abandoned. */
export function previousChange(folder: string, before: string, { version, models }: Definitions): FileChange {
  return { path: previousPath(folder), text: formatDefinitions({ before, version, models } as Definitions) };
}

/** The snapshot as it was before a migration, and the file that holds it, or `null` if that was not kept. */
export async function readPrevious(
  folder: string,
  name: string,
): Promise<{ path: string; definitions: Definitions } | null> {
  const path = previousPath(folder);
  const bytes = await readIfPresent(path);
  if (!bytes) return null;
  const { before, ...rest } = Object(parseJsonText(decodeText(bytes, shownPath(path)), shownPath(path)).value);
  return before === name ? { path, definitions: checkDefinitions(rest, () => shownPath(path)) } : null;
}

/** The change that makes these definitions the snapshot. */
export function snapshotChange(folder: string, { version, models }: Definitions): FileChange {
  return { path: snapshotPath(folder), text: formatDefinitions({ version, models }) };
}

/**
 * The snapshot with the models and fields that are new in the definitions. Data can be stored under them as soon
 * as they are generated, so a later rename must find them here although no migration has mentioned them.
 */
export function withAdditions(snapshot: Definitions, definitions: Definitions): Definitions {
  const result = structuredClone(snapshot);
  const known = new Map([...matchByKey(result.models, definitions.models)].map(([old, now]) => [now.name, old]));
  const oldName = <T extends string | undefined>(name: T): T => (known.get(name ?? '')?.name ?? name) as T;
  const isValid = (): boolean => problemsOfDefinitions(result).length === 0;
  const models: ModelDefinition[] = [];
  const fields: [ModelDefinition, FieldDefinition][] = [];
  for (const model of definitions.models) {
    const old = known.get(model.name);
    const home = old ?? { ...model, extends: oldName(model.extends), access: undefined, fields: [] };
    if (!old) models.push(home);
    const present = old ? fieldsWithInherited(result, old) : [];
    const matches = matchByKey(present, fieldsWithInherited(definitions, model));
    for (const [from, to] of matches) from.key ??= to.key;
    home.key ??= model.key;
    for (const field of model.fields) {
      // A parent stores nothing.
      if (field.kind === 'parent' || [...matches.values()].includes(field)) continue;
      // A new key takes over the ids, which is for the next migration to do.
      if (old && field.kind === 'property' && field.naturalKey) continue;
      const copy = { ...field, access: undefined };
      if (copy.kind === 'child') Object.assign(copy, { target: oldName(copy.target), edge: oldName(copy.edge) });
      // The objects that are stored already lack the value, so it is for the next migration to fill it.
      if (old && copy.kind === 'property' && copy.default !== undefined) copy.required = undefined;
      fields.push([home, copy]);
    }
  }
  const bare = result.models.length;
  result.models.push(...models);
  for (const [home, field] of fields) home.fields.push(field);
  if (isValid()) return result;

  // Something new takes a name that a pending migration has yet to free. That part waits for the migration.
  result.models.length = bare;
  for (const [home] of fields) home.fields.pop();
  const tryAdding = <T>(list: T[], part: T): void => void (list.push(part) && !isValid() && list.pop());
  // An option that names fields is not valid until the last of them is there.
  const ungrouped = { unique: undefined, index: undefined, fulltext: undefined, caption: undefined };
  for (const model of models) tryAdding(result.models, Object.assign(model, ungrouped));
  for (const [home, field] of fields) tryAdding(home.fields, field);
  return result;
}
