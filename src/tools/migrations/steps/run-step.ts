import type { Step, StepKind } from '../../../api/migration.js';
import type { StepRun } from '../step-run.js';
import { changeType } from './change-type.js';
import { addUnique, dropIndex, dropUnique, makeKey } from './constraints.js';
import {
  dropEdges,
  dropOrder,
  makeExclusive,
  makeList,
  makeSingle,
  makeUnique,
  mirrorEdges,
  renameEdge,
} from './edges.js';
import { dropLabels, labelsToProperty, propertyToLabels } from './extra-labels.js';
import { addLabel, assignIds, dropModel, removeLabel, renameModel } from './labels.js';
import { cypher } from './own-statement.js';
import { makeOwned, makeShared } from './persistence.js';
import { dropProperty, fillProperty, renameProperty } from './properties.js';

const STEPS: { readonly [Kind in StepKind]: (run: StepRun, step: Step<Kind>) => Promise<void> } = {
  renameModel,
  renameProperty,
  renameEdge,
  changeType,
  fillProperty,
  makeOwned,
  makeShared,
  makeList,
  makeSingle,
  makeUnique,
  makeExclusive,
  mirrorEdges,
  dropOrder,
  makeKey,
  addUnique,
  dropIndex,
  propertyToLabels,
  labelsToProperty,
  dropLabels,
  addLabel,
  removeLabel,
  assignIds,
  dropUnique,
  dropProperty,
  dropEdges,
  dropModel,
  cypher,
};

/** Runs the phases of one step. */
export function runStep<Kind extends StepKind>(run: StepRun, step: Step<Kind>): Promise<void> {
  return STEPS[step.kind](run, step);
}
