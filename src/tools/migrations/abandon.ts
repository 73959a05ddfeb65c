import { deleteRecords } from '../../../cypher/migrations/journal.js';
import type { Step } from '../../api/migration.js';
import { readIfPresent, shownPath } from '../../files/disk.js';
import type { Connection } from '../../session/connection.js';
import { changeIfNeeded, type ProjectChange, type ProjectPaths } from '../generator/apply.js';
import { problemsOfDefinitions } from '../generator/definitions/check.js';
import { formatDefinitions, readDefinitions } from '../generator/definitions/file.js';
import { matchByKey } from '../generator/definitions/keys.js';
import type { Definitions } from '../generator/definitions/shape.js';
import { backupPath, planOutput } from '../generator/output.js';
import { describeStep } from './describe.js';
import { MigrationError, refuse } from './errors.js';
import { migrationPath, type NamedMigration } from './files.js';
import { withLock } from './lock.js';
import { commitWith } from './recorded-run.js';
import { readPrevious, snapshotChange } from './snapshot.js';
import { isBegun, isDue, type MigrationStatus, migrationStatus, UNDOING } from './status.js';
import { applyMigration } from './up.js';

/** What is left to do once the graph has forgotten a migration. */
export interface Abandoned {
  /** For `writeFiles`. */
  readonly changes: readonly ProjectChange[];
  readonly notices: readonly string[];
}

/** The steps that undo one that has run, or `null` if there are none. `connect` makes a dropped index again. */
function undoing(step: Step): Step[] | null {
  switch (step.kind) {
    case 'renameModel':
    case 'renameProperty':
      return [{ ...step, from: step.to, to: step.from }];
    case 'renameEdge': {
      const turned = step.toDirection && {
        direction: step.toDirection,
        toDirection: step.direction === 'in' ? 'in' : 'out',
      };
      return [{ ...step, type: step.to, to: step.type, ...turned } as Step];
    }
    case 'makeKey':
      return [{ kind: 'dropUnique', label: step.label, property: step.property }];
    case 'addUnique':
      return [{ ...step, kind: 'dropIndex', type: 'unique' }];
    case 'makeUnique':
    case 'makeExclusive':
      return step.extra === 'drop' ? null : [];
    case 'dropUnique':
    case 'dropIndex':
    case 'makeList':
      return [];
    default:
      return null;
  }
}

function undoSteps({ name, steps, place, edited }: MigrationStatus): Step[] {
  const cannot = (why: string): never =>
    refuse(`${name} cannot be abandoned: ${why}. Mend the data, force the step, or edit the steps that are left.`);
  if (edited) cannot('steps that it has run were edited since');
  if (isBegun(place)) cannot(`step ${place.step + 1} is half done`);
  return steps
    .slice(0, place.step)
    .map((step, at) => undoing(step) ?? cannot(`step ${at + 1} (${describeStep(step)}) has run and cannot be undone`))
    .reverse()
    .flat();
}

/** A snapshot can lack the access rules of what was new in it, and models must not come back without them. */
function withPresentRules(previous: Definitions, present: Definitions | null): Definitions {
  const result = { $schema: present?.$schema, ...structuredClone(previous) };
  for (const [old, model] of matchByKey(result.models, present?.models ?? [])) {
    for (const [from, to] of [[old, model], ...matchByKey(old.fields, model.fields)]) {
      if (from.access !== undefined || to.access === undefined) continue;
      from.access = to.access;
      // A rule that names a new field cannot be kept, and allowing nothing is safe.
      if (problemsOfDefinitions(result).length > 0) from.access = from === old ? {} : { read: false, write: false };
    }
  }
  return result;
}

async function backUp(path: string): Promise<ProjectChange[]> {
  const text = await readIfPresent(path);
  return text ? [{ path: backupPath(path), text, action: 'create' }] : [];
}

async function revertedFiles(paths: ProjectPaths, name: string): Promise<Abandoned> {
  const path = await migrationPath(paths.migrations, name);
  const removal: ProjectChange[] = [...(await backUp(path)), { path, text: null, action: 'delete' }];
  const previous = await readPrevious(paths.migrations, name);
  if (!previous) return { changes: removal, notices: ['Put your models back as they were before this migration.'] };
  const definitions = withPresentRules(previous.definitions, await readDefinitions(paths.schemaFile));
  const output = await planOutput(definitions, paths.output, paths.importExtension);
  const backup = await backUp(paths.schemaFile);
  const changes: ProjectChange[] = [
    ...backup,
    ...(await changeIfNeeded({ path: paths.schemaFile, text: formatDefinitions(definitions) })),
    ...output.changes,
    ...(await changeIfNeeded(snapshotChange(paths.migrations, definitions))),
    ...removal,
    { path: previous.path, text: null, action: 'delete' },
  ];
  const kept = backup.map(
    (each) => `The models are back as they were. Your edits are kept in ${shownPath(each.path)}.`,
  );
  return { changes, notices: [...kept, ...output.notices] };
}

/**
 * Gives up the newest migration, which must not be applied. It undoes the steps that have run, or refuses if one
 * cannot be undone, and gives the changes that put the project's files back. Without a name it takes the newest.
 */
export function abandonMigration(
  connection: Connection,
  paths: ProjectPaths,
  migrations: readonly NamedMigration[],
  name = migrations.at(-1)?.name,
): Promise<Abandoned> {
  return withLock(connection, {}, async (lock) => {
    const status = (await migrationStatus(connection, migrations)).find((each) => each.name === name);
    if (!status || !isDue(status)) {
      const message = name ? `${name} is not a migration that is due.` : 'There is no migration to abandon.';
      throw new MigrationError('INVALID_MIGRATION', message);
    }
    const newest = migrations.at(-1)!.name;
    if (name !== newest) refuse(`${newest} comes after ${name}, and builds on it. Abandon that one first.`);
    const undo = { name: status.name + UNDOING, steps: undoSteps(status) };
    const files = await revertedFiles(paths, status.name);
    const [progress] = await migrationStatus(connection, [undo]);
    await applyMigration(connection, lock, progress, {});
    await commitWith(connection, deleteRecords(lock.token, [status.name, undo.name]), async () => {});
    const dropped = [...status.steps.slice(0, status.place.step), ...undo.steps].some(
      ({ kind }) => kind === 'dropUnique' || kind === 'dropIndex',
    );
    const sync = dropped ? ['Run `holon schema sync`, which makes the dropped indexes and constraints again.'] : [];
    return { ...files, notices: [...files.notices, ...sync] };
  });
}
