import { decodeNumber } from '../../../../cypher/decode.js';
import { wantedIndex } from '../../../../cypher/indexes.js';
import { repeatedValues } from '../../../../cypher/migrations/examples.js';
import { withoutValue } from '../../../../cypher/migrations/properties.js';
import type { Step, StepOptions } from '../../../api/migration.js';
import { syncIndexes } from '../../../session/sync.js';
import { groupText } from '../describe.js';
import { refuse } from '../errors.js';
import { isHolons } from '../indexes.js';
import type { StepRun } from '../step-run.js';
import { indexesOf, removeIndexes } from './carry-indexes.js';
import { refuseAny, valueText } from './examples.js';

type Group = StepOptions['addUnique'];

async function checkUnique(run: StepRun, group: Group): Promise<void> {
  const { label, properties } = group;
  const [[count, some]] = (await run.read(repeatedValues(label, properties))) as [[unknown, [unknown[], unknown][]]];
  if (some.length > 0) {
    const examples = some.map(([values, nodes]) => `  ${values.map(valueText).join(', ')} (${nodes} objects)`);
    const head = `Values of ${groupText(group)} repeat (${decodeNumber(count)} found):`;
    refuse([head, ...examples, 'Change them, or remove the objects that are too many.'].join('\n'));
  }
  const blocking = (await run.indexes()).filter(indexesOf(label, properties, 'range')).find((each) => !isHolons(each));
  if (blocking) refuse(`Neo4j allows no constraint beside the index ${blocking.name}, which is not Holon's. Drop it.`);
}

function constrain(run: StepRun, { label, properties }: Group): Promise<void> {
  return run.repeatable(() => syncIndexes(run.connection, [wantedIndex(label, properties, { kind: 'unique' })]));
}

export async function addUnique(run: StepRun, step: Step<'addUnique'>): Promise<void> {
  await run.check(() => checkUnique(run, step));
  await constrain(run, step);
}

export async function makeKey(run: StepRun, step: Step<'makeKey'>): Promise<void> {
  const { label, property } = step;
  await run.check(async () => {
    const problem = `Objects of ${label} have no ${property}, and no find would see them`;
    await refuseAny(run, step, withoutValue(step, property), problem, () => 'Give each a value of its own.');
    await checkUnique(run, { label, properties: [property] });
  });
  await constrain(run, { label, properties: [property] });
}

export function dropUnique(run: StepRun, { label, property }: Step<'dropUnique'>): Promise<void> {
  return removeIndexes(run, indexesOf(label, [property], 'unique'));
}

export function dropIndex(run: StepRun, { label, properties, type }: Step<'dropIndex'>): Promise<void> {
  return removeIndexes(run, indexesOf(label, properties, type));
}
