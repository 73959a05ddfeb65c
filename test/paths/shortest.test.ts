import fc from 'fast-check';
import { link, NotLoadedError, QueryError, shortestPath, shortestPaths, TimeoutError, UsageError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Movie, Person } from './models.js';

const t = useDatabase([Person]);
const person = async (id: number): Promise<Person> => (await Person.findById(id))!;
const idsOn = (path: { objects: { id: unknown }[] } | null) => path?.objects.map(({ id }) => id) ?? null;
const via = 'movies.actors';

/** People from 1 to 6. 1 reaches 4 through 2 or through 3, and 5 through 4. 6 is in no movie. */
async function seed(then = ''): Promise<Person[]> {
  await t.raw(`UNWIND range(1, 6) AS id CREATE (:Person { id: id, name: 'p' + id })`);
  await t.raw(
    `UNWIND keys($casts) AS title CREATE (m:Movie { title: title }) WITH m UNWIND $casts[m.title] AS id
    MATCH (p:Person { id: id }) CREATE (p)-[:ACTED_IN { part: m.title + toInteger(id) }]->(m)`,
    { casts: { a: [1, 2], b: [2, 4], c: [1, 3], d: [3, 4], e: [4, 5] } },
  );
  if (then) await t.raw(then);
  return [null as never, ...(await Person.findAll())];
}

test('a path has its objects and edges in order, from one statement, with no relation unless it is included', async () => {
  const p = await seed();
  t.statements.length = 0;
  const path = (await shortestPath(p[2], p[5], { via }))!;
  expect(t.statements).toHaveLength(1);
  expect(idsOn(path)).toEqual([2, 'b', 4, 'e', 5]);
  expect(path.objects[1]).toBeInstanceOf(Movie);
  expect(path.edges).toEqual(
    ['b2', 'b4', 'e4', 'e5'].map((part, at) => ({ field: at % 2 ? 'actors' : 'movies', properties: { part } })),
  );
  expect(() => (path.objects[0] as Person).movies).toThrow(NotLoadedError);

  const { objects } = (await shortestPath(p[2], p[5], { via, include: ['movies'] }))!;
  expect((objects[4] as Person).movies[0]).toBe(objects[3]);
});

test('there is no path past maxLength, to an unrelated object or to a removed one, and an empty one to itself', async () => {
  const p = await seed();
  expect(await shortestPath(p[1], p[5], { via, maxLength: 2 })).toBeNull();
  expect(await shortestPaths(p[1], p[5], { via, maxLength: 2 })).toEqual([]);
  expect(await shortestPaths(p[1], p[4], { via, maxLength: 2 })).toHaveLength(2);
  expect(await shortestPath(p[1], p[6], { via })).toBeNull();
  expect(await shortestPath(p[6], p[6], { via })).toMatchObject({ objects: [{ id: 6 }], edges: [] });
  expect((await shortestPaths(p[6], p[6], { via })).map(idsOn)).toEqual([[6]]);
  await t.raw('MATCH (p:Person { id: 5 }) DETACH DELETE p');
  expect(await shortestPath(p[1], p[5], { via })).toBeNull();
});

test('shortestPaths gives each shortest path once, whatever parallel edges there are, up to its limit', async () => {
  const p = await seed("MATCH (p:Person { id: 4 }), (m:Movie { title: 'e' }) CREATE (p)-[:ACTED_IN]->(m)");
  const paths = await shortestPaths(p[1], p[5], { via });
  expect(paths.map((path) => idsOn(path)!.join('')).sort()).toEqual(['1a2b4e5', '1c3d4e5']);
  expect(paths[0].objects[4]).toBe(paths[1].objects[4]);
  expect(await shortestPaths(p[1], p[5], { via, limit: 1 })).toHaveLength(1);
});

