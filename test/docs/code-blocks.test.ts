import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { root, typeErrors } from '../support/programs.js';
import { modulesOf } from './modules.js';

const inDocs = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' }).map((name) => `docs/${name}`);
const pages = ['README.md', ...inDocs].filter((page) => page.endsWith('.md') && existsSync(join(root, page)));
const WRONG = "```ts\nimport { startNeo4j } from 'holon-ogm/testing';\n```\n\n```ts\nstartNeo4j({ version: 5 });\n```";

let errors: string[] = [];
const errorsOf = (page: string) => errors.filter((error) => error.startsWith(`${page}/`));

beforeAll(async () => {
  // Inside the checkout, so that the blocks can import its dependencies.
  mkdirSync(join(root, '.holon'), { recursive: true });
  const folder = mkdtempSync(join(root, '.holon/docs-'));
  try {
    const texts = pages.map((page) => [page, readFileSync(join(root, page), 'utf8')] as const);
    for (const [page, text] of [...texts, ['wrong.md', WRONG] as const]) {
      for (const [name, code] of modulesOf(text)) {
        const file = join(folder, page, name);
        mkdirSync(dirname(file), { recursive: true });
        writeFileSync(file, code);
      }
    }
    // A user's project need not ask for `override`.
    const compilerOptions = { moduleDetection: 'force', noImplicitOverride: false };
    const project = { extends: '../../tsconfig.json', compilerOptions, include: ['**/*'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(project));
    errors = await typeErrors('tsconfig.json', folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
});

test.each(pages)('the TypeScript in %s compiles', (page) => {
  expect(errorsOf(page)).toEqual([]);
});

// A syntax error in one page stops the compiler before it checks any types, and this test then fails too.
test('a wrong block is caught, at its line in the page', () => {
  expect(errorsOf('wrong.md')).toEqual([expect.stringMatching(/^wrong\.md\/page\.ts\(6,\d+\): error TS2322/)]);
});

test('a block that names a file is a module of its own, and other languages and external blocks are left out', () => {
  const page = '```sh\nls\n```\n```ts external\n0;\n```\n```ts\n// file: a.ts\n1;\n```\n```ts\n2;\n```';
  expect([...modulesOf(page)].map(([name, code]) => [name, code.trim()])).toEqual([
    ['a.ts', '// file: a.ts\n1;'],
    ['page.ts', '2;'],
  ]);
});
