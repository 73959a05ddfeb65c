import neo4j, { type Driver, type Session } from 'neo4j-driver';
import { WIPE_DATA, WIPE_SCHEMA } from '../../cypher/wipe.js';
import { HolonError } from '../../decorators/errors.js';
import type { Server } from './server.js';

/** Deletes all data, constraints and indexes of the server's default database. */
export async function reset(server: Server): Promise<void> {
  await withSession(server, 'reset', async (session) => {
    for (const { list, drop } of WIPE_SCHEMA) {
      const { records } = await session.run(list);
      for (const record of records) await session.run(drop(record.get('name')));
    }
    await session.run(WIPE_DATA);
  });
}

/** Fails unless the server answers and accepts the password. */
export async function checkReachable(server: Server): Promise<void> {
  await withSession(server, 'reach', async (session) => void (await session.run(WIPE_SCHEMA[0].list)));
}

// A driver for each call, so that a test server holds no socket that would keep the process alive.
async function withSession(server: Server, verb: string, work: (session: Session) => Promise<void>): Promise<void> {
  let driver: Driver | undefined;
  try {
    driver = neo4j.driver(server.uri, neo4j.auth.basic(server.username, server.password), { connectionTimeout: 5000 });
    await work(driver.session());
  } catch (cause) {
    const message = `Could not ${verb} the test server at ${server.uri}: ${(cause as Error).message}`;
    throw new HolonError('NEO4J_UNAVAILABLE', message, { cause });
  } finally {
    await driver?.close();
  }
}
