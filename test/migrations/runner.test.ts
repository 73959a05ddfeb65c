import { expect, test } from 'vitest';
import { defineMigration, type MigrationHelpers } from '../../src/api/migration.js';
import { connectionOf } from '../../src/session/registry.js';
import { forecastMigrations } from '../../src/tools/migrations/dry-run.js';
import { withLock } from '../../src/tools/migrations/lock.js';
import { migrationStatus } from '../../src/tools/migrations/status.js';
import { useMigrations } from './graph.js';

const { t, migrate } = useMigrations();
const connection = () => connectionOf(t.db);
const tick = (m: MigrationHelpers) => m.cypher({ text: 'CREATE (:Tick {n: $n})', parameters: { n: 1 } });
const ticks = async () => (await t.raw('MATCH (n:Tick) WHERE n.n IS :: INTEGER RETURN n')).length;

test('a migration runs once, however many processes ask for it at the same time', async () => {
  const results = await Promise.all([1, 2, 3].map(() => migrate((m) => [tick(m)])));
  expect(results.flat()).toEqual(['1-test']);
  expect(await ticks()).toBe(1);
  const edited = { name: '1-test', ...defineMigration((m) => [tick(m), tick(m)]) };
  expect(await migrationStatus(connection(), [edited, { ...edited, name: '2-next' }])).toMatchObject([
    { state: 'applied', edited: true },
    { state: 'pending' },
  ]);
  expect(await migrationStatus(connection(), [])).toMatchObject([{ name: '1-test', state: 'missing' }]);
});

test('a failed migration continues at the step that failed, unless a finished step was edited', async () => {
  await expect(migrate((m) => [tick(m), m.cypher({ text: 'RETURN 1/0' })])).rejects.toThrow(
    /1-test, step 2 .*by zero/s,
  );
  await expect(migrate((m) => [m.cypher({ text: 'RETURN 1' })])).rejects.toThrow(/edited since/);
  await migrate((m) => [tick(m), m.cypher({ text: 'RETURN 1' })]);
  expect(await ticks()).toBe(1);
});

test('a live lock keeps others out, and that of a dead machine runs out', async () => {
  await withLock(connection(), {}, async () => {
    await expect(migrate((m) => [tick(m)], { wait: 0 })).rejects.toMatchObject({ code: 'MIGRATION_LOCKED' });
  });
  await t.raw(
    "MATCH (l:_HolonMigrationLock) SET l += {token: 'x', host: 'elsewhere', pid: 1, expires: timestamp() + 300}",
  );
  expect(await migrate((m) => [tick(m)])).toEqual(['1-test']);
});

test('a process that has lost the lock commits nothing more', async () => {
  const steal = "MATCH (l:_HolonMigrationLock) SET l.token = 'other'";
  const stolen = migrate((m) => [m.cypher({ text: `${steal} CREATE (:Tick {n: 1})` })]);
  await expect(stolen).rejects.toMatchObject({ code: 'MIGRATION_LOCKED' });
  expect(await ticks()).toBe(0);
});

test('a baseline records a migration without running it', async () => {
  expect(await migrate((m) => [tick(m)], { baseline: true })).toEqual(['1-test']);
  expect(await migrate((m) => [tick(m)])).toEqual([]);
  expect(await ticks()).toBe(0);
});

test('a dry run counts, foresees refusals and writes nothing', async () => {
  await t.raw("CREATE (:Part {a: 1, n: 'x'}), (:Part {a: 2})");
  const graph = () => t.raw('MATCH (n) RETURN properties(n)');
  const before = await graph();
  const migration = defineMigration((m) => [
    m.renameProperty({ label: 'Part', from: 'a', to: 'b' }),
    m.changeType({ label: 'Part', property: 'n', from: 'string', to: 'integer' }),
    m.dropProperty({ label: 'Part', property: 'b' }),
  ]);
  const [{ steps }] = await forecastMigrations(connection(), [{ name: '1-test', ...migration }]);
  expect(steps).toMatchObject([
    { count: 2, loss: null },
    { refusal: expect.stringContaining('cannot become integer') },
    { count: 2, loss: 'every value of Part.b' },
  ]);
  expect(await graph()).toEqual(before);
});
