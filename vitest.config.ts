import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const withoutServer = ['test/unit/**/*.test.ts', 'test/types/**/*.test.ts', 'test/docs/**/*.test.ts'];

export default defineConfig({
  resolve: {
    alias: [
      { find: /^holon-ogm$/, replacement: source('src/index.ts') },
      { find: /^holon-ogm\/(testing|rest)$/, replacement: `${source('src')}/$1/index.ts` },
    ],
  },
  test: {
    testTimeout: 60_000,
    hookTimeout: 240_000,
    projects: [
      { extends: true, test: { name: 'unit', include: withoutServer } },
      {
        extends: true,
        test: {
          name: 'neo4j',
          include: ['test/**/*.test.ts'],
          exclude: [...withoutServer, '**/node_modules/**'],
          globalSetup: 'test/support/global-neo4j.ts',
          // Community has one database, and each file wipes it.
          fileParallelism: false,
        },
      },
    ],
  },
});
