import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { installedPackage } from '../support/installed.js';
import { connectionEnvironment, output, root, tool, typeErrors } from '../support/programs.js';
import { type Setup, userProject } from './user-project.js';

const t = useDatabase([]);
let installed: string;

beforeAll(async () => {
  installed = (await installedPackage()).folder;
});

/** Runs project/scenario.ts by the given command, and checks the graph that it leaves. */
async function expectScenario(cwd: string, program: string, ...args: string[]): Promise<void> {
  await output(program, args, { cwd, env: connectionEnvironment() });
  const authors = await t.raw(`MATCH (a:Author)
    RETURN a {.name, .age, .role} AS author,
      [(a)-[:PROFILE]->(p:Profile) | p {.city, .motto}] AS profiles,
      [(a)-[:PINNED]->(p:Post)-[:AUTHOR]->(a) | p.title] AS pinned,
      [COLLECT { MATCH (n:Cat) RETURN n.value }, COLLECT { MATCH (n:Dog) RETURN n.value }] AS twins`);
  expect(authors).toEqual([
    {
      author: { name: 'Ann', age: 41, role: 'senior writer' },
      profiles: [{ city: 'Oslo', motto: 'Onward' }],
      pinned: ['First'],
      twins: [[9], ['woof']],
    },
  ]);
}

// Every pair of settings occurs once.
describe.each<Setup>([
  { type: 'module', decorators: 'experimental', useDefineForClassFields: true },
  { type: 'commonjs', decorators: 'experimental', useDefineForClassFields: false },
  { type: 'module', decorators: 'standard', useDefineForClassFields: false },
  { type: 'commonjs', decorators: 'standard', useDefineForClassFields: true },
])('tsc: $type, $decorators decorators, useDefineForClassFields $useDefineForClassFields', (setup) => {
  let cwd: string;

  beforeAll(async () => {
    cwd = userProject(installed, setup);
    expect(await typeErrors('tsconfig.json', cwd)).toEqual([]);
  });

  test.each(['author', 'post'])('models that import each other work when %s loads first', (first) =>
    expectScenario(cwd, process.execPath, `out/${first}-first.js`),
  );
});

describe.each<Setup>([
  { type: 'commonjs', decorators: 'experimental', useDefineForClassFields: true },
  { type: 'module', decorators: 'standard', useDefineForClassFields: true },
])('$type, $decorators decorators', (setup) => {
  test('models with explicit types work under tsx', () =>
    expectScenario(userProject(installed, setup), tool('tsx'), 'post-first.ts'));

  test('models with labels work when esbuild bundles and minifies them together with Holon', async () => {
    const cwd = userProject(installed, setup);
    const options = ['--bundle', '--minify', '--platform=node', '--target=node20', '--outfile=bundle.cjs'];
    await output(tool('esbuild'), ['author-first.ts', ...options], { cwd });
    await expectScenario(cwd, process.execPath, 'bundle.cjs');
  });
});

test("models work under a user's vitest, with no configuration", async () => {
  const spec = "import { test } from 'vitest'; import { scenario } from './scenario.js'; test('it', scenario, 60000);";
  const setup: Setup = { type: 'module', decorators: 'experimental', useDefineForClassFields: true };
  const cwd = userProject(installed, setup, { 'scenario.test.ts': spec, 'node_modules/.keep': '' });
  symlinkSync(join(root, 'node_modules/vitest'), join(cwd, 'node_modules/vitest'), 'junction');
  await expectScenario(cwd, tool('vitest'), 'run');
});
