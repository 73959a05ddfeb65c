import { connect } from 'holon-ogm';
import neo4j from 'neo4j-driver';
import { expect, onTestFinished, test } from 'vitest';
import { launchNeo4j } from '../../docker/launch.js';
import { audit, summary } from './audit.js';
import { MODELS } from './models.js';
import { startWorkers } from './workers.js';
import { seedWorld } from './writes.js';

const KILLS = 3;
const WRITES_BETWEEN = 100;

test('when the server is killed under load, every acknowledged write is there, and the clients go on', async () => {
  const server = await launchNeo4j({ version: process.env.HOLON_TEST_NEO4J_VERSION || undefined });
  const { uri, username, password } = server;
  const driver = neo4j.driver(uri, neo4j.auth.basic(username, password), { disableLosslessIntegers: true });
  onTestFinished(() => driver.close().then(() => server.stop()));
  const db = await connect({ uri, username, password, models: MODELS });
  const world = await seedWorld(20).finally(() => db.close());
  const uris = ['bolt', 'neo4j', 'bolt', 'neo4j'].map((scheme) => uri.replace(/^\w+/, scheme));
  const workers = startWorkers(uris, { username, password, world, writes: 1_000_000 });
  const acknowledged = (): number[] => workers.reports.map((each) => each.filter(({ told }) => told === 'done').length);
  const everyoneWrites = async (): Promise<void> => {
    const before = acknowledged();
    const fewest = (): number => Math.min(...acknowledged().map((count, at) => count - before[at]));
    await expect.poll(fewest, { timeout: 300_000 }).toBeGreaterThanOrEqual(WRITES_BETWEEN);
  };
  for (let kill = 0; kill < KILLS; kill++) {
    await everyoneWrites();
    await server.kill();
    await server.restart();
  }
  await everyoneWrites();
  workers.stop();
  const reports = await workers.finished;
  console.log(`${KILLS} kills. ${summary(reports)}`);
  const raw = async <T>(text: string): Promise<T[]> =>
    (await driver.executeQuery(text)).records.map((record) => record.toObject() as T);
  expect(await audit(raw, world, reports)).toEqual([]);
  expect(reports.filter(({ told, code }) => told === 'failed' && code !== 'CONNECTION_FAILED')).toEqual([]);
});
