import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { Server } from '../data/store.js';
import { counted, megabytes, type Verdict } from '../report.js';

const CHILD = fileURLToPath(new URL('million-child.js', import.meta.url));
/** The young generation is three semi-spaces, so the two limits add up to 256 MB. */
const LIMITS = ['--max-old-space-size=208', '--max-semi-space-size=16'];

/** Imports `count` objects and streams them back, each in a process with a heap of 256 MB. */
export async function measureMillion({ uri, username, password }: Server, count: number): Promise<Verdict[]> {
  const env = {
    ...process.env,
    NEO4J_URI: uri,
    NEO4J_USERNAME: username,
    NEO4J_PASSWORD: password,
    NEO4J_DATABASE: '',
  };
  const verdicts: Verdict[] = [];
  for (const [task, doing] of Object.entries({ import: 'Importing', stream: 'Streaming' })) {
    const target = `${doing} ${counted(count)} objects fits in a heap of 256 MB`;
    const start = performance.now();
    try {
      const { stdout } = await promisify(execFile)(process.execPath, [...LIMITS, CHILD, task, `${count}`], { env });
      const seconds = ((performance.now() - start) / 1000).toFixed(1);
      verdicts.push({ target, measured: `${megabytes(Number(stdout))} seen in use, ${seconds} s`, met: true });
    } catch (error) {
      if (!String(error).includes('heap out of memory')) throw error;
      return [...verdicts, { target, measured: 'out of memory', met: false }];
    }
  }
  return verdicts;
}
