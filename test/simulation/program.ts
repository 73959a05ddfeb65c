import { checkpoint } from './account/checkpoint.js';
import { Skipped } from './account/verdict.js';
import type { Mismatch } from './compare/mismatch.js';
import { compareHeld, compareVersions } from './compare/objects.js';
import { FAMILIES } from './models/all.js';
import { type Actor, hookLog } from './models/classes.js';
import type { Server } from './server.js';
import { STEPS } from './steps/all.js';
import { ask } from './steps/questions.js';
import type { Step } from './steps/step.js';
import { unexpected, World } from './world.js';

export interface Setting {
  readonly family: string;
  readonly actor: Actor;
  readonly cache: boolean;
}

/** Plain JSON, so it can be saved and run again. */
export interface Program extends Setting {
  readonly steps: readonly Step[];
}

export interface Outcome {
  /** The steps that were taken. If one failed, it is the last. */
  readonly program: Program;
  readonly failure?: Mismatch;
  /** How each call that could write ended, as `push ok` or `push CONFLICT`. */
  readonly calls: readonly string[];
}

/** Gives the next step, or nothing at the end. */
export type Source = (world: World) => Step | undefined;

/** After these, a transaction can go on. */
const CATCHABLE = ['CONFLICT', 'NOT_FOUND', 'VALIDATION_FAILED'];

class Run {
  readonly steps: Step[] = [];
  readonly calls: string[] = [];

  constructor(
    private readonly world: World,
    private readonly source: Source,
  ) {}

  /** Takes steps until the program ends, or the transaction that it is in. */
  async block(): Promise<void> {
    const { world } = this;
    for (let step = this.source(world); step; step = this.source(world)) {
      const ends = step.kind === 'commit' || step.kind === 'fail';
      if (world.inTransaction ? !ends && !STEPS[step.kind]?.transactional : ends) continue;
      this.steps.push(step);
      world.refusal = undefined;
      if (step.kind === 'commit') return;
      if (step.kind === 'fail')
        world.refusal = Object.assign(new Error('The transaction gives up.'), { code: 'GIVEN_UP' });
      else if (step.kind === 'begin') await this.transaction();
      else await this.take(step);
      const isCaught = step.kind === 'push' && CATCHABLE.includes(world.refusal?.code ?? '');
      if (world.inTransaction && world.refusal && !isCaught) throw world.refusal;
    }
  }

  private async take({ kind, args, number }: Step): Promise<void> {
    const { world } = this;
    const { graph } = world;
    const stale = world.held.filter((each) => {
      const node = graph.find(each.kind, each.id);
      return node && graph.rootOf(node).version !== each.version;
    });
    Object.assign(world, { step: number, wrote: false });
    world.current.clear();
    try {
      await STEPS[kind].run(world, args);
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      this.steps.pop();
      return;
    }
    if (world.wrote) this.calls.push(`${kind} ${world.refusal?.code ?? 'ok'}`);
    // A transaction that is bound to fail answers nothing more.
    if (world.inTransaction && world.refusal) return;
    world.forgetReplaced();
    compareHeld(world);
    compareVersions(world, new Set(stale));
    if (world.wrote && world.question) await ask(world, world.question);
  }

  /** A transaction that fails leaves the graph and the objects as they were. */
  private async transaction(): Promise<void> {
    const { world } = this;
    const restore = checkpoint(world.account);
    world.inTransaction = true;
    hookLog.length = 0;
    const error = await world.server.db.transaction(() => this.block()).catch((thrown: unknown) => thrown);
    world.inTransaction = false;
    if (error && error !== world.refusal) throw error;
    this.calls.push(`transaction ${error ? 'rolled back' : 'ok'}`);
    if (error) restore();
    await (error ? world.compareUnchanged() : world.compareStored());
    compareHeld(world);
    if (world.question) await ask(world, world.question);
  }
}

/** Runs a program on an empty graph, and stops where the mapper and the account disagree. */
export async function runProgram(server: Server, setting: Setting, source: Source): Promise<Outcome> {
  const { family, actor, cache } = setting;
  await server.db.cypher`MATCH (n) WHERE NOT n:_HolonCounter DETACH DELETE n`;
  const world = new World(server, FAMILIES.find(({ name }) => name === family)!, actor, cache);
  const run = new Run(world, source);
  const failure = await server.db
    .as(actor, () => run.block())
    .then(() => world.compareStored())
    .then(
      () => undefined,
      (error) => unexpected(error),
    );
  return { program: { family, actor, cache, steps: run.steps }, failure, calls: run.calls };
}

export function replay(server: Server, program: Program): Promise<Outcome> {
  const steps = [...program.steps];
  return runProgram(server, program, () => steps.shift());
}

const BRACKETS: Record<string, string> = {
  begin: 'await db.transaction(async () => {',
  commit: '})',
  fail: 'throw new Error() })',
};

/** A failed program as code to read, and as JSON to run again. */
export function report({ program, failure }: Outcome): string {
  const { family, actor, cache, steps } = program;
  return [
    `// models/${family}.ts, as ${actor}${cache ? ', with the cache' : ''}`,
    ...steps.map(({ kind, args, number }) => BRACKETS[kind] ?? STEPS[kind].print(args, number)),
    `// FAILS: ${failure?.message}`,
    `// Save the next line to a file, and run: npm run test:simulation -- --replay <file>\n${JSON.stringify(program)}`,
  ].join('\n');
}
