// npx tsx examples/rest/main.ts [node|express|hono] [port]
import { randomUUID } from 'node:crypto';
import { connect } from 'holon-ogm';
import { createApi } from './api.js';
import { Article } from './models.js';
import { listen, servers } from './servers.js';

const [kind = 'node', port = '3000'] = process.argv.slice(2);
if (!Object.hasOwn(servers, kind)) throw new Error(`The server is one of ${Object.keys(servers).join(', ')}.`);

const db = await connect({ models: [Article] });
const token = randomUUID();
const api = createApi(db, new Map([[token, { name: 'ada' }]]));
const { url, close } = await listen(servers[kind as keyof typeof servers](api), Number(port));

console.log(`Serving ${url}/openapi.json. Try:

  curl ${url}/articles -H 'Authorization: Bearer ${token}' \\
    --json '{ "title": "Hello", "author": "ada", "published": true, "sections": [{ "text": "Hi" }] }'
  curl '${url}/articles?orderBy=-id'`);

process.once('SIGINT', () => close().then(() => db.close()));
