import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { TestDatabase } from '../support/database.js';
import { writeProject } from '../support/installed.js';
import { connectionEnvironment, output, root, typeErrors } from '../support/programs.js';

/** How a user has set up a project. */
export interface Setup {
  readonly type: 'module' | 'commonjs';
  readonly decorators: 'experimental' | 'standard';
  readonly useDefineForClassFields: boolean;
}

/** Copies test/package/project beside an installed package, set up as given, and returns its folder. */
export function userProject(installed: string, setup: Setup, more: Record<string, string> = {}): string {
  const source = join(root, 'test/package/project');
  const experimental = setup.decorators === 'experimental';
  const compilerOptions = {
    target: 'ES2022',
    module: 'NodeNext',
    strict: true,
    types: ['node'],
    outDir: 'out',
    experimentalDecorators: experimental,
    emitDecoratorMetadata: experimental,
    useDefineForClassFields: setup.useDefineForClassFields,
  };
  return writeProject(installed, {
    ...Object.fromEntries(readdirSync(source).map((name) => [name, readFileSync(join(source, name), 'utf8')])),
    'package.json': JSON.stringify({ type: setup.type }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...more,
  });
}

/** Compiles the introductory example against an installed package, runs it, and checks what it did. */
export async function expectExampleToRun(installed: string, type: Setup['type'], t: TestDatabase): Promise<void> {
  const cwd = userProject(installed, { type, decorators: 'experimental', useDefineForClassFields: true });
  expect(await typeErrors('tsconfig.json', cwd)).toEqual([]);

  const printed = await output(process.execPath, ['out/example.js'], { cwd, env: connectionEnvironment() });

  expect(JSON.parse(printed)).toEqual({
    system: type,
    sameUserId: true,
    sameAddressId: false,
    byZip: 'bob updated',
    readers: ['bob updated'],
  });
  expect(await t.raw('MATCH (n:User|Address|Book) RETURN n.name AS name')).toEqual([{ name: 'Dune' }]);
}
