import { HolonError } from '../../../../decorators/errors.js';
import { writeFiles } from '../../../files/disk.js';
import { describeStep, lossOf } from '../../migrations/describe.js';
import { MigrationError, refuse } from '../../migrations/errors.js';
import { applyIndexDifference, diffIndexes } from '../../migrations/indexes.js';
import { type MigrationProgress, migrateUp } from '../../migrations/up.js';
import type { Applied, Calls, Preview } from '../protocol.js';
import { messageOf } from '../server/failure.js';
import type { Workspace } from '../workspace.js';
import { answered, isForced, previewProposal } from './preview.js';

function checkRunnable({ steps, databaseFault }: Preview, consent: readonly string[]): void {
  if (databaseFault) throw new HolonError('CONNECTION_FAILED', databaseFault);
  for (const { description, loss, refusal } of steps) {
    if (refusal) refuse(`${description}: ${refusal}`);
    if (!loss || consent.includes(description)) continue;
    throw new MigrationError('CONSENT_NEEDED', `Nothing was changed, because this needs your consent: losing ${loss}.`);
  }
}

/** Writes the files, runs the migrations and updates the indexes. What can be foreseen to fail changes nothing. */
export function applyProposal(workspace: Workspace, request: Calls['apply'][0]): Promise<Applied> {
  const onProgress = ({ description, done, total }: MigrationProgress): void => {
    workspace.progress = total > 0 ? `${description} (${Math.floor((done / total) * 100)}%)` : description;
  };
  const onWait = (holder: string): void => {
    workspace.progress = `Waiting for ${holder}, which is running migrations`;
  };
  return workspace.alone(async (before, reload) => {
    workspace.progress = 'Writing files';
    const { preview, changes } = await previewProposal(before, request);
    if (!request.filesOnly) checkRunnable(preview, request.consent);
    await writeFiles(changes);
    const done = { files: changes.length, migrations: 0, notices: preview.notices, fault: null };
    try {
      const loaded = await reload();
      if (request.filesOnly || loaded.fault) return { ...done, fault: loaded.fault };
      const connection = await loaded.connection();
      const due = await loaded.due();
      // Consent covers the steps that were shown, and the files may hold others by now.
      const allowDataLoss = due
        .flatMap(({ steps, place }) => steps.slice(place.step))
        .every((step) => !lossOf(answered(request, step)) || request.consent.includes(describeStep(step)));
      if (due.length > 0) {
        done.migrations = (
          await migrateUp(connection, loaded.migrations, {
            allowDataLoss,
            force: (step) => isForced(request, step),
            zone: request.zone,
            onProgress,
            onWait,
          })
        ).length;
      }
      workspace.progress = 'Updating indexes';
      await applyIndexDifference(connection, await diffIndexes(connection, connection.models));
      return done;
    } catch (error) {
      return { ...done, fault: messageOf(error) };
    }
  });
}
