import { Child, Edge, Entity, load, Model, Parent, Property } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { sentBy } from '../support/graph.js';

@Model()
class Loan extends Edge {
  @Property('integer') days!: number;
}

@Model(true)
class Book extends Entity {
  @Property('string') title!: string;
  @Parent(() => [Reader], 'books') readers!: Reader[];
}

@Model()
class Atlas extends Book {
  @Property('integer') maps!: number;
}

@Model(false)
class Address extends Entity {
  @Property('string') zip!: string;
}

@Model(true)
class Reader extends Entity {
  @Property('string') name!: string;
  @Child(() => Address) address!: Address;
  @Child(() => [Book], { edge: () => Loan }) books!: Book[];
}

@Model(true)
class Person extends Entity {
  @Child(() => [Person]) friends!: Person[];
}

@Model({ persistent: false, access: { read: () => ({ approved: true }) } })
class Comment extends Entity {
  @Property('boolean') approved!: boolean;
}

@Model({ access: { read: () => ({ draft: false }) } })
class Post extends Entity {
  @Property('boolean') draft!: boolean;
  @Child(() => [Comment]) comments!: Comment[];
}

const t = useDatabase([Reader, Atlas, Person, Post]);
const sent = async (work: () => PromiseLike<unknown>) => (await sentBy(t, work)).join('\n\n');

describe('one root', () => {
  test('with only what it owns is a single row', async () => {
    expect(await sent(() => Reader.findById(1, { include: ['address'] }))).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Reader) WHERE n0.id = $p0
      WITH n0 AS stage0
      WITH *, stage0 AS n RETURN [[[n.name, n.id, n._version, [(n)-[gr0:ADDRESS]->(gn1:Address) | [gn1.zip, gn1.id]]]]] AS rows"
    `);
  });

  test('lists shared objects by id, and each of those has one row', async () => {
    expect(await sent(() => Reader.findById(1))).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Reader) WHERE n0.id = $p0
      WITH n0 AS stage0
      WITH *, COLLECT { MATCH (stage0)-[gr4:BOOKS]->(gn5:Book) RETURN DISTINCT gn5 AS member } AS stage1
      WITH [[stage0], stage1] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 128) THEN [lists]
        WHEN reduce(n = 0, l IN lists | n + size(l)) > $maxObjects THEN [null] ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 128) | [l IN lists | l[at..at + 128]]] END AS part
      RETURN [[n IN part[0] | [n.name, n.id, n._version, [(n)-[gr0:ADDRESS]->(gn1:Address) | [gn1.zip, gn1.id]], [(n)-[gr2:BOOKS]->(gn3:Book) | [gn3.id, gr2._position, gr2.days]]]],
        [n IN part[1] | [n.title, n.maps, n.id, n._version, labels(n)]]] AS rows"
    `);
  });

  test('that leads to its own kind is read by one search', async () => {
    expect(await sent(() => Person.findById(1))).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Person) WHERE n0.id = $p0
      WITH n0 AS stage0
      WITH *, COLLECT { MATCH (stage0)-[:FRIENDS*0..]->(member) WITH DISTINCT member WHERE member <> stage0 AND member:Person RETURN member LIMIT $maxObjects } AS circle
      WITH [[stage0], circle] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 32) THEN [lists]
        WHEN reduce(n = 0, l IN lists | n + size(l)) > $maxObjects THEN [null] ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 32) | [l IN lists | l[at..at + 32]]] END AS part
      RETURN [[n IN part[0] | [n.id, n._version, [(n)-[gr0:FRIENDS]->(gn1:Person) | [gn1.id, gr0._position]]]],
        [n IN part[1] | [n.id, n._version, [(n)-[gr2:FRIENDS]->(gn3:Person) | [gn3.id, gr2._position]]]]] AS rows"
    `);
  });

  test('under access rules counts the members that may be hidden', async () => {
    expect(await sent(() => Post.findById(1))).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Post) WHERE n0.id = $p0 AND n0.draft = $p1
      WITH n0 AS stage0
      WITH *, stage0 AS n RETURN [[[n.draft, n.id, n._version, [(n)-[gr0:COMMENTS]->(gn1:Comment) WHERE (gn1.approved = $gp0) | [gn1.approved, gn1.id, gr0._position]], reduce(totals = [0, -1], position IN [(n)-[gr2:COMMENTS]->(:Comment) | gr2._position] | [totals[0] + 1, CASE WHEN position > totals[1] THEN position ELSE totals[1] END])]]] AS rows"
    `);
  });
});

