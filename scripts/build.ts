// Builds the package into dist/, or into the folder given as the first argument.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { studioApp } from './build-studio.js';

const root = fileURLToPath(new URL('..', import.meta.url));

const present = (entries: Record<string, string>) =>
  Object.fromEntries(Object.entries(entries).filter(([, source]) => existsSync(join(root, `${source}.ts`))));

/** What users import, by output name. package.json's `exports` and `typesVersions` list the same. */
const LIBRARIES = present({ index: 'src/index', testing: 'src/testing/index', rest: 'src/rest/index' });
/** What users run. package.json's `bin` lists the same. */
const PROGRAMS = present({ cli: 'src/cli/main' });

/** Each step writes into the folder that it is given. A new kind of output, such as a web app, is one more step. */
const STEPS: ((out: string) => void | Promise<void>)[] = [bundle, declare, studioApp];

/**
 * The code is CommonJS, and each ES module only re-exports it. Models and connections are registered in module state,
 * so a program that both imports and requires the package must get the same copy.
 */
async function bundle(out: string): Promise<void> {
  const entries = Object.entries({ ...LIBRARIES, ...PROGRAMS });
  const { output } = await build({
    cwd: root,
    input: Object.fromEntries(entries.map(([name, source]) => [name, `./${source}.ts`])),
    platform: 'node',
    tsconfig: 'tsconfig.build.json',
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && !id.startsWith('@oxc-project/runtime'),
    output: {
      dir: out,
      format: 'cjs',
      exports: 'named',
      strict: true,
      keepNames: true,
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      postBanner: (chunk) => (chunk.isEntry && chunk.name in PROGRAMS ? '#!/usr/bin/env node' : ''),
    },
  });
  for (const chunk of output) {
    if (chunk.type !== 'chunk' || !chunk.isEntry) continue;
    if (chunk.name in PROGRAMS) chmodSync(join(out, chunk.fileName), 0o755);
    else
      writeFileSync(
        join(out, `${chunk.name}.mjs`),
        `export { ${chunk.exports.join(', ')} } from './${chunk.fileName}';\n`,
      );
  }
}

/** Likewise one set of declarations, so that a class is the same type in both module systems. */
function declare(out: string): void {
  const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
  const options = ['--noEmit', 'false', '--noCheck', '--declaration', '--emitDeclarationOnly'];
  execFileSync(
    process.execPath,
    [tsc, '-p', join(root, 'tsconfig.build.json'), ...options, '--outDir', join(out, 'types')],
    {
      stdio: 'inherit',
    },
  );
  writeFileSync(join(out, 'types/package.json'), '{ "type": "commonjs" }\n');
  for (const [name, source] of Object.entries(LIBRARIES)) {
    for (const extension of ['cts', 'mts']) {
      writeFileSync(join(out, `${name}.d.${extension}`), `export * from './types/${source}.js';\n`);
    }
  }
}

const target = resolve(process.argv[2] ?? join(root, 'dist'));
if (process.argv[2] && existsSync(target) && readdirSync(target).length && !existsSync(join(target, 'index.d.cts'))) {
  console.error(`${target} holds something other than an earlier build, and the build would replace it.`);
  process.exit(1);
}

// Built aside and swapped in, so that a failed or unfinished build never shows.
const [fresh, stale] = [`${target}.${process.pid}.new`, `${target}.${process.pid}.old`];
mkdirSync(fresh, { recursive: true });
try {
  for (const step of STEPS) await step(fresh);
  if (existsSync(target)) renameSync(target, stale);
  renameSync(fresh, target);
} finally {
  for (const folder of [fresh, stale]) rmSync(folder, { recursive: true, force: true });
}
