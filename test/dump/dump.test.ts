import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { ConflictError } from 'holon-ogm';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';
import { column } from '../support/graph.js';
import { expectFormat1, FORMAT_1 } from './format-1.js';
import { everything, mover, ODD_GRAPH, ODD_INDEXES, ODD_PARAMETERS } from './graph.js';

const t = useDatabase([], { sync: false });
const folder = useFolder();
const FIXTURE = readFileSync(FORMAT_1, 'utf8');
const LINES = FIXTURE.trimEnd().split('\n');
let holon: Awaited<ReturnType<typeof mover>>;

beforeAll(async () => {
  holon = await mover(t.server);
});
beforeEach(async () => {
  holon.warnings.length = 0;
  await t.server.reset();
});
afterAll(() => holon.db.close());

/** The fixture with a change, and a checksum that fits it. */
function resealed(from: string | RegExp, to: string): string {
  const body = `${LINES.slice(0, -1).join('\n').replace(from, to)}\n`;
  return body + LINES.at(-1)!.replace(/[\da-f]{64}/, createHash('sha256').update(body).digest('hex'));
}

test('a dump of format 1 restores, and opens whole through the mapper', async () => {
  await holon.restore(FORMAT_1);
  expect(await column(t, 'MATCH (n:Reader) RETURN [valueType(n.fee), n.undeclared]')).toEqual([
    ['FLOAT NOT NULL', 'kept'],
  ]);
  await expectFormat1(t.server);
});

test('every type, name, edge and index comes back exactly, and the outbox stays behind', async () => {
  await t.raw(ODD_GRAPH, ODD_PARAMETERS);
  await t.raw("CREATE (:_HolonMigration {name: 'first'}), (:_HolonCounter {label: 'Odd', next: 9})");
  for (const index of ODD_INDEXES) await t.raw(index);
  const before = await everything(t.db);
  await t.raw('CREATE (:_HolonWebhook), (:_HolonMigrationLock)');
  expect(await holon.dump(folder.path('all.jsonl.gz'))).toEqual({ nodes: 4, edges: 3 });
  expect([readdirSync(folder.path()), statSync(folder.path('all.jsonl.gz')).mode & 0o777]).toEqual([
    ['all.jsonl.gz'],
    0o600,
  ]);
  await t.server.reset();
  await t.raw("CREATE (:_HolonMigration {name: 'of the empty database'})");
  await holon.restore(folder.path('all.jsonl.gz'));
  expect(await everything(t.db)).toEqual(before);
  expect(holon.warnings).toEqual([expect.stringContaining('1 _HolonWebhook')]);
});

test('a file that was cut short or altered is refused before anything is written', async () => {
  const node = LINES.findIndex((line) => line.startsWith('{"node"'));
  const cases: [string | Buffer, RegExp][] = [
    ...LINES.map((_, at): [string, RegExp] => [LINES.slice(0, at).join('\n'), /cut short/]).filter(
      (_, at) => at % 7 === 0,
    ),
    [LINES.slice(0, -1).join('\n'), /last line is missing/],
    [FIXTURE.slice(0, -20), new RegExp(`line ${LINES.length}: it is not JSON`)],
    [gzipSync(FIXTURE).subarray(0, -9), /cut short/],
    [FIXTURE.replace('Dune', 'June'), /checksum/],
    [LINES.toSpliced(node, 1).join('\n'), /checksum/],
    [FIXTURE + FIXTURE, /more after the end/],
    [FIXTURE.replace('"format":1', '"format":2'), /format 2, which needs a newer/],
    ['[{"id":1}]', /not a file that holon dump wrote/],
    [resealed(/"to":\d+/, '"to":999'), /edge to a node that it does not hold/],
    [resealed('{"float":"2"}', '{"float":"two"}'), /line \d+: a value is of no type/],
    [resealed('"_HolonCounter"],"properties":{', '"_HolonWebhook"],"properties":{'), /no dump does/],
  ];
  for (const [content, message] of cases) {
    folder.write('bad', content);
    await expect(holon.restore(folder.path('bad'))).rejects.toMatchObject({
      code: 'INVALID_DUMP',
      message: expect.stringMatching(message),
    });
  }
  expect(await everything(t.db)).toEqual([]);
});

test('other line ends and a byte-order mark are no alteration', async () => {
  folder.write('saved', `\ufeff${FIXTURE.replaceAll('\n', '\r\n')}\r\n`);
  await holon.restore(folder.path('saved'));
  expect(await column(t, 'MATCH (n:Book) RETURN count(n)')).toEqual([2]);
});

test('a database that is not empty is refused, also when told to start over', async () => {
  await t.raw('CREATE ({n: 1})');
  for (const startOver of [false, true])
    await expect(holon.restore(FORMAT_1, { startOver })).rejects.toMatchObject({ code: 'NOT_EMPTY' });
  expect(await column(t, 'MATCH (n) RETURN n.n')).toEqual([1]);
});

test('of two restores at once, at most one writes', async () => {
  const outcomes = await Promise.allSettled([holon.restore(FORMAT_1), holon.restore(FORMAT_1)]);
  const done = outcomes.filter(({ status }) => status === 'fulfilled').length;
  expect(done).toBeLessThan(2);
  expect(await column(t, 'MATCH (n:Book|_HolonRestore) RETURN count(n)')).toEqual([2 * done]);
});

test('a write during a dump is noticed, and the dump is kept only when that is allowed', async () => {
  await t.raw('CREATE (:_HolonWebhook)');
  const { sessions } = holon.db;
  const send = sessions.send.bind(sessions);
  // The real statement still runs; a real write follows it.
  sessions.send = (...given) => send(...given).finally(() => t.raw('CREATE (:Late)'));
  try {
    await expect(holon.dump(folder.path('torn'))).rejects.toThrow(ConflictError);
    expect(readdirSync(folder.path())).toEqual([]);
    await holon.dump(folder.path('torn'), { allowWrites: true });
  } finally {
    sessions.send = send;
  }
  await t.server.reset();
  await holon.restore(folder.path('torn'));
  expect(holon.warnings.at(-1)).toMatch(/was written to while this dump was made/);
});
