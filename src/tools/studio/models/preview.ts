import type { Step } from '../../../api/migration.js';
import { ConflictError } from '../../../errors.js';
import { readIfPresent } from '../../../files/disk.js';
import { projectPath } from '../../cli/project/paths.js';
import { type ProjectChange, planProject } from '../../generator/apply.js';
import { DefinitionsError, problemsOfDefinitions } from '../../generator/definitions/check.js';
import { resolveDefinitions } from '../../generator/definitions/resolve.js';
import type { DefinitionProblem, Definitions } from '../../generator/definitions/shape.js';
import { answersTo, checkZone, mayNeedZone, withZone } from '../../migrations/answers.js';
import { describeStep } from '../../migrations/describe.js';
import { forecastMigrations, type StepForecast } from '../../migrations/dry-run.js';
import type { NamedMigration } from '../../migrations/files.js';
import { describeIndex, diffIndexes } from '../../migrations/indexes.js';
import { planned } from '../../migrations/plan/plan.js';
import { migrationSource } from '../../migrations/source.js';
import type { LoadedProject } from '../loaded-project.js';
import type { FilePreview, Preview, Proposal, StepPreview } from '../protocol.js';
import { messageOf } from '../server/failure.js';

/** The name of the migration that has no file yet. */
const PROPOSED = '';

const RENAMES: readonly Step['kind'][] = ['renameModel', 'renameProperty', 'renameEdge'];

/** Whether a proposal lets a step give up the data for which it would refuse. */
export const isForced = ({ forced }: Proposal, step: Step): boolean => forced.includes(describeStep(step));

/** The step as a proposal would have it run. */
export function answered(proposal: Proposal, step: Step): Step {
  return withZone(isForced(proposal, step) ? { ...step, ...answersTo(step)[0]?.options } : step, proposal.zone);
}

/** The migrations on disk, then the steps that a proposal adds, as it would have them all run. */
export function migrationsWith(loaded: LoadedProject, proposal: Proposal, steps: readonly Step[]): NamedMigration[] {
  return [...loaded.migrations, { name: PROPOSED, steps }].map((migration) => ({
    ...migration,
    steps: migration.steps.map((step) => answered(proposal, step)),
  }));
}

/** What is wrong with edited definitions, in themselves and beside the hand-written models. */
export function problemsOfProposal({ handWritten }: LoadedProject, definitions: Definitions): DefinitionProblem[] {
  const problems = problemsOfDefinitions(definitions);
  if (problems.length > 0) return problems;
  return definitions.models.flatMap(({ name, label = name }, at) => {
    const namesake = [...handWritten].find((other) => other.name === name || other.label === label);
    const message = `The hand-written model ${namesake?.name} has this name or label already.`;
    return namesake ? [{ path: ['models', at, 'name'], message }] : [];
  });
}

async function previewFile(root: string, { path, action, text }: ProjectChange): Promise<FilePreview> {
  const before = (await readIfPresent(path))?.toString().replaceAll('\r\n', '\n') ?? '';
  return {
    path: projectPath(root, path),
    action,
    before,
    after: Buffer.from(text ?? '').toString(),
  };
}

function previewStep(proposal: Proposal, name: string, step: Step, forecast?: StepForecast): StepPreview {
  const { description, loss } = planned(step);
  const { count = null, refusal = null, examples = [], needsZone = false } = forecast ?? {};
  return {
    ...{ description, loss, count, refusal },
    forcedLoss: needsZone ? null : (answersTo(step)[0]?.loss ?? null),
    examples: needsZone ? [] : examples.map((each) => ({ ...each, id: String(each.id ?? '') })),
    takesZone: needsZone || (!!proposal.zone && mayNeedZone(step)),
    renames: name === PROPOSED && RENAMES.includes(step.kind),
    migration: name === PROPOSED ? null : name,
  };
}

async function previewDatabase(
  loaded: LoadedProject,
  proposal: Proposal,
  definitions: Definitions,
  steps: readonly Step[],
) {
  try {
    const connection = await loaded.connection();
    const due = await forecastMigrations(connection, migrationsWith(loaded, proposal, steps));
    const models = [...resolveDefinitions(definitions).values(), ...loaded.handWritten];
    const { create, drop } = await diffIndexes(
      connection,
      models.filter(({ kind }) => kind === 'entity'),
    );
    return {
      steps: due.flatMap(({ name, steps }) => steps.map((each) => previewStep(proposal, name, each.step, each))),
      indexes: [
        ...drop.map((index) => `Drop the ${describeIndex(index)}`),
        ...create.map((index) => `Create the ${describeIndex(index)}`),
      ],
      databaseFault: null,
    };
  } catch (error) {
    const listed = steps.map((step) => previewStep(proposal, PROPOSED, step));
    return { steps: listed, indexes: [], databaseFault: messageOf(error) };
  }
}

/** What applying a proposal would do, and the file changes for it. It writes nothing. */
export async function previewProposal(
  loaded: LoadedProject,
  proposal: Proposal,
): Promise<{ preview: Preview; changes: ProjectChange[]; steps: Step[] }> {
  checkZone(proposal.zone);
  const { project } = loaded;
  if (proposal.revision !== loaded.revision) {
    throw new ConflictError('The schema file has changed on disk since these edits began, so they were not applied.');
  }
  const problems = problemsOfProposal(loaded, proposal.definitions);
  if (problems.length > 0) throw new DefinitionsError(problems);
  const { migration } = await planProject(project, proposal.definitions, { classes: false });
  const plan = await planProject(project, proposal.definitions, { migrationName: migration.steps[0]?.description });
  const steps = migration.steps.map(({ step }) => answered(proposal, step));
  const changes = plan.changes.map((change) =>
    change.text === migration.source ? { ...change, text: migrationSource(steps) } : change,
  );
  const files = await Promise.all(changes.map((change) => previewFile(project.root, change)));
  const database = await previewDatabase(loaded, proposal, plan.definitions, steps);
  return { changes, steps, preview: { files, notices: plan.notices, ...database } };
}
