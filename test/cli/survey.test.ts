import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { Child, connect, Edge, Entity, edgeOf, Labels, Model, Property } from 'holon-ogm';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import type { Class } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import { writeFiles } from '../../src/files/disk.js';
import { connectionOf } from '../../src/session/registry.js';
import { checkGraph } from '../../src/tools/check/check-graph.js';
import { newImporter } from '../../src/tools/cli/project/importer.js';
import { planOutput } from '../../src/tools/generator/output.js';
import { introspect } from '../../src/tools/introspection/introspect.js';
import { applyIndexDifference, describeIndex, diffIndexes, storedIndexes } from '../../src/tools/migrations/indexes.js';
import { mover } from '../dump/graph.js';
import { useDatabase } from '../support/database.js';

const t = useDatabase([]);
beforeEach(() => t.server.reset());

async function connected(models: readonly Class[], sync: boolean) {
  const db = await connect({ uri: t.server.uri, password: t.server.password, models, sync });
  onTestFinished(() => db.close());
  return connectionOf(db);
}

test('classes generated from an existing graph read and update it as it is', async () => {
  await t.raw(
    `CREATE (ann:Person {name: 'Ann', born: 1960, push: true, \`shoe size\`: 7, at: time('10:00'), _lock: 1}),
    (bob:Person:Critic {name: 'Bob', born: 'unknown', \`shoe size\`: 7.5, column: 'Daily', photo: $photo}),
    (:Person {name: 'Cy', born: 1960}),
    (film:\`feature film\` {film_id: 1, feature_film_id: 10, id: 1.5, views: 9007199254740993, tags: []}),
    (ann)-[:ACTED_IN {roles: ['Lead']}]->(film), (bob)-[:\`wrote about\`]->(film),
    (ann)-[:KNOWS]->(bob), (ann)-[:KNOWS]->(ann), (bob)-[:KNOWS]->(ann),
    (:Date {n: 1})-[:ON]->(film), (:Date {n: 1}), (ann)-[:HAS]->()`,
    { photo: Int8Array.of(1, 2) },
  );
  await t.raw('CREATE CONSTRAINT FOR (p:Person) REQUIRE p.name IS UNIQUE');
  await t.raw('CREATE CONSTRAINT FOR (f:`feature film`) REQUIRE f.feature_film_id IS UNIQUE');
  const { definitions, notes } = await introspect(connectionOf(t.db));
  expect(notes).toEqual(
    expect.arrayContaining(
      [
        /without a label/,
        /HAS edges/,
        /Critic is taken as a subclass of Person/,
        /"born" has mixed types/,
        /"_lock" is left alone/,
        /DateNode has no key/,
      ].map((text) => expect.stringMatching(text)),
    ),
  );

  const folder = mkdtempSync(join(process.env.HOLON_TEST_FOLDER!, 'introspected-'));
  await writeFiles((await planOutput(definitions, folder)).changes);
  // biome-ignore lint/suspicious/noExplicitAny: the classes exist only at run time
  const { Person, Critic, DateNode, models } = (await newImporter(folder)(join(folder, 'index.ts'))) as any;
  const db = await connected(models, true);
  const ann = await Person.findById('Ann', { db, include: ['actedIn', 'knows'] });
  expect(ann).toMatchObject({ born: 1960, pushValue: true, shoeSize: 7, at: '10:00:00Z' });
  expect(ann.actedIn).toMatchObject([{ id: 10, featureFilmId: 1.5, views: 9007199254740993n, tags: [] }]);
  expect(edgeOf(ann, 'actedIn', ann.actedIn[0])).toMatchObject({ roles: ['Lead'] });
  const bob = ann.knows.find((each: object) => each instanceof Critic);
  expect(bob).toMatchObject({ id: 'Bob', born: 'unknown', column: 'Daily', photo: Buffer.of(1, 2) });
  expect(await DateNode.findAll({ db })).toMatchObject([{ n: 1 }, { n: 1 }]);

  ann.shoeSize = 8;
  bob.column = 'Weekly';
  await ann.push();
  const stored =
    'MATCH (a {name: "Ann"})-[:KNOWS]->(b:Critic) RETURN [a.`shoe size`, a.id, toString(a.at), b.column, b.born, COUNT { (a)-->() }] AS row';
  expect(await t.raw(stored)).toEqual([{ row: [8, null, '10:00:00Z', 'Weekly', 'unknown', 4] }]);
  expect(await checkGraph(db)).toMatchObject([{ kind: 'wrong-type', where: 'Person.born', ids: ['Bob'] }]);
});

