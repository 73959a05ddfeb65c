import { encodeValue } from '../../../../cypher/encode.js';
import {
  moveValues,
  setValue,
  withBothValues,
  withoutValue,
  withValue,
} from '../../../../cypher/migrations/properties.js';
import type { Step } from '../../../api/migration.js';
import { valueTypeOf } from '../check-step.js';
import { propertyText } from '../describe.js';
import type { StepRun } from '../step-run.js';
import { copyIndexes, indexesOn, removeIndexes } from './carry-indexes.js';
import { refuseAny } from './examples.js';

export async function renameProperty(run: StepRun, step: Step<'renameProperty'>): Promise<void> {
  const { from, to } = step;
  const problem = `${propertyText(step, to)} has other values already, which would be overwritten`;
  await run.check(() => refuseAny(run, step, withBothValues(step, from, to), problem, () => 'Choose another name.'));
  await copyIndexes(run, indexesOn(step, from), { property: [from, to] });
  await run.drain([withValue(step, from)], (send, ids, target) => send(moveValues(target, ids, from, to)));
  await removeIndexes(run, indexesOn(step, from));
}

export async function dropProperty(run: StepRun, step: Step<'dropProperty'>): Promise<void> {
  const { property } = step;
  await run.drain([withValue(step, property)], (send, ids, target) => send(setValue(target, ids, property, null)));
  await removeIndexes(run, indexesOn(step, property));
}

export function fillProperty(run: StepRun, step: Step<'fillProperty'>): Promise<void> {
  const { property } = step;
  const value = encodeValue(valueTypeOf(step.type), step.value);
  return run.drain([withoutValue(step, property)], (send, ids, target) => send(setValue(target, ids, property, value)));
}
