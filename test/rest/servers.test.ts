import { expect, test } from 'vitest';
import { runClients } from '../../bench/rest-clients.js';
import { createApi } from '../../examples/rest/api.js';
import { Article } from '../../examples/rest/models.js';
import { listen, servers } from '../../examples/rest/servers.js';
import { useDatabase } from '../support/database.js';

const t = useDatabase([Article]);

test.each(Object.entries(servers))('the handler works under %s', async (_, mount) => {
  const { url, close } = await listen(mount(createApi(t.db, new Map([['token', { name: 'ada' }]]))));
  try {
    const headers = { Authorization: 'Bearer token', 'Content-Type': 'application/json' };
    const write = (method: string, to: string | URL, data: object) =>
      fetch(to, { method, headers, body: JSON.stringify(data) });
    const made = await write('POST', `${url}/articles`, { title: 'é', author: 'ada', sections: [{ text: 'a' }] });
    const location = new URL(made.headers.get('Location')!, made.url);
    expect((await write('PATCH', location, { published: true })).status).toBe(200);
    expect(await (await fetch(`${url}/articles?limit=1`)).json()).toMatchObject({ items: [{ title: 'é' }] });
    expect((await write('POST', `${url}/articles`, { title: 'a'.repeat(2 ** 20) })).status).toBe(413);
    expect((await fetch(`${url}/openapi.json`)).status).toBe(200);
    expect((await fetch(location, { method: 'DELETE', headers })).status).toBe(204);
    expect(await t.raw('MATCH (n:Article|Section) RETURN n')).toEqual([]);
  } finally {
    await close();
  }
});

test('32 contending clients get no 5xx, and leave no orphan', async () => {
  const { replies, serverErrors } = await runClients(t.db, 32, 2);
  expect([serverErrors, replies['DELETE 204'] > 0]).toEqual([0, true]);
  expect(await t.raw('MATCH (s:Section) WHERE NOT (s)<--(:Article) RETURN s')).toEqual([]);
});
