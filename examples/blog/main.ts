// A blog on Holon: npm run blog
import { fileURLToPath } from 'node:url';
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { serveBlog } from './app.js';
import { Owner, Post } from './models.js';
import { setUp } from './set-up.js';

const { NEO4J_URI, BLOG_PASSWORD, PORT } = process.env;

function startOwnNeo4j() {
  const folder = fileURLToPath(new URL('../../.holon/blog', import.meta.url));
  console.log(`Starting Neo4j. Its data is kept in ${folder}`);
  return startNeo4j({ folder });
}

async function main(): Promise<void> {
  const port = Number(PORT || 3000);
  if (!Number.isInteger(port) || port < 0 || port > 65_535) throw new Error('PORT must be a number up to 65535.');
  if (BLOG_PASSWORD && BLOG_PASSWORD.trim().length < 8) throw new Error('BLOG_PASSWORD needs 8 characters or more.');

  const own = NEO4J_URI ? undefined : await startOwnNeo4j();
  const db = await connect({ models: [Post, Owner], uri: own?.uri, username: own?.username, password: own?.password });
  const made = await setUp(db, BLOG_PASSWORD);
  if (made) console.log(`The owner's password is ${made} (shown only this once).`);
  else if (!BLOG_PASSWORD) console.log('If you have lost the password, start with BLOG_PASSWORD set to a new one.');

  const blog = await serveBlog(db, port).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'EADDRINUSE' ? new Error(`Port ${port} is in use. Set PORT to another.`) : error;
  });
  const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
  console.log(`The blog is at ${blog.url} until you press Ctrl-C.`);
  await interrupted;
  await blog.close();
  await db.close();
  await own?.stop();
}

await main().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
