import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { rolldown } from 'rolldown';
import { expect, test } from 'vitest';

const entry = fileURLToPath(new URL('./bundled-entry.ts', import.meta.url));

test.each(['main', 'module', 'es2015'])('@Exclude is seen where a bundler takes the %s build', async (field) => {
  const bundle = await rolldown({
    input: entry,
    platform: 'node',
    resolve: { mainFields: [field] },
    logLevel: 'silent',
  });
  const { output } = await bundle.generate({ format: 'cjs' });
  await bundle.close();
  const exported: { keys?: unknown } = {};
  new Function('exports', 'require', output[0].code)(exported, createRequire(import.meta.url));
  expect(exported.keys).toEqual(['name', null]);
});
