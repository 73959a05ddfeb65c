// Holon reads an error's text where no code tells enough. These tests fail when the driver or a server words one anew.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { type AddressInfo, createServer } from 'node:net';
import { connect, Entity, Model, Property, TimeoutError, UniqueError } from 'holon-ogm';
import neo4j, { type Config } from 'neo4j-driver';
import { describe, expect, onTestFinished, test } from 'vitest';
import { recoveryOf, translate } from '../../src/session/failures.js';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { make } from '../support/library.js';

@Model()
class Poem extends Entity {
  @Property('string', { unique: true }) title!: string;
  @Property('integer', { unique: true }) number!: number;
  @Property('integer') book!: number;
  @Property('integer') page!: number;
  @Property('string', { index: 'fulltext' }) text!: string;
}

@Model()
class Unlisted extends Entity {
  @Property('string', { index: 'fulltext' }) text!: string;
  @Property(['float'], { index: { vector: 2 } }) meaning!: number[];
}

const t = useDatabase([Poem]);

function driverFor(uri: string, config?: Config) {
  const driver = neo4j.driver(uri, neo4j.auth.basic(t.server.username, t.server.password), config);
  onTestFinished(() => driver.close());
  return driver;
}

describe('the server', () => {
  test('names the label, property and value of a broken constraint', async () => {
    await make(Poem, { title: "it's", number: 7 }).push();
    for (const [values, shown] of [
      [{ title: "it's" }, /^title: .*it's/],
      [{ number: 7 }, /^number: .*7/],
    ] as const) {
      const error = await make(Poem, values)
        .push()
        .catch((thrown) => thrown);
      expect([error instanceof UniqueError, error.message]).toEqual([true, expect.stringMatching(shown)]);
    }
  });

  test('names them for a change in place too, and all the properties of a composite constraint', async () => {
    await t.raw('CREATE CONSTRAINT IF NOT EXISTS FOR (p:Poem) REQUIRE (p.book, p.page) IS UNIQUE');
    await make(Poem, { number: 7, book: 1, page: 2 }).push();
    const { id } = await make(Poem, { number: 6 }).push();
    await expect(Poem.increment(id, { number: 1 })).rejects.toMatchObject({ problems: [{ path: 'number' }] });
    await expect(make(Poem, { book: 1, page: 2 }).push()).rejects.toThrow(/Book.*[Pp]age.*unique/);
  });

  test.each([
    ['Poem', async () => (await new Poem().push()).id],
    ['Classless', async () => (await t.db.objects.create('Classless', {})).id as number],
  ])('names the id of a %s that another program has taken', async (label, create) => {
    await create();
    await t.raw(`UNWIND range($id + 1, $id + 3) AS id CREATE (:${label} {id: id})`, { id: BigInt(await create()) });
    await create();
    expect(await column(t, `MATCH (n:${label}) RETURN count(DISTINCT n.id)`)).toEqual([6]);
  });

  test('says that a search has no index', async () => {
    for (const search of [
      { field: 'text', text: 'a' } as const,
      { field: 'meaning', vector: [1, 0] as number[] } as const,
    ]) {
      await expect(Unlisted.findAll({ search, limit: 1 })).rejects.toThrow('List its model in connect');
    }
  });

  const lucene = (text: string) => Poem.findAll({ search: { field: 'text', text, lucene: true } });

  test.each(['a AND (', 'a "b'])('says that Lucene cannot read %s', async (text) => {
    await expect(lucene(text)).rejects.toThrow('Lucene cannot read');
  });

  test('says that a search stands for too many words', async () => {
    const stems = [...'abcdefghijklmnopqrstuvwxyz'].map((letter) => letter.repeat(6));
    const words = stems.flatMap((stem) => Array.from({ length: 50 }, (_, at) => `${stem}${at}`));
    await make(Poem, { text: words.join(' ') }).push();
    await expect(lucene(stems.map((stem) => `${stem}~2`).join(' '))).rejects.toThrow('Lucene cannot read');
  });

  test('says that a wait for a lock ran past the timeout', async () => {
    const poem = await new Poem().push();
    const session = t.db.driver.session();
    onTestFinished(() => session.close());
    await session.beginTransaction().run('MATCH (p:Poem) SET p.held = true');
    await expect(Object.assign(poem, { number: 1 }).push({ timeout: 500 })).rejects.toThrow(TimeoutError);
  });

  test('says whether it knows more than one version of Cypher', async () => {
    const [version] = await column(
      t,
      "CALL dbms.components() YIELD name, versions WHERE name = 'Neo4j Kernel' RETURN versions[0]",
    );
    const lines: string[] = [];
    const driver = driverFor(t.server.uri, { logging: { level: 'debug', logger: (_, line) => lines.push(line) } });
    const db = await connect({ driver, models: [Poem], sync: false });
    await Poem.findCount({ db }).finally(() => db.close());
    expect(lines.findLast((line) => line.includes('C: RUN'))!.includes('CYPHER 5')).toBe(
      !`${version}`.startsWith('5.26.'),
    );
  });
});

describe('the driver', () => {
  test.each(['bolt', 'neo4j'])('says that a refused %s:// connection sent nothing', async (scheme) => {
    const listener = createServer().listen(0, '127.0.0.1');
    await once(listener, 'listening');
    const { port } = listener.address() as AddressInfo;
    await once(listener.close(), 'close');
    const raw = await driverFor(`${scheme}://127.0.0.1:${port}`)
      .getServerInfo()
      .catch((thrown) => thrown);
    const error = translate(raw, 'there');
    expect([recoveryOf(error), error.message]).toEqual(['transient', expect.stringContaining('ECONNREFUSED')]);
  });

  test('says that its pool is full', async () => {
    const driver = driverFor(t.server.uri, { maxConnectionPoolSize: 1 });
    const session = driver.session();
    await session.beginTransaction();
    const pool = (driver as unknown as { _connectionProvider: { _connectionPool: object } })._connectionProvider
      ._connectionPool;
    // Set only now, since it also bounds the opening of the first socket.
    Object.assign(pool, { _acquisitionTimeout: 20 });
    const error = translate(
      await driver
        .session()
        .run('RETURN 1')
        .catch((thrown) => thrown),
      'there',
    );
    await session.close();
    expect([recoveryOf(error), error.message]).toEqual(['transient', expect.stringContaining('became free')]);
  });

  test('has the same words for an address that does not answer, which loopback cannot show', () => {
    const channel = createRequire(import.meta.url).resolve(
      'neo4j-driver-bolt-connection/lib/channel/node/node-channel.js',
    );
    expect(readFileSync(channel, 'utf8')).toContain('Failed to establish connection');
  });
});

test('a connection that the server closed counts as lost, whatever code the driver gives it', async () => {
  const server = createServer((socket) => socket.once('data', () => socket.end())).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const { message } = await driverFor(`bolt://${address}`)
    .getServerInfo()
    .catch((error) => error);
  const failure = translate({ code: 'ProtocolError', message }, address, { stage: 'accepted' });
  expect([failure.name, recoveryOf(failure)]).toEqual(['ConnectionError', 'lost']);
  expect(recoveryOf(translate({ code: 'ProtocolError', message: 'Unable to pack' }, address))).toBeUndefined();
});
