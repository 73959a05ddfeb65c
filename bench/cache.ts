// npx tsx bench/cache.ts
import { fileURLToPath } from 'node:url';
import { Child, type ConnectOptions, connect, Entity, Model, Property } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';

@Model(true)
class CacheCountry extends Entity {
  @Property('string') code!: string;
}

@Model(false)
class CacheAddress extends Entity {
  @Property('string') zip!: string;
  @Child(() => CacheCountry) country!: CacheCountry;
}

@Model(true)
class CacheBook extends Entity {
  @Property('string') name!: string;
}

@Model(true)
class CacheUser extends Entity {
  @Property('string') name!: string;
  @Child(() => CacheAddress) address!: CacheAddress;
  @Child(() => [CacheBook]) books!: CacheBook[];
}

/** Median times of one find in milliseconds, and how many hits take as long as one miss. */
export interface CacheFigures {
  readonly miss: number;
  readonly hit: number;
  readonly ratio: number;
}

const USERS = 100;

function newUser(at: number): CacheUser {
  const books = ['a', 'b', 'c'].map((name) => Object.assign(new CacheBook(), { name }));
  const user = Object.assign(new CacheUser(), { name: `user ${at}`, books });
  user.address.zip = String(at);
  user.address.country.code = `country ${at}`;
  return user;
}

const median = (times: number[]): number => times.sort((a, b) => a - b)[times.length >> 1];

/**
 * Times a find by id of a user with an address, its country and three books. Each round empties the cache with a
 * write, then finds every user twice. The first half of the rounds only warms up. It removes what it stored.
 */
export async function measureCache(
  { uri, username, password }: Pick<ConnectOptions, 'uri' | 'username' | 'password'>,
  rounds = 60,
): Promise<CacheFigures> {
  let sent = 0;
  const onQuery = (): number => sent++;
  const db = await connect({
    uri,
    username,
    password,
    onQuery,
    models: [CacheUser],
    useCache: true,
    cache: { ttl: 600_000 },
  });
  const times = { miss: [] as number[], hit: [] as number[] };
  try {
    const users = Array.from({ length: USERS }, (_, at) => newUser(at));
    await CacheUser.pushAll(users, { db });
    for (let round = 0; round < rounds; round++) {
      await Object.assign(users[0], { name: `round ${round}` }).push();
      for (const kind of ['miss', 'hit'] as const) {
        sent = 0;
        for (const [at, { id }] of users.entries()) {
          const start = performance.now();
          const found = await CacheUser.findById(id, { db });
          if (round >= rounds / 2) times[kind].push(performance.now() - start);
          if (found?.address.country.code !== `country ${at}` || found.books.length !== 3)
            throw new Error('Wrong result.');
        }
        if (sent !== (kind === 'miss' ? USERS : 0)) throw new Error(`A round of ${kind} sent ${sent} statements.`);
      }
    }
    await db.cypher`MATCH (n:CacheUser|CacheAddress|CacheCountry|CacheBook) DETACH DELETE n`;
  } finally {
    await db.close();
  }
  const [miss, hit] = [median(times.miss), median(times.hit)];
  return { miss, hit, ratio: miss / hit };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const server = await startNeo4j();
  const { miss, hit, ratio } = await measureCache(server).finally(() => server.stop());
  console.log(`A miss takes ${miss.toFixed(3)} ms and a hit ${hit.toFixed(3)} ms: ${ratio.toFixed(1)} times as fast.`);
  process.exitCode = ratio >= 10 ? 0 : 1;
}
