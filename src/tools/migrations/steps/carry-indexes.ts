import { type WantedIndex, wantedIndex } from '../../../../cypher/indexes.js';
import type { PropertyHolder } from '../../../../cypher/migrations/targets.js';
import { syncIndexes } from '../../../session/sync.js';
import { dropIndexes, isHolons } from '../indexes.js';
import type { StepRun } from '../step-run.js';

/** Picks indexes and constraints. */
export type Choice = (index: WantedIndex) => boolean;

/** Those that cover a property, alone or with others. */
export function indexesOn(holder: PropertyHolder, property: string): Choice {
  return ({ label, properties }) => 'label' in holder && label === holder.label && properties.includes(property);
}

/** Those of one kind on exactly these properties. */
export function indexesOf(label: string, properties: readonly string[], kind: string): Choice {
  const same = (a: readonly string[]): boolean => JSON.stringify(a) === JSON.stringify(properties);
  return (each) => each.label === label && each.index.kind === kind && same(each.properties);
}

async function chosen(run: StepRun, choose: Choice): Promise<WantedIndex[]> {
  return (await run.indexes()).filter((each) => isHolons(each) && choose(each));
}

/** A phase that makes Holon's chosen indexes and constraints again under a new label or property. */
export function copyIndexes(
  run: StepRun,
  choose: Choice,
  to: { label?: string; property?: readonly [from: string, to: string] },
): Promise<void> {
  return run.repeatable(async () => {
    const renamed = (name: string): string => (name === to.property?.[0] ? to.property[1] : name);
    const copies = (await chosen(run, choose)).map(({ label, properties, index }) =>
      wantedIndex(to.label ?? label, properties.map(renamed), index),
    );
    await syncIndexes(run.connection, copies);
  });
}

/** A phase that drops Holon's chosen indexes and constraints. */
export function removeIndexes(run: StepRun, choose: Choice): Promise<void> {
  return run.repeatable(async () => dropIndexes(run.connection, await chosen(run, choose)));
}
