import { startNeo4j } from 'holon-ogm/testing';
import neo4j from 'neo4j-driver';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../docker/ports.js';

afterEach(() => vi.unstubAllEnvs());

async function open() {
  const server = await startNeo4j();
  const auth = neo4j.auth.basic(server.username, server.password);
  const driver = neo4j.driver(server.uri, auth, { disableLosslessIntegers: true });
  onTestFinished(() => driver.close());
  const column = async (text: string) => (await driver.executeQuery(text)).records.map((record) => record.get(0));
  return { server, column };
}

test('reset deletes data, constraints and indexes whatever their names, and keeps the lookup indexes', async () => {
  const { server, column } = await open();
  // Another file may have left an index with one of these names.
  await server.reset();
  await column('CREATE CONSTRAINT `odd ``name``` FOR (n:Wiped) REQUIRE n.key IS UNIQUE');
  await column('CREATE INDEX `back\\slash` FOR (n:Wiped) ON (n.other)');
  await column('CREATE FULLTEXT INDEX words FOR (n:Wiped) ON EACH [n.text]');
  await column('CREATE (:Wiped {key: 1})-[:NEXT]->(:_HolonCounter)');

  await server.reset();

  expect(await column('MATCH (n) RETURN count(n)')).toEqual([0]);
  expect(await column('SHOW CONSTRAINTS YIELD name')).toEqual([]);
  expect(await column('SHOW INDEXES YIELD type')).toEqual(['LOOKUP', 'LOOKUP']);
});

test('the server named by HOLON_TEST_NEO4J_URI is used, and stop leaves it running', async () => {
  const { server, column } = await open();
  await server.stop();
  expect(server.uri).toBe(process.env.HOLON_TEST_NEO4J_URI);
  expect(await column('RETURN 1')).toEqual([1]);
});

test('a named server that is down is reported, and no other is started in its place', async () => {
  vi.stubEnv('HOLON_TEST_NEO4J_URI', `bolt://127.0.0.1:${await freePort()}`);
  await expect(startNeo4j()).rejects.toMatchObject({
    code: 'NEO4J_UNAVAILABLE',
    message: expect.stringContaining('Check HOLON_TEST_NEO4J_URI'),
  });
});

test('a wrong password for the named server is reported', async () => {
  vi.stubEnv('HOLON_TEST_NEO4J_USERNAME', 'nobody');
  await expect(startNeo4j()).rejects.toThrow(/unauthorized[\s\S]*HOLON_TEST_NEO4J_PASSWORD/);
});

test('with no route the error says what to install, and NEO4J_URI is never used', async () => {
  vi.stubEnv('NEO4J_URI', process.env.HOLON_TEST_NEO4J_URI);
  vi.stubEnv('NEO4J_PASSWORD', process.env.HOLON_TEST_NEO4J_PASSWORD);
  vi.stubEnv('HOLON_TEST_NEO4J_URI', '');
  vi.stubEnv('HOLON_TEST_NEO4J_ROUTE', 'maven');
  vi.stubEnv('PATH', '');
  // A release that is in nobody's cache, so that Maven is needed.
  await expect(startNeo4j({ version: '5.26.999' })).rejects.toThrow(
    /no way to start[\s\S]*testcontainers@11[\s\S]*Maven/,
  );
});

test.each(['4.4.0', 'latest', '5.26.30/../x', '5.26.30</version>'])('the version %s is refused', async (version) => {
  vi.stubEnv('HOLON_TEST_NEO4J_URI', '');
  await expect(startNeo4j({ version })).rejects.toMatchObject({ code: 'NEO4J_VERSION' });
});
