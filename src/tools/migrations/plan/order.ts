import type { Step, StepKind } from '../../../api/migration.js';

/** An owned model turns shared before its owner's field is dropped, and turns owned once its fields are final. */
const ORDER: readonly StepKind[] = [
  'dropIndex',
  'makeShared',
  'removeLabel',
  'dropEdges',
  'dropProperty',
  'dropLabels',
  'dropModel',
  'renameModel',
  'renameEdge',
  'renameProperty',
  'labelsToProperty',
  'dropUnique',
  'assignIds',
  'changeType',
  'fillProperty',
  'propertyToLabels',
  'makeKey',
  'addUnique',
  'makeList',
  // The order decides which edges stay, so it is deleted after them.
  'makeUnique',
  'makeSingle',
  'makeExclusive',
  'dropOrder',
  'mirrorEdges',
  'addLabel',
  'makeOwned',
];

type Rename = Step<'renameModel' | 'renameProperty' | 'renameEdge'>;

/** The name that a rename frees and the one that it takes, each within its scope. */
function namesOf(step: Rename, hierarchyOf: (label: string) => string): [string, string] {
  if (step.kind === 'renameModel') return [step.from, step.to];
  if (step.kind === 'renameEdge') {
    const scope = hierarchyOf(step.child);
    const name = (type: string, direction = 'out') =>
      JSON.stringify([hierarchyOf(step.parent), scope, type, direction]);
    return [name(step.type, step.direction), name(step.to, step.toDirection ?? step.direction)];
  }
  const scope = 'label' in step ? hierarchyOf(step.label) : step.edge;
  return [JSON.stringify([scope, step.from]), JSON.stringify([scope, step.to])];
}

/** Orders renames so that each name is free when it is taken. Names that swap go through a spare one. */
function untangle(renames: Rename[], hierarchyOf: (label: string) => string): Rename[] {
  const waiting = [...renames];
  const ordered: Rename[] = [];
  while (waiting.length > 0) {
    const held = new Set(waiting.map((step) => namesOf(step, hierarchyOf)[0]));
    const free = waiting.findIndex((step) => !held.has(namesOf(step, hierarchyOf)[1]));
    const [step] = waiting.splice(Math.max(free, 0), 1);
    if (free >= 0) ordered.push(step);
    else {
      const spare = `${step.to}_renaming`;
      ordered.push({ ...step, to: spare });
      if (step.kind !== 'renameEdge') waiting.push({ ...step, from: spare });
      else waiting.push({ ...step, type: spare, direction: step.toDirection ?? step.direction });
    }
  }
  return ordered;
}

/** Puts steps in an order in which each finds the graph as it expects. */
export function inOrder(steps: readonly Step[], hierarchyOf: (label: string) => string): Step[] {
  return ORDER.flatMap((kind): Step[] => {
    const alike = steps.filter((step) => step.kind === kind);
    return kind.startsWith('rename') ? untangle(alike as Rename[], hierarchyOf) : alike;
  });
}
