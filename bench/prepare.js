// Installs the peers, builds the package, and compiles the benchmark into dist.bench/. There `holon-ogm` resolves to
// the build, and plain Node runs it, so that no loader takes part in what is timed.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const folder = new URL('.', import.meta.url);
const read = (file) => JSON.parse(readFileSync(new URL(file, folder), 'utf8'));
// Standard output is kept for the report.
const run = (command, cwd) => execSync(command, { cwd, stdio: ['ignore', 2, 2] });

const installed = Object.entries(read('package.json').dependencies).every(([name, version]) => {
  const manifest = `node_modules/${name}/package.json`;
  return existsSync(new URL(manifest, folder)) && read(manifest).version === version;
});
if (!installed) run('npm ci --no-audit --no-fund', folder);
run('npm run --silent build', new URL('..', folder));
run('npx tsc -p bench/tsconfig.emit.json', new URL('..', folder));
