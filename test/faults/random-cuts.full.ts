import { expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { audit, summary } from './audit.js';
import { MODELS } from './models.js';
import { openTransactions } from './proxied.js';
import { FaultProxy } from './proxy.js';
import { startWorkers } from './workers.js';
import { seedWorld } from './writes.js';

const t = useDatabase(MODELS);

test('with every fifth commit cut, four processes on the same aggregates are never told the wrong outcome', async () => {
  const { uri, username, password } = t.server;
  const world = await seedWorld(20);
  const proxy = await FaultProxy.start(uri);
  onTestFinished(() => proxy.stop());
  let commits = 0;
  proxy.choose = () => (++commits % 5 === 0 ? (['before', 'during', 'after'] as const)[commits % 3] : null);
  const uris = ['bolt', 'neo4j', 'bolt', 'neo4j'].map((scheme) => proxy.uri(scheme));
  const reports = await startWorkers(uris, { username, password, world, writes: 750 }).finished;
  console.log(`${proxy.faults} cuts. ${summary(reports)}`);
  await expect.poll(() => openTransactions(t), { timeout: 20_000 }).toEqual([]);
  expect(await audit(t.raw, world, reports)).toEqual([]);
  expect(reports.filter(({ told }) => told === 'failed')).toEqual([]);
  expect(proxy.faults).toBeGreaterThan(500);
});
