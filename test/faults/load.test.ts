import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { audit, summary } from './audit.js';
import { MODELS } from './models.js';
import { FULL, startWorkers } from './workers.js';
import { seedWorld } from './writes.js';

const t = useDatabase(MODELS);
const SCHEMES = ['bolt', 'neo4j', 'bolt', 'neo4j'];

test('four processes that write to the same aggregates lose nothing, and then exit', {
  timeout: 1_800_000,
}, async () => {
  const { uri, username, password } = t.server;
  const [world, writes] = [await seedWorld(20), FULL ? 2500 : 50];
  const uris = SCHEMES.map((scheme) => uri.replace(/^\w+/, scheme));
  const reports = await startWorkers(uris, { username, password, world, writes }).finished;
  if (FULL) console.log(`No faults. ${summary(reports)}`);
  expect(reports.filter(({ told }) => told !== 'done')).toEqual([]);
  expect(reports).toHaveLength(4 * writes);
  expect(await audit(t.raw, world, reports)).toEqual([]);
});
