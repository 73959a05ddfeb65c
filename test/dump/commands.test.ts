import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { census, column } from '../support/graph.js';
import { type Installed, installedPackage } from '../support/installed.js';
import { connectionEnvironment, run } from '../support/programs.js';

const t = useDatabase([], { sync: false });
let pkg: Installed;

beforeAll(async () => {
  pkg = await installedPackage();
});

test('a restore that is killed is recognised, and starts over when told to', async () => {
  const cwd = pkg.project({ 'holon.config.js': 'export default {};' });
  const env = connectionEnvironment();
  const holon = (...args: string[]) => run(process.execPath, [pkg.bin, ...args], { cwd, env });
  await t.raw('UNWIND range(1, 8000) AS id CREATE (:Whole {id: id})-[:PART {_owned: true}]->(:Part {id: id})');
  expect(await holon('dump', 'all.jsonl')).toMatchObject({
    code: 0,
    stdout: 'Dumped 16,000 nodes and 8,000 edges to all.jsonl.\n',
  });
  await t.server.reset();

  const child = spawn(process.execPath, [pkg.bin, 'restore', 'all.jsonl'], {
    cwd,
    env: { ...process.env, ...env },
    stdio: 'ignore',
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = once(child, 'exit');
  await expect.poll(() => column(t, 'RETURN EXISTS { (:Whole) }'), { interval: 10, timeout: 100_000 }).toEqual([true]);
  child.kill('SIGKILL');
  await ended;

  const [again, dumped, replaced] = await Promise.all([
    holon('restore', 'all.jsonl'),
    holon('dump', 'part.jsonl'),
    holon('dump', 'all.jsonl'),
  ]);
  expect(again).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/restore of all.jsonl .* has not finished.*--start-over/),
  });
  expect(dumped).toMatchObject({ code: 1, stderr: expect.stringContaining('has not finished') });
  expect(replaced).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
  expect(await holon('restore', 'all.jsonl', '--start-over')).toMatchObject({ code: 0 });
  expect(await census(t)).toEqual({ Whole: 8000, Part: 8000 });
  expect(await column(t, 'MATCH (a)-->(b) WHERE a.id = b.id RETURN [count(*), COUNT { (:_HolonRestore) }]')).toEqual([
    [8000, 0],
  ]);
}, 240_000);
