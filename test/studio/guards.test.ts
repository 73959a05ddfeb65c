import { once } from 'node:events';
import { type OutgoingHttpHeaders, request } from 'node:http';
import { type AddressInfo, createServer } from 'node:net';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { defined, model } from '../support/definitions.js';
import { installedPackage } from '../support/installed.js';
import { run } from '../support/programs.js';
import { configFor, type RunningStudio, runStudio } from './running.js';

// Where the database should be, something that hangs up.
const notNeo4j = createServer((socket) => socket.destroy());
let studio: RunningStudio;
let port: string;

beforeAll(async () => {
  await once(notNeo4j.listen(0, '127.0.0.1'), 'listening');
  const folder = (await installedPackage()).project({ 'holon.config.ts': configFor() });
  studio = await runStudio(folder, { NEO4J_URI: `bolt://127.0.0.1:${(notNeo4j.address() as AddressInfo).port}` });
  port = new URL(studio.origin).port;
});

afterAll(async () => {
  await studio?.stop();
  notNeo4j.close();
});

/** `fetch` would correct the path and the Host header. */
async function statusOf(method: string, path: string, headers: OutgoingHttpHeaders = {}): Promise<number> {
  const sent = request({ host: '127.0.0.1', port, method, path, headers, agent: false });
  const [response] = await once(sent.end(method === 'POST' ? '{}' : undefined), 'response');
  response.resume();
  return response.statusCode;
}

const withToken = (more: OutgoingHttpHeaders = {}) => ({ Authorization: `Bearer ${studio.token}`, ...more });

test('the address is on loopback, with a long token', () => {
  expect(studio.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#token=[\w-]{32}$/);
});

test('a call needs the token, in its header', async () => {
  expect(await statusOf('POST', '/api/progress', withToken())).toBe(200);
  for (const path of ['/api/progress', '/api/import', '/api/unknown', `/api/progress?token=${studio.token}`]) {
    expect(await statusOf('POST', path)).toBe(401);
  }
  for (const Authorization of ['Bearer ', `Bearer ${studio.token}x`, studio.token]) {
    expect(await statusOf('POST', '/api/progress', { Authorization })).toBe(401);
  }
});

test('another Host or Origin is refused, even with the token', async () => {
  const local = { Host: `localhost:${port}`, Origin: `http://localhost:${port}` };
  expect(await statusOf('POST', '/api/progress', withToken(local))).toBe(200);
  for (const Host of [`studio.example:${port}`, `127.0.0.1.example:${port}`, '127.0.0.1']) {
    expect(await statusOf('POST', '/api/progress', withToken({ Host }))).toBe(403);
    expect(await statusOf('GET', '/', { Host })).toBe(403);
  }
  for (const Origin of ['null', 'http://studio.example', 'http://127.0.0.1', `https://127.0.0.1:${port}`]) {
    expect(await statusOf('POST', '/api/progress', withToken({ Origin }))).toBe(403);
  }
});

test('only the files of the web app are served, under a strict policy, and they name no other host', async () => {
  const response = await fetch(studio.origin);
  const policy = response.headers.get('Content-Security-Policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*|https?:/);
  expect(await response.text()).not.toMatch(/\/\/|token/);
  expect(await (await fetch(`${studio.origin}/licenses.txt`)).text()).toMatch(/^react \d/m);
  for (const path of ['/../cli.cjs', '/%2e%2e/cli.cjs', '/holon.config.ts'])
    expect(await statusOf('GET', path)).toBe(404);
  expect(await statusOf('GET', '/api/progress', withToken())).toBe(405);
  expect(await statusOf('POST', '/api/constructor', withToken())).toBe(404);
});

test('a body that is too large, too deep or misshapen is refused by name', async () => {
  const refusal = (status: number, words: string) => ({ status, message: expect.stringContaining(words) });
  await expect(studio.post('check', ' '.repeat(10 * 2 ** 20 + 1))).rejects.toMatchObject(refusal(413, '10 MB'));
  await expect(studio.post('check', '['.repeat(300) + ']'.repeat(300))).rejects.toMatchObject(
    refusal(413, '200 levels'),
  );
  await expect(studio.post('check', '{')).rejects.toMatchObject(refusal(400, 'not JSON'));
  await expect(studio.post('open', '{ "model": "User" }')).rejects.toMatchObject(refusal(400, 'id: '));
  const stated = withToken({ 'Content-Length': 51 * 2 ** 20 });
  expect(await statusOf('POST', '/api/import?model=User&format=json&createMissing=false&write=false', stated)).toBe(
    413,
  );
});

test('without a database, models can be designed and their files written', async () => {
  const { database, revision } = await studio.call('project', {});
  expect(database.fault).toContain('127.0.0.1');
  const request = { definitions: defined(model('Note')), revision, forced: [], consent: [] };
  await expect(studio.call('apply', { ...request, filesOnly: false })).rejects.toMatchObject({ status: 503 });
  expect(() => studio.read('holon.schema.json')).toThrow('ENOENT');
  expect(await studio.call('apply', { ...request, filesOnly: true })).toMatchObject({ fault: null });
  expect(studio.read('src/models/Note.ts')).toContain('class Note extends NoteBase');
});

test('a port that is taken is an error that names it', async () => {
  const { code, stderr } = await run((await installedPackage()).bin, ['studio', '--port', port], {
    cwd: studio.folder,
  });
  expect([code, stderr]).toEqual([1, `error: Cannot listen on port ${port}: it is in use.\n`]);
});
