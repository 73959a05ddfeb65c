import type { Command } from 'commander';
import { HolonError } from '../../../../decorators/errors.js';
import { shownPath, writeFiles } from '../../../files/disk.js';
import { changeIfNeeded } from '../../generator/apply.js';
import { formatDefinitions, readDefinitions } from '../../generator/definitions/file.js';
import { withKeys } from '../../generator/definitions/keys.js';
import { introspect } from '../../introspection/introspect.js';
import { snapshotChange } from '../../migrations/snapshot.js';
import type { CommonOptions } from '../arguments.js';
import { withConnection } from '../project/connect.js';
import { loadProject } from '../project/project.js';
import { counted, progress, say, sayChanges, warn } from '../terminal.js';

async function run(options: CommonOptions & { force?: boolean; print?: boolean }): Promise<void> {
  const project = await loadProject(options);
  if (!options.force && !options.print && (await readDefinitions(project.schemaFile))?.models.length) {
    const fix = 'Add --force to replace them, or --print to see the result.';
    throw new HolonError('FILE_IN_THE_WAY', `${shownPath(project.schemaFile)} has models already. ${fix}`);
  }
  warn('Reading the graph…');
  const { definitions, notes } = await withConnection(project, 'no models', (connection) =>
    introspect(connection, (done, total) => progress('Edge types read', done, total)),
  );
  for (const note of notes) warn(`note: ${note}`);
  if (definitions.models.length === 0) throw new HolonError('NOT_FOUND', 'The graph has no nodes to make a model of.');
  if (options.print) return void process.stdout.write(formatDefinitions(definitions));
  const keyed = withKeys(definitions);
  const files = [
    { path: project.schemaFile, text: formatDefinitions(keyed) },
    // The stored data has this shape already, so the next migration starts here.
    snapshotChange(project.migrations, keyed),
  ];
  const changes = (await Promise.all(files.map(changeIfNeeded))).flat();
  await writeFiles(changes);
  sayChanges(changes);
  say(`Found ${counted(keyed.models.length, 'model')}. Next: holon generate`);
}

/** `holon introspect` */
export function define(command: Command): void {
  command
    .option('--force', 'replace the models that the schema file has')
    .option('--print', 'print the schema, and write no file')
    .action(run);
}
