import { UsageError } from '../errors.js';
import { modelObject } from '../state/arguments.js';
import { type Stateful, stateOf } from '../state/stateful.js';

const scores = new WeakMap<Stateful, number>();

/** Remembers the score of each object that a search found. */
export function keepScores(objects: readonly Stateful[], found: readonly unknown[]): void {
  for (const [at, object] of objects.entries()) scores.set(object, found[at] as number);
}

/** The score that an object had in the search that found it. */
export function scoreOf(given: unknown): number {
  const object = modelObject('scoreOf', given);
  const score = scores.get(object);
  if (score !== undefined) return score;
  throw new UsageError(
    `This ${stateOf(object).model.name} has no score. Only what a find with a search gives has one.`,
  );
}
