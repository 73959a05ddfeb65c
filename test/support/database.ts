import { connect, type Database } from 'holon-ogm';
import { startNeo4j, type TestNeo4j } from 'holon-ogm/testing';
import neo4j, { type Driver } from 'neo4j-driver';
import { afterAll, beforeAll, beforeEach } from 'vitest';

type ConnectOptions = NonNullable<Parameters<typeof connect>[0]>;
type Statement = Parameters<NonNullable<ConnectOptions['onQuery']>>[0];

// biome-ignore lint/suspicious/noExplicitAny: a test knows the shape of the rows that it asks for
type Row = Record<string, any>;

/** The connection of a test file. `db` and `server` are getters: read them inside a test or a hook. */
export interface TestDatabase {
  readonly db: Database;
  readonly server: TestNeo4j;
  /** What `onQuery` has reported since the test began. Always the same array; set its `length` to 0 to start over. */
  readonly statements: Statement[];
  /** Runs Cypher on a driver of its own. Integers come back as numbers; send one as a bigint. */
  raw<T = Row>(text: string, parameters?: Record<string, unknown>): Promise<T[]>;
}

// Id counters stay, as they do under a live program: the connection may hold ids that it reserved from them.
const WIPE = 'MATCH (n) WHERE NOT n:_HolonCounter CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 10000 ROWS';

/** Connects once to a clean server for this file (or `describe`), and wipes the data before each test. */
export function useDatabase(models: ConnectOptions['models'], options: Partial<ConnectOptions> = {}): TestDatabase {
  const statements: Statement[] = [];
  let server: TestNeo4j | undefined;
  let db: Database | undefined;
  let driver: Driver | undefined;

  async function raw<T>(text: string, parameters: Record<string, unknown> = {}): Promise<T[]> {
    const session = ready(driver).session();
    try {
      const { records } = await session.run(text, parameters);
      return records.map((record) => record.toObject() as T);
    } finally {
      await session.close();
    }
  }

  beforeAll(async () => {
    server = await startNeo4j();
    await server.reset();
    const { uri, username, password } = server;
    driver = neo4j.driver(uri, neo4j.auth.basic(username, password), { disableLosslessIntegers: true });
    const onQuery = (statement: Statement) => {
      statements.push(statement);
      options.onQuery?.(statement);
    };
    db = await connect({ uri, username, password, models, ...options, onQuery });
  });

  beforeEach(async () => {
    await raw(WIPE);
    statements.length = 0;
  });

  afterAll(async () => {
    await db?.close();
    await driver?.close();
    await server?.stop();
  });

  return {
    get db() {
      return ready(db);
    },
    get server() {
      return ready(server);
    },
    statements,
    raw,
  };
}

function ready<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('Not connected yet: read `db` and `server` inside a test or a hook.');
  return value;
}
