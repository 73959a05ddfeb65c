// A process that makes mixed writes, and prints what it was told of each. It stops early when its input ends.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'holon-ogm';
import { MODELS } from './models.js';
import type { Assignment } from './workers.js';
import { attempt, KINDS, type Report } from './writes.js';

const CLIENTS = 2;
const { seed, world, writes, ...server } = JSON.parse(process.argv[2]) as Assignment;
const db = await connect({ ...server, models: MODELS, sync: false });
const items: Report[] = [];
let [state, made, stopped] = [seed * 7919, 0, false];

function below(bound: number): number {
  state = (state * 48_271) % 2_147_483_647;
  return state % bound;
}

async function client(): Promise<void> {
  while (made < writes && !stopped) {
    const { length } = world.accounts;
    const [wanted, at] = [KINDS[below(KINDS.length)], below(length)];
    const item = wanted === 'remove' ? items.shift() : undefined;
    const kind = wanted === 'remove' && !item ? 'create' : wanted;
    const token = `${seed}.${made++}`;
    const other = (at + 1 + below(length - 1)) % length;
    const report = await attempt(kind, { db, world, at, other, token: item?.token ?? token, itemId: item?.itemId });
    if (kind === 'create' && report.told === 'done') items.push(report);
    console.log(JSON.stringify(report));
    if (report.told === 'failed') await sleep(100);
  }
}

process.stdin.resume().on('end', () => {
  stopped = true;
});
await Promise.all(Array.from({ length: CLIENTS }, client));
process.stdin.destroy();
// There is no process.exit: the tests wait for this process to end by itself.
await db.close();
