import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Migration } from '../../api/migration.js';
import { type FileChange, shownPath } from '../../files/disk.js';
import { stepProblem } from './check-step.js';
import { MigrationError } from './errors.js';

/** A migration and its file name without the extension, by which the graph records it. */
export interface NamedMigration extends Migration {
  readonly name: string;
}

const SCRIPT = /(?<!\.d)\.[cm]?[jt]s$/;

/** Only files that start with a digit are migrations, so the folder can also hold code that they share. */
async function migrationFiles(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw new MigrationError('INVALID_MIGRATION', `Cannot read ${shownPath(folder)}: ${error.code}.`);
  });
  const files = names.filter((name) => /^\d/.test(name) && SCRIPT.test(name)).sort();
  return files.sort((a, b) => Number.parseInt(a, 10) - Number.parseInt(b, 10));
}

/** The file of a migration that has been loaded. */
export async function migrationPath(folder: string, name: string): Promise<string> {
  const file = (await migrationFiles(folder)).find((each) => each.replace(SCRIPT, '') === name);
  if (!file) throw new MigrationError('INVALID_MIGRATION', `${shownPath(folder)} has no migration ${name}.`);
  return join(folder, file);
}

/** Loads and checks every migration in a folder, in the order in which they run. */
export async function loadMigrations(
  folder: string,
  importFile: (path: string) => Promise<{ default?: unknown }>,
): Promise<NamedMigration[]> {
  const migrations: NamedMigration[] = [];
  for (const file of await migrationFiles(folder)) {
    const [path, name] = [join(folder, file), file.replace(SCRIPT, '')];
    const invalid = (problem: string) => new MigrationError('INVALID_MIGRATION', `${shownPath(path)}: ${problem}`);
    if (migrations.some((other) => other.name === name)) throw invalid('Another migration has the same name.');
    const steps = ((await importFile(path)).default as Migration | undefined)?.steps;
    if (!Array.isArray(steps)) throw invalid('It must have `export default defineMigration((m) => [...])`.');
    for (const [at, step] of steps.entries()) {
      const problem = stepProblem(step);
      if (problem) throw invalid(`Step ${at + 1}: ${problem}`);
    }
    migrations.push({ name, steps });
  }
  return migrations;
}

/** A new migration file, named after the time in UTC so that it sorts after all the others. */
export async function newMigrationFile(folder: string, title: string, text: string): Promise<FileChange> {
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  const last = Number.parseInt((await migrationFiles(folder)).at(-1) ?? '0', 10);
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['migration'];
  const slug = [...words.join('-')].slice(0, 60).join('');
  return { path: join(folder, `${Math.max(now, last + 1)}-${slug}.ts`), text };
}
