import { type Command, Option } from 'commander';
import { UsageError } from '../../../errors.js';
import { writeFiles } from '../../../files/disk.js';
import { changeIfNeeded, planProject } from '../../generator/apply.js';
import { readDefinitions } from '../../generator/definitions/file.js';
import { abandonMigration } from '../../migrations/abandon.js';
import { describeStep } from '../../migrations/describe.js';
import { forecastMigrations } from '../../migrations/dry-run.js';
import { loadMigrations, newMigrationFile } from '../../migrations/files.js';
import { mendValue } from '../../migrations/mend.js';
import { migrationSource } from '../../migrations/source.js';
import { isDue, migrationStatus } from '../../migrations/status.js';
import { type MigrationProgress, migrateUp } from '../../migrations/up.js';
import { type CommonOptions, wholeNumber } from '../arguments.js';
import { withConnection } from '../project/connect.js';
import { newImporter } from '../project/importer.js';
import { loadProject, type Project } from '../project/project.js';
import { counted, progress, say, sayChanges, warn } from '../terminal.js';

interface Options extends CommonOptions {
  readonly dryRun?: boolean;
  readonly empty?: boolean;
  readonly check?: boolean;
  readonly allowDataLoss?: boolean;
  readonly baseline?: boolean;
  readonly force?: boolean;
  readonly zone?: string;
  readonly property?: string;
  readonly batchSize: number;
  readonly wait: number;
}

const migrationsOf = (project: Project) => loadMigrations(project.migrations, newImporter(project.root));

async function create(name: string | undefined, options: Options): Promise<void> {
  const project = await loadProject(options);
  const definitions = options.empty ? null : await readDefinitions(project.schemaFile);
  const planAs = (migrationName?: string) =>
    definitions && planProject(project, definitions, { migrationName, classes: false, fromFile: true });
  const plan = await planAs(name ?? (await planAs())?.migration.steps[0]?.description);
  const source = plan?.migration.source ?? migrationSource([]);
  const changes =
    plan?.changes ?? (await changeIfNeeded(await newMigrationFile(project.migrations, name ?? '', source)));
  if (!options.dryRun) await writeFiles(changes);
  sayChanges(changes, options.dryRun);
  if (plan?.migration.steps.length === 0) {
    return say('Stored data needs no migration. To write one by hand, add --empty.');
  }
  if (options.dryRun) say(`\n${source.trimEnd()}`);
  else
    for (const { description, loss } of plan?.migration.steps ?? [])
      say(`  ${description}${loss ? ` - LOSES ${loss}` : ''}`);
  if (!plan?.migration.losesData) return;
  warn('\nThis migration loses data, so `holon migrate up` will need --allow-data-loss.');
  warn('If you meant a rename, put a rename helper in place of the drop. Keeping the "key" does that for you.');
}

async function dryRun(project: Project, { zone }: Options): Promise<void> {
  const migrations = await migrationsOf(project);
  const due = await withConnection(project, 'no models', (connection) =>
    forecastMigrations(connection, migrations, zone),
  );
  for (const { name, steps } of due) {
    say(name);
    for (const { description, loss, count, refusal } of steps) {
      say(
        `  ${description}${count === null ? '' : ` (${count.toLocaleString('en')} to change)`}${loss ? ` - LOSES ${loss}` : ''}`,
      );
      if (!refusal) continue;
      say(`    Would be refused: ${refusal.replaceAll('\n', '\n    ')}`);
      process.exitCode = 1;
    }
  }
  say(`${counted(due.length, 'migration')} to run. Nothing was changed.`);
}

async function up(options: Options): Promise<void> {
  const project = await loadProject(options);
  if (options.dryRun) return dryRun(project, options);
  const migrations = await migrationsOf(project);
  const onProgress = ({ migration, step, steps, description, done, total, checking }: MigrationProgress): void => {
    if (total === 0) say(`${migration} [${step}/${steps}] ${description}`);
    else progress(checking ? 'Checked' : 'Changed', done, total);
  };
  const onWait = (holder: string): void => warn(`Waiting for ${holder}, which is running migrations.`);
  const applied = await withConnection(project, 'no models', (connection) =>
    migrateUp(connection, migrations, { ...options, wait: options.wait * 1000, onProgress, onWait }),
  );
  const verb = options.baseline ? 'Recorded' : 'Applied';
  say(applied.length > 0 ? `${verb} ${counted(applied.length, 'migration')}.` : 'The database is up to date.');
}

