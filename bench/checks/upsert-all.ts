// An import by key, beside an expert's UNWIND … MERGE that keeps the same guarantees.
import { deepStrictEqual } from 'node:assert';
import { randomUUID } from 'node:crypto';
import { connect, type UpsertCounts } from 'holon-ogm';
import { int } from 'neo4j-driver';
import type { Server, Store } from '../data/store.js';
import { median } from '../race.js';
import { counted, milliseconds, table, times, type Verdict } from '../report.js';
import { runInSmallHeap } from './small-heap.js';
import { Ware, type WareRow, wareRow } from './upsert-all-models.js';

const BATCH = 1000;
const LIMIT = 1.5;

/** One statement for a batch. It gives ids, locks before it compares, moves the version only on a change, and counts. */
const MERGE = `CYPHER 5
CALL () { UNWIND $shelves AS given MERGE (s:WareShelf {name: given[0]}) ON CREATE SET s.id = given[1], s._version = 1
  RETURN collect(s) AS shelves }
UNWIND $rows AS row
MERGE (w:Ware {sku: row[0]}) ON CREATE SET w.id = row[1], w._version = 0 ON MATCH SET w._lock = true
REMOVE w._lock
WITH w, row, shelves[row[2]] AS shelf, w._version = 0 AS created, [(w)-[r:SHELF]->() | r] AS edges
WITH w, row, shelf, created, edges, [r IN edges | endNode(r)] <> [shelf] AS moved
WHERE moved OR NOT coalesce(w.name = row[3] AND w.price = row[4] AND w.stock = row[5] AND w.listed = row[6], false)
SET w.name = row[3], w.price = row[4], w.stock = row[5], w.listed = row[6], w._version = w._version + 1
FOREACH (once IN CASE WHEN moved THEN [1] END | FOREACH (r IN edges | DELETE r) CREATE (w)-[:SHELF]->(shelf))
WITH count(CASE WHEN created THEN 1 END) AS created, collect(w) AS written
FOREACH (w IN written[..1] | SET w._write = $token)
RETURN created, size(written) - created`;

async function byExpert(store: Store, rows: readonly WareRow[]): Promise<UpsertCounts> {
  const counts = { created: 0, updated: 0, unchanged: 0 };
  const shelves = [...new Set(rows.map(({ shelf }) => shelf.name))];
  const [firstShelf, first] = await Promise.all([
    store.reserve('WareShelf', shelves.length),
    store.reserve('Ware', rows.length),
  ]);
  const places = new Map(shelves.map((name, at) => [name, int(at)]));
  const session = store.driver.session();
  for (let from = 0; from < rows.length; from += BATCH) {
    const batch = rows.slice(from, from + BATCH).sort((a, b) => (a.sku < b.sku ? -1 : 1));
    const { records } = await session.run(MERGE, {
      token: randomUUID(),
      shelves: shelves.map((name, at) => [name, int(firstShelf + at)]),
      rows: batch.map(({ sku, shelf, name, price, stock, listed }, at) => [
        sku,
        int(first + from + at),
        places.get(shelf.name),
        name,
        price,
        int(stock),
        listed,
      ]),
    });
    const [created, updated] = [0, 1].map((column): number => records[0].get(column));
    counts.created += created;
    counts.updated += updated;
    counts.unchanged += batch.length - created - updated;
  }
  await session.close();
  return counts;
}

/** Each round imports new keys, then other values for them, then the same again. */
const STEPS = [
  ['created', 'New rows', 0],
  ['updated', 'Changed rows', 1],
  ['unchanged', 'Unchanged rows', 1],
] as const;

async function checkStored(store: Store, prefix: string, rows: readonly WareRow[]): Promise<void> {
  const text = `MATCH (w:Ware)-[:SHELF]->(s) WHERE w.sku STARTS WITH $prefix
    RETURN count(DISTINCT w.id), count(DISTINCT s), sum(w.stock), collect(DISTINCT w._version)`;
  const [stock, shelves] = [
    rows.reduce((sum, row) => sum + row.stock, 0),
    new Set(rows.map(({ shelf }) => shelf.name)),
  ];
  deepStrictEqual(await store.rows(text, { prefix }), [[rows.length, shelves.size, stock, [2]]]);
}

/** Imports `count` rows in a process with a heap of 256 MB. */
export function measureUpsertHeap(server: Server, count: number): Promise<Verdict> {
  return runInSmallHeap(server, `\`upsertAll\` of ${counted(count)} rows`, ['upsert-all-child.js', `${count}`]);
}

/** Times both in turn, each on keys of its own. Unless it is `quick`, it then imports a million rows. */
export async function measureUpsertAll(
  server: Server,
  store: Store,
  quick: boolean,
): Promise<{ section: string; verdicts: Verdict[] }> {
  const [size, warmUps, rounds] = quick ? [2000, 3, 5] : [5000, 4, 9];
  const db = await connect({ ...server, models: [Ware] });
  const contenders = [
    (rows: readonly WareRow[]) => byExpert(store, rows),
    (rows: readonly WareRow[]) => Ware.upsertAll(rows, { on: ['sku'], batchSize: BATCH, db }),
  ];
  const samples = STEPS.map((): number[][] => [[], []]);
  try {
    for (let round = 0; round < warmUps + rounds; round++) {
      if (round === 1) await store.rows('CALL db.prepareForReplanning()');
      const rowsFor = (who: number, edition: number): WareRow[] =>
        Array.from({ length: size }, (_, at) => wareRow(`${who}-${round}-`, at, edition));
      for (const [step, [outcome, , edition]] of STEPS.entries()) {
        for (const who of round % 2 ? [0, 1] : [1, 0]) {
          const rows = rowsFor(who, edition);
          const start = performance.now();
          const counts = await contenders[who](rows);
          if (round >= warmUps) samples[step][who].push(performance.now() - start);
          deepStrictEqual(counts, { created: 0, updated: 0, unchanged: 0, [outcome]: size });
        }
      }
      for (const who of [0, 1]) await checkStored(store, `${who}-${round}-`, rowsFor(who, 1));
    }
  } finally {
    await db.close();
  }
  const results = STEPS.map(([, title], step) => {
    const [expert, holon] = samples[step].map(median);
    return { title, expert, ratio: holon / expert };
  });
  const verdicts: Verdict[] = results.map(({ title, ratio }) => ({
    target: `\`upsertAll\`, ${title.toLowerCase()}: at most ${LIMIT}× the expert's time`,
    measured: times(ratio),
    met: ratio <= LIMIT,
  }));
  if (!quick) verdicts.push(await measureUpsertHeap(server, 1_000_000));
  const section = table([
    [`${counted(size)} rows of five values and a shared child`, 'Expert', 'Holon'],
    ...results.map(({ title, expert, ratio }) => [title, milliseconds(expert), times(ratio)]),
  ]);
  return { section: `### Importing by key\n\n${section}`, verdicts };
}
