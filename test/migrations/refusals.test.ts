import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { defineMigration, type Step } from '../../src/api/migration.js';
import { writeFiles } from '../../src/files/disk.js';
import { connectionOf } from '../../src/session/registry.js';
import { planProject } from '../../src/tools/generator/apply.js';
import { readDefinitions } from '../../src/tools/generator/definitions/file.js';
import { abandonMigration } from '../../src/tools/migrations/abandon.js';
import { forecastSteps } from '../../src/tools/migrations/dry-run.js';
import { mendValue } from '../../src/tools/migrations/mend.js';
import { migrationStatus } from '../../src/tools/migrations/status.js';
import { migrateUp } from '../../src/tools/migrations/up.js';
import { changed, defined, model, property } from '../support/definitions.js';
import { useFolder } from '../support/files.js';
import { column } from '../support/graph.js';
import { stepsBetween, useMigrations } from './graph.js';

const { t, migrate } = useMigrations();
const folder = useFolder();
const connection = () => connectionOf(t.db);

const before = defined(model('User', [property('age')], { access: { read: true } }));
const after = changed(before, { 'User.age': { name: 'years', type: 'integer' } });
const steps = stepsBetween(before, after);
const migrations = [{ name: '1-test', steps }];

const store = (...ages: string[]) =>
  t.raw('UNWIND range(1, size($ages)) AS id CREATE (:User {id: id, age: $ages[id - 1], _version: 1})', { ages });
const stored = () => column(t, 'MATCH (u:User) RETURN [u.age, u.years] ORDER BY u.id');

test('a conversion that follows a rename is refused before the rename runs, and its values can be mended', async () => {
  await store('30', 'forty', 'n/a', 'n/a');
  await expect(migrate(() => steps)).rejects.toThrow(
    /step 2 .*3 values of User.age .*"forty" \(id 2\).*has changed nothing.*migrate mend.*--force.*migrate abandon/s,
  );
  expect(await migrationStatus(connection(), migrations)).toMatchObject([{ state: 'pending', changed: false }]);
  const { element } = (await forecastSteps(connection(), steps))[1].examples.find(({ value }) => value === 'forty')!;
  const mend = (mending: Parameters<typeof mendValue>[2]) => mendValue(connection(), migrations, mending);
  await expect(mend({ element, text: '4O' })).rejects.toThrow(/does not mend User.age/);
  await expect(mend({ value: '30', text: null })).rejects.toThrow(/nothing was changed/);
  expect(await mend({ element, text: '40' })).toEqual({ property: 'User.age', count: 1 });
  expect(await mend({ value: 'n/a', text: null })).toEqual({ property: 'User.age', count: 2 });
  expect(await column(t, 'MATCH (u:User) RETURN u._version ORDER BY u.id')).toEqual([1, 2, 2, 2]);
  await migrate(() => steps);
  expect((await stored()).flat()).toEqual([null, 30, null, 40, null, null, null, null]);
});

test('a refused value is cleared only when that is both asked for and consented to', async () => {
  await store('30', 'forty');
  await expect(migrate(() => steps, { allowDataLoss: true })).rejects.toMatchObject({ code: 'MIGRATION_REFUSED' });
  await expect(migrate(() => steps, { force: true })).rejects.toMatchObject({ code: 'CONSENT_NEEDED' });
  await migrate(() => steps, { force: true, allowDataLoss: true });
  expect((await stored()).flat()).toEqual([null, 30, null, null]);
});

