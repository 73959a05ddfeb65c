// npm run bench. The report goes to standard output, in the Markdown of docs/performance.md.
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { measureCache } from './cache.js';
import { countHits, hitVerdicts } from './checks/hits.js';
import { measureImport } from './checks/import-cost.js';
import { measureMillion } from './checks/million.js';
import { measureScaling } from './checks/scaling.js';
import type { Contender } from './contenders/contender.js';
import { expert } from './contenders/expert/expert.js';
import { holon } from './contenders/holon.js';
import { neode } from './contenders/neode.js';
import { neogma } from './contenders/neogma.js';
import { usual } from './contenders/usual.js';
import { models } from './data/models.js';
import { seedBooks, seedUsers } from './data/seed.js';
import { type Server, Store } from './data/store.js';
import { readOptions } from './options.js';
import { race } from './race.js';
import {
  milliseconds,
  peerNotes,
  times,
  type Verdict,
  verdictTable,
  workloadTable,
  workloadVerdicts,
} from './report.js';
import { watchStolenTime } from './stolen.js';
import { measureTypeCheck, TARGET_RATIO } from './types/measure.js';
import { WORKLOADS } from './workloads/all.js';

const { names, quick, seconds, without } = readOptions();
const users = quick ? 10_000 : 100_000;
const sections: string[] = [];
const verdicts: Verdict[] = [];
const setting = [
  `${availableParallelism()} cores (${cpus()[0].model.trim()}) at a load of ${loadavg()[0].toFixed(1)} beforehand`,
  `${Math.round(totalmem() / 2 ** 30)} GB`,
  `Node.js ${process.versions.node}`,
];

const stolenTime = watchStolenTime();

const progress = (step: string): void => console.error(`[${(performance.now() / 1000).toFixed(0)} s] ${step}`);

/** Whether a check is to run. If so, it is announced. */
function begins(name: string): boolean {
  if (names.has(name)) progress(name);
  return names.has(name);
}

async function runWorkloads(store: Store, contenders: readonly Contender[]): Promise<void> {
  const chosen = WORKLOADS.filter(({ name }) => names.has(name));
  const results = await race(chosen, { store, users }, contenders, seconds, progress);
  if (results.size === 0) return;
  sections.push(workloadTable(results), peerNotes(results).join('\n'));
  verdicts.unshift(...workloadVerdicts(results));
}

async function runOnData(server: Server, store: Store): Promise<void> {
  const db = await connect({ ...server, models });
  progress('seeding');
  await seedBooks(store);
  await seedUsers(store, 1000);
  const few = names.has('hits') && (await countHits(server, store));
  await seedUsers(store, users - 1000);
  // Plans are made from statistics, which would otherwise catch up in the middle of a workload.
  await store.rows('CALL db.prepareForReplanning()');
  if (few) verdicts.push(...hitVerdicts(few, await countHits(server, store), users));
  const others = Object.entries({ usual, neogma, neode }).filter(([name]) => !without.includes(name));
  const contenders: Contender[] = [await holon(db), await expert(server), ...others.map(([, open]) => open(server))];
  try {
    await runWorkloads(store, contenders);
    if (!names.has('scaling')) return;
    const scaling = await measureScaling(store, contenders[0], quick ? 1 : 11, progress);
    sections.push(scaling.table);
    verdicts.push(...scaling.verdicts);
  } finally {
    for (const contender of contenders) await contender.close();
  }
}

async function runOnServer(): Promise<void> {
  // The defaults of a test server turn the optimising compiler off, so that it starts sooner.
  process.env.HOLON_NEO4J_JAVA_OPTIONS ||= '-Xms3g -Xmx3g -XX:+UseParallelGC';
  process.env.HOLON_NEO4J_PAGE_CACHE ||= '1g';
  progress('starting Neo4j');
  const { reset, stop, ...server } = await startNeo4j();
  const store = new Store(server);
  try {
    await reset();
    setting.push((await store.driver.getServerInfo()).agent!.replace('/', ' '));
    if ([...names].some((name) => !['million', 'cache', 'import', 'types'].includes(name)))
      await runOnData(server, store);
    if (begins('million')) verdicts.push(...(await measureMillion(server, users * 10)));
    if (!begins('cache')) return;
    const { miss, hit, ratio } = await measureCache(server);
    const measured = `${times(ratio)} (${milliseconds(hit)} against ${milliseconds(miss)})`;
    verdicts.push({ target: 'A cache hit is at least 10× as fast as a miss', measured, met: ratio >= 10 });
  } finally {
    await store.driver.close();
    await stop();
  }
}

try {
  if ([...names].some((name) => name !== 'import' && name !== 'types')) await runOnServer();
  if (begins('import')) verdicts.push(...measureImport(quick ? 3 : 15));
  if (begins('types')) {
    const { version, alone, withQueries, ratio } = await measureTypeCheck({ runs: quick ? 1 : 5 });
    verdicts.push({
      target: '100 cyclic models with 500 queries type-check in at most 3× the time of the models',
      measured: `${times(ratio)} (${milliseconds(withQueries.totalMs)} against ${milliseconds(alone.totalMs)})`,
      met: ratio <= TARGET_RATIO,
    });
    setting.push(`TypeScript ${version}`);
  }
} finally {
  // What was measured before a failure is still worth having.
  progress('done');
  const heading = `${quick ? 'A quick run, with a tenth of the data, on' : 'Measured on'} ${setting.join(', ')}.`;
  const stolen = stolenTime();
  const host = stolen
    ? `The host withheld ${(stolen * 100).toFixed(1)}% of the processor time that was asked for.`
    : '';
  console.log([heading, host, verdictTable(verdicts), ...sections].filter(Boolean).join('\n\n'));
}