describe('many roots', () => {
  test('are tables of nodes and edges, with subclasses and edge properties', async () => {
    expect(await sent(() => Reader.findAll())).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Reader) WHERE n0.id IS NOT NULL
      WITH n0, n0.id AS k1 ORDER BY k1
      WITH collect(n0) AS stage0
      CALL (stage0) { UNWIND range(0, size(stage0) - 1) AS at WITH at, stage0[at] AS owner
        MATCH (owner)-[gr0:ADDRESS]->(gn1:Address)
        RETURN collect(gn1) AS stage1, collect([at]) AS edges0 }
      CALL (stage0) { UNWIND range(0, size(stage0) - 1) AS at WITH at, stage0[at] AS owner
        MATCH (owner)-[gr2:BOOKS]->(gn3:Book)
        RETURN collect(DISTINCT gn3) AS stage2, collect([at, gn3.id, gr2._position, gr2.days]) AS edges1 }
      WITH [stage0, stage1, stage2, edges0, edges1] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 128) THEN [lists]
        WHEN reduce(n = 0, l IN lists[..3] | n + size(l)) > $maxObjects THEN [null] ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 128) | [l IN lists | l[at..at + 128]]] END AS part
      RETURN [[n IN part[0] | [n.name, n.id, n._version]],
        [n IN part[1] | [n.zip, n.id]],
        [n IN part[2] | [n.title, n.maps, n.id, n._version, labels(n)]],
        part[3],
        part[4]] AS rows"
    `);
  });

  test('are tables under access rules too', async () => {
    expect(await sent(() => Post.findAll())).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Post) WHERE n0.draft = $p0 AND n0.id IS NOT NULL
      WITH n0, n0.id AS k1 ORDER BY k1
      WITH collect(n0) AS stage0
      CALL (stage0) { UNWIND range(0, size(stage0) - 1) AS at WITH at, stage0[at] AS owner
        MATCH (owner)-[gr0:COMMENTS]->(gn1:Comment) WHERE (gn1.approved = $gp0)
        RETURN collect(gn1) AS stage1, collect([at, gr0._position]) AS edges0 }
      WITH [stage0, stage1, edges0] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 128) THEN [lists]
        WHEN reduce(n = 0, l IN lists[..2] | n + size(l)) > $maxObjects THEN [null] ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 128) | [l IN lists | l[at..at + 128]]] END AS part
      RETURN [[n IN part[0] | [n.draft, n.id, n._version, reduce(totals = [0, -1], position IN [(n)-[gr2:COMMENTS]->(:Comment) | gr2._position] | [totals[0] + 1, CASE WHEN position > totals[1] THEN position ELSE totals[1] END])]],
        [n IN part[1] | [n.approved, n.id]],
        part[2]] AS rows"
    `);
  });

  test('are tables with parents, counts and parts of lists too', async () => {
    await t.raw('CREATE (:Book {id: 9001})');
    const books = await Book.findAll();
    const include = { readers: { limit: 3 }, 'readers.$count': true } as const;
    expect(await sent(() => load(books, include))).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Book) WHERE n0.id IN $p0 AND n0.id IS NOT NULL
      WITH n0, n0.id AS k1 ORDER BY k1
      WITH collect(n0) AS stage0
      CALL (stage0) { UNWIND range(0, size(stage0) - 1) AS at WITH at, stage0[at] AS owner
        CALL (owner) { MATCH (owner)<-[gr0:BOOKS]-(gn1:Reader) WHERE (coalesce(gn1.id) IS NOT NULL) WITH gn1, gr0 ORDER BY coalesce(gn1.id, ''), coalesce(gr0._position, -1) WITH DISTINCT gn1 LIMIT $gp0 UNWIND [(owner)<-[gr2:BOOKS]-(gn1) | gr2] AS gr0 RETURN gn1, gr0 }
        RETURN collect(DISTINCT gn1) AS stage1, collect([at, gn1.id, gr0._position, gr0.days]) AS edges0 }
      WITH [stage0, stage1, edges0] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 128) THEN [lists]
        WHEN reduce(n = 0, l IN lists[..2] | n + size(l)) > $maxObjects THEN [null] ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 128) | [l IN lists | l[at..at + 128]]] END AS part
      RETURN [[n IN part[0] | [n.title, n.maps, n.id, n._version, labels(n), COUNT { MATCH (n)<-[gr3:BOOKS]-(gn4:Reader) WHERE (coalesce(gn4.id) IS NOT NULL) RETURN DISTINCT gn4 }]],
        [n IN part[1] | [n.name, n.id, n._version]],
        part[2]] AS rows"
    `);
  });

  test('of a recursive model are followed by a statement for each level', async () => {
    await t.raw('CREATE (:Person {id: 9001})-[:FRIENDS]->(:Person {id: 9002})');
    expect(await sent(() => Person.findByIds([9001], { depth: 1 }))).toMatchInlineSnapshot(`
      "CYPHER 5
      MATCH (n0:Person) WHERE n0.id IN $p0 AND n0.id IS NOT NULL
      WITH n0, n0.id AS k1 ORDER BY k1
      WITH collect(n0) AS stage0
      WITH [stage0] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 32) THEN [lists]
        WHEN reduce(n = 0, l IN lists | n + size(l)) > $maxObjects THEN [null] ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 32) | [l IN lists | l[at..at + 32]]] END AS part
      RETURN [[n IN part[0] | [n.id, n._version, [(n)-[gr0:FRIENDS]->(gn1:Person) | [gn1.id, gr0._position]]]]] AS rows

      CYPHER 5
      WITH COLLECT { UNWIND $p0.ids AS id MATCH (node:Person {id: id}) RETURN node } AS list0
      WITH [list0] AS lists
      UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 128) THEN [lists]
        ELSE
        [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 128) | [l IN lists | l[at..at + 128]]] END AS part
      RETURN [[n IN part[0] | [n.id, n._version]]] AS rows"
    `);
  });
});

test('a numbered page carries its total', async () => {
  expect(await sent(() => Reader.paginate({ page: 2, depth: 0 }))).toMatchInlineSnapshot(`
    "CYPHER 5
    MATCH (n0:Reader) WHERE n0.id IS NOT NULL
    WITH n0, n0.id AS k1 ORDER BY k1 SKIP $p0 LIMIT $p1
    WITH collect(n0) AS stage0
    CALL () {
    MATCH (tn0:Reader) WHERE tn0.id IS NOT NULL
    RETURN [count(*)] AS extras }
    WITH [stage0, extras] AS lists
    UNWIND CASE WHEN all(l IN lists WHERE size(l) <= 128) THEN [lists]
      WHEN reduce(n = 0, l IN lists[..1] | n + size(l)) > $maxObjects THEN [null] ELSE
      [at IN range(0, reduce(n = 0, l IN lists | CASE WHEN size(l) > n THEN size(l) ELSE n END) - 1, 128) | [l IN lists | l[at..at + 128]]] END AS part
    RETURN [[n IN part[0] | [n.name, n.id, n._version]],
      part[1]] AS rows"
  `);
});
