import { auth, type Driver, driver, int } from 'neo4j-driver';

/** Where the benchmark's server is. */
export interface Server {
  readonly uri: string;
  readonly username: string;
  readonly password: string;
}

/** Sends whole numbers as Integers, at any depth. */
function withIntegers(value: unknown): unknown {
  if (typeof value === 'number') return int(value);
  if (Array.isArray(value)) return value.map(withIntegers);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withIntegers(each)]));
}

/** The database as seeding and checking see it: raw Cypher on a driver of its own, never timed. */
export class Store {
  readonly driver: Driver;

  constructor({ uri, username, password }: Server) {
    this.driver = driver(uri, auth.basic(username, password), { disableLosslessIntegers: true });
  }

  async rows<Row = unknown[]>(text: string, parameters: object = {}): Promise<Row[]> {
    const session = this.driver.session();
    try {
      const { records } = await session.run(`CYPHER 5 ${text}`, withIntegers(parameters) as object);
      return records.map((record) => [...record.values()] as Row);
    } finally {
      await session.close();
    }
  }

  /** The first of `count` ids that nobody else will use. */
  async reserve(label: string, count: number): Promise<number> {
    const text = 'MERGE (c:_HolonCounter {label: $label}) SET c.next = coalesce(c.next, 0) + $count RETURN c.next';
    const [[last]] = await this.rows<[number]>(text, { label, count });
    return last - count + 1;
  }
}
