import type { TestProject } from 'vitest/node';
import { startNeo4j } from '../../src/testing/index.js';

/** Community has one database, and each file wipes it, so each worker needs a server of its own. */
export const WORKERS = process.env.HOLON_TEST_NEO4J_URI ? 1 : 2;

/** Starts the servers of the whole run. `own-server.ts` gives one to each worker. */
export default async function setUp({ config }: TestProject): Promise<() => Promise<unknown>> {
  const servers = await Promise.all(
    Array.from({ length: Math.min(config.maxWorkers || WORKERS, WORKERS) }, () => startNeo4j()),
  );
  process.env.HOLON_TEST_SERVERS = JSON.stringify(servers);
  return () => Promise.all(servers.map((server) => server.stop()));
}
