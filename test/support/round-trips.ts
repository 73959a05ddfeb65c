import type { Socket } from 'node:net';
import { type ConnectOptions, connect, type Database } from 'holon-ogm';
import { afterAll, beforeAll } from 'vitest';
import { LoopbackProxy } from '../../bench/loopback-proxy.js';
import { connectionOf } from '../../src/session/registry.js';
import type { TestDatabase } from './database.js';

/** A proxy on loopback that counts the times that a client speaks again after a reply. */
export class RoundTripProxy extends LoopbackProxy {
  trips = 0;

  protected relay(client: Socket, server: Socket): void {
    let answered = true;
    client.on('data', () => {
      if (answered) this.trips++;
      answered = false;
    });
    server.on('data', () => {
      answered = true;
    });
    client.on('close', () => server.destroy());
    client.pipe(server).pipe(client);
  }
}

/** A second connection to a test's server, whose round trips are counted. */
export interface RoundTrips {
  /** A getter: read it inside a test or a hook. */
  readonly db: Database;
  /** Runs `work` on this connection, and gives the round trips that it took. */
  count(work: () => unknown): Promise<number>;
}

const SOCKETS = 4;
const RESERVED_IDS = 1000;

/**
 * Call it after `useDatabase`. Sockets are opened and ids reserved beforehand, as they are in a running program.
 *
 * @example
 * const trips = useRoundTrips(t, [User]);
 * expect(await trips.count(() => user.push())).toBe(1);
 */
export function useRoundTrips(
  t: Pick<TestDatabase, 'server'>,
  models: ConnectOptions['models'],
  options: ConnectOptions = {},
): RoundTrips {
  let proxy: RoundTripProxy;
  let db: Database;

  beforeAll(async () => {
    const { uri, username, password } = t.server;
    proxy = await new RoundTripProxy(uri).listen();
    db = await connect({ uri: proxy.uri(), username, password, models, sync: false, ...options });
    await Promise.all(Array.from({ length: SOCKETS }, async () => db.cypher`RETURN 1`));
    const connection = connectionOf(db);
    for (const model of connection.models) {
      if (model.kind !== 'entity' || model !== model.base || model.id.generator !== 'counter') continue;
      // The second block is twice as large as the first, and all but one of its ids are left.
      for (const count of [RESERVED_IDS, 1]) await connection.ids.take(model, count, Number.POSITIVE_INFINITY);
    }
  });

  afterAll(async () => {
    await db?.close();
    await proxy?.stop();
  });

  return {
    get db() {
      return db;
    },
    async count(work) {
      // A socket that has been unused for long would be tried first, at the cost of a round trip.
      await db.cypher`RETURN 1`;
      const before = proxy.trips;
      await db.run(async () => work());
      return proxy.trips - before;
    },
  };
}
