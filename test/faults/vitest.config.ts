import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// `npm run test:faults`: the files that `npm test` also runs, at full size, and those that kill their own server.
export default defineConfig({
  root: fileURLToPath(new URL('../..', import.meta.url)),
  resolve: base.resolve,
  test: {
    include: ['test/faults/*.{test,full}.ts'],
    env: { HOLON_FAULTS: 'full' },
    globalSetup: ['test/support/global-neo4j.ts'],
    setupFiles: ['test/support/own-server.ts'],
    fileParallelism: false,
    testTimeout: 1_800_000,
    hookTimeout: 240_000,
  },
});
