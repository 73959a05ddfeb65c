// Keeps a throw-away Neo4j up until it is interrupted, so that test runs need not each start one.
import { launchNeo4j } from '../docker/launch.js';

const server = await launchNeo4j({ version: process.argv[2] ?? (process.env.HOLON_TEST_NEO4J_VERSION || undefined) });
console.log(`# Neo4j ${server.version} is up. Stop it with Ctrl-C or: kill ${process.pid}`);
console.log(
  `export HOLON_TEST_NEO4J_URI=${server.uri} HOLON_TEST_NEO4J_USERNAME=${server.username}`,
  `HOLON_TEST_NEO4J_PASSWORD=${server.password}`,
);

const keepAlive = setInterval(() => {}, 60_000);
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => server.kill());
await server.exited;
await server.stop();
clearInterval(keepAlive);
