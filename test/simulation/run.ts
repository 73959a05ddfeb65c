import { randomInt } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { parseArgs } from 'node:util';
import { startNeo4j } from 'holon-ogm/testing';
import { runSeed } from './generate.js';
import { FAMILIES } from './models/all.js';
import { type Outcome, replay, report } from './program.js';
import { openServer, type Server } from './server.js';
import { shrink } from './shrink.js';
import { STEPS } from './steps/all.js';

const KINDS = [...Object.keys(STEPS), 'begin'];
const USAGE = `npm run test:simulation -- [minutes] [options]
  --seed <number>   the first seed; by default a fresh one
  --family <names>  only these, with commas between: ${FAMILIES.map(({ name }) => name).join(', ')}
  --steps <names>   only these kinds of step, after a program's opening: ${KINDS.join(', ')}
  --keep-going      go on after a failure, and shrink the first of each group
  --whole           print a failed program without shrinking it
  --replay <file>   run one saved program`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string' },
    family: { type: 'string' },
    steps: { type: 'string' },
    'keep-going': { type: 'boolean' },
    whole: { type: 'boolean' },
    replay: { type: 'string' },
  },
});
const [minutes, first] = [Number(positionals[0] ?? 1), Number(options.seed ?? randomInt(2 ** 31))];
const only = options.steps?.split(',');
const families = options.family?.split(',') ?? FAMILIES.map(({ name }) => name);
if (
  !(minutes > 0) ||
  !Number.isSafeInteger(first) ||
  first < 0 ||
  only?.some((kind) => !KINDS.includes(kind)) ||
  families.some((each) => !FAMILIES.some(({ name }) => name === each))
) {
  console.error(USAGE);
  process.exit(2);
}

const count = (counts: Map<string, number>, key: string) => counts.set(key, (counts.get(key) ?? 0) + 1).get(key)!;
const groupOf = ({ program, failure }: Outcome) => `${program.family}, ${program.steps.at(-1)?.kind}: ${failure!.rule}`;

/** Gives whether all went well. */
async function explore(server: Server): Promise<boolean> {
  const [groups, calls] = [new Map<string, number>(), new Map<string, number>()];
  const end = Date.now() + minutes * 60_000;
  let [programs, steps] = [0, 0];
  console.log(`Running for ${minutes} min from seed ${first}.`);
  for (let seed = first; Date.now() < end && (groups.size === 0 || options['keep-going']); seed++) {
    if (!families.includes(FAMILIES[seed % FAMILIES.length].name)) continue;
    const outcome = await runSeed(server, seed, { only });
    programs++;
    steps += outcome.program.steps.length;
    for (const call of outcome.calls) count(calls, call.replace(/^\w+ /, ''));
    if (outcome.failure && count(groups, groupOf(outcome)) === 1)
      console.log(`\nSeed ${seed}:\n${report(options.whole ? outcome : await shrink(server, outcome))}`);
  }
  console.log(
    `\n${programs} programs, ${steps} steps. Calls: ${[...calls].map(([ending, times]) => `${times} ${ending}`).join(', ')}.`,
  );
  for (const [group, times] of [...groups].sort()) console.log(`${times} × ${group}`);
  return groups.size === 0;
}

async function runSaved(server: Server, file: string): Promise<boolean> {
  const outcome = await replay(server, JSON.parse(await readFile(file, 'utf8')));
  console.log(outcome.failure ? report(outcome) : `All ${outcome.program.steps.length} steps agree with the account.`);
  return !outcome.failure;
}

const neo4j = await startNeo4j();
try {
  await neo4j.reset();
  const server = await openServer(neo4j);
  const passed = await (options.replay ? runSaved(server, options.replay) : explore(server)).finally(() =>
    server.close(),
  );
  process.exitCode = passed ? 0 : 1;
} finally {
  await neo4j.stop();
}
