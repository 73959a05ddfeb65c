import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { WORKERS } from './test/support/global-neo4j.js';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const withoutServer = ['test/unit/**/*.test.ts', 'test/types/**/*.test.ts', 'test/docs/**/*.test.ts'];
// It installs the last commit, not the work tree, and every development dependency with it: `npm test` leaves it out.
const gitInstall = ['test/package/git-install.test.ts'];
// It starts a server of each Neo4j line, so `npm test` leaves it out too.
const versions = ['test/dump/versions.test.ts'];
// It installs Next.js and builds examples/next.
const next = ['test/package/next.test.ts'];
// Most of a test's time is Neo4j planning its statements, and these have the most for what they cover.
const long = [
  'test/**/*.long.test.ts',
  'test/cli/{adoption,installed,survey}.test.ts',
  'test/dump/commands.test.ts',
  'test/examples/{blog,chinook}.test.ts',
  'test/faults/{cluster,load,stalls}.test.ts',
  'test/files/seed.test.ts',
  'test/lists/link.test.ts',
  'test/migrations/{steps,persistence,refusals}.test.ts',
  'test/objects/{classless,cost}.test.ts',
  'test/operations/{bulk,in-place,scopes}.test.ts',
  'test/package/{bundles,toolchain}.test.ts',
  'test/queries/{agreement,plans,stored-types}.test.ts',
  'test/rest/servers.test.ts',
  'test/studio/{calls,journey,screens}.test.ts',
  'test/testing/launch.test.ts',
  'test/webhooks/{delivery,processes}.test.ts',
];

function withServer(name: string, include: string[], exclude: string[]) {
  const globalSetup = ['test/support/global-folder.ts', 'test/support/global-neo4j.ts'];
  const setupFiles = ['test/support/own-server.ts'];
  return { extends: true as const, test: { name, include, exclude, globalSetup, setupFiles } };
}

export default defineConfig({
  resolve: {
    alias: [
      { find: /^holon-ogm$/, replacement: source('src/index.ts') },
      { find: /^holon-ogm\/(testing|rest)$/, replacement: `${source('src')}/$1/index.ts` },
    ],
  },
  test: {
    maxWorkers: WORKERS,
    testTimeout: 120_000,
    hookTimeout: 240_000,
    projects: [
      { extends: true, test: { name: 'unit', include: withoutServer } },
      withServer(
        'neo4j',
        ['test/**/*.test.ts'],
        [...withoutServer, ...gitInstall, ...versions, ...next, ...long, '**/node_modules/**'],
      ),
      withServer('git-install', gitInstall, []),
      withServer('long', long, []),
      withServer('next', next, []),
      { extends: true, test: { name: 'versions', include: versions } },
    ],
  },
});