test('where holds for each object of the model on the way, but not for the ends', async () => {
  const p = await seed();
  const among = (...names: string[]) => ({ via, where: { name: { in: names } } }) as const;
  expect(idsOn(await shortestPath(p[1], p[5], among('p3', 'p4')))).toEqual([1, 'c', 3, 'd', 4, 'e', 5]);
  expect(await shortestPath(p[1], p[5], among('p2', 'p3'))).toBeNull();
  const busy = { via, where: "this.movies.title = 'b'" } as const;
  expect(idsOn(await shortestPath(p[1], p[5], busy))).toEqual([1, 'a', 2, 'b', 4, 'e', 5]);
});

test.each([
  ['an object', 'MATCH (p:Person { id: 2 }) SET p.secret = true'],
  ['an object between', "MATCH (m:Movie { title: 'b' }) SET m.secret = true"],
  ['a field', 'MATCH (p:Person { id: 2 }) SET p.shy = true'],
])('a path does not pass through %s that the actor may not read', async (_, hide) => {
  const p = await seed(hide);
  await t.db.as({ guest: true }, async () => {
    expect(idsOn(await shortestPath(p[1], p[4], { via }))).toEqual([1, 'c', 3, 'd', 4]);
    expect((await shortestPaths(p[4], p[1], { via })).map(idsOn)).toEqual([[4, 'd', 3, 'c', 1]]);
    await t.raw('MATCH (p:Person { id: 4 }) SET p.secret = true');
    expect([await shortestPath(p[1], p[4], { via }), await shortestPath(p[4], p[4], { via })]).toEqual([null, null]);
  });
});

test('edges of the same type to other nodes, or the wrong way round, are no short cut', async () => {
  const p = await seed(`MATCH (a:Person { id: 2 }), (b:Person { id: 5 })
    CREATE (a)-[:ACTED_IN]->(:Play)<-[:ACTED_IN]-(b), (a)<-[:ACTED_IN]-(:Movie { title: 'x' })-[:ACTED_IN]->(b)`);
  expect(idsOn(await shortestPath(p[2], p[5], { via }))).toEqual([2, 'b', 4, 'e', 5]);
});

test('the cache gives no path that a write has changed, and a transaction sees its own links', async () => {
  const p = await seed();
  const find = async () => idsOn(await shortestPath(p[2], p[5], { via, useCache: true }));
  await find();
  t.statements.length = 0;
  expect([await find(), t.statements.length]).toEqual([[2, 'b', 4, 'e', 5], 0]);
  await t.db.transaction(async () => {
    await link(p[5], 'movies', 'a');
    expect(await find()).toEqual([2, 'a', 5]);
  });
  expect(await find()).toEqual([2, 'a', 5]);
  await Movie.removeById('a');
  expect(await find()).toEqual([2, 'b', 4, 'e', 5]);
});

