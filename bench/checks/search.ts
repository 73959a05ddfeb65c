// An approximate vector search under a filter, and what a lazy embedding costs a list.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { connect, type Database, Entity, Model, Property } from 'holon-ogm';
import type { Server, Store } from '../data/store.js';
import { counted } from '../report.js';
import { type Pair, type Section, sideBySide } from './side-by-side.js';

const DIMENSIONS = 128;
/** Real embeddings vary in far fewer ways than they have dimensions, which is what lets an index work. */
const TRAITS = 10;
const [LIMIT, RARE, BATCH] = [10, 12, 2500];

@Model()
class Excerpt extends Entity {
  @Property('string') text!: string;
  @Property('boolean') open!: boolean;
  @Property('boolean') rare!: boolean;
  @Property(['float'], { index: { vector: DIMENSIONS }, lazy: true }) embedding!: number[];
}

@Model()
class BareExcerpt extends Entity {
  @Property('string') text!: string;
  @Property('boolean') open!: boolean;
  @Property('boolean') rare!: boolean;
}

/** A number from -1 to 1 that looks random, and is the same in every run. */
const noise = (seed: number): number => (Math.sin(seed * 12.9898) * 43_758.5453) % 1;

const BASIS = Array.from({ length: DIMENSIONS * TRAITS }, (_, at) => noise(-1 - at));

function vectorAt(nth: number): number[] {
  const traits = Array.from({ length: TRAITS }, (_, at) => noise(nth * TRAITS + at + 1));
  return Array.from({ length: DIMENSIONS }, (_, at) =>
    traits.reduce((sum, trait, each) => sum + trait * BASIS[at * TRAITS + each], 0),
  );
}

async function seed({ driver }: Store, size: number): Promise<void> {
  const fields =
    "id: id, text: 'Excerpt ' + id, open: id % 2 = 0, rare: id % $step = 0 AND id / $step < $rare, _version: 1";
  const text = `UNWIND range(0, size($vectors) - 1) AS at WITH at, $first + at AS id
    CREATE (:Excerpt {${fields}, embedding: $vectors[at]}), (:BareExcerpt {${fields}})`;
  for (let first = 0; first < size; first += BATCH) {
    const vectors = Array.from({ length: BATCH }, (_, at) => vectorAt(first + at));
    await driver.executeQuery(text, { vectors, first: BigInt(first), step: BigInt(size) / BigInt(RARE), rare: RARE });
  }
}

const idsOf = (objects: readonly { id: number }[]): number[] => objects.map(({ id }) => id);

/** Measures searches among 50,000 vectors, or with `quick` a tenth of that. */
export async function measureSearch(server: Server, store: Store, quick: boolean): Promise<Section> {
  const size = quick ? 5000 : 50_000;
  await seed(store, size);
  const db = await connect({ ...server, models: [Excerpt] });
  try {
    const [[index]] = await store.rows(
      "SHOW VECTOR INDEXES YIELD name, labelsOrTypes WHERE 'Excerpt' IN labelsOrTypes",
    );
    const questions = Array.from({ length: 100 }, (_, at) => vectorAt(size + at));
    const find = (db: Database, turn: number, where: { open: true } | { rare: true }, approximate = true) => {
      const search = { field: 'embedding', vector: questions[turn % questions.length], approximate } as const;
      return Excerpt.findAll({ search, where, limit: LIMIT, db });
    };
    const halfPass: Pair<Excerpt[], unknown[][]> = {
      what: `An approximate search among ${counted(size)} vectors, of which half pass`,
      turns: quick ? 400 : 600,
      limit: 1.25,
      holon: (db, turn) => find(db, turn, { open: true }),
      expert: (wire, turn) =>
        wire.run(
          `CALL db.index.vector.queryNodes($index, 100, $vector) YIELD node AS e, score WHERE e.open
          WITH e, score ORDER BY score DESC LIMIT ${LIMIT} RETURN collect([e.id, e._version, e.text, e.open, e.rare, score])`,
          { index, vector: questions[turn % questions.length] },
        ),
      check: (found, [known]) => deepStrictEqual([found.length, known.length], [LIMIT, LIMIT]),
    };
    const listing: Pair = {
      what: 'A list of 1,000 with a lazy embedding, against Holon with none',
      turns: 50,
      limit: 1.15,
      holon: async (db) => idsOf(await Excerpt.findAll({ limit: 1000, db })),
      expert: async (_wire, _turn, db) => idsOf(await BareExcerpt.findAll({ limit: 1000, db })),
    };
    const { table, verdicts } = await sideBySide(server, [Excerpt, BareExcerpt], [halfPass, listing]);
    const asked = 10;
    let recalled = 0;
    for (let turn = 0; turn < asked; turn++) {
      const exact = idsOf(await find(db, turn, { open: true }, false));
      strictEqual(exact.length, LIMIT);
      recalled += idsOf(await find(db, turn, { open: true })).filter((id) => exact.includes(id)).length;
    }
    const recall = recalled / (asked * LIMIT);
    const [few, exact] = [idsOf(await find(db, 0, { rare: true })), idsOf(await find(db, 0, { rare: true }, false))];
    deepStrictEqual(few, exact);
    verdicts.push(
      {
        target: 'Its recall against the exact search is at least 0.9',
        measured: recall.toFixed(2),
        met: recall >= 0.9,
      },
      {
        target: `It gives a full page when only ${RARE} pass`,
        measured: `${few.length} of ${LIMIT}`,
        met: few.length === LIMIT,
      },
    );
    return { table, verdicts };
  } finally {
    await db.close();
  }
}
