import {
  changes,
  edgeOf,
  edgesOf,
  InUseError,
  link,
  NotFoundError,
  NotLoadedError,
  UniqueError,
  UsageError,
  unlink,
  ValidationError,
  versionOf,
} from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { make, names } from '../support/library.js';
import { useRoundTrips } from '../support/round-trips.js';
import { MODELS, Movie, Person, Studio } from './graph-models.js';

const t = useDatabase(MODELS);
const trips = useRoundTrips(t, MODELS);

const SEED = `FOREACH (name IN ['ann', 'bob', 'cy'] | CREATE (:Person {name: name, _version: 1}))
FOREACH (title IN ['Up', 'Jaws'] | CREATE (:Movie {title: title, _version: 1}))`;

/** Ann and Bob with their own relations, and two movies with their parents. */
async function cast(more = ''): Promise<{ ann: Person; bob: Person; up: Movie; jaws: Movie }> {
  await t.raw(`${SEED} ${more}`);
  const { db } = trips;
  const [ann, bob] = (await Person.findByIds(['ann', 'bob'], { depth: 1, db })) as Person[];
  const include = ['actors', 'viewers', 'fans', 'studio'] as const;
  const [up, jaws] = (await Movie.findByIds(['Up', 'Jaws'], { include, db })) as Movie[];
  return { ann, bob, up, jaws };
}

const edges = (type: string) =>
  column(
    t,
    `MATCH (a)-[r:${type}]->(b) WITH a, r, b, coalesce(b.name, b.title) AS end
     RETURN coalesce(a.name, '') + '>' + end + coalesce(' ' + r.part + r.fee, '') + coalesce(' @' + r._position, '') AS edge ORDER BY edge`,
  );
const titles = (movies: readonly Movie[]) => movies.map(({ title }) => title);
const parts = (movie: Movie) =>
  edgesOf(movie, 'actors').map(({ member, edge }) => `${member.name} ${edge.part}${edge.fee}`);

// A hook that does nothing makes each call load its objects. Both ways must do the same.
describe.each([false, true])('with objects loaded: %s', (loaded) => {
  const setUp = (more?: string) => {
    if (loaded) onTestFinished(trips.db.on('beforeUpdate', () => {}));
    return cast(more);
  };
  const expectTrips = async (call: () => unknown) => expect(await trips.count(call)).toBe(loaded ? 3 : 1);

  test('link and unlink on a @Parent change the edges and the version of the parent, and both ends show it', async () => {
    const { ann, up } = await setUp();
    await expectTrips(() => link(up, 'actors', ann, { edge: { part: 'a' } }));
    expect([await edges('MOVIES'), up.actors, ann.movies]).toEqual([['ann>Up a1'], [ann], [up]]);
    await link(up, 'actors', ann, { edge: { fee: 2 } });
    expect([await edges('MOVIES'), parts(up), edgeOf(ann, 'movies', up).fee]).toEqual([['ann>Up a2'], ['ann a2'], 2]);
    expect([versionOf(ann), versionOf(up), changes(ann), changes(up)]).toEqual([3, 1, {}, {}]);
    await expectTrips(() => unlink(up, 'actors', ann));
    expect([await edges('MOVIES'), up.actors, ann.movies, versionOf(ann)]).toEqual([[], [], [], 4]);
  });

  test('a unique list holds a member once, in its first place, whoever links it at the same moment', async () => {
    const { ann, up, jaws } = await setUp();
    await expectTrips(() => link(ann, 'seen', [up, 'Up']));
    await Promise.all(Array.from({ length: 6 }, (_, at) => link(ann, 'seen', at % 2 ? jaws : up)));
    expect([await edges('SEEN'), titles(ann.seen)]).toEqual([
      ['ann>Jaws @1', 'ann>Up @0'],
      ['Up', 'Jaws'],
    ]);
    expect([up.viewers, jaws.viewers, await column(t, "MATCH (n {name: 'ann'}) RETURN n._version")]).toEqual([
      [ann],
      [ann],
      [3],
    ]);
  });

  test('two people who befriend each other at once leave one edge, which either can take out', async () => {
    const { ann, bob } = await setUp();
    for (let round = 0; round < 4; round++) {
      await Promise.all([link(ann, 'friends', bob), link(bob, 'friends', ann)]);
      expect([(await edges('FRIENDS')).length, ann.friends, bob.friends]).toEqual([1, [bob], [ann]]);
      await Promise.all(
        round % 2 ? [unlink(ann, 'friends', bob), unlink(bob, 'friends', 'ann')] : [unlink(bob, 'friends', ann)],
      );
      expect([await edges('FRIENDS'), ann.friends, bob.friends]).toEqual([[], [], []]);
    }
    const dee = make(Person, { name: 'dee' });
    await link(ann, 'friends', [dee, ann]);
    expect([await edges('FRIENDS'), dee.friends[0] === ann, names(ann.friends)]).toEqual([
      ['ann>ann', 'ann>dee'],
      true,
      ['dee', 'ann'],
    ]);
  });

  test('of several parents that link an exclusive member at once, one gets it', async () => {
    const { up } = await setUp();
    const studios = [new Studio(), new Studio(), new Studio()];
    await Studio.pushAll(studios, { db: trips.db });
    const results = await Promise.all(studios.map((each) => link(each, 'films', up).catch((error) => error)));
    expect(results.filter((each) => each instanceof UniqueError)).toHaveLength(2);
    expect([await edges('FILMS'), up.studio === studios[results.indexOf(undefined)]]).toEqual([['>Up @0'], true]);
  });
});

