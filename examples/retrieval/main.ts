// Imports articles into a throw-away Neo4j, embeds their passages, and finds those that fit a question.
//   npx tsx examples/retrieval/main.ts "When is my card refunded?"
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { Article } from './models.js';
import { embedMissing, importArticles, retrieve } from './retrieval.js';
import { ARTICLES, embed } from './sample.js';

const question = process.argv[2] ?? 'When is my card refunded?';
const server = await startNeo4j();
await server.reset();
const { uri, username, password } = server;
const db = await connect({ uri, username, password, models: [Article] });

try {
  const { created } = await importArticles(ARTICLES);
  console.log(`Imported ${created} articles, and embedded ${await embedMissing(embed)} passages\n\n${question}`);
  for (const { title, text, score } of await retrieve(embed, 'support', question)) {
    console.log(`  ${score.toFixed(4)}  ${title}: ${text}`);
  }
} finally {
  await db.close();
  await server.stop();
}
