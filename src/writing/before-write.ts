import { ConflictError } from '../errors.js';
import type { Stateful } from '../state/stateful.js';
import type { HookChanges } from '../state/undo.js';
import { isThenable } from '../validation/run-rules.js';
import { Validated } from '../validation/validated.js';
import type { HookRound } from './hook-round.js';
import { validateVisits } from './validate-graph.js';
import { type Visit, Walk } from './walk.js';

/** What a push does before it writes, to Neo4j or to files. */
export interface Steps<T> {
  readonly scenario: string | undefined;
  /** Absent where no object has hooks. */
  readonly hooks?: { readonly round: HookRound; readonly changes: HookChanges };
  /** Reads or copies what the push needs next, or returns `false` if it needs nothing. */
  prepare(walk: Walk): Promise<unknown> | boolean;
  deletedBy(walk: Walk): readonly Stateful[];
  /** Gets the graph as it was validated. It must take what it writes before it waits for anything. */
  write(walk: Walk): T | Promise<T>;
}

/** How often a push validates again what changes while it waits, before it gives up. */
const MOST_REPEATS = 20;

/** The visits that are not validated as they now are, and for those that were before, the fields that have changed. */
function unvalidated(
  { changed }: Walk,
  own: Validated,
  round: HookRound | undefined,
): [Visit[], Map<Stateful, string[]>] {
  const fields = new Map<Stateful, string[]>();
  const visits = changed.filter(({ object }) => {
    const validated = round?.keeperOf(object).validated ?? own;
    if (!validated.has(object)) return true;
    const stale = validated.changedIn(object);
    for (const field of stale) validated.accept(object, field);
    if (stale.length > 0)
      fields.set(
        object,
        stale.map(({ name }) => name),
      );
    return stale.length > 0;
  });
  return [visits, fields];
}

/**
 * Prepares and validates a graph, and fires its before-hooks until they change nothing further. Then it writes. It
 * waits only for reads and for promises that the application returns, and looks at the graph again after each wait.
 */
export async function writeWhenReady<T>(first: Walk, steps: Steps<T>): Promise<T> {
  const { round, changes } = steps.hooks ?? {};
  // Most pushes never wait, and so need no record.
  let validated = round?.validated;
  let repeats = 0;
  try {
    for (let walk = first; ; walk = walk.again()) {
      changes?.watch(walk.visits.keys());
      const prepared = steps.prepare(walk);
      if (prepared instanceof Promise) {
        validated?.watch(round?.inHook);
        await prepared;
      }
      if (prepared) continue;
      let called = false;
      for (const result of round?.beforeValidation(walk) ?? []) {
        called = true;
        if (!isThenable(result)) continue;
        validated!.watch(round!.inHook);
        await result;
      }
      if (called) continue;

      const [visits, fields] = validated ? unvalidated(walk, validated, round) : [walk.changed];
      if (fields?.size && ++repeats > MOST_REPEATS)
        throw new ConflictError('The objects kept changing while their push validated them.');
      // What a hook has set must not be judged, so from then on only the fields that have changed are.
      const validating = validateVisits(walk, visits, steps.scenario, round?.hooked ? fields : undefined);
      if (validating) validated ??= new Validated();
      if (validated) {
        for (const { object } of visits) {
          if (fields?.has(object)) continue;
          if (round) round.validates(object);
          else validated.add(object);
        }
      }
      if (validating) {
        validated!.watch();
        await validating;
        continue;
      }
      validated?.rest();
      if (!round) return steps.write(walk);

      const deleted = steps.deletedBy(walk);
      changes!.watch(deleted);
      for (const result of round.afterValidation(walk, deleted)) {
        called = round.hooked = true;
        if (!isThenable(result)) continue;
        round.validated.watch(round.inHook);
        await result;
      }
      if (!called) return steps.write(walk);
    }
  } catch (error) {
    validated?.rest();
    throw error;
  }
}