test('a @Parent takes several parents at once, by id or new, and all of them or none', async () => {
  const { ann, up } = await cast(
    "WITH 1 AS go MATCH (p {name: 'bob'}), (m {title: 'Jaws'}) CREATE (p)-[:SEEN {_position: 4}]->(m)",
  );
  const dee = make(Person, { name: 'dee' });
  await expect(link(up, 'viewers', [ann, dee, 'nobody'])).rejects.toThrow(NotFoundError);
  await expect(link(up, 'actors', [ann, dee])).rejects.toThrow(ValidationError);
  expect([await edges('SEEN'), dee.seen, dee.movies]).toEqual([['bob>Jaws @4'], [], []]);
  expect(await trips.count(() => link(up, 'viewers', [ann, 'bob', dee]))).toBe(3);
  expect(await edges('SEEN')).toEqual(['ann>Up @0', 'bob>Jaws @4', 'bob>Up @5', 'dee>Up @0']);
  expect([names(up.viewers), ann.seen[0] === up, dee.seen[0] === up, changes(dee)]).toEqual([
    ['ann', 'bob', 'dee'],
    true,
    true,
    {},
  ]);
  expect(() => up.viewers[1].seen).toThrow(NotLoadedError);
  await unlink(up, 'viewers', ['ann', 'bob', 'nobody']);
  expect([await edges('SEEN'), up.viewers, ann.seen, versionOf(ann)]).toEqual([
    ['bob>Jaws @4', 'dee>Up @0'],
    [dee],
    [],
    3,
  ]);
});

test('where the @Child is single, linking from the @Parent replaces what it held', async () => {
  const { ann, up, jaws } = await cast();
  await link(up, 'fans', ann);
  await link(jaws, 'fans', ann);
  await unlink(up, 'fans', ann);
  expect([await edges('FAVOURITE'), ann.favourite === jaws, up.fans, jaws.fans]).toEqual([
    ['ann>Jaws'],
    true,
    [],
    [ann],
  ]);
  await unlink(jaws, 'fans', ann);
  expect([await edges('FAVOURITE'), ann.favourite, jaws.fans, changes(ann)]).toEqual([[], null, [], {}]);
});

test('where another program has given a single child several edges, unlink from the @Parent takes only its own', async () => {
  const { ann, up, jaws } = await cast(`CREATE (:Movie {title: 'Z1'}), (:Movie {title: 'Z2'})
    WITH 1 AS go MATCH (p {name: 'ann'}), (m:Movie) CREATE (p)-[:FAVOURITE]->(m)`);
  expect(ann.favourite?.title).toBe('Jaws');
  await link(jaws, 'fans', ann);
  await unlink(up, 'fans', ann);
  expect(await edges('FAVOURITE')).toEqual(['ann>Jaws', 'ann>Z1', 'ann>Z2']);
  await unlink(jaws, 'fans', ann);
  expect([await edges('FAVOURITE'), ann.favourite?.title, changes(ann)]).toEqual([['ann>Z1', 'ann>Z2'], 'Z1', {}]);
});

