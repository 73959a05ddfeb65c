import fc from 'fast-check';
import { edgeOf } from 'holon-ogm';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { connectionOf } from '../../src/session/registry.js';
import type { Definitions } from '../../src/tools/generator/definitions/shape.js';
import { introspect } from '../../src/tools/introspection/introspect.js';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { adopt } from './adoption.js';

const t = useDatabase([], { sync: false });
beforeEach(() => t.server.reset());

async function adopted(statements: readonly string[]) {
  const result = await adopt(t, statements);
  onTestFinished(() => result.db.close());
  expect(result.faults).toEqual([]);
  return result;
}

const fieldsOf = ({ models }: Definitions) =>
  Object.fromEntries(models.flatMap(({ name, fields }) => fields.map((field) => [`${name}.${field.name}`, field])));

const LABELS = ['Part', 'Part:Spare', 'Part:Spare:Old', 'Part:Old', 'Depot', '`odd one`'];
const value = fc.oneof(
  fc.bigInt(-3n, 3n),
  fc.constantFrom('a', 'b', ''),
  fc.double(),
  fc.boolean(),
  fc.constant(['x']),
);
const properties = fc.dictionary(fc.constantFrom('id', 'name', 'code', 'push', 'two words'), value, {
  noNullPrototype: true,
});
const randomGraph = fc.record({
  nodes: fc.array(fc.record({ labels: fc.constantFrom(...LABELS), properties }), { minLength: 40, maxLength: 40 }),
  edges: fc.array(fc.record({ from: fc.nat(39), to: fc.nat(39), near: fc.boolean(), properties }), {
    minLength: 60,
    maxLength: 60,
  }),
});

test('a random graph and its schema are unchanged by adoption, all of it is seen, and other programs go on', async () => {
  const [{ nodes, edges }] = fc.sample(randomGraph, { seed: 18, numRuns: 1 });
  const rows = nodes.map(({ labels, properties }, n) => ({
    labels: labels.replaceAll('`', '').split(':'),
    properties: { ...properties, n: BigInt(n), description: `Text ${n}` },
  }));
  await t.raw('UNWIND $rows AS row CREATE (x:$(row.labels)) SET x = row.properties', { rows });
  await t.raw(
    `UNWIND $edges AS row MATCH (a {n: row.from}), (b {n: row.to})
    CREATE (a)-[r:$(CASE WHEN row.near AND a:Part AND b:Part THEN 'NEAR' ELSE 'USES' END)]->(b) SET r = row.properties`,
    { edges },
  );
  await t.raw('CREATE CONSTRAINT FOR (d:Depot) REQUIRE d.n IS UNIQUE');
  await t.raw('CREATE INDEX FOR (p:Part) ON (p.description)');
  const { definitions } = await adopted([
    "CREATE (:Part {description: 'Text 1', n: 1}), (:Part {description: 'Text 1'}), (:`odd one`), (:Depot {n: 99})",
    'MATCH (n:Part) WITH n LIMIT 5 CREATE (copy:Part) SET copy = properties(n)',
    'MATCH (a)-[:USES]->(b) CREATE (a)-[:USES]->(b)',
  ]);
  const ids = definitions.models.flatMap(({ name, kind, id }) => (kind === 'edge' ? [] : [[name, id]]));
  expect(Object.fromEntries(ids)).toEqual({ Depot: undefined, OddOne: false, Part: false });
  expect(fieldsOf(definitions)).toMatchObject({
    'Depot.n': { naturalKey: true },
    'Part.labels': { enum: ['Old', 'Spare'] },
  });
});

