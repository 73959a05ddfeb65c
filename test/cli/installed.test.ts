import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { type Installed, installedPackage } from '../support/installed.js';
import { connectionEnvironment, output, run, tool, typeErrors } from '../support/programs.js';
import { CONVERTERS, everything, HOSTILE } from '../unit/generator/everything.js';

const t = useDatabase([]);
let pkg: Installed;
beforeAll(async () => {
  pkg = await installedPackage();
});

function project(files: Record<string, string> = {}) {
  const cwd = pkg.project(files);
  const options = { cwd, env: connectionEnvironment() };
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  return {
    cwd,
    options,
    read,
    holon: (line: string) => run(pkg.bin, line.split(' '), options),
    ok: (line: string) => output(pkg.bin, line.split(' '), options),
    replace: (name: string, from: string | RegExp, to: string) =>
      writeFileSync(join(cwd, name), read(name).replace(from, to)),
  };
}

test('a new project stores data, and a rename by hand keeps the values and the hand-edited class', async () => {
  const { cwd, options, read, holon, ok, replace } = project();
  await ok('init');
  expect(await output(tool('tsx'), ['src/main.ts'], options)).toContain('Users in London: 1');
  expect(read('../node_modules/holon-ogm/schema/definitions.json')).toContain('"models"');
  appendFileSync(join(cwd, 'src/models/User.ts'), '// mine\n');
  const mine = read('src/models/User.ts');

  replace('holon.schema.json', '"name": "name"', '"name": "fullName"');
  expect(await holon('generate --check')).toMatchObject({ code: 1, stdout: 'would update src/models/User.base.ts\n' });
  expect(await ok('generate')).toContain('Rename User.name to fullName');
  await ok('migrate create');
  expect(await holon('migrate status --check')).toMatchObject({ code: 1, stdout: expect.stringMatching(/^pending/) });
  expect(await ok('migrate up')).toContain('Applied 1 migration');
  expect(await t.raw('MATCH (u:User) RETURN u.name AS old, u.fullName AS new')).toEqual([{ old: null, new: 'Ada' }]);
  expect(read('src/models/User.ts')).toBe(mine);

  await t.raw('MATCH (u:User) DETACH DELETE u');
  expect(await holon('check')).toMatchObject({ code: 1, stdout: expect.stringContaining('Address: orphaned') });
  expect(await holon('introspect')).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') });
}, 180_000);

const EVERY_ORDER = String.raw`const { readdirSync } = require('node:fs');
const { pathToFileURL } = require('node:url');
(async () => {
  for (const first of readdirSync('out/models').filter((name) => /^\w+\.js$/.test(name))) {
    // A fresh copy of the folder is a fresh set of modules.
    require('node:fs').cpSync('out', 'from-' + first, { recursive: true });
    await import(pathToFileURL('from-' + first + '/models/' + first));
    const { Employee, Model, Manager } = await import(pathToFileURL('from-' + first + '/models/index.js'));
    const employee = Object.assign(new Employee(), { name: 'x', email: 'no', tags: ['a/b', 'C'], boss: new Manager() });
    employee.boss.name = 'Max';
    const problems = await employee.validate().then(() => [], (error) => error.problems.map(({ path, rule }) => path + ' ' + rule));
    const { big, since, blob, data } = new Model();
    console.log(JSON.stringify([employee.status, problems, String(big), since, [...blob], data]));
  }
})();`;

test.each(['module', 'commonjs'])('generated classes compile strictly and load in any order (%s)', async (type) => {
  const strict = {
    strict: true,
    noUnusedLocals: true,
    exactOptionalPropertyTypes: true,
    isolatedModules: true,
    declaration: true,
  };
  // One of the two covers standard decorators, which class-validator does not support.
  const decorators = type === 'module' && { experimentalDecorators: true, emitDecoratorMetadata: true };
  const compilerOptions = {
    ...strict,
    ...decorators,
    target: 'ES2022',
    module: 'NodeNext',
    types: ['node'],
    skipLibCheck: true,
    rootDir: 'src',
    outDir: 'out',
  };
  const { cwd, ok } = project({
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions, include: ['src'] }),
    'holon.config.ts': 'export default {};',
    'holon.schema.json': JSON.stringify(everything, (name, value) =>
      name === 'rules' && !decorators ? undefined : value,
    ),
    'src/convert.ts': CONVERTERS,
    'orders.cjs': EVERY_ORDER,
  });
  await ok('generate');
  expect(await typeErrors('.', cwd)).toEqual([]);
  const lines = (await output(process.execPath, ['orders.cjs'], { cwd })).trim().split('\n');
  expect(lines).toHaveLength(everything.models.length + 1);
  expect(new Set(lines).size).toBe(1);
  expect(JSON.parse(lines[0])).toEqual([
    HOSTILE,
    decorators ? ['name minLength', 'email isEmail', 'tags matches'] : [],
    '9007199254740993',
    '2020-01-02T03:04:05.000Z',
    [1, 2],
    JSON.parse('{ "__proto__": { "a": 1 }, "b c": [null] }'),
  ]);
});

