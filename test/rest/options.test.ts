import { createRestHandler, type RestOptions } from 'holon-ogm/rest';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { GRAPH, MODELS } from '../values/models.js';
import { send } from './client.js';

const t = useDatabase(MODELS);
beforeEach(async () => void (await t.raw(GRAPH)));

const serve = (options: Partial<RestOptions> = {}) =>
  createRestHandler({ db: t.db, models: MODELS, limits: { timeout: 50_000 }, ...options });
const ask = (line: string, body?: unknown) => send(serve(), line, body);
const query = (given: Record<string, unknown>): string =>
  `GET /Film?${new URLSearchParams(Object.entries(given).map(([name, value]): [string, string] => [name, JSON.stringify(value)]))}`;
const titles = async (given: Record<string, unknown>) =>
  (await ask(query(given))).body.items.map(({ title }: { title: string }) => title);

test('POST takes a key under its own name, and never merges into the object that has it', async () => {
  const created = await ask('POST /Film', { title: 'A/B', budget: 5 });
  expect([created.status, created.headers.get('Location'), created.body.budget]).toEqual([201, 'Film/A%2FB', 5]);
  expect((await ask('POST /Film', { title: 'A/B', budget: 6 })).status).toBe(409);
  expect((await ask('GET /Film/A%2FB')).body.budget).toBe(5);
});

test('sending back an object with another key renames it, and keeps its lazy property and its parents', async () => {
  const { body } = await ask('GET /Film/Matrix');
  const renamed = await ask('PATCH /Film/Matrix', { ...body, title: 'The Matrix', cast: [] });
  expect([renamed.status, renamed.headers.get('Location'), renamed.body.id]).toEqual([
    200,
    'The%20Matrix',
    'The Matrix',
  ]);
  expect(await t.raw('MATCH (:Actor)-->(n:Film:Classic) RETURN n.title AS title, n.plot AS plot')).toEqual([
    { title: 'The Matrix', plot: 'A hacker wakes' },
  ]);
  expect((await ask('GET /Film/Matrix')).status).toBe(404);
  expect((await ask('PATCH /Film/alien', { title: 'The Matrix' })).status).toBe(409);
});

test('include shows a lazy property', async () => {
  expect((await ask('GET /Film/Matrix')).body).not.toHaveProperty('plot');
  expect((await ask('GET /Actor/Keanu?include=films.plot')).body.films[0].plot).toBe('A hacker wakes');
});

test('a keyless object is served under the id that it is given', async () => {
  const path = `/${(await ask('POST /Note', { text: 'b' })).headers.get('Location')}`;
  expect((await ask(`PATCH ${path}`, { text: 'c' })).body.text).toBe('c');
  expect((await ask('POST /Note', { id: 'mine' })).status).toBe(422);
  expect((await ask('GET /Note/no-id')).status).toBe(404);
  expect((await ask(`DELETE ${path}`)).status).toBe(204);
  expect(await t.raw('MATCH (n:Note) RETURN n.text AS text')).toEqual([{ text: 'a' }]);
});

test('an object that is in use is 409, and a value that a converter refuses is 422', async () => {
  const { status, body } = await ask('DELETE /Film/Matrix');
  expect([status, body.code, body.detail.includes('Keanu')]).toEqual([409, 'IN_USE', false]);
  expect((await ask('PATCH /Film/Matrix', { budget: -1 })).body).toMatchObject({
    status: 422,
    problems: [{ path: 'budget' }],
  });
});

test('where and orderBy take the options of a find as JSON, with stored forms', async () => {
  expect(await titles({ where: { budget: { gt: 100 } } })).toEqual(['Matrix']);
  expect(await titles({ where: { setting: { near: { x: 27, y: 36 }, within: 5 } } })).toEqual(['alien']);
  const orderBy = { title: { direction: 'asc', ignoreCase: true } };
  const { items, next } = (await ask(query({ orderBy, limit: 1 }))).body;
  const rest = (await ask(`${query({ orderBy, limit: 1 })}&cursor=${next}`)).body.items;
  expect([items[0].title, rest[0].title]).toEqual(['alien', 'Matrix']);
});

test('search is refused unless it is offered, and then gives scores', async () => {
  const search = { field: 'plot', text: 'hacker wakes' };
  expect((await ask(query({ search }))).body.detail).toMatch(/does not offer search/);
  const handler = serve({ search: true });
  const { body } = await send(handler, query({ search, limit: 1, total: true }));
  expect(body).toMatchObject({ items: [{ title: 'Matrix' }], scores: [expect.any(Number)], total: 2, next: 'at-1' });
  expect((await send(handler, query({ search, minScore: body.scores[0] }))).body.items).toHaveLength(1);
  expect((await send(handler, query({ search: [{ ...search, lucene: true }] }))).status).toBe(400);
});

test.each([
  query({ where: { OR: [{ code: 'a' }] } }),
  query({ where: { cast: { some: { films: { some: { code: { startsWith: 'a' } } } } } } }),
  query({ orderBy: [{ code: { direction: 'asc', ignoreCase: true } }] }),
  query({ search: { field: 'code', text: 'a' } }),
  'GET /Film?include=code',
])('a hidden field seems not to exist for %s', async (line) => {
  const { status, body } = await send(serve({ search: true }), line);
  expect([status, body.detail]).toEqual([400, expect.stringMatching(/has no \w+ "code"/)]);
});

test('OpenAPI asks for a key by its name, and for no id of a keyless model', async () => {
  const { paths } = (await ask('GET /openapi.json')).body;
  const required = (path: string) => paths[path].post.requestBody.content['application/json'].schema.required;
  expect([required('/Film'), required('/Note')]).toEqual([['title'], []]);
});