describe('on a random graph, the paths are those that a plain search finds', () => {
  const PEOPLE = 14;
  const pairs = (seed: number, numRuns: number) =>
    fc.sample(fc.tuple(fc.nat(PEOPLE - 1), fc.nat(PEOPLE - 1)), { seed, numRuns, unbiased: true });
  const [knows, follows, bosses] = [pairs(1, 12), pairs(2, 24), pairs(3, 20)];
  const from = (edges: number[][], id: number) => edges.flatMap(([a, b]) => (a === id ? [b] : []));
  const members: Record<string, (id: number) => number[]> = {
    friends: (id) => from([...knows, ...knows.map(([a, b]) => [b, a])], id),
    follows: (id) => from(follows, id),
    boss: (id) =>
      from(bosses, id)
        .sort((a, b) => a - b)
        .slice(0, 1),
  };

  /** Each as the ids of its objects with the fields between them. */
  function expected(start: number, end: number, vias: string[]): string[] {
    const seen = new Set<unknown>();
    const follow = (paths: unknown[][], field: string) =>
      paths.flatMap((path) => [...new Set(members[field](path.at(-1) as number))].map((id) => [...path, field, id]));
    for (let paths: unknown[][] = [[start]]; paths.length > 0; ) {
      const found = paths.filter((path) => path.at(-1) === end);
      if (found.length > 0) return found.map(String).sort();
      for (const path of paths) seen.add(path.at(-1));
      paths = vias.flatMap((each) => each.split('.').reduce(follow, paths)).filter((path) => !seen.has(path.at(-1)));
    }
    return [];
  }

  const written = ({ objects, edges }: { objects: { id: unknown }[]; edges: { field: string }[] }): string =>
    String(objects.flatMap(({ id }, at) => (at === 0 ? [id] : [edges[at - 1].field, id])));

  test.each([[['friends']], [['boss']], [['follows', 'friends.friends']]])('via %j', async (vias) => {
    await t.raw(`UNWIND range(0, ${PEOPLE - 1}) AS id CREATE (:Person { id: id })`);
    for (const [type, edges] of Object.entries({ KNOWS: knows, FOLLOWS: follows, BOSS: bosses })) {
      const ends = 'MATCH (a:Person { id: e[0] }), (b:Person { id: e[1] })';
      await t.raw(`UNWIND $edges AS e ${ends} CREATE (a)-[:${type}]->(b)`, { edges });
    }
    const people = await Person.findAll();
    let longest = 0;
    for (const [a, b] of pairs(4, 30)) {
      const [all, options] = [expected(a, b, vias), { via: vias as never as 'friends' }];
      const one = await shortestPath(people[a], people[b], options);
      expect((await shortestPaths(people[a], people[b], options)).map(written).sort()).toEqual(all);
      expect(all.length === 0 ? [null] : all).toContain(one && written(one));
      longest = Math.max(longest, one?.edges.length ?? 0);
    }
    expect(longest).toBeGreaterThan(1);
  });
});

test('a search that finds nothing visits a dense cyclic graph once, and one along a long chain honours its timeout', async () => {
  await t.raw(`UNWIND range(1, 1100) AS id CREATE (p:Person { id: id }) WITH collect(p) AS all
    FOREACH (at IN range(100, 1098) | FOREACH (a IN [all[at]] | FOREACH (b IN [all[at + 1]] | CREATE (a)-[:KNOWS]->(b))))
    WITH all UNWIND [all[..50], all[50..100]] AS half UNWIND half AS a UNWIND half AS b CREATE (a)-[:KNOWS]->(b)`);
  const [a, b, first, last] = await Promise.all([1, 51, 101, 1100].map(person));
  expect(await shortestPath(a, b, { via: 'friends', timeout: 30_000 })).toBeNull();
  expect(await shortestPaths(a, b, { via: 'friends', timeout: 30_000 })).toEqual([]);
  await expect(shortestPaths(first, last, { via: 'friends', timeout: 5 })).rejects.toThrow(TimeoutError);
  expect((await shortestPaths(first, last, { via: 'friends' }))[0].edges).toHaveLength(999);
});

test('a wrong end or option is refused before anything is sent, with the fix', async () => {
  const p = await seed();
  const movie = await Movie.findOneOrFail();
  const find = (options: unknown, to: unknown = p[2]) => shortestPath(p[1], to as never, options as never);
  t.statements.length = 0;
  await expect(find({ via: 'movies' })).rejects.toThrow('not back to Person. Go on to a Person, as in movies.actors.');
  await expect(find({ via: 'friends.name' })).rejects.toThrow('ends on a value');
  await expect(find({ via: 'friends+' })).rejects.toThrow('use maxLength');
  await expect(find({ via: 'freinds' })).rejects.toThrow('Did you mean "friends"?');
  for (const options of [undefined, {}, { via: [] }, { via, maxLength: -1 }, { via, where: { nope: 1 } }]) {
    await expect(find(options)).rejects.toThrow(QueryError);
  }
  await expect(find({ via, limit: 2 })).rejects.toThrow('"limit" is not an option of shortestPath');
  await expect(find({ via }, movie)).rejects.toThrow('not at a Movie');
  await expect(find({ via }, new Person())).rejects.toThrow('Push it first');
  await expect(find({ via }, 2)).rejects.toThrow(UsageError);
  expect(t.statements).toEqual([]);
});
