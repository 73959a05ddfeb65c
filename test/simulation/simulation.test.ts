import { startNeo4j, type TestNeo4j } from 'holon-ogm/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runSeed } from './generate.js';
import { FAMILIES } from './models/all.js';
import { type Program, replay, report } from './program.js';
import { openServer, type Server } from './server.js';
import { shrink } from './shrink.js';

/** Shorter than a run's programs, since a new server has every statement to plan. */
const LENGTH = 25;

let neo4j: TestNeo4j;
let server: Server;

beforeAll(async () => {
  neo4j = await startNeo4j();
  await neo4j.reset();
  server = await openServer(neo4j);
});

afterAll(async () => {
  await server?.close();
  await neo4j?.stop();
});

test.each(FAMILIES.map(({ name }, first) => ({ name, first })))(
  'random programs on $name do what the documented rules say',
  async ({ first }) => {
    const outcome = await runSeed(server, first, { length: LENGTH });
    if (outcome.failure) expect.fail(report(await shrink(server, outcome)));
    const { calls } = outcome;
    expect(calls.filter((call) => call.endsWith(' ok')).length).toBeGreaterThan(calls.length / 5);
  },
  600_000,
);

test('a write that the account does not know of is noticed, and shrinks to the steps that show it', async () => {
  const sample = (name: string) => ({
    kind: 'cypherCreate',
    args: { name, models: ['Sample'], values: {}, hasId: true },
  });
  const steps = [
    sample('kept'),
    sample('changed'),
    sample('other'),
    { kind: 'increment', args: { model: 'Sample', name: 'changed' } },
  ];
  const program: Program = {
    family: 'samples',
    actor: 'admin',
    cache: true,
    steps: steps.map((step, at) => ({ ...step, number: at + 1 })),
  };
  expect((await replay(server, program)).failure).toBeUndefined();

  const stop = server.db.on('beforeUpdate', (object) => void Object.assign(object, { code: 'stray' }));
  const shrunk = await replay(server, program)
    .then((outcome) => shrink(server, outcome))
    .finally(stop);
  expect(shrunk.failure?.rule).toBe('the stored graph differs');
  expect(shrunk.program).toEqual({ ...program, cache: false, steps: [program.steps[1], program.steps[3]] });
  expect(report(shrunk)).toContain('await Sample.increment(idOf(changed), { rank: 1 })');
});
