import { Skipped } from './account/verdict.js';
import { FAMILIES } from './models/all.js';
import { type Outcome, runProgram } from './program.js';
import { Random } from './random.js';
import type { Server } from './server.js';
import { STEPS } from './steps/all.js';
import type { Planned } from './steps/step.js';
import type { World } from './world.js';

interface Options {
  /** The kinds of step that are drawn after the opening. */
  readonly only?: readonly string[];
  /** How many steps follow the opening. */
  readonly length?: number;
}

/**
 * Makes up a program step by step as it runs, so that each step fits the objects that there are. It opens with a graph
 * and a find.
 */
export function runSeed(server: Server, seed: number, { only, length = 40 }: Options = {}): Promise<Outcome> {
  const random = new Random(seed);
  const family = FAMILIES[seed % FAMILIES.length];
  const actor = family.kinds.some(({ guarded }) => guarded) && random.chance(0.7) ? 'guest' : 'admin';
  // Each program leaves some kinds of step out and favours others, which reaches further than an even mix.
  const factor = (kind: string) => {
    if (only) return Number(only.includes(kind));
    if (family.favours?.includes(kind)) return random.pick([1, 3, 5]);
    return kind === 'push' || kind === 'find' ? 1 : random.pick([0, 1, 1, 2]);
  };
  const weights = Object.entries({ ...STEPS, begin: { weight: 3 } }).map(
    ([kind, { weight }]) => [kind, weight * factor(kind)] as const,
  );
  const planned: Planned[] = [
    ...Array(5 + random.below(6)).fill(['cypherCreate']),
    ...Array(3 + random.below(8)).fill(['cypherLink']),
    ['find'],
  ];
  const last = planned.length + length;
  let number = 0;

  function next({ inTransaction }: World): Planned {
    if (!inTransaction) return planned.shift() ?? [random.weighted(weights)];
    if (random.chance(0.35)) return [random.pick(['commit', 'fail'])];
    return [random.weighted(weights.filter(([kind]) => STEPS[kind]?.transactional))];
  }

  return runProgram(server, { family: family.name, actor, cache: random.chance(0.3) }, (world) => {
    for (let tries = 0; number < last && tries < 100; tries++) {
      world.step = number + 1;
      try {
        const [kind, args = STEPS[kind]?.choose(world, random)] = next(world);
        if (planned.length === 0 && random.chance(0.5)) planned.push(...(STEPS[kind]?.sequel?.(args, random) ?? []));
        return { number: ++number, kind, args };
      } catch (error) {
        if (!(error instanceof Skipped)) throw error;
      }
    }
    return undefined;
  });
}