test('introspection sees through a label that every node has, and keeps the marks of ownership', async () => {
  await t.raw(`CREATE (:Resource:User {id: 1})<-[:OF {_owner: true, _position: 0}]-(:Resource:Note {id: 1}),
    (:Resource:User:Buyer {id: 2}), (:Resource:User:Buyer:Seller {id: 3}), (:Resource:User:Seller {id: 4})`);
  const { definitions, notes } = await introspect(connectionOf(t.db));
  expect(definitions.models).toMatchObject([
    { name: 'Note', persistent: false },
    {
      name: 'User',
      fields: [
        { name: 'userId' },
        { labels: true, enum: ['Buyer', 'Seller'] },
        { name: 'notes', target: 'Note', list: true, direction: 'in' },
      ],
    },
  ]);
  expect(notes.filter((note) => !note.includes('has no key'))).toEqual(
    ['Resource', 'Buyer', 'Seller'].map((label) => expect.stringContaining(`"${label}" gets no model`)),
  );
});

@Model()
class Stay extends Edge {
  @Property('date') since!: string;
}

@Model(false)
class Address extends Entity {
  @Property('string', { index: true }) zip!: string;
}

@Model()
class User extends Entity {
  @Property('integer', { unique: true }) age!: number;
  @Property(['string']) tags!: string[];
  @Property('json') data!: unknown;
  @Child(() => Address, { edge: () => Stay }) home!: Address;
}

test('check reports orphans, twice-owned nodes and values of the wrong type, and nothing else', async () => {
  const db = await connected([User], false);
  await t.raw(
    `CREATE (:User {id: 1, age: 3, tags: [], data: '{}'})-[:HOME {since: date()}]->(:Address {id: 1, zip: 'z'})`,
  );
  expect(await checkGraph(db)).toEqual([]);
  await t.raw(`CREATE (:Address {id: 2}), (:User {id: 2, age: 1.5, tags: [1]})-[:HOME {_owned: true, since: 1}]->(twice:Address {id: 3}),
    (u:User {id: 3, age: 9007199254740993, data: '{'})-[:HOME]->(twice), (u)-[:HOME]->(:Address {id: 1}), (:User)`);
  expect((await checkGraph(db)).map(({ kind, where, count, ids }) => [kind, where, count, ids])).toEqual([
    ['no-id', 'User', 1, []],
    ['several-children', 'User.home', 1, [3]],
    ['wrong-type', 'User.age', 2, [2, 3]],
    ['wrong-type', 'User.tags', 1, [2]],
    ['wrong-type', 'User.data', 1, [3]],
    ['wrong-type', 'User.home.$edge.since', 1, [2]],
    ['orphan', 'Address', 1, [2]],
    ['twice-owned', 'Address', 1, [3]],
    ['repeated-id', 'Address', 2, [1]],
  ]);
});

@Model({ id: false, unique: [['row', 'seat']], fulltext: { words: { fields: ['row', 'note'], analyzer: 'english' } } })
class Seat extends Entity<string> {
  @Property('string') row!: string;
  @Property('integer') seat!: number;
  @Property('string', { lazy: true }) note!: string;
  @Property('localtime') opens!: string;
  @Labels() states!: string[];
}

@Model()
class Guest extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Seat], { unique: true, exclusive: true }) seats!: Seat[];
  @Child(() => [Guest], { direction: 'both', edge: () => Stay }) friends!: Guest[];
  @Child(() => Guest, { direction: 'both', nullable: true }) spouse!: Guest | null;
}