async function mend(value: string, replacement: string | undefined, options: Options): Promise<void> {
  if ((replacement === undefined) !== (options.empty === true)) {
    throw new UsageError('Give either a replacement or --empty.');
  }
  const project = await loadProject(options);
  const migrations = await migrationsOf(project);
  const mending = { value, text: replacement ?? null, property: options.property, zone: options.zone };
  const { property, count } = await withConnection(project, 'no models', (connection) =>
    mendValue(connection, migrations, mending),
  );
  say(`${options.empty ? 'Emptied' : 'Replaced'} ${counted(count, 'value')} of ${property}. Next: holon migrate up`);
}

async function abandon(name: string | undefined, options: Options): Promise<void> {
  const project = await loadProject(options);
  const migrations = await migrationsOf(project);
  const { changes, notices } = await withConnection(project, 'no models', (connection) =>
    abandonMigration(connection, project, migrations, name),
  );
  await writeFiles(changes);
  sayChanges(changes);
  say(`Abandoned ${name ?? migrations.at(-1)!.name}.`);
  for (const notice of notices) say(`\n${notice}`);
}

async function status(options: Options): Promise<void> {
  const project = await loadProject(options);
  const migrations = await migrationsOf(project);
  const statuses = await withConnection(project, 'no models', (connection) => migrationStatus(connection, migrations));
  for (const { name, state, appliedAt, edited, place, steps } of statuses) {
    const next = state === 'interrupted' && steps[place.step];
    const notes = [
      appliedAt && `${appliedAt.slice(0, 16).replace('T', ' ')} UTC`,
      state === 'interrupted' && `at step ${place.step + 1} of ${steps.length}${next ? `: ${describeStep(next)}` : ''}`,
      state === 'missing' && 'its file is gone',
      edited && 'edited since',
    ].filter(Boolean);
    say(`${state.padEnd(12)}${name}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`);
  }
  const due = statuses.filter(isDue).length;
  say(due > 0 ? `${counted(due, 'migration')} to run.` : 'The database is up to date.');
  if (options.check && due > 0) process.exitCode = 1;
}

/** `holon migrate create | up | mend | abandon | status` */
export function define(command: Command): void {
  command
    .command('create')
    .description('Write a migration for what has changed in the schema file since the last one.')
    .argument('[name]', 'words for the file name')
    .option('--empty', 'write a migration with no steps, to fill in by hand')
    .option('--dry-run', 'print the migration, and write nothing')
    .action(create);
  command
    .command('up')
    .description('Run the migrations that are due, or continue an interrupted one.')
    .option('--dry-run', 'check the steps and count their work, and change nothing')
    .option('--allow-data-loss', 'consent to the steps that delete data')
    .addOption(new Option('--force', 'let steps delete the data for which they would refuse').conflicts('dryRun'))
    .option('--zone <zone>', 'the time zone for conversions that need one, as in UTC or Europe/Oslo')
    .addOption(new Option('--baseline', 'record the migrations as applied without running them').conflicts('dryRun'))
    .option('--batch-size <count>', 'nodes or edges in one transaction', wholeNumber(1, 50_000), 1000)
    .option('--wait <seconds>', 'how long to wait for another process that is migrating', wholeNumber(0, 86_400), 60)
    .action(up);
  command
    .command('mend')
    .description('Correct a stored value for which a conversion is refused, wherever that property has it.')
    .argument('<value>', 'the value, as the refusal shows it')
    .argument('[replacement]', 'what to store in its place')
    .option('--empty', 'delete the value')
    .option('--property <name>', 'the property, if several conversions are refused for this value')
    .option('--zone <zone>', 'the time zone that `holon migrate up` is given')
    .action(mend);
  command
    .command('abandon')
    .description('Give up the newest migration: undo its renames, and put the schema file and the classes back.')
    .argument('[name]', 'its name, to make sure of which one it is')
    .action(abandon);
  command
    .command('status')
    .description('List the migrations, and which of them have run.')
    .option('--check', 'fail if any is still to run')
    .action(status);
}
