import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { installedPackage } from '../support/installed.js';
import { connectionEnvironment, run } from '../support/programs.js';
import { drained, PATIENCE, startReceiver } from './receiver.js';

const t = useDatabase([]);

const WRITER = `
import { connect, Entity, Model, Property } from 'holon-ogm';
import config from './holon.config.mjs';

class Plain extends Entity {}
Property('string')(Plain.prototype, 'name');
const Note = Model({ label: 'Note' })(Plain) ?? Plain;
await connect({ ...config, models: [Note] });
await Object.assign(new Note(), { name: 'last words' }).push();
process.kill(process.pid, 'SIGKILL');`;

test('an event outlives a writer killed after its commit and a dispatcher killed while it delivers', {
  timeout: 240_000,
}, async () => {
  const receiver = await startReceiver('main', () => null);
  const webhooks = { endpoints: [receiver.endpoint], timeout: 3000, retryDelays: [], pollInterval: 100 };
  const { bin, project } = await installedPackage();
  const cwd = project({ 'holon.config.mjs': `export default ${JSON.stringify({ webhooks })};`, 'writer.mjs': WRITER });
  const env = connectionEnvironment();
  const start = (...args: string[]): ChildProcess => {
    const child = spawn(process.execPath, args, {
      cwd,
      env: { ...process.env, ...env },
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    return child;
  };
  const holon = (...args: string[]) => run(process.execPath, [bin, 'webhooks', ...args], { cwd, env });

  expect(await once(start('writer.mjs'), 'exit')).toEqual([null, 'SIGKILL']);
  expect([receiver.deliveries, await column(t, 'MATCH (n:Note) RETURN n.name')]).toEqual([[], ['last words']]);

  const first = start(bin, 'webhooks');
  receiver.answer = () => (first.kill('SIGKILL') ? null : 500);
  await once(first, 'exit');
  receiver.answer = () => 500;
  const second = start(bin, 'webhooks');
  await expect.poll(() => t.db.webhooks.deadLetters(), PATIENCE).toHaveLength(1);
  const id = receiver.deliveries[0].headers['webhook-id'] as string;
  expect((await holon('status')).stdout).toMatch(
    new RegExp(`^${id}  main  Note.created \\d+  HTTP 500  .*\n0 events pending, 1 dead letter.\n$`),
  );

  receiver.answer = () => 200;
  expect((await holon('replay')).code).toBe(2);
  expect((await holon('replay', id)).stdout).toBe('Queued 1 dead letter.\n');
  const events = await drained(t.db, receiver);
  expect(events.map(({ data }) => data.object!.name)).toEqual(Array(3).fill('last words'));
  second.kill('SIGTERM');
  expect(await once(second, 'exit')).toEqual([0, null]);
});
