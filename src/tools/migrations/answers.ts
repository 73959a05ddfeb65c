import type { Step, StepKind } from '../../api/migration.js';
import { valueTypeOf } from './check-step.js';
import { crossesZones, isZone, ZONE_WANTED } from './convert-time.js';
import { lossOf } from './describe.js';
import { MigrationError } from './errors.js';

/** A way in which a step goes on where it would refuse: `{ ...step, ...options }`. */
export interface Answer {
  readonly name: string;
  readonly options: object;
  /** The data that the step then loses. */
  readonly loss: string | null;
}

const ANSWERS: Partial<Record<StepKind, readonly [option: string, value: string]>> = {
  changeType: ['unconvertible', 'clear'],
  makeOwned: ['orphans', 'delete'],
  makeSingle: ['extra', 'drop'],
  makeUnique: ['extra', 'drop'],
  makeExclusive: ['extra', 'drop'],
  addLabel: ['taken', 'renumber'],
};

/** The options with which a developer answers a refusal, so they may change while a step is under way. */
export const ANSWER_OPTIONS = ['convert', 'zone', 'losesData', ...Object.values(ANSWERS).map(([option]) => option)];

/** How a step can be made to go on by giving up the data that does not fit. */
export function answersTo(step: Step): Answer[] {
  const [option, name] = ANSWERS[step.kind] ?? [];
  // Objects that a step is told to keep are not in its way.
  if (!option || !name || (step.kind === 'makeOwned' && step.orphans === 'keep')) return [];
  const options = { [option]: name };
  return [{ name, options, loss: lossOf({ ...step, ...options }) }];
}

/** Whether a step converts times in a way for which a zone may have to be named. */
export function mayNeedZone(step: Step): boolean {
  return (
    step.kind === 'changeType' && !step.convert && crossesZones(valueTypeOf(step.from).type, valueTypeOf(step.to).type)
  );
}

/** Refuses a zone that was given for a whole run, unless it is one. */
export function checkZone(zone: string | undefined): void {
  if (zone !== undefined && !isZone(zone)) throw new MigrationError('INVALID_MIGRATION', `The zone ${ZONE_WANTED}.`);
}

/** The step with a zone, if it may need one and names none. */
export function withZone(step: Step, zone: string | undefined): Step {
  return step.kind === 'changeType' && zone && !step.zone && mayNeedZone(step) ? { ...step, zone } : step;
}
