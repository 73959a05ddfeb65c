// npx tsx bench/rest-load.ts [clients] [seconds]
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { Article } from '../examples/rest/models.js';
import { runClients } from './rest-clients.js';

const [clients = 32, seconds = 30] = process.argv.slice(2).map(Number);
const server = await startNeo4j();
try {
  const { uri, username, password } = server;
  const db = await connect({ uri, username, password, models: [Article] });
  const { replies, serverErrors, times } = await runClients(db, clients, seconds).finally(() => db.close());
  const percentile = (share: number) => times[Math.floor((times.length - 1) * share)].toFixed(0);
  console.table(Object.fromEntries(Object.entries(replies).sort()));
  console.log(`${clients} clients for ${seconds} s: ${times.length} requests, ${serverErrors} with a 5xx.`);
  console.log(`Median ${percentile(0.5)} ms, 99th percentile ${percentile(0.99)} ms.`);
  process.exitCode = serverErrors === 0 ? 0 : 1;
} finally {
  await server.stop();
}
