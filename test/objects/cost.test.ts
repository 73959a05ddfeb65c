import { Child, Entity, Model, Property } from 'holon-ogm';
import type { ProfiledPlan } from 'neo4j-driver';
import { describe, expect, test } from 'vitest';
import { removalReach } from '../../cypher/studio/surroundings.js';
import { schemaOf } from '../../decorators/resolve.js';
import { useDatabase } from '../support/database.js';
import { census } from '../support/graph.js';

@Model(false)
class Label extends Entity {
  @Child(() => [Label]) labels!: Label[];
}

@Model({ access: { read: () => ({ open: true }) } })
class Crate extends Entity {
  @Property('boolean') open!: boolean;
  @Child(() => [Label], { type: 'STUCK_ON', direction: 'in' }) labels!: Label[];
}

const t = useDatabase([Crate]);
const hitsOf = (plan: ProfiledPlan): number => plan.children.reduce((sum, each) => sum + hitsOf(each), plan.dbHits);

/** The database hits of some statements, which are run again and rolled back. */
async function profile(statements: readonly { text: string; parameters: object }[]): Promise<number> {
  const session = t.db.driver.session();
  try {
    const transaction = await session.beginTransaction();
    let hits = 0;
    for (const { text, parameters } of statements) {
      const { summary } = await transaction.run(`PROFILE ${text}`, parameters);
      hits += hitsOf(summary.profile as ProfiledPlan);
    }
    return hits;
  } finally {
    await session.close();
  }
}

/** The result of some calls, which are rolled back, and what their statements cost. */
async function cost<T>(work: () => Promise<T>): Promise<[result: T, hits: number]> {
  t.statements.length = 0;
  let result: T | undefined;
  const rolledBack = t.db.transaction(async () => {
    result = await work();
    throw new Error('Roll back');
  });
  await expect(rolledBack).rejects.toThrow('Roll back');
  return [result!, await profile(t.statements)];
}

test('children costs no more for an object that very many others point at', async () => {
  const { objects } = t.db;
  const hub = await objects.create('Hub');
  await objects.create('Spoke', {}, { owner: hub, name: 'HAS' });
  await objects.link(hub, 'HAS', await objects.create('Spoke'));
  await t.raw(
    'CREATE (:Crate {id: 1, open: true, _version: 0})<-[:STUCK_ON {_owner: true, _position: 0}]-(:Label {id: 1})',
  );
  const calls = [
    () => objects.children(hub),
    () => objects.children(hub, { name: 'HAS', limit: 5 }),
    () => objects.children({ kind: 'Crate', id: 1 }),
  ];
  const few = [];
  for (const call of calls) few.push(await cost(call));
  expect(few.map(([found]) => found.map(({ version }) => version))).toEqual([[3, 1], [3, 1], [0]]);
  await t.raw(
    'CREATE (fan:Fan {id: 1}) WITH fan MATCH (n:Hub|Crate) UNWIND range(1, 5000) AS at CREATE (fan)-[:HAS]->(n)',
  );
  for (const [at, call] of calls.entries()) {
    await call();
    const [found, hits] = await cost(call);
    expect(found).toEqual(few[at][0]);
    expect(hits).toBeLessThan(few[at][1] * 2);
  }
});

test('among very many incoming edges, children finds one that points at its owner and that no model declares', async () => {
  const { objects } = t.db;
  const hub = await objects.create('Hub');
  const ids = async () => (await objects.children(hub)).map(({ id }) => id);
  await t.raw('MATCH (n:Hub) UNWIND range(1, 1500) AS at CREATE (:Fan {id: at})-[:LIKES]->(n)');
  expect(await ids()).toEqual([]);
  await t.raw('MATCH (n:Hub) CREATE (:Sticker {id: 7})-[:ON {_owner: true}]->(n)');
  expect([await ids(), await ids()]).toEqual([[7], [7]]);
  await t.raw('MATCH (:Fan {id: 9})-[r]->(n) SET r._owner = true, n._version = n._version + 1');
  expect(await ids()).toEqual([9, 7]);
});

describe('on a deep chain of owners', () => {
  const DEPTH = 400;
  /** A walk from each node to the root would take at least 200 for each. */
  const LINEAR = DEPTH * 150;
  const chain = (root: string, kind: string, edge: string) =>
    t.raw(`CREATE (root:${root}) WITH root UNWIND range(1, ${DEPTH}) AS id CREATE (n:${kind} {id: id})
      WITH root, collect(n) AS links WITH [root] + links AS nodes
      UNWIND range(1, ${DEPTH}) AS at WITH nodes[at - 1] AS a, nodes[at] AS b
      CREATE (a)-[:${edge} {_owned: true, _position: 0}]->(b)`);

  test('db.objects walks the chain once', async () => {
    const { objects } = t.db;
    await chain('Top {id: 1, _version: 7}', 'Link', 'NEXT');
    const last = { kind: 'Link', id: DEPTH };
    const calls: [() => Promise<unknown>, unknown][] = [
      [async () => (await objects.find('Link')).map(({ version }) => version), Array(DEPTH).fill(7)],
      [() => objects.count('Link'), DEPTH],
      [async () => (await objects.set(last, { a: 1 })).version, 8],
      [
        async () => [await objects.removeAll('Link', { all: true }), await objects.get({ kind: 'Top', id: 1 })],
        [DEPTH, expect.objectContaining({ version: 8 })],
      ],
    ];
    for (const [call, expected] of calls) {
      const [result, hits] = await cost(call);
      expect(result).toEqual(expected);
      expect(hits).toBeLessThan(LINEAR);
    }
  });

  test('an owner that the actor may not read hides all of it', async () => {
    const { objects } = t.db;
    await chain('Crate {id: 1, open: false}', 'Link', 'NEXT');
    await t.raw('CREATE (:Link {id: 9999})');
    const ids = async (options: object) => (await objects.find('Link', options)).map(({ id }) => id);
    expect([await objects.count('Link'), await ids({}), await ids({ where: { id: { gt: 398 } }, limit: 1 })]).toEqual([
      1,
      [9999],
      [9999],
    ]);
  });

  test('a ring of owners is removed whole', async () => {
    await t.raw('CREATE (a:Link {id: 1})-[:NEXT {_owned: true}]->(:Link {id: 2})-[:NEXT {_owned: true}]->(a)');
    expect([await t.db.objects.removeAll('Link', { all: true }), await census(t)]).toEqual([2, {}]);
  });

  test("the studio's preview of a remove walks it once", async () => {
    await chain('Label {id: 0}', 'Label', 'LABELS');
    const statement = removalReach({ model: schemaOf(Label), id: 0 }, [schemaOf(Crate), schemaOf(Label)], []);
    expect(await profile([statement])).toBeLessThan(LINEAR);
  });
});
