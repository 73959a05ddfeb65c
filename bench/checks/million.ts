import type { Server } from '../data/store.js';
import { counted, type Verdict } from '../report.js';
import { runInSmallHeap } from './small-heap.js';

/** Imports `count` objects and streams them back, each in a process with a heap of 256 MB. */
export async function measureMillion(server: Server, count: number): Promise<Verdict[]> {
  const run = (doing: string, task: string): Promise<Verdict> =>
    runInSmallHeap(server, `${doing} ${counted(count)} objects`, ['million-child.js', task, `${count}`]);
  const imported = await run('Importing', 'import');
  return imported.met ? [imported, await run('Streaming', 'stream')] : [imported];
}
