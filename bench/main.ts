// npm run bench. The report goes to standard output, in the Markdown of docs/performance.md.
import { availableParallelism, cpus, loadavg, totalmem } from 'node:os';
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { measureCache } from './cache.js';
import { measureDistance } from './checks/distance.js';
import { measureFirstCalls } from './checks/first-call.js';
import { countHits, hitVerdicts } from './checks/hits.js';
import { measureImport } from './checks/import-cost.js';
import { measureMillion } from './checks/million.js';
import { measurePaths } from './checks/paths.js';
import { measureScaling } from './checks/scaling.js';
import { measureSearch } from './checks/search.js';
import { measureUniqueLink } from './checks/unique-link.js';
import { measureUntouched } from './checks/untouched.js';
import { measureUpsertAll } from './checks/upsert-all.js';
import type { Contender } from './contenders/contender.js';
import { withContenders } from './contenders/open.js';
import { models } from './data/models.js';
import { seedBooks, seedUsers } from './data/seed.js';
import { type Server, Store } from './data/store.js';
import { delayed, ROUND_TRIP_MS } from './delay-proxy.js';
import { readOptions } from './options.js';
import { race } from './race.js';
import {
  meanVerdict,
  milliseconds,
  peerNotes,
  peerVerdicts,
  type Results,
  times,
  type Verdict,
  verdictTable,
  workloadTable,
} from './report.js';
import { watchStolenTime } from './stolen.js';
import { measureTypeCheck, TARGET_RATIO } from './types/measure.js';
import { PLAIN_WORKLOADS, SMALL_WORKLOADS } from './workloads/all.js';
import { APPLICATION_WORKLOADS } from './workloads/application.js';
import type { Workload } from './workloads/workload.js';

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

const chosenOf = (workloads: readonly Workload[]): Workload[] => workloads.filter(({ name }) => names.has(name));

/** What `network` and `first-call` run: the small workloads that were named, or else all of them. */
const small = chosenOf(SMALL_WORKLOADS).length > 0 ? chosenOf(SMALL_WORKLOADS) : SMALL_WORKLOADS;

function report(heading: string, results: Results, found: readonly Verdict[]): void {
  if (results.size > 0) sections.push(`### ${heading}`, workloadTable(results), peerNotes(results).join('\n'));
  verdicts.push(...found);
}

async function runOnLoopback(store: Store, contenders: readonly Contender[]): Promise<void> {
  const ground = { store, users };
  // The plain ones come first: on Node.js 20, the first transaction or hook makes every later promise dearer.
  const plain = await race(chosenOf(PLAIN_WORKLOADS), ground, contenders, seconds, progress);
  const asBefore = 'Plain models: at most 1.03× the first release in geometric mean';
  report('Plain models', plain, meanVerdict(asBefore, plain, 'released', 1.03));
  const used = await race(chosenOf(APPLICATION_WORKLOADS), ground, contenders, seconds, progress);
  const target = 'What applications run: at most 1.35× the expert in geometric mean';
  report('What applications run', used, meanVerdict(target, used, 'expert', 1.35));
  for (const [name, heading, measure] of [
    ['first-call', 'First calls', () => measureFirstCalls(small, ground, contenders, quick ? 3 : 15)],
    ['scaling', 'Ten times the data', () => measureScaling(store, contenders[0], quick ? 1 : 11, progress)],
  ] as const) {
    if (!begins(name)) continue;
    const measured = await measure();
    sections.push(`### ${heading}`, measured.table);
    verdicts.push(...measured.verdicts);
  }
}

async function runOverNetwork(server: Server, store: Store): Promise<void> {
  const far = await delayed(server);
  // A workload that has run on loopback needs no more rehearsal, and a slow call needs fewer samples.
  const workloads = small.map((each) => ({ ...each, rehearsal: 0, weight: 1, batch: Math.min(each.batch, 10) }));
  const results = await withContenders(far.server, [...without, 'released', 'usual'], (contenders) =>
    race(workloads, { store, users }, contenders, seconds / 2, progress),
  ).finally(far.stop);
  const where = `At ${ROUND_TRIP_MS} ms`;
  report(`With a round trip of ${ROUND_TRIP_MS} ms`, results, [
    ...meanVerdict(`${where}: at most 1.10× the expert in geometric mean`, results, 'expert', 1.1),
    ...peerVerdicts(where, results),
  ]);
}

async function runOnData(server: Server, store: Store): Promise<void> {
  await (await connect({ ...server, models })).close();
  progress('seeding');
  await seedBooks(store);
  await seedUsers(store, 1000);
  const few = names.has('hits') && (await countHits(server, store));
  await seedUsers(store, users - 1000);
  // Plans are made from statistics, which would otherwise catch up in the middle of a workload.
  await store.rows('CALL db.prepareForReplanning()');
  const hits = few ? hitVerdicts(few, await countHits(server, store), users) : [];
  await withContenders(server, without, (contenders) => runOnLoopback(store, contenders));
  if (begins('network')) await runOverNetwork(server, store);
  verdicts.push(...hits);
}

/** The checks that seed data of their own, and give a table. */
const FEATURES = [
  ['paths', 'Shortest paths', measurePaths],
  ['distance', 'Distance', measureDistance],
  ['unique-link', 'Linking in a unique list', measureUniqueLink],
  ['search', 'Search', measureSearch],
] as const;

const WITHOUT_USERS = [
  'untouched',
  'upsert-all',
  'million',
  'cache',
  'import',
  'types',
  ...FEATURES.map(([name]) => name),
];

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
    if ([...names].some((name) => !WITHOUT_USERS.includes(name))) await runOnData(server, store);
    if (begins('untouched')) verdicts.push(...(await measureUntouched(server, store, quick ? 0.1 : 1)));
    for (const [name, heading, measure] of FEATURES) {
      if (!begins(name)) continue;
      const measured = await measure(server, store, quick);
      sections.push(`### ${heading}`, measured.table);
      verdicts.push(...measured.verdicts);
    }
    if (begins('upsert-all')) {
      const measured = await measureUpsertAll(server, store, quick);
      sections.push(measured.section);
      verdicts.push(...measured.verdicts);
    }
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
