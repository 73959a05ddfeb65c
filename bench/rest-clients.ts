import type { Database } from 'holon-ogm';
import { createApi } from '../examples/rest/api.js';
import { listen, servers } from '../examples/rest/servers.js';

/** What a run measured. */
export interface LoadResult {
  /** How many replies had each method and status, as in `GET 200`. */
  readonly replies: Record<string, number>;
  readonly serverErrors: number;
  /** In milliseconds, in rising order. */
  readonly times: number[];
}

const TEAMS = 4;

/**
 * Runs clients against the example API on loopback. They list, read, create, merge and remove, and they contend:
 * each team changes one article, and all of them one shared topic.
 */
export async function runClients(db: Database, clients: number, seconds: number): Promise<LoadResult> {
  const teams = Array.from({ length: TEAMS }, (_, at) => `team-${at}`);
  const { url, close } = await listen(servers.node(createApi(db, new Map(teams.map((name) => [name, { name }])))));
  const result = { replies: {} as Record<string, number>, serverErrors: 0, times: [] as number[] };

  async function send(author: string, method: string, path: string, body?: object, more = {}) {
    const start = performance.now();
    const headers = { Authorization: `Bearer ${author}`, 'Content-Type': 'application/json', ...more };
    const response = await fetch(url + path, { method, headers, body: body && JSON.stringify(body) });
    const text = await response.text();
    const key = `${method} ${response.status}`;
    result.times.push(performance.now() - start);
    result.replies[key] = (result.replies[key] ?? 0) + 1;
    if (response.status >= 500) result.serverErrors++;
    return { id: text && JSON.parse(text).id, tag: response.headers.get('ETag') ?? '*' };
  }

  try {
    const topic = (await send(teams[0], 'POST', '/topics', { name: 'Load' })).id;
    const article = (author: string) => ({
      title: 'A',
      author,
      sections: [{ text: 'a' }, { text: 'b' }],
      topics: [topic],
    });
    const shared: number[] = [];
    for (const author of teams) shared.push((await send(author, 'POST', '/articles', article(author))).id);
    const end = performance.now() + seconds * 1000;

    const client = async (_: unknown, number: number): Promise<void> => {
      const [author, path] = [teams[number % TEAMS], `/articles/${shared[number % TEAMS]}`];
      for (let round = 0; performance.now() < end; round++) {
        const text = `${number}.${round}`;
        await send(author, 'GET', `/articles?orderBy=-id&where=${encodeURIComponent("this.topics.name <> ''")}`);
        const { id } = await send(author, 'POST', '/articles', { ...article(author), published: true });
        const { tag } = await send(author, 'GET', path);
        await send(author, 'PATCH', path, { title: text }, { 'If-Match': tag });
        await send(author, 'PATCH', path, { sections: [{ text }] });
        await send(author, 'PATCH', `/articles/${id}`, { topics: [{ id: topic, name: text }] });
        await send(author, 'DELETE', `/articles/${id}`);
      }
    };
    await Promise.all(Array.from({ length: clients }, client));
  } finally {
    await close();
  }
  result.times.sort((a, b) => a - b);
  return result;
}
