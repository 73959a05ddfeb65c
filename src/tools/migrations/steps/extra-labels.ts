import { giveLabels, takeLabels, withLabels } from '../../../../cypher/migrations/extra-labels.js';
import { withValue } from '../../../../cypher/migrations/properties.js';
import { nameProblem } from '../../../../decorators/names.js';
import type { Step } from '../../../api/migration.js';
import { propertyText } from '../describe.js';
import type { StepRun } from '../step-run.js';
import { indexesOn, removeIndexes } from './carry-indexes.js';
import { refuseAny } from './examples.js';
import { Failures } from './failures.js';

export function dropLabels(run: StepRun, step: Step<'dropLabels'>): Promise<void> {
  return run.drain([withLabels(step, step)], (send, ids, target) => send(takeLabels(target, ids, step)));
}

export async function labelsToProperty(run: StepRun, step: Step<'labelsToProperty'>): Promise<void> {
  const { property } = step;
  const problem = `${propertyText(step, property)} has values already, which would be overwritten`;
  await run.check(() => refuseAny(run, step, withLabels(step, step, property), problem, () => 'Choose another name.'));
  await run.drain([withLabels(step, step)], (send, ids, target) => send(takeLabels(target, ids, step, property)));
}

export async function propertyToLabels(run: StepRun, step: Step<'propertyToLabels'>): Promise<void> {
  const { property, labels, models = [] } = step;
  const fits = (name: unknown): boolean =>
    !nameProblem(name) && (labels ? labels.includes(name as string) : !models.includes(name as string));
  await run.check(async () => {
    const failures = new Failures(run, step);
    for await (const row of failures.rows()) if (![row[1]].flat().every(fits)) failures.add(row);
    const wanted = labels ? `one of ${labels.join(', ')}` : "a valid name that is no model's label";
    await failures.refuse('labels', `Each must be ${wanted}.`);
  });
  await run.drain([withValue(step, property)], (send, ids, target) => send(giveLabels(target, ids, property)));
  await removeIndexes(run, indexesOn(step, property));
}
