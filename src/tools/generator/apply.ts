import { basename } from 'node:path';
import { type FileChange, readIfPresent } from '../../files/disk.js';
import { newMigrationFile } from '../migrations/files.js';
import { type MigrationPlan, planMigration } from '../migrations/plan/plan.js';
import { previousChange, readSnapshot, snapshotChange, withAdditions } from '../migrations/snapshot.js';
import { checkDefinitions } from './definitions/check.js';
import { formatDefinitions } from './definitions/file.js';
import { matchByKey, withKeys } from './definitions/keys.js';
import type { Definitions } from './definitions/shape.js';
import { planOutput } from './output.js';
import type { ImportExtension } from './source/imports.js';

/** Where a project keeps its files, by absolute path. */
export interface ProjectPaths {
  readonly schemaFile: string;
  readonly output: string;
  readonly migrations: string;
  readonly importExtension: ImportExtension;
}

/** A change to one of a project's files. */
export interface ProjectChange extends FileChange {
  readonly action: 'create' | 'update' | 'delete';
}

/** Everything that follows from new definitions. */
export interface ProjectPlan {
  /** The definitions as they will be written: with keys. */
  readonly definitions: Definitions;
  /** For `writeFiles`: the schema file, the classes, the migration and the snapshot, as far as they differ. */
  readonly changes: readonly ProjectChange[];
  /** What the developer must do by hand afterwards. */
  readonly notices: readonly string[];
  /** What stored data needs since the last migration. */
  readonly migration: MigrationPlan;
}

/** The options of {@link planProject}. */
export interface PlanOptions {
  /** Writes the migration under this title, if it has steps. Without one it stays to be created. */
  readonly migrationName?: string;
  /** `false` leaves the generated classes alone. */
  readonly classes?: boolean;
  /** The definitions were read from the schema file, so it keeps its layout unless keys have to be added. */
  readonly fromFile?: boolean;
}

/** The change with its action, or none if the file has that text already. */
export async function changeIfNeeded({ path, text }: FileChange): Promise<ProjectChange[]> {
  const present = await readIfPresent(path);
  return present?.toString().replaceAll('\r\n', '\n') === text
    ? []
    : [{ path, text, action: present ? 'update' : 'create' }];
}

/** A part that has lost its key takes back the one that the snapshot knows under its name. */
function withKnownKeys(definitions: Definitions, snapshot: Definitions): Definitions {
  const result = structuredClone(definitions);
  const used = new Set(result.models.flatMap((model) => [model, ...model.fields].map(({ key }) => key)));
  for (const [old, model] of matchByKey(snapshot.models, result.models)) {
    for (const [from, to] of [[old, model], ...matchByKey(old.fields, model.fields)]) {
      if (!used.has(from.key)) to.key ??= from.key;
    }
  }
  return withKeys(result);
}

/** Works out every file that new definitions change, and writes nothing. */
export async function planProject(
  paths: ProjectPaths,
  given: Definitions,
  options: PlanOptions = {},
): Promise<ProjectPlan> {
  const snapshot = await readSnapshot(paths.migrations);
  const definitions = withKnownKeys(checkDefinitions(given), snapshot);
  const text = formatDefinitions(definitions);
  const keeps = options.fromFile && text === formatDefinitions(given);
  const schema = keeps ? [] : await changeIfNeeded({ path: paths.schemaFile, text });
  const output = options.classes === false ? null : await planOutput(definitions, paths.output, paths.importExtension);
  const migration = planMigration(snapshot, definitions);
  const due = migration.steps.length > 0;
  const file =
    due &&
    options.migrationName !== undefined &&
    (await newMigrationFile(paths.migrations, options.migrationName, migration.source));
  const next = due && !file ? withAdditions(snapshot, definitions) : definitions;
  const history =
    next.models.length + snapshot.models.length > 0 ? await changeIfNeeded(snapshotChange(paths.migrations, next)) : [];
  // The migration comes before the snapshot, so that a kill between the two cannot lose a rename.
  const created = file ? [file, previousChange(paths.migrations, basename(file.path, '.ts'), snapshot)] : [];
  const written = (await Promise.all(created.map(changeIfNeeded))).flat();
  const changes = [...schema, ...(output?.changes ?? []), ...written, ...history];
  return { definitions, changes, notices: output?.notices ?? [], migration };
}
