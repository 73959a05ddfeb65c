// Shortest paths among actors and films, beside Neo4j's own search as an expert would call it.
import { Child, connect, Entity, Model, Parent, Property, type Rel, shortestPath, shortestPaths } from 'holon-ogm';
import { int } from 'neo4j-driver';
import type { Wire } from '../contenders/expert/wire.js';
import type { Server, Store } from '../data/store.js';
import { counted } from '../report.js';
import { type Pair, type Section, sideBySide } from './side-by-side.js';

@Model()
class Film extends Entity {
  @Property('string') title!: string;
  @Parent(() => [Performer], 'films') cast!: Rel<Performer>[];
}

@Model()
class Performer extends Entity {
  @Property('string') name!: string;
  @Child(() => [Film], { type: 'PLAYED_IN', ordered: false, lazy: true }) films!: Film[];
}

const ENDS = 200;
const ROW = '[n IN nodes(p) | [n.id, n._version, coalesce(n.name, n.title)]]';
const via = 'films.cast';

/** Four in five nodes are performers, each in three films. Those of the last tenth share no film with the others. */
async function seed(store: Store, performers: number): Promise<void> {
  const sizes = { performers, films: performers / 4, apart: performers * 0.9, few: performers / 40 };
  await store.rows(
    "UNWIND range(0, $films - 1) AS id CREATE (:Film {id: id, title: 'Film ' + id, _version: 1})",
    sizes,
  );
  await store.rows(
    `UNWIND range(0, $performers - 1) AS id CALL (id) {
      CREATE (p:Performer {id: id, name: 'Performer ' + id, _version: 1})
      WITH p UNWIND [id, id * id / 7 + 11, id * id * id / 13 + id / 3] AS mixed
      MATCH (f:Film {id: CASE WHEN id < $apart THEN $few + mixed % ($films - $few) ELSE mixed % $few END})
      CREATE (p)-[:PLAYED_IN]->(f) } IN TRANSACTIONS OF 10000 ROWS`,
    sizes,
  );
}

/** Measures shortest paths across 100,000 nodes, or with `quick` a tenth of that. */
export async function measurePaths(server: Server, store: Store, quick: boolean): Promise<Section> {
  const performers = quick ? 8000 : 80_000;
  const db = await connect({ ...server, models: [Performer] });
  try {
    await seed(store, performers);
    const ids = Array.from({ length: ENDS }, (_, at) => (at * 7919) % (performers * 0.9));
    const ends = await Performer.findByIds([...ids, performers - 1], { db });
    const pairAt = (turn: number): [Performer, Performer] => [ends[turn % ENDS], ends[(turn * 7 + 3) % ENDS]];
    const ask = (wire: Wire, search: string, [a, b]: Performer[]): Promise<unknown[][]> =>
      wire.run(
        `MATCH (a:Performer {id: $a}), (b:Performer {id: $b}) MATCH p = ${search}((a)-[:PLAYED_IN*0..]-(b)) RETURN ${ROW} LIMIT 100`,
        { a: int(a.id), b: int(b.id) },
      );
    const across = `across ${counted(performers * 1.25)} nodes`;
    const pairs: Pair[] = [
      {
        what: `A shortest path ${across}`,
        turns: quick ? 200 : 1500,
        limit: 1.25,
        holon: async (db, turn) => (await shortestPath(...pairAt(turn), { via, db }))!.objects.length,
        expert: async (wire, turn) => (await ask(wire, 'shortestPath', pairAt(turn)))[0].length,
      },
      {
        what: `No path ${across}`,
        turns: 20,
        holon: (db, turn) => shortestPath(ends[turn], ends[ENDS], { via, db }),
        expert: async (wire, turn) => (await ask(wire, 'shortestPath', [ends[turn], ends[ENDS]]))[0] ?? null,
      },
      {
        what: `All shortest paths ${across}`,
        turns: quick ? 20 : 100,
        holon: async (db, turn) => (await shortestPaths(...pairAt(turn), { via, db }))[0].objects.length,
        expert: async (wire, turn) => (await ask(wire, 'allShortestPaths', pairAt(turn)))[0].length,
      },
    ];
    return await sideBySide(server, [Performer], pairs);
  } finally {
    await db.close();
  }
}
