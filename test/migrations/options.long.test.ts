import { beforeEach, expect, test } from 'vitest';
import { connectionOf } from '../../src/session/registry.js';
import type { Definitions } from '../../src/tools/generator/definitions/shape.js';
import { describeIndex, isHolons, storedIndexes } from '../../src/tools/migrations/indexes.js';
import type { UpOptions } from '../../src/tools/migrations/up.js';
import { changed, child, defined, model, property } from '../support/definitions.js';
import { column } from '../support/graph.js';
import { stepsBetween, useMigrations } from './graph.js';

const { t, migrate } = useMigrations();
beforeEach(() => t.server.reset());

const start = defined(
  model('Person', [
    property('name'),
    property('city'),
    property('states', { list: true }),
    child('friends', 'Person', { list: true }),
  ]),
  model('Chief', [], { extends: 'Person' }),
);
const friends = (options: object) => changed(start, { 'Person.friends': options });
const FORCED = { force: true, allowDataLoss: true };

async function switchTo(before: Definitions, after: Definitions, options?: UpOptions): Promise<void> {
  await migrate(() => stepsBetween(before, after), options);
  await t.raw('MATCH (m:_HolonMigration) DELETE m');
}

/** People 1 to 4, and edges as `[from, to, properties]`. */
async function store(...edges: [number, number, Record<string, number>?][]): Promise<void> {
  await t.raw('UNWIND range(1, 4) AS id CREATE (:Person {id: id, _version: 1})');
  await t.raw(
    'UNWIND $edges AS e MATCH (a:Person {id: e[0]}), (b:Person {id: e[1]}) CREATE (a)-[r:FRIENDS]->(b) SET r = coalesce(e[2], {})',
    { edges },
  );
}

const edges = () =>
  column(t, 'MATCH (a)-[r:FRIENDS]->(b) RETURN [a.id, b.id, properties(r)] ORDER BY a.id, b.id, r._position');
const indexes = async () => (await storedIndexes(connectionOf(t.db))).filter(isHolons).map(describeIndex).sort();

test('a list gives up its order only with consent, and keeps its edges', async () => {
  await store([1, 3, { _position: 0, since: 1 }], [1, 2, { _position: 1 }]);
  await expect(switchTo(start, friends({ ordered: false }))).rejects.toThrow(/would be lost:\n.*the order of these/);
  await switchTo(start, friends({ ordered: false }), { allowDataLoss: true });
  expect(await edges()).toEqual([
    [1, 2, {}],
    [1, 3, { since: 1 }],
  ]);
});

test('a list becomes unique only without repeats, and says whether their properties would be lost', async () => {
  await store(
    [1, 2, { _position: 2, since: 2 }],
    [1, 2, { _position: 0, since: 1 }],
    [1, 2, { _position: 1, since: 1 }],
    [2, 1],
  );
  await expect(switchTo(start, friends({ unique: true }))).rejects.toThrow(
    /\(2 found\):\n {2}id 1 holds id 2\n1 of them has properties that the earlier one lacks/,
  );
  await expect(switchTo(start, friends({ unique: true }), { force: true })).rejects.toThrow(/with its properties/);
  await switchTo(start, friends({ unique: true }), FORCED);
  expect(await edges()).toEqual([
    [1, 2, { _position: 0, since: 1 }],
    [2, 1, {}],
  ]);
});

test('a child becomes exclusive only with one parent, which is the first by id', async () => {
  await store([3, 4], [2, 4], [2, 4], [1, 3]);
  await expect(switchTo(start, friends({ exclusive: true }))).rejects.toThrow(/\(1 found\):\n {2}id 3 holds id 4/);
  await switchTo(start, friends({ exclusive: true }), FORCED);
  expect(await edges()).toEqual([
    [1, 3, {}],
    [2, 4, {}],
    [2, 4, {}],
  ]);
});

test('mutual edges become one undirected edge, and on the way back both ends keep their members', async () => {
  await store([1, 2, { _position: 0, since: 1 }], [2, 1, { _position: 1, since: 1 }], [3, 1], [4, 4]);
  const both = friends({ direction: 'both' });
  await expect(switchTo(start, both, { allowDataLoss: true })).rejects.toThrow(/id 2 holds id 1\nNone of them has/);
  await switchTo(start, both, FORCED);
  expect(await edges()).toEqual([
    [1, 2, { since: 1 }],
    [3, 1, {}],
    [4, 4, {}],
  ]);
  expect(await column(t, 'MATCH (p:Person) WHERE p._version > 1 RETURN p.id ORDER BY p.id')).toEqual([1, 2]);
  const single = friends({ direction: 'both', list: false });
  await expect(switchTo(both, single)).rejects.toThrow(/members after their first \(1 found\)/);
  await switchTo(both, start, { batchSize: 1 });
  expect(await edges()).toEqual([
    [1, 2, { since: 1 }],
    [1, 3, {}],
    [2, 1, { since: 1 }],
    [3, 1, {}],
    [4, 4, {}],
  ]);
});

test('an undirected edge to a subclass is renamed either way round, and then turned to point at it', async () => {
  await store([1, 2], [2, 3], [3, 4]);
  await t.raw(
    'MATCH (p:Person {id: 2}) SET p:Chief WITH p MATCH (a)-[r]->(b) WITH DISTINCT a, r, b CREATE (a)-[:KNOWS]->(b) DELETE r',
  );
  await switchTo(friends({ target: 'Chief', direction: 'both', edgeType: 'KNOWS' }), friends({ target: 'Chief' }));
  expect(await edges()).toEqual([
    [1, 2, {}],
    [3, 2, {}],
  ]);
  expect(await column(t, 'MATCH (a)-[:KNOWS]->() RETURN a.id')).toEqual([3]);
});

