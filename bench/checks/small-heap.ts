import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { Server } from '../data/store.js';
import { megabytes, type Verdict } from '../report.js';

/** The young generation is three semi-spaces, so the two limits add up to 256 MB. */
const LIMITS = ['--max-old-space-size=208', '--max-semi-space-size=16'];

/** Runs a script of this folder in a process with a heap of 256 MB. The script prints the most bytes that it saw in use. */
export async function runInSmallHeap(
  { uri, username, password }: Server,
  what: string,
  [script, ...args]: readonly string[],
): Promise<Verdict> {
  const env = {
    ...process.env,
    NEO4J_URI: uri,
    NEO4J_USERNAME: username,
    NEO4J_PASSWORD: password,
    NEO4J_DATABASE: '',
  };
  const file = fileURLToPath(new URL(script, import.meta.url));
  const target = `${what} fits in a heap of 256 MB`;
  const start = performance.now();
  try {
    const { stdout } = await promisify(execFile)(process.execPath, [...LIMITS, file, ...args], { env });
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    return { target, measured: `${megabytes(Number(stdout))} seen in use, ${seconds} s`, met: true };
  } catch (error) {
    if (!String(error).includes('heap out of memory')) throw error;
    return { target, measured: 'out of memory', met: false };
  }
}
