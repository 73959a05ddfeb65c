import type { ModelSchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';
import type { Definitions } from '../../generator/definitions/shape.js';
import { literal } from '../../generator/source/literal.js';
import { describeStep, lossOf } from '../describe.js';
import { migrationSource } from '../source.js';
import { changingSteps, endingSteps } from './model-steps.js';
import { inOrder } from './order.js';
import { type StepsOf, Versions } from './versions.js';

/** A step, as it is shown before it runs. */
export interface PlannedStep {
  readonly step: Step;
  readonly description: string;
  /** The data that it loses, or `null`. */
  readonly loss: string | null;
}

/** What takes stored data from one version of the definitions to the next. */
export interface MigrationPlan {
  /** Empty when the stored data needs no change. */
  readonly steps: readonly PlannedStep[];
  readonly losesData: boolean;
  /** The text of the migration file. */
  readonly source: string;
}

/** Describes a step for people. */
export function planned(step: Step): PlannedStep {
  return { step, description: describeStep(step), loss: lossOf(step) };
}

function sparing(step: Step, except: readonly string[]): Step {
  const takesExcept = 'parent' in step || /[pP]roperty|Type|Labels/.test(step.kind);
  if (except.length === 0 || !takesExcept) return step;
  return ('edge' in step ? { ...step, edge: { ...step.edge, except } } : { ...step, except }) as Step;
}

/** A step under an ancestor's label covers its subclasses, so it is made once, sparing those that differ. */
function acrossHierarchies(versions: Versions, stepsOf: StepsOf, labelOf: (old: ModelSchema) => string): Step[] {
  const kept = [...versions.kept];
  const effects = new Map(
    kept.map(([old, now]) => [old, stepsOf(versions, old, now, '').map((step) => literal(step))]),
  );
  return kept.flatMap(([old, now]) =>
    stepsOf(versions, old, now, labelOf(old)).flatMap((step, at) => {
      // The ownership steps list fields, which differ from class to class although the step is the same.
      const effect = step.kind === 'makeOwned' ? "kind: 'makeOwned'" : effects.get(old)![at];
      const shares = (other: ModelSchema): boolean => effects.get(other)!.some((each) => each.includes(effect));
      if (kept.some(([other]) => versions.staysBelow(old, other) && shares(other))) return [];
      const differing = kept.filter(([other]) => versions.staysBelow(other, old) && !shares(other));
      return sparing(
        step,
        differing.map(([other]) => labelOf(other)),
      );
    }),
  );
}

/**
 * Works out the migration between two versions of the definitions, both checked. It is pure. Models and fields
 * are matched by `key`, then by name, then by stored name, so a rename is never a drop and an add.
 */
export function planMigration(before: Definitions, after: Definitions): MigrationPlan {
  const versions = new Versions(before, after);
  const steps: Step[] = [
    ...acrossHierarchies(versions, endingSteps, (old) => old.label),
    ...acrossHierarchies(versions, changingSteps, (old) => versions.kept.get(old)!.label),
  ];
  for (const old of versions.before) {
    const now = versions.kept.get(old);
    if (!now) steps.push({ kind: 'dropModel', label: old.label });
    else if (now.label !== old.label) steps.push({ kind: 'renameModel', from: old.label, to: now.label });
  }
  const ordered = inOrder(steps, (label) => versions.after.find((each) => each.label === label)?.base.label ?? label);
  return {
    steps: ordered.map(planned),
    losesData: ordered.some((step) => lossOf(step) !== null),
    source: migrationSource(ordered),
  };
}