test('a migration that stops half way names its step, and abandoning it puts the data and the files back', async () => {
  const paths = {
    schemaFile: folder.path('schema.json'),
    output: folder.path('models'),
    migrations: folder.path('migrations'),
    importExtension: '.js' as const,
  };
  await writeFiles((await planProject(paths, before)).changes);
  const classes = folder.read('models/User.base.ts');
  await writeFiles((await planProject(paths, after, { migrationName: 'years' })).changes);
  const name = readdirSync(paths.migrations)[0].replace('.ts', '');
  const due = [{ name, steps }];
  await store('30');
  // The conversion passes the checks that come first, and fails once the migration has begun.
  let begun = false;
  const convert = (text: unknown) => (begun ? text : Number(text));
  const onProgress = () => {
    begun = true;
  };
  const failing = [{ name, steps: [steps[0], { ...steps[1], convert } as Step] }];
  await expect(migrateUp(connection(), failing, { onProgress })).rejects.toThrow(/step 2 .*continues from here/s);
  expect(await migrationStatus(connection(), due)).toMatchObject([
    { state: 'interrupted', changed: true, place: { step: 1 } },
  ]);
  expect(await stored()).toEqual([[null, '30']]);

  await expect(abandonMigration(connection(), paths, [...due, { name: '9-next', steps }], name)).rejects.toThrow(
    /9-next comes after/,
  );
  await writeFiles((await abandonMigration(connection(), paths, due)).changes);
  expect(await stored()).toEqual([['30', null]]);
  expect(await migrationStatus(connection(), [])).toEqual([]);
  expect([await readDefinitions(paths.schemaFile), folder.read('models/User.base.ts')]).toEqual([before, classes]);
  expect(readdirSync(paths.migrations)).toEqual([`${name}.ts.bak`, 'snapshot.json']);
  expect(await readDefinitions(`${paths.schemaFile}.bak`)).toEqual(after);
  expect((await planProject(paths, before)).changes).toEqual([]);
});

test('a migration is not abandoned past a step that cannot be undone', async () => {
  await store('forty');
  const own = defineMigration((m) => [m.cypher({ text: 'RETURN 1' }), ...steps]);
  await expect(migrate(() => own.steps)).rejects.toThrow(/step 3/);
  await expect(abandonMigration(connection(), {} as never, [{ name: '1-test', ...own }])).rejects.toThrow(
    /step 1 \(Run RETURN 1\) has run and cannot be undone/,
  );
  await mendValue(connection(), [{ name: '1-test', ...own }], { value: 'forty', text: '40' });
  await migrate(() => own.steps);
  expect(await stored()).toEqual([[null, 40]]);
});

test('times that only lack a zone are never cleared, and convert once it is named', async () => {
  await store('1996-07-05 00:00:00.000', 'NULL');
  const instants = stepsBetween(before, changed(after, { 'User.years': { type: 'datetime' } }));
  const forced = { force: true, allowDataLoss: true };
  await expect(migrate(() => instants, forced)).rejects.toThrow(/1 value .* until their zone is known.*--zone/s);
  await expect(migrate(() => instants, { zone: 'Oslo' })).rejects.toThrow(/The zone must be/);
  await migrate(() => instants, { ...forced, zone: 'Europe/Oslo' });
  expect(await column(t, 'MATCH (u:User) RETURN toString(u.years) ORDER BY u.id')).toEqual([
    '1996-07-04T22:00:00Z',
    null,
  ]);
});

test('checks see through renames and swaps, and refuse nothing that an earlier step puts right', async () => {
  await t.raw("CREATE (:User:Admin {age: 'forty', years: '1'})-[:KNOWS {age: 'old'}]->(:Pet {age: '2'})");
  const toInteger = { from: 'string', to: 'integer' } as const;
  const edge = { parent: 'User', type: 'KNOWS', child: 'Pet' };
  const refused = async (build: Parameters<typeof defineMigration>[0]) =>
    (await forecastSteps(connection(), defineMigration(build).steps)).flatMap(({ refusal }, at) =>
      refusal ? [at] : [],
    );
  expect(
    await refused((m) => [
      m.renameModel({ from: 'User', to: 'Person' }),
      m.renameEdge({ ...edge, parent: 'Person', to: 'OWNS' }),
      m.renameProperty({ label: 'Person', from: 'age', to: 'spare' }),
      m.renameProperty({ label: 'Person', from: 'years', to: 'age' }),
      m.renameProperty({ label: 'Person', from: 'spare', to: 'years' }),
      m.changeType({ label: 'Pet', property: 'age', ...toInteger }),
      m.changeType({ label: 'Person', property: 'age', ...toInteger }),
      m.changeType({ label: 'Admin', property: 'years', ...toInteger }),
      m.changeType({ edge: { ...edge, parent: 'Person', type: 'OWNS' }, property: 'age', ...toInteger }),
    ]),
  ).toEqual([7, 8]);
  expect(
    await refused((m) => [
      m.fillProperty({ label: 'Pet', property: 'name', type: 'string', value: 'Rex' }),
      m.makeKey({ label: 'Pet', property: 'name' }),
      m.dropModel({ label: 'Admin' }),
      m.changeType({ label: 'User', property: 'age', ...toInteger }),
    ]),
  ).toEqual([]);
});
