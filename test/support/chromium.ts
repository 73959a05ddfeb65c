import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { output } from './programs.js';

const NAMES = ['chromium', 'google-chrome', 'google-chrome-stable', 'chromium-browser', 'chrome', 'chrome.exe'];
const ON_MACOS = ['Chromium', 'Google Chrome'].map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`);
const ADVICE = 'Install Chromium or Chrome (on Debian: apt-get install chromium), or set HOLON_TEST_CHROMIUM to one.';

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function onPath(names: readonly string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
}

async function install(): Promise<void> {
  console.error('Installing Chromium for the browser tests');
  const aptGet = (...args: string[]) =>
    output('apt-get', ['-qq', '-o', 'DPkg::Lock::Timeout=120', ...args], {
      env: { DEBIAN_FRONTEND: 'noninteractive' },
    });
  try {
    await aptGet('update');
    await aptGet('install', '-y', '--no-install-recommends', 'chromium', 'fonts-liberation');
  } catch (cause) {
    throw new Error(`Chromium could not be installed. ${ADVICE}`, { cause });
  }
}

/** The browser in `HOLON_TEST_CHROMIUM`, or one on the PATH. As root with apt-get, a missing one is installed. */
export async function chromiumPath(): Promise<string> {
  const given = process.env.HOLON_TEST_CHROMIUM;
  if (given && !isProgram(given)) throw new Error(`HOLON_TEST_CHROMIUM is ${given}, which is not a program.`);
  const find = () => given || onPath(NAMES) || ON_MACOS.find(isProgram);
  if (!find() && process.getuid?.() === 0 && onPath(['apt-get'])) await install();
  const found = find();
  if (!found) throw new Error(`The browser tests found no browser. ${ADVICE}`);
  return found;
}
