import { writeFiles } from '../../../files/disk.js';
import { abandonMigration } from '../../migrations/abandon.js';
import { mendValue } from '../../migrations/mend.js';
import type { LoadedProject } from '../loaded-project.js';
import type { Applied, Calls } from '../protocol.js';
import type { Workspace } from '../workspace.js';
import { migrationsWith, previewProposal } from './preview.js';

/** Corrects one value for which a conversion is refused, whether its migration is on disk or only proposed. */
export async function mend(loaded: LoadedProject, request: Calls['mend'][0]): Promise<object> {
  const { element, property, text } = request;
  const { steps } = await previewProposal(loaded, request);
  await mendValue(await loaded.connection(), migrationsWith(loaded, request, steps), { element, property, text });
  return {};
}

/** Gives up a migration that is due: undoes the steps that have run, and puts the project's files back. */
export function abandon(workspace: Workspace, { migration }: Calls['abandon'][0]): Promise<Applied> {
  return workspace.alone(async (loaded, reload) => {
    workspace.progress = `Abandoning ${migration}`;
    const { project, migrations } = loaded;
    const { changes, notices } = await abandonMigration(await loaded.connection(), project, migrations, migration);
    await writeFiles(changes);
    return { files: changes.length, migrations: 0, notices, fault: (await reload()).fault };
  });
}
