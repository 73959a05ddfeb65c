import { startNeo4j } from '../../src/testing/index.js';

/** Starts one server for the whole run, and names it to the tests and to the programs that they spawn. */
export default async function setUp(): Promise<() => Promise<void>> {
  const server = await startNeo4j();
  process.env.HOLON_TEST_NEO4J_URI = server.uri;
  process.env.HOLON_TEST_NEO4J_USERNAME = server.username;
  process.env.HOLON_TEST_NEO4J_PASSWORD = server.password;
  return server.stop;
}
