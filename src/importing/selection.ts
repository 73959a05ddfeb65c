import { buildSelection, MAX_INCLUDED } from '../../cypher/read/include.js';
import { ownedBy, type Selection, wholeOf } from '../../cypher/read/selection.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { runsHooks } from '../operations/needs-loading.js';
import type { Operation } from '../session/operation.js';
import type { Row } from './row.js';

/** A statement that spells out longer paths takes longer to plan than one that follows all that is owned. */
const LONGEST_PATH = 4;

/** Adds the relations and lazy properties that a row gives, and returns whether they are near enough to be named. */
function addGiven(paths: Set<string>, { model, values, children }: Row, above: string, length: number): boolean {
  for (const { lazy, name, position } of model.properties)
    if (lazy && values[position] !== undefined) paths.add(above + name);
  return children.every((each) => {
    if (!each) return true;
    const { name, owned } = each.relation;
    paths.add(above + name);
    return (
      length < LONGEST_PATH &&
      (!owned || each.members.every(({ row }) => addGiven(paths, row, `${above}${name}.`, length + 1)))
    );
  });
}

function addSteps(paths: Set<string>, { steps }: Selection, above: string, within: readonly ModelSchema[]): void {
  for (const { relation, to } of steps) {
    if (relation.lazy) continue;
    paths.add(above + relation.name);
    const isRecursive = within.includes(to.model);
    if (!isRecursive && within.length < LONGEST_PATH)
      addSteps(paths, to, `${above}${relation.name}.`, [...within, to.model]);
  }
}

/** What to load of stored objects: all that their rows give, and for hooks what they own and link to. */
export function selectionFor(operation: Operation, model: ModelSchema, rows: readonly Row[]): Selection {
  const paths = new Set<string>();
  if (familyOf(model).some((each) => runsHooks(operation, each, 'update')))
    addSteps(paths, ownedBy(model), '', [model]);
  const isListed = rows.every((row) => addGiven(paths, row, '', 0)) && paths.size <= MAX_INCLUDED;
  return isListed ? buildSelection(model, { include: [...paths].sort() }) : wholeOf(model);
}