test('a key needs a value of its own on every node, and the old ids are there on the way back', async () => {
  await t.raw('CREATE CONSTRAINT holon_id FOR (p:Person) REQUIRE p.id IS UNIQUE');
  await t.raw("CREATE (:Person {id: 7, name: 'Ann'}), (:Person {id: 8, name: 'Ann'}), (:Person {id: 9})");
  const keyed = changed(start, { 'Person.name': { naturalKey: true } });
  const keyless = changed(start, { Person: { id: false } });
  await expect(switchTo(start, keyed)).rejects.toThrow(
    /have no name, and no find would see them \(1 found\):\n {2}id 9/,
  );
  await t.raw("MATCH (p:Person {id: 9}) SET p.name = 'Cy'");
  await expect(switchTo(start, keyed)).rejects.toThrow(/Person.name repeat \(1 found\):\n {2}"Ann" \(2 objects\)/);
  expect(await indexes()).toEqual(['unique constraint on Person.id']);
  await t.raw("MATCH (p:Person {id: 8}) SET p.name = 'Bo'");
  await switchTo(start, keyed);
  expect(await indexes()).toEqual(['unique constraint on Person.name']);
  await switchTo(keyed, keyless);
  expect(await indexes()).toEqual([]);
  await t.raw("CREATE (:Person {name: 'Di'})");
  await switchTo(keyless, start);
  expect(await column(t, 'MATCH (p:Person) RETURN p.id ORDER BY p.name')).toEqual([7, 8, 9, 10]);
  expect(await indexes()).toEqual(['unique constraint on Person.id']);
});

test('composite and full-text indexes are checked, follow a rename with their analyzer, and go', async () => {
  await t.raw("CREATE (:Person {id: 1, name: 'Ann', city: 'Oslo'}), (:Person {id: 2, name: 'Ann', city: 'Oslo'})");
  const groups = (city: string) => ({
    unique: [['name', city]],
    fulltext: { words: { fields: ['name', city], analyzer: 'english' } },
  });
  const grouped = changed(start, { Person: groups('city') });
  await expect(switchTo(start, grouped)).rejects.toThrow(
    /Person.\(name, city\) repeat .*\n {2}"Ann", "Oslo" \(2 objects\)/,
  );
  await t.raw('MATCH (p:Person {id: 2}) REMOVE p.city');
  await switchTo(start, grouped);
  await t.raw(
    "CREATE FULLTEXT INDEX holon_words FOR (p:Person) ON EACH [p.name, p.city] OPTIONS { indexConfig: { `fulltext.analyzer`: 'english' } }",
  );
  const renamed = changed(grouped, { Person: groups('town'), 'Person.city': { name: 'town' } });
  await switchTo(grouped, renamed);
  expect(await indexes()).toEqual([
    'fulltext index on Person.(name, town) (english)',
    'unique constraint on Person.(name, town)',
  ]);
  await switchTo(renamed, start);
  expect(await indexes()).toEqual([]);
});

test('a list of text becomes labels and back, and a label is deleted only with consent', async () => {
  await t.raw(
    "CREATE (:Person:Chief {id: 1, states: ['Old', \"It's\"]}), (:Person {id: 2, states: ['Chief']}), (:Person {id: 3, states: []})",
  );
  const labelled = (allowed?: string[]) => changed(start, { 'Person.states': { labels: true, enum: allowed } });
  const nodes = () =>
    column(
      t,
      'MATCH (p:Person) RETURN [COLLECT { UNWIND labels(p) AS l RETURN l ORDER BY l }, p.states] ORDER BY p.id',
    );
  await expect(switchTo(start, labelled(), { allowDataLoss: true })).rejects.toThrow(/1 value .* labels:\n.*\(id 2\)/);
  await t.raw("MATCH (p:Person {id: 2}) SET p.states = ['Old']");
  await switchTo(start, labelled(), { allowDataLoss: true });
  await expect(switchTo(labelled(['Old', "It's"]), labelled(["It's"]))).rejects.toMatchObject({
    code: 'CONSENT_NEEDED',
  });
  await switchTo(labelled(['Old', "It's"]), labelled(["It's"]), { allowDataLoss: true });
  expect(await nodes()).toEqual([
    [['Chief', "It's", 'Person'], null],
    [['Person'], null],
    [['Person'], null],
  ]);
  await switchTo(labelled(), start);
  expect((await nodes())[0]).toEqual([['Chief', 'Person'], ["It's"]]);
});

test('copies of an object with no key get no id, and never break a composite constraint or an exclusive child', async () => {
  const shared = defined(
    model('Shop', [child('site', 'Site')]),
    model('Site', [property('row'), property('seat'), child('sign', 'Sign', { exclusive: true })], { id: false }),
    model('Sign'),
  );
  const owned = changed(shared, { Site: { persistent: false } });
  await t.raw('CREATE CONSTRAINT theirs FOR (s:Site) REQUIRE (s.row, s.seat) IS UNIQUE');
  await t.raw(
    "CREATE (:Shop {id: 1})-[:SITE]->(s:Site {row: 'a', seat: 'b'})<-[:SITE]-(:Shop {id: 2}), (s)-[:SIGN]->(:Sign)",
  );
  await expect(switchTo(shared, owned)).rejects.toThrow(/Site.\(row, seat\) is unique/);
  await t.raw('MATCH (s:Site) REMOVE s.seat');
  await expect(switchTo(shared, owned)).rejects.toThrow(/exclusive children/);
  await t.raw('MATCH (s:Sign) DETACH DELETE s');
  await switchTo(shared, owned);
  expect(await column(t, 'MATCH (s:Site) RETURN properties(s)')).toEqual([{ row: 'a' }, { row: 'a' }]);
});
