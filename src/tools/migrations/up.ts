import { HAS_DATA, type Progress, saveProgress } from '../../../cypher/migrations/journal.js';
import { HolonError } from '../../../decorators/errors.js';
import type { Step } from '../../api/migration.js';
import type { Connection } from '../../session/connection.js';
import { answersTo, checkZone, withZone } from './answers.js';
import { describeStep, lossOf } from './describe.js';
import { foresee } from './dry-run.js';
import { MigrationError, ValuesRefused } from './errors.js';
import type { NamedMigration } from './files.js';
import { type Lock, type LockOptions, withLock } from './lock.js';
import { commitWith, RecordedRun } from './recorded-run.js';
import { checkResumable, dueInOrder, fingerprintOf, isBegun, type MigrationStatus, migrationStatus } from './status.js';
import { runStep } from './steps/run-step.js';

/** How far the present step has come. It is first reported with a `total` of 0, when the step begins. */
export interface MigrationProgress {
  readonly migration: string;
  /** From 1. */
  readonly step: number;
  readonly steps: number;
  readonly description: string;
  readonly done: number;
  readonly total: number;
  /** The step is still trying the values, and has changed none. */
  readonly checking: boolean;
}

/** The options of {@link migrateUp}. */
export interface UpOptions extends LockOptions {
  /** The consent that steps which lose data need. */
  readonly allowDataLoss?: boolean;
  /** Lets steps give up the data for which they would refuse: all of them, or those that it picks. It needs consent. */
  readonly force?: boolean | ((step: Step) => boolean);
  /** The zone for conversions of times that name none. */
  readonly zone?: string;
  /** Records the migrations as applied without running them, for a graph that has their shape already. */
  readonly baseline?: boolean;
  /** Nodes or edges in one transaction. The default is 1,000. */
  readonly batchSize?: number;
  readonly onProgress?: (progress: MigrationProgress) => void;
}

type Answered = (step: Step) => Step;

/** The step with the answer that gives up what does not fit, if the options ask for that. */
function forcing({ force }: UpOptions): Answered {
  const isForced = typeof force === 'function' ? force : () => force;
  return (step) => (isForced(step) ? { ...step, ...answersTo(step)[0]?.options } : step);
}

async function checkConsent(
  connection: Connection,
  due: readonly MigrationStatus[],
  answered: Answered,
): Promise<void> {
  const losses = due.flatMap(({ name, steps, place }) =>
    steps.flatMap((step, at) => {
      const loss = at >= place.step && lossOf(answered(step));
      return loss ? [`  ${name}, step ${at + 1}: ${loss}`] : [];
    }),
  );
  if (losses.length === 0 || !(await connection.repeatable('WRITE', HAS_DATA))[0][0]) return;
  const lines = ['Nothing was run, because this would be lost:', ...losses, 'To consent, add --allow-data-loss.'];
  throw new MigrationError('CONSENT_NEEDED', lines.join('\n'));
}

/** What the command offers for a refused step. */
function waysOut(step: Step, { examples = [], needsZone = false }: Partial<ValuesRefused>): string[] {
  const loss = answersTo(step)[0]?.loss;
  const mendable = step.kind === 'changeType' && examples.length > 0;
  return [
    'From the command:',
    ...(needsZone ? ['  holon migrate up --zone UTC    names the zone'] : []),
    ...(mendable ? ['  holon migrate mend <value> <replacement>    corrects a value'] : []),
    ...(loss && !needsZone && !lossOf(step) ? [`  holon migrate up --force --allow-data-loss    loses ${loss}`] : []),
    '  holon migrate abandon    gives the migration up',
  ];
}

function failure({ name, steps }: MigrationStatus, at: number, cause: unknown, outcome: string): HolonError {
  const code = cause instanceof MigrationError ? cause.code : 'MIGRATION_FAILED';
  const lines = [`${name}, step ${at + 1} (${describeStep(steps[at])}):`, (cause as Error).message, outcome];
  const ways = code === 'MIGRATION_REFUSED' ? waysOut(steps[at], cause instanceof ValuesRefused ? cause : {}) : [];
  return new HolonError(code, [...lines, ...ways].join('\n'), { cause });
}

/** Runs the checks of the later steps before the first one writes, as far as they can be foreseen. */
async function checkAhead(connection: Connection, status: MigrationStatus): Promise<void> {
  const { steps, place, changed } = status;
  if (isBegun(place) || steps.length - place.step < 2) return;
  let at = place.step;
  for await (const { refusal, examples, needsZone } of foresee(connection, steps.slice(at))) {
    const outcome = changed ? `No step after step ${place.step} was run.` : 'This migration has changed nothing.';
    if (refusal) throw failure(status, at, new ValuesRefused(refusal, examples, needsZone), outcome);
    at++;
  }
}

/** Runs the steps of a migration that are left, and records it as applied. */
export async function applyMigration(
  connection: Connection,
  lock: Lock,
  status: MigrationStatus,
  options: UpOptions,
): Promise<void> {
  const { name, steps } = status;
  const record = (place: Progress) => saveProgress(lock, name, steps.map(fingerprintOf), place);
  const advance = (step: number) => commitWith(connection, record({ step, phase: 0, cursor: '' }), async () => {});
  for (const [at, step] of options.baseline ? [] : steps.entries()) {
    if (at < status.place.step) continue;
    const description = describeStep(step);
    const report = (done: number, total: number, checking = false): void =>
      options.onProgress?.({ migration: name, step: at + 1, steps: steps.length, description, done, total, checking });
    const start = at === status.place.step ? status.place : { phase: 0, cursor: '' };
    const recordStep = (place: Omit<Progress, 'step'>) => record({ ...place, step: at });
    report(0, 0);
    try {
      await runStep(new RecordedRun(connection, options.batchSize ?? 1000, start, recordStep, report), step);
      if (at < steps.length - 1) await advance(at + 1);
    } catch (cause) {
      throw failure(status, at, cause, 'The next `holon migrate up` continues from here.');
    }
  }
  await advance(steps.length);
}

/** Runs the migrations that are due, under the lock, and returns their names. An interrupted one is finished first. */
export async function migrateUp(
  connection: Connection,
  migrations: readonly NamedMigration[],
  options: UpOptions = {},
): Promise<string[]> {
  checkZone(options.zone);
  return withLock(connection, options, async (lock) => {
    const statuses = await migrationStatus(connection, migrations);
    if (!options.baseline) checkResumable(statuses);
    const due = dueInOrder(statuses);
    const answered = forcing(options);
    if (!options.allowDataLoss && !options.baseline) await checkConsent(connection, due, answered);
    for (const given of due) {
      const status = { ...given, steps: given.steps.map((step) => withZone(answered(step), options.zone)) };
      if (!options.baseline) await checkAhead(connection, status);
      await applyMigration(connection, lock, status, options);
    }
    return due.map(({ name }) => name);
  });
}