test('unlink with edge takes out only the edges that have those properties, from either end', async () => {
  const { ann, up } = await cast();
  for (const part of 'abc') await link(ann, 'movies', up, { edge: { part } });
  expect(parts(up)).toEqual(['ann a1', 'ann b1', 'ann c1']);
  await unlink(ann, 'movies', up, { edge: { part: 'a', fee: 1 } });
  await unlink(ann, 'movies', up, { edge: { part: 'b', fee: 2 } });
  await unlink(up, 'actors', 'ann', { edge: { part: 'c' } });
  expect([await edges('MOVIES'), parts(up)]).toEqual([['ann>Up b1'], ['ann b1']]);
  expect(edgesOf(ann, 'movies').map(({ edge }) => edge.part)).toEqual(['b']);
  await expect(unlink(ann, 'movies', up, { edge: { fee: 'x' as never } })).rejects.toThrow(UsageError);
  edgeOf(ann, 'movies', up).fee = 3;
  await ann.push();
  expect(await edges('MOVIES')).toEqual(['ann>Up b3']);
});

test.each(['child', 'parent'])('unlink with edge, from the %s, tells apart edges of one position', async (end) => {
  const { ann, up } = await cast(`WITH 1 AS go MATCH (p {name: 'ann'}), (m {title: 'Up'})
    FOREACH (part IN ['a', 'b', 'b', 'c'] | CREATE (p)-[:MOVIES {part: part, fee: 1, _position: 0}]->(m))`);
  const edge = { part: 'b' };
  await (end === 'child' ? unlink(ann, 'movies', up, { edge }) : unlink(up, 'actors', ann, { edge }));
  expect([await edges('MOVIES'), parts(up).sort()]).toEqual([
    ['ann>Up a1 @0', 'ann>Up c1 @0'],
    ['ann a1', 'ann c1'],
  ]);
  expect(
    edgesOf(ann, 'movies')
      .map((each) => each.edge.part)
      .sort(),
  ).toEqual(['a', 'c']);
});

test('a transaction that fails takes a link back at both ends', async () => {
  const { ann, bob, up } = await cast();
  const work = async () => {
    await link(up, 'viewers', [ann, bob]);
    await link(ann, 'friends', bob);
    throw new Error('back');
  };
  await expect(trips.db.transaction(work)).rejects.toThrow('back');
  expect([up.viewers, ann.seen, ann.friends, bob.friends, versionOf(ann)]).toEqual([[], [], [], [], 1]);
});

test('no call removes an object that a restricting field holds', async () => {
  await cast("WITH 1 AS go MATCH (m {title: 'Up'}) CREATE (:Studio {id: -1})-[:FILMS]->(m)");
  for (const call of [
    () => Movie.removeAll({ all: true }),
    () => Movie.removeById('Up'),
    () => Movie.removeById('Up', { scope: [] }),
    () => t.db.objects.remove({ kind: 'Movie', id: 'Up' }),
  ]) {
    await expect(call()).rejects.toThrow(InUseError);
  }
  expect(await trips.count(() => Movie.removeAll({ where: { title: 'Jaws' } }))).toBe(1);
  expect(await column(t, 'MATCH (m:Movie) RETURN m.title')).toEqual(['Up']);
});

test('db.objects sees an undirected edge from both ends', async () => {
  await cast();
  const { objects } = t.db;
  const [ann, bob] = ['ann', 'bob'].map((id) => ({ kind: 'Person', id }));
  expect([await objects.link(ann, 'FRIENDS', bob), await objects.link(bob, 'FRIENDS', ann)]).toEqual([true, false]);
  expect(await objects.children(bob)).toEqual([{ ...ann, version: 2, properties: { name: 'ann' } }]);
  expect([await objects.unlink(bob, 'FRIENDS', ann), await edges('FRIENDS')]).toEqual([true, []]);
});
