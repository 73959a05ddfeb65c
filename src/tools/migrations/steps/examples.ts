import { decodeUntyped } from '../../../../cypher/decode.js';
import { examplesOf, identifyNodes } from '../../../../cypher/migrations/examples.js';
import { type PropertyHolder, type Target } from '../../../../cypher/migrations/targets.js';
import { refuse } from '../errors.js';
import type { StepRun } from '../step-run.js';

/** The property by which a node is known, and its value. */
export type Identity = readonly [name: string, value: unknown];

const MAX_LENGTH = 60;

/** A stored value as it is shown in an example. */
export function valueText(raw: unknown): string {
  const value = decodeUntyped(raw);
  if (typeof value !== 'string') return value instanceof Date ? value.toJSON() : String(value).slice(0, MAX_LENGTH);
  return JSON.stringify(value.length > MAX_LENGTH ? `${value.slice(0, MAX_LENGTH)}…` : value);
}

/** `id 7`, or `sku "A1"` */
export const identityText = ([name, value]: Identity): string => `${name} ${valueText(value)}`;

/** Steps know no models, so a node is named by the first of the likely keys that it has. */
async function likelyKeys(run: StepRun, holder: PropertyHolder): Promise<string[]> {
  const labels = 'label' in holder ? [holder.label] : [holder.edge.parent, holder.edge.child];
  const constrained = (await run.indexes()).filter(
    ({ label, index, properties }) => labels.includes(label) && index.kind === 'unique' && properties.length === 1,
  );
  return ['id', ...constrained.map(({ property }) => property), 'name', 'title'];
}

/** How some nodes of a holder, or parents of its edges, are known, by element id. */
export async function identitiesOf(
  run: StepRun,
  holder: PropertyHolder,
  ids: string[],
): Promise<Map<string, Identity>> {
  return new Map((await run.read(identifyNodes(ids, await likelyKeys(run, holder)))) as [string, Identity][]);
}

/** Refuses, with a count and examples, if a target is not empty. `advice` follows the examples. */
export async function refuseAny(
  run: StepRun,
  holder: PropertyHolder,
  target: Target,
  problem: string,
  advice: () => string | Promise<string>,
): Promise<void> {
  const count = await run.count(target);
  if (count === 0) return;
  const rows = (await run.read(examplesOf(target, await likelyKeys(run, holder)))) as Identity[][];
  const examples = rows.map((nodes) => `  ${nodes.map(identityText).join(' holds ')}`);
  refuse([`${problem} (${count} found):`, ...examples, await advice()].join('\n'));
}
