// Installs the dependencies if node_modules is missing or differs from the lock file. Plain JavaScript, because it
// runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (file) => JSON.parse(readFileSync(file, 'utf8'));

const outdated = Object.entries(read(join(root, 'package-lock.json')).packages).some(([folder, locked]) => {
  if (folder === '') return false;
  const manifest = join(root, folder, 'package.json');
  return existsSync(manifest) ? read(manifest).version !== locked.version : !locked.optional;
});

if (outdated) {
  console.error('Installing dependencies');
  const command = 'npm install --include=dev --no-save --no-audit --no-fund';
  process.exitCode = spawnSync(command, { cwd: root, stdio: 'inherit', shell: true }).status ?? 1;
}
