import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { install } from '../support/installed.js';
import { root } from '../support/programs.js';
import { expectExampleToRun } from './user-project.js';

const t = useDatabase([]);
const folder = join(process.env.HOLON_TEST_FOLDER!, 'from-git');

beforeAll(() => install(folder, `git+${pathToFileURL(join(root, '.git')).href}`));

test.each(['module', 'commonjs'] as const)('installed from a git URL, the example runs as %s', (type) =>
  expectExampleToRun(folder, type, t),
);