test('hand-written models load in a CommonJS project, with metadata, path aliases and one copy of each class', async () => {
  const { holon } = project({
    'package.json': '{}',
    'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } } // a comment',
    'holon.config.ts': `import { defineConfig } from 'holon-ogm';
      import { Cat } from '@/cat';
      export default defineConfig({ models: [Cat, 'lib/*.ts'], webhooks: { endpoints: [] } });`,
    'lib/cat.ts': `import { Child, Entity, Model, Property } from 'holon-ogm';
      import { Toy } from './toy';
      @Model() export class Cat extends Entity { @Property({ unique: true }) nick!: string; @Child(() => Toy) toy!: Toy; }`,
    'lib/toy.ts': `import { Entity, Model, Parent } from 'holon-ogm';
      import { Cat } from './cat.js';
      @Model() export default class Thing extends Entity { @Parent(() => [Cat], 'toy') cats!: Cat[]; }
      export { Thing as Toy };`,
  });
  expect(await holon('schema diff')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('+ unique constraint on Cat.nick'),
  });
  expect(await holon('schema sync')).toMatchObject({ code: 0 });
  const indexed = await t.raw('SHOW INDEXES YIELD labelsOrTypes RETURN labelsOrTypes[0] AS label');
  expect(indexed).toEqual(expect.arrayContaining([{ label: 'Cat' }, { label: '_HolonWebhook' }]));
});

test('a killed migration frees its lock, and resumes without repeating or losing anything', async () => {
  await t.raw(
    'CREATE (c:City {id: 1})-[:MAP {_owned: true}]->(:Map {id: 1}) FOREACH (n IN range(1, 30) | CREATE (:Shop {id: n, cents: n})-[:IN]->(c))',
  );
  const { options, ok } = project({
    // It dies inside a transaction, just after the second statement that holds the text in DIE_AT.
    'holon.config.ts': `let seen = 0;
      export default { onQuery({ text }) { if (text.includes(process.env.DIE_AT ?? '?') && ++seen === 2) process.kill(process.pid, 'SIGKILL'); } };`,
    'migrations/1-shops.ts': `import { defineMigration } from 'holon-ogm';
      export default defineMigration((m) => [
        m.changeType({ label: 'Shop', property: 'cents', from: 'integer', to: 'integer', convert: (n) => n * 100 }),
        m.makeOwned({ label: 'City', parents: [{ parent: 'Shop', type: 'IN', child: 'City' }] }),
      ]);`,
  });
  const up = ['migrate', 'up', '--batch-size', '10', '--wait', '0'];
  const killedAt = (DIE_AT: string) =>
    expect(run(pkg.bin, up, { ...options, env: { ...options.env, DIE_AT } })).rejects.toMatchObject({
      signal: 'SIGKILL',
    });
  const counts = async () =>
    (await t.raw('RETURN [COUNT { (s:Shop) WHERE s.cents = s.id * 100 }, COUNT { (:City) }] AS n'))[0].n;

  await killedAt('$values');
  expect(await counts()).toEqual([10, 1]);
  await killedAt('DELETE x');
  expect(await counts()).toEqual([30, 10]);
  await ok(up.join(' '));
  expect(await counts()).toEqual([30, 30]);
  const ids =
    'MATCH (:Shop)-[{_owned: true}]->(c)-[{_owned: true}]->(m) RETURN [count(DISTINCT c.id), count(DISTINCT m.id), max(m.id)] AS n';
  expect(await t.raw(ids)).toEqual([{ n: [30, 30, 30] }]);
});

test('a broken schema file or config names the place and writes nothing, and wrong arguments exit with 2', async () => {
  const { cwd, holon } = project({
    'holon.config.ts': 'export default {};',
    'holon.schema.json':
      '{ "version": 1,\n  "models": [{ "name": "A", "fields": [] }, { "name": "b", "fields": [] }] }',
    'syntax.ts': 'export default {\n  output: "a" schema: "b" };',
    'throws.ts': 'interface A {}\n\nconst a: any = null;\nexport default a.b;',
    'typo.ts': 'export default {\n  ouput: "a" };',
  });
  const before = readdirSync(cwd);
  const lines = [
    'generate',
    'generate -c syntax.ts',
    'generate -c throws.ts',
    '-c typo.ts generate',
    'generate --chek',
    '--help',
  ];
  expect(await Promise.all(lines.map(holon))).toMatchObject([
    { code: 1, stderr: expect.stringMatching(/^error: holon.schema.json:2:47 \(models\[1\].name\)/) },
    { code: 1, stderr: expect.stringMatching(/^error: syntax.ts:2:15: Expected/) },
    { code: 1, stderr: expect.stringMatching(/^error: throws.ts:4: Cannot read/) },
    { code: 1, stderr: expect.stringMatching(/^error: typo.ts:2: .*Did you mean "output"/) },
    { code: 2, stderr: expect.stringContaining('Did you mean --check?') },
    { code: 0, stdout: expect.stringContaining('Exit codes') },
  ]);
  expect(readdirSync(cwd)).toEqual(before);
});
