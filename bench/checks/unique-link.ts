// A unique list must not be searched for the member that is being added.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { Child, connect, Entity, link, Model } from 'holon-ogm';
import { int } from 'neo4j-driver';
import { Wire } from '../contenders/expert/wire.js';
import { lock } from '../contenders/expert/writes.js';
import type { Server, Store } from '../data/store.js';
import { median } from '../race.js';
import { counted, milliseconds, table, times, type Verdict } from '../report.js';

@Model()
class Reader extends Entity {}

@Model()
class Newsletter extends Entity {
  @Child(() => [Reader], { unique: true, lazy: true }) readers!: Reader[];
}

const TARGET = 1.25;
const BATCH = 25;

// It knows that the list is long, and so takes the position from the clock without counting.
const EXPERT = `MATCH (n:Newsletter {id: $id}) ${lock('n')} WITH n, datetime.realtime() AS now
MATCH (m:Reader {id: $reader}) CALL (n, m) { MATCH (n)-[r:READERS]->(m) RETURN count(r) AS present }
FOREACH (_ IN CASE present WHEN 0 THEN [1] END |
  CREATE (n)-[:READERS {_position: now.epochSeconds * 1000000 + now.microsecond}]->(m)
  SET n._version = n._version + 1, n._write = $token)
RETURN n._version`;

/** Stores two newsletters with the same `size` readers, and `spare` further readers. */
async function seed(store: Store, size: number, spare: number): Promise<{ ids: number[]; firstSpare: number }> {
  const [id, first] = [await store.reserve('Newsletter', 2), await store.reserve('Reader', size + spare)];
  await store.rows('UNWIND [$id, $id + 1] AS id CREATE (:Newsletter {id: id, _version: 1})', { id });
  await store.rows(
    `UNWIND range(0, $size + $spare - 1) AS at CALL (at) {
      CREATE (m:Reader {id: $first + at, _version: 1}) WITH m WHERE at < $size
      MATCH (n:Newsletter) WHERE n.id IN [$id, $id + 1] CREATE (n)-[:READERS {_position: at}]->(m)
    } IN TRANSACTIONS OF 10000 ROWS`,
    { id, first, size, spare },
  );
  await store.rows('CALL db.prepareForReplanning()');
  return { ids: [id, id + 1], firstSpare: first + size };
}

/** Times `link` on a long unique list beside an expert's Cypher. Every fifth reader is linked twice. */
export async function measureUniqueLink(
  server: Server,
  store: Store,
  quick: boolean,
): Promise<{ table: string; verdicts: Verdict[] }> {
  const [size, rounds] = quick ? [10_000, 12] : [100_000, 160];
  let statements = 0;
  const db = await connect({ ...server, models: [Newsletter], onQuery: () => statements++ });
  const wire = new Wire(server);
  try {
    const { ids, firstSpare } = await seed(store, size, rounds * BATCH);
    const newsletter = (await Newsletter.findById(ids[0], { db })) as Newsletter;
    const calls = [
      (reader: number) => link(newsletter, 'readers', reader, { db }),
      (reader: number) => wire.write(EXPERT, { id: int(ids[1]), reader: int(reader), token: wire.token() }),
    ];
    const samples: [number[], number[]] = [[], []];
    statements = 0;
    for (let round = 0; round < rounds; round++) {
      for (const who of round % 2 ? [0, 1] : [1, 0]) {
        for (let turn = round * BATCH; turn < (round + 1) * BATCH; turn++) {
          const start = performance.now();
          await calls[who](firstSpare + turn - (turn % 5 === 4 ? 1 : 0));
          // The first half is for the compilers of the server and of Node.js.
          if (round >= rounds / 2) samples[who].push(performance.now() - start);
        }
      }
    }
    const added = rounds * BATCH * 0.8;
    const text = `UNWIND $ids AS id MATCH (n:Newsletter {id: id})-[r:READERS]->(m)
      RETURN id, n._version, count(r), count(DISTINCT m), count(DISTINCT r._position) ORDER BY id`;
    const expected = ids.map((id) => [id, 1 + added, size + added, size + added, size + added]);
    deepStrictEqual(await store.rows(text, { ids }), expected);
    strictEqual(statements, rounds * BATCH, 'Each link must be one statement.');
    const [holon, expert] = samples.map(median);
    const what = `\`link\` on a unique list of ${counted(size)}`;
    return {
      table: table([
        ['Workload', 'Expert', 'Holon'],
        [what, milliseconds(expert), times(holon / expert)],
      ]),
      verdicts: [
        {
          target: `${what}: at most ${TARGET}× the expert, in one round trip`,
          measured: times(holon / expert),
          met: holon <= TARGET * expert,
        },
      ],
    };
  } finally {
    await wire.driver.close();
    await db.close();
  }
}
