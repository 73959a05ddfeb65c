import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { root } from '../support/programs.js';
import type { Report, World } from './writes.js';

/** Whether this is `npm run test:faults`, and not the quick part in `npm test`. */
export const FULL = process.env.HOLON_FAULTS === 'full';

/** What one worker process is to do. */
export interface Assignment {
  readonly uri: string;
  readonly username: string;
  readonly password: string;
  readonly world: World;
  readonly writes: number;
  readonly seed: number;
}

/** Running workers. */
export interface Workers {
  /** For each process, what it has reported so far. */
  readonly reports: readonly Report[][];
  /** Resolves to all reports once every process has ended by itself, with code 0. */
  readonly finished: Promise<Report[]>;
  /** Tells them to start no further write. */
  stop(): void;
}

/** Starts a worker process for each URI. */
export function startWorkers(uris: readonly string[], assignment: Omit<Assignment, 'uri' | 'seed'>): Workers {
  const program = fileURLToPath(new URL('worker.ts', import.meta.url));
  const reports = uris.map((): Report[] => []);
  const children = uris.map((uri, at) => {
    const args = ['--import', 'tsx', program, JSON.stringify({ ...assignment, uri, seed: at + 1 })];
    const child = spawn(process.execPath, args, { cwd: root, stdio: ['pipe', 'pipe', 'inherit'] });
    createInterface({ input: child.stdout }).on('line', (line) => reports[at].push(JSON.parse(line)));
    onTestFinished(() => void child.kill());
    return child;
  });
  const ended = children.map(async (child) => {
    const [code] = await once(child, 'close');
    if (code !== 0) throw new Error(`A worker ended with ${code}.`);
  });
  return {
    reports,
    finished: Promise.all(ended).then(() => reports.flat()),
    stop() {
      for (const { stdin } of children) stdin.end();
    },
  };
}
