import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import type { Calls, Failure } from '../../src/tools/studio/protocol.js';
import { installedPackage } from '../support/installed.js';
import { connectionEnvironment } from '../support/programs.js';

/** `holon studio`, run from the installed tarball. */
export interface RunningStudio {
  readonly folder: string;
  /** The address that the command printed. */
  readonly url: string;
  readonly origin: string;
  readonly token: string;
  /** Makes a call. A refusal rejects with its `Failure` and `status`. */
  call<Name extends keyof Calls>(name: Name, request: Calls[Name][0]): Promise<Calls[Name][1]>;
  post<T>(path: string, body: string | Uint8Array<ArrayBuffer>): Promise<T>;
  /** The text of a file of the project. */
  read(path: string): string;
  /** Resolves to the exit code. */
  stop(): Promise<number | null>;
}

/** Starts the studio in a project, on a free port. */
export async function runStudio(folder: string, env: NodeJS.ProcessEnv = {}): Promise<RunningStudio> {
  const { bin } = await installedPackage();
  const child = spawn(bin, ['studio', '--port', '0'], {
    cwd: folder,
    env: { ...process.env, ...connectionEnvironment(), ...env },
  });
  const exited = once(child, 'exit');
  let printed = '';
  const [url, origin, token] = await new Promise<string[]>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        printed += chunk;
        const found = /(http:\S+)\/#token=(\S+)(?=\n)/.exec(printed);
        if (found) resolve(found);
      });
    }
    exited.then(() => reject(new Error(`holon studio ended:\n${printed}`)));
  });
  async function post<T>(path: string, body: string | Uint8Array<ArrayBuffer>): Promise<T> {
    const response = await fetch(`${origin}/api/${path}`, {
      method: 'POST',
      headers: { Authorization: `Bearer ${token}` },
      body,
    });
    const reply = await response.json();
    if (response.ok) return reply as T;
    throw Object.assign(new Error(), reply as Failure, { status: response.status });
  }
  return {
    ...{ folder, url, origin, token, post },
    call: (name, request) => post(name, JSON.stringify(request)),
    read: (path) => readFileSync(join(folder, path), 'utf8'),
    async stop() {
      child.kill('SIGINT');
      return (await exited)[0];
    },
  };
}

/** A config that lists these files of hand-written models. */
export const configFor = (...models: string[]): string => `export default ${JSON.stringify({ models })};\n`;

/** Shows a route in a page that has the studio's token. */
export async function visitIn(page: Page, { token, origin }: RunningStudio, route: string): Promise<Page> {
  await page.addInitScript(`localStorage.setItem('holon-studio-token', '${token}')`);
  await page.goto(`${origin}/#${route}`);
  return page;
}

/** The button with exactly this name. */
export const button = (within: Page | Locator, name: string): Locator =>
  within.getByRole('button', { name, exact: true });

/** The text of each cell of the grid, by row, without ids and actions. */
export async function gridRows(page: Page): Promise<string[][]> {
  const rows = await page.locator('.grid[aria-busy=false] tbody tr').all();
  const cells = await Promise.all(rows.map((row) => row.locator('td:not(.row-actions)').allTextContents()));
  return cells.map((row) => row.map((text) => text.trim()));
}

/** For `expect.poll`, on a machine that may be busy. */
export const PATIENT = { timeout: 30_000 };