test('the classes have the keys, names and single parents that a person would give them, and add no order', async () => {
  await t.raw(
    `UNWIND range(1, 4) AS n CREATE (:Person {name: 'P' + n}), (:Movie {title: 'M' + n}), (:Studio {name: 'S' + n})`,
  );
  await t.raw(`MATCH (a {name: 'P1'}), (b {name: 'P2'}), (s {name: 'S1'}), (m:Movie)
    CREATE (a)-[:ACTED_IN {roles: ['Lead']}]->(m), (b)-[:ACTED_IN]->(m), (s)-[:RELEASED]->(m) MERGE (a)-[:FOLLOWS]->(b)
    WITH b, m WHERE m.title = 'M1' CREATE (b)-[:DIRECTED]->(m)`);
  await t.raw('CREATE CONSTRAINT FOR (p:Person) REQUIRE p.name IS UNIQUE');
  await t.raw('CREATE CONSTRAINT FOR (m:Movie) REQUIRE m.title IS UNIQUE');
  const { definitions, notes, classes, db } = await adopted(["CREATE (:Studio {name: 'S1'})"]);
  const shapes = Object.entries(fieldsOf(definitions)).map(([name, { list }]) => name + (list ? '[]' : ''));
  expect(shapes.join(' ')).toBe(
    'ActedInEdge.roles[] Movie.title Movie.actors[] Movie.directors[] Movie.studio ' +
      'Person.name Person.actedIn[] Person.directed[] Person.follows[] Person.followers[] Studio.name Studio.movies[]',
  );
  for (const guess of [
    /Person.follows is taken as a list/,
    /Movie.studio is taken as a single/,
    /Studio has no key.*"name"/,
  ]) {
    expect(notes).toContainEqual(expect.stringMatching(guess));
  }

  // biome-ignore lint/suspicious/noExplicitAny: the classes exist only at run time
  const actor = await (classes as any).Person.findById('P1', { db, include: ['actedIn'] });
  Object.assign(edgeOf(actor, 'actedIn', actor.actedIn[1]), { roles: ['Extra'] });
  await actor.push();
  expect(await column(t, "MATCH ({name: 'P1'})-[r:ACTED_IN]->(m) RETURN properties(r) ORDER BY m.title")).toEqual(
    ['Lead', 'Extra', 'Lead', 'Lead'].map((role) => ({ roles: [role] })),
  );
});

test('a key comes only from a constraint that every node fits, and only ids that Holon counted are generated', async () => {
  await t.raw(`CREATE (:Odd {code: 'a'}), (:Odd {code: 1}), (:Gap {code: 'a'}), (:Gap), (:Theirs {id: 5}), (:Ours {id: 5}),
    (:Seat {row: 'A', seat: 1, note: 'x', at: localdatetime()}), (:_HolonCounter {label: 'Ours', next: 9})`);
  for (const each of [
    'CONSTRAINT FOR (n:Odd) REQUIRE n.code IS UNIQUE',
    'CONSTRAINT FOR (n:Gap) REQUIRE n.code IS UNIQUE',
    'CONSTRAINT FOR (n:Theirs) REQUIRE n.id IS UNIQUE',
    'CONSTRAINT holon_id FOR (n:Ours) REQUIRE n.id IS UNIQUE',
    'CONSTRAINT FOR (n:Seat) REQUIRE (n.row, n.seat) IS UNIQUE',
    "FULLTEXT INDEX seat_text FOR (n:Seat) ON EACH [n.note] OPTIONS { indexConfig: { `fulltext.analyzer`: 'english' } }",
  ]) {
    await t.raw(`CREATE ${each}`);
  }
  const { definitions, notes } = await introspect(connectionOf(t.db));
  expect(definitions.models.map(({ fields: _, ...model }) => model)).toEqual([
    { name: 'Gap', id: false },
    { name: 'Odd', id: false },
    { name: 'Ours' },
    {
      name: 'Seat',
      id: false,
      unique: [['row', 'seat']],
      fulltext: { seatText: { fields: ['note'], analyzer: 'english' } },
    },
    { name: 'Theirs', id: { type: 'integer', generate: false } },
  ]);
  expect(fieldsOf(definitions)).toMatchObject({ 'Odd.code': { unique: true }, 'Seat.at': { type: 'localdatetime' } });
  expect(notes).toContainEqual(expect.stringMatching(/^Gap has no key.*would not be seen \(1 found\)/));
});
