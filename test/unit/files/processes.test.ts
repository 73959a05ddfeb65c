import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { FileModel, Model, Property, TimeoutError } from 'holon-ogm';
import { expect, onTestFinished, test } from 'vitest';
import { useFolder } from '../../support/files.js';

const folder = useFolder({ 'entries.json': '[{ "id": 1, "count": 0 }]' });
const LOCK = '.entries.json.lock';

@Model({ file: folder.path('entries.json') })
class Entry extends FileModel {
  @Property('string') name!: string;
}

const entry = (name: string): Entry => Object.assign(new Entry(), { name });
const rows = (): { id: number; name: string; count: number }[] => JSON.parse(folder.read('entries.json'));

async function writer(prefix: string, count: number): Promise<{ child: ChildProcess; acknowledged: string[] }> {
  const args = [folder.path('entries.json'), prefix, String(count)];
  const child = fork(new URL('writer.ts', import.meta.url), args, { execArgv: ['--import', 'tsx'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child, 'message');
  const acknowledged: string[] = [];
  child.on('message', (name: string) => acknowledged.push(name));
  return { child, acknowledged };
}

function claims(): string[] {
  try {
    return readdirSync(folder.path(LOCK));
  } catch {
    return [];
  }
}

/** Stops a writer at a moment when it holds the lock. */
async function stopWhileLocked(child: ChildProcess): Promise<string> {
  for (;;) {
    child.kill('SIGSTOP');
    await new Promise((resolve) => setTimeout(resolve, 20));
    if (claims().length > 0) return `${LOCK}/${claims()[0]}`;
    child.kill('SIGCONT');
    while (claims().length === 0) await setImmediate();
  }
}

test('parallel processes lose no row and no update', async () => {
  const writers = await Promise.all(['a', 'b', 'c'].map((prefix) => writer(prefix, 12)));
  for (const { child } of writers) child.send('go');
  expect(await Promise.all(writers.map(async ({ child }) => (await once(child, 'exit'))[0]))).toEqual([0, 0, 0]);
  const [total, ...added] = rows();
  expect([total.count, new Set(added.map(({ name }) => name)).size, new Set(added.map(({ id }) => id)).size]).toEqual([
    36, 36, 36,
  ]);
  expect(readdirSync(folder.path())).toEqual(['entries.json']);
}, 60_000);

test('a writer that is stopped loses its lock and no data, and one that is killed leaves a whole file', async () => {
  const { child, acknowledged } = await writer('a', 1e6);
  child.send('go');
  while (acknowledged.length < 3) await once(child, 'message');
  const claim = await stopWhileLocked(child);
  await expect(entry('impatient').push({ timeout: 50 })).rejects.toThrow(TimeoutError);
  utimesSync(folder.path(claim), 0, 0);
  await entry('while stopped').push();
  child.kill('SIGCONT');
  for (const goal = acknowledged.length + 3; acknowledged.length < goal; ) await once(child, 'message');
  await stopWhileLocked(child);
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(claims()).toHaveLength(1);
  // Well before the claim is old, so it is the dead process that frees it.
  await entry('after the kill').push({ timeout: 5000 });
  const [total, ...added] = rows();
  expect(added.map(({ name }) => name)).toEqual(
    expect.arrayContaining([...acknowledged, 'while stopped', 'after the kill']),
  );
  expect(added).toHaveLength(total.count + 2);
  expect(readdirSync(folder.path())).toEqual(['entries.json']);
}, 60_000);

test('an empty lock folder holds nobody up', async () => {
  mkdirSync(folder.path(LOCK));
  await entry('a').push();
  expect([rows().length, readdirSync(folder.path())]).toEqual([2, ['entries.json']]);
});
