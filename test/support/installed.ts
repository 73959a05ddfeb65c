import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { output, root } from './programs.js';

/** The package as a user gets it: packed by npm, and installed outside the checkout. */
export interface Installed {
  readonly tarball: string;
  /** The folder in which `npm install` was run. */
  readonly folder: string;
  /** The installed `holon` command. */
  readonly bin: string;
  /** Writes the files into a new folder from which `holon-ogm` resolves. It is an ES module project by default. */
  project(files?: Readonly<Record<string, string>>): string;
}

const NOT_SOURCE = /^(\.|node_modules$|bench$|dist($|\.)|coverage$)|\.tgz$/;

/** Packing builds, so it runs on a copy and leaves the checkout's dist/ alone. */
async function packAndInstall(shared: string, tarball: string, folder: string): Promise<void> {
  const copy = mkdtempSync(join(shared, 'source-'));
  for (const name of readdirSync(root)) {
    if (!NOT_SOURCE.test(name)) cpSync(join(root, name), join(copy, name), { recursive: true });
  }
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'), 'junction');
  await output('npm', ['pack'], { cwd: copy });
  cpSync(join(copy, readdirSync(copy).find((name) => name.endsWith('.tgz'))!), tarball);
  rmSync(copy, { recursive: true });
  await install(folder, tarball);
}

/** Packs and installs the work tree on the run's first call, which belongs in `beforeAll`. Later calls cost nothing. */
export async function installedPackage(): Promise<Installed> {
  const shared = process.env.HOLON_TEST_FOLDER;
  if (!shared) throw new Error('installedPackage() is not available in test/unit.');
  const folder = join(shared, 'installed');
  const tarball = join(shared, 'holon-ogm.tgz');
  const done = join(shared, 'done');
  // Making the folder succeeds for one worker only; the other waits for its outcome.
  if (
    await mkdir(folder).then(
      () => true,
      () => false,
    )
  ) {
    const failure = await packAndInstall(shared, tarball, folder).then(() => '', String);
    writeFileSync(`${done}.new`, failure);
    renameSync(`${done}.new`, done);
  }
  while (!existsSync(done)) await sleep(200);
  const failure = readFileSync(done, 'utf8');
  if (failure) throw new Error(`The package could not be packed and installed: ${failure}`);
  const bin = join(folder, 'node_modules/.bin/holon');
  return { tarball, folder, bin, project: (files = {}) => writeProject(folder, files) };
}

/** Makes an empty npm project, and installs the package into it from a tarball or a git URL. */
export async function install(folder: string, source: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  await output('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], { cwd: folder });
  mkdirSync(join(folder, 'node_modules/@types'), { recursive: true });
  const types = join(folder, 'node_modules/@types/node');
  if (!existsSync(types)) symlinkSync(join(root, 'node_modules/@types/node'), types, 'junction');
}

/** Writes the files into a new folder under `parent`, and returns that folder. */
export function writeProject(parent: string, files: Readonly<Record<string, string>>): string {
  const folder = mkdtempSync(join(parent, 'project-'));
  for (const [name, text] of Object.entries({ 'package.json': '{ "type": "module" }\n', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