test('check reports what breaks a key, a composite constraint or a rule for edges', async () => {
  const db = await connected([Guest], false);
  await t.raw(`CREATE (a:Guest {name: 'a'})-[:SEATS]->(:Seat:Free {row: 'A', seat: 1, opens: localtime('09:00')}),
    (a)-[:FRIENDS {since: date()}]->(:Guest {name: 'b'})-[:SPOUSE]->(a), (a)-[:FRIENDS]->(a), (:Seat {row: 'A'}), (:Seat {row: 'A'})`);
  expect(await checkGraph(db)).toEqual([]);
  const [{ seat }] = await t.raw(`MATCH (a {name: 'a'}), (b {name: 'b'}), (s:Free)
    CREATE (a)-[:SEATS]->(s), (b)-[:SEATS]->(s), (b)-[:FRIENDS {since: 1}]->(a), (:Guest {name: 3})<-[:SPOUSE]-(a),
      (:Seat {row: 'A', seat: 1, opens: time('09:00')})
    RETURN elementId(s) AS seat`);
  expect((await checkGraph(db)).map(({ kind, where, ids }) => [kind, where, ids])).toEqual([
    ['wrong-type', 'Guest.name', [3]],
    ['repeated-member', 'Guest.seats', ['a']],
    ['repeated-member', 'Guest.friends', ['a', 'b']],
    ['several-children', 'Guest.spouse', ['a']],
    ['several-parents', 'Guest.seats', [seat]],
    ['wrong-type', 'Guest.friends.$edge.since', ['b']],
    ['wrong-type', 'Seat.opens', [expect.any(String)]],
    ['repeated-values', 'Seat.(row, seat)', expect.arrayContaining([seat])],
  ]);
});

test('composite and full-text indexes survive a dump, and a sync changes only an analyzer of its own', async () => {
  const db = await connected([Seat], true);
  const holon = await mover(t.server);
  onTestFinished(() => holon.db.close());
  const file = join(mkdtempSync(join(process.env.HOLON_TEST_FOLDER!, 'dump-')), 'seats.jsonl');
  await t.raw("CREATE (:Seat:Free {row: 'A', seat: 1, note: 'running'})");
  await holon.dump(file);
  await t.server.reset();
  await holon.restore(file);
  expect(await diffIndexes(db, db.models)).toEqual({ create: [], drop: [] });
  const { name } = (await storedIndexes(db)).find(({ index }) => index.kind === 'fulltext')!;
  const found = () =>
    t.raw("CALL db.index.fulltext.queryNodes($name, 'runs') YIELD node RETURN node.row AS row", { name });
  expect(await found()).toEqual([{ row: 'A' }]);

  const plain = (called: string) => t.raw(`CREATE FULLTEXT INDEX ${called} FOR (s:Seat) ON EACH [s.row, s.note]`);
  await t.raw(`DROP INDEX ${name}`);
  await plain('theirs');
  await expect(applyIndexDifference(db, await diffIndexes(db, db.models))).rejects.toThrow(
    /theirs has another analyzer/,
  );
  await t.raw('DROP INDEX theirs');
  await plain(name);
  const difference = await diffIndexes(db, db.models);
  expect([...difference.drop, ...difference.create].map(describeIndex)).toEqual([
    'fulltext index on Seat.(row, note)',
    'fulltext index on Seat.(row, note) (english)',
  ]);
  await applyIndexDifference(db, difference);
  expect(await found()).toEqual([{ row: 'A' }]);
});

test("a sync makes what is missing and drops Holon's stale indexes, but never another program's", async () => {
  const models = [schemaOf(Address)];
  const db = connectionOf(t.db);
  await t.raw('CREATE CONSTRAINT holon_stale FOR (n:Address) REQUIRE n.zip IS UNIQUE');
  await t.raw('CREATE INDEX theirs FOR (n:Address) ON (n.city)');
  await t.raw('CREATE INDEX holon_other FOR (n:OtherApp) ON (n.a)');
  await t.raw('CREATE (:OtherApp)');
  const difference = await diffIndexes(db, models);
  expect(difference.drop.map(({ name }) => name)).toEqual(['holon_stale']);
  expect(difference.create.map(describeIndex)).toContain('range index on Address.zip');
  await applyIndexDifference(db, difference);
  expect(await diffIndexes(db, models)).toEqual({ create: [], drop: [] });
  expect(
    await t.raw(
      "SHOW INDEXES YIELD name WHERE name IN ['theirs', 'holon_other', 'holon_stale'] RETURN name ORDER BY name",
    ),
  ).toEqual([{ name: 'holon_other' }, { name: 'theirs' }]);
});
