import { type ConnectOptions, connect, type Database } from 'holon-ogm';
import { onTestFinished, type TestContext } from 'vitest';
import type { TestDatabase } from '../support/database.js';
import { MODELS } from './models.js';
import { FaultProxy } from './proxy.js';

/** A second connection, through a proxy of its own. */
export interface Proxied {
  readonly db: Database;
  readonly proxy: FaultProxy;
}

/** Both end with the test. A concurrent test passes its own `onTestFinished`. */
export async function proxied(
  t: TestDatabase,
  { scheme, ...options }: ConnectOptions & { readonly scheme?: string } = {},
  finished: TestContext['onTestFinished'] = onTestFinished,
): Promise<Proxied> {
  const { uri, username, password } = t.server;
  const proxy = await FaultProxy.start(uri);
  const db = await connect({ uri: proxy.uri(scheme), username, password, models: MODELS, sync: false, ...options });
  finished(async () => {
    await db.close();
    await proxy.stop();
  });
  return { db, proxy };
}

/** The statements of the transactions that the server has open, other than the one that asks. */
export async function openTransactions({ raw }: Pick<TestDatabase, 'raw'>): Promise<string[]> {
  const rows = await raw('SHOW TRANSACTIONS YIELD currentQuery, database WHERE database <> "system"');
  return rows.map(({ currentQuery }) => currentQuery ?? '').filter((text) => !text.startsWith('SHOW TRANSACTIONS'));
}
