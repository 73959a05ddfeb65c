import { deepStrictEqual, strictEqual } from 'node:assert';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import type { Contender } from '../contenders/contender.js';
import { friendsOf, range } from '../data/dataset.js';
import { Chain, Step } from '../data/models.js';
import { seedPeople } from '../data/seed.js';
import type { Store } from '../data/store.js';
import { median } from '../race.js';
import { megabytes, milliseconds, table, times, type Verdict } from '../report.js';
import { checkPeople, checkUsers } from '../workloads/reads.js';
import { type Trial, trial } from '../workloads/workload.js';
import { creation, lineChanges } from '../workloads/writes.js';

const SIZES = [1000, 10_000];
const LIMIT = 12;

/** Seeds for one size, and returns what gets each trial ready. */
type Case = (store: Store, holon: Contender, size: number) => Promise<() => Trial | Promise<Trial>>;

function newChain(size: number): Chain {
  const chain = new Chain();
  for (let value = size; value > 0; value--) chain.next = Object.assign(new Step(), { value, next: chain.next });
  return chain;
}

function stepsOf(chain: Chain): Step[] {
  const steps: Step[] = [];
  for (let step = chain.next; step; step = step.next) steps.push(step);
  return steps;
}

async function checkChain(store: Store, { id }: Chain, size: number, last: number): Promise<void> {
  const text = 'MATCH (:Chain {id: $id})-[:NEXT*]->(s:Step) WITH DISTINCT s RETURN count(s), max(s.value)';
  deepStrictEqual(await store.rows(text, { id }), [[size, last]]);
}

function people(friends: typeof friendsOf): Case {
  return async (store, holon, size) => {
    const first = await seedPeople(store, size, friends);
    return () =>
      trial(
        () => holon.findPerson(first),
        (person) => checkPeople(person, first, size, friends),
      );
  };
}

const CASES: Record<string, Case> = {
  'Create aggregates': async (store, holon, size) => () => creation(store, holon, size),
  'Load roots': async (_, holon, size) => () =>
    trial(
      () => holon.firstUsers(size),
      (users) => checkUsers(holon, users, range(1, size)),
    ),
  'Change one owned child': (store, holon, size) => lineChanges(store, holon, '', size),
  'Load a dense cyclic graph': people(friendsOf),
  'Load a shared chain': people((id, first = 1, size = 0) => (id + 1 < first + size ? [id + 1] : [])),
  'Create an owned chain': async (store, _, size) => () =>
    trial(
      () => newChain(size).push(),
      (chain) => checkChain(store, chain, size, size),
    ),
  async 'Load an owned chain'(_store, _, size) {
    const { id } = await newChain(size).push();
    const valuesOf = (chain: Chain): number[] => stepsOf(chain).map(({ value }) => value);
    return () =>
      trial(
        () => Chain.findById(id),
        (chain) => deepStrictEqual(valuesOf(chain!), range(1, size)),
      );
  },
  async 'Change the end of an owned chain'(store, _, size) {
    const chain = await newChain(size).push();
    const last = stepsOf(chain).at(-1)!;
    return () => {
      last.value++;
      return trial(
        () => chain.push(),
        () => checkChain(store, chain, size, last.value),
      );
    };
  },
  'Remove an owned chain': async (store, _, size) => async () => {
    const chain = await newChain(size).push();
    const count = async (): Promise<number> => (await store.rows<[number]>('MATCH (s:Step) RETURN count(s)'))[0][0];
    const before = await count();
    return trial(
      () => chain.remove(),
      async () => strictEqual(await count(), before - size),
    );
  },
};

/** The time of a trial, and all the bytes that it allocates, which its peak cannot exceed. */
async function measure({ run, check }: Trial): Promise<{ time: number; bytes: number }> {
  const profiler = new GCProfiler();
  profiler.start();
  const [before, start] = [getHeapStatistics().used_heap_size, performance.now()];
  const result = await run();
  const [time, after] = [performance.now() - start, getHeapStatistics().used_heap_size];
  let bytes = after - before;
  for (const { beforeGC, afterGC } of profiler.stop().statistics) {
    bytes += beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize;
  }
  await check(result);
  return { time, bytes };
}

/** Runs each case at both sizes in turn: once to warm up, and then `rounds` times. */
export async function measureScaling(
  store: Store,
  holon: Contender,
  rounds: number,
  announce: (step: string) => void,
): Promise<{ table: string; verdicts: Verdict[] }> {
  const rows = [['Case', 'Time at 1,000', 'At 10,000', 'Allocated at 1,000', 'At 10,000']];
  const ratios = { time: new Map<string, number>(), bytes: new Map<string, number>() };
  for (const [name, start] of Object.entries(CASES)) {
    announce(`scaling: ${name}`);
    const sizes = [];
    for (const size of SIZES) sizes.push({ prepare: await start(store, holon, size), time: [0], bytes: [0] });
    for (let round = -1; round < rounds; round++) {
      for (const each of sizes) {
        const { time, bytes } = await measure(await each.prepare());
        [each.time[Math.max(round, 0)], each.bytes[Math.max(round, 0)]] = [time, bytes];
      }
    }
    const [time, bytes] = [sizes.map((each) => median(each.time)), sizes.map((each) => median(each.bytes))];
    ratios.time.set(name, time[1] / time[0]);
    ratios.bytes.set(name, bytes[1] / bytes[0]);
    rows.push([name, milliseconds(time[0]), times(time[1] / time[0]), megabytes(bytes[0]), times(bytes[1] / bytes[0])]);
  }
  const verdict = (what: string, all: Map<string, number>): Verdict => {
    const over = [...all].filter(([, ratio]) => ratio > LIMIT);
    const listed = over.map(([name, ratio]) => `${times(ratio)} to ${name.toLowerCase()}`).join(', ');
    const measured = listed || `at most ${times(Math.max(...all.values()))}`;
    return { target: `Ten times the data takes at most twelve times the ${what}`, measured, met: over.length === 0 };
  };
  return { table: table(rows), verdicts: [verdict('time', ratios.time), verdict('memory', ratios.bytes)] };
}
