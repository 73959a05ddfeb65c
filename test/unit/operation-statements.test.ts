import { Entity, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { adding, setting } from '../../cypher/operations/changes.js';
import { lockObjects } from '../../cypher/operations/lock.js';
import { removeMany, updateMany } from '../../cypher/operations/many.js';
import { updateOne, upsertOne } from '../../cypher/operations/one.js';
import { idQuery } from '../../cypher/query/build.js';
import { toDepth } from '../../cypher/read/selection.js';
import { Names } from '../../cypher/statement.js';
import { schemaOf } from '../../decorators/resolve.js';
import { buildQuery } from '../../src/queries/build-query.js';

@Model()
class Tag extends Entity {
  @Property('string', { unique: true }) name!: string;
  @Property('integer') uses!: number;
}

const model = schemaOf(Tag);
const [name, uses] = model.properties;
const scope = () => ({ names: new Names(), models: [model], visibility: null });
const selection = toDepth(model, 0);
const byName = buildQuery(model, { where: { name: 'graphs' } });
const attempt = { token: 'token', sent: 1, alone: true };
const setUses = setting(model, [[uses, 0]], []);

test('increment locks, tests, adds and returns in one statement', () => {
  const subject = { query: idQuery(model, 7), selection };
  expect(updateOne(scope(), subject, adding(model, [[uses, 1]], []), attempt).text).toMatchInlineSnapshot(`
    "CYPHER 5
    MATCH (n0:Tag) WHERE n0.id = $p0
    SET n0._lock = true REMOVE n0._lock WITH collect(n0) AS locked
    WITH locked[0] AS n WHERE size(locked) = 1
      AND n:Tag AND n.id IS NOT NULL AND n.id = $p1
      AND coalesce(n._HolonCancelled, 0) < $rows.sent
      AND all(row IN $rows.add WHERE n[row[0]] IS :: INTEGER AND row[2] <= coalesce(n[row[0]], 0) <= row[3])
    FOREACH (row IN [row IN $rows.add | [row[0], coalesce(n[row[0]], 0) + row[1]]] | SET n[row[0]] = row[1])
    SET n._version = coalesce(n._version, 0) + 1, n._write = $rows.token, n._HolonSent = CASE WHEN n._HolonSent > $rows.sent THEN n._HolonSent ELSE $rows.sent END
    WITH n AS stage0, [[n._write, n._version, 0, n.id]] AS extras
    WITH *, stage0 AS n RETURN [[[n.name, n.uses, n.id, n._version]],
      extras] AS rows"
  `);
});

test('upsert merges on its key, and updates only what it has not created', () => {
  const creation = { key: { label: 'Tag', storedNames: ['name'], values: ['graphs'] }, properties: {} };
  expect(upsertOne(scope(), { query: byName, selection }, creation, setUses, attempt).text).toMatchInlineSnapshot(`
    "CYPHER 5
    MERGE (found:Tag {name: $rows.key[0]}) ON CREATE SET found += $rows.create
    SET found._lock = true REMOVE found._lock WITH collect(found) AS locked
    WITH locked[0] AS n WHERE size(locked) = 1 AND CASE n._write WHEN $rows.create._write THEN true ELSE n:Tag AND n.id IS NOT NULL AND n.name = $p0
      AND coalesce(n._HolonCancelled, 0) < $rows.sent
      AND all(row IN $rows.set WHERE (valueType(n[row[0]]) = valueType(row[1]) OR row[1] IS NULL OR n[row[0]] IS :: INTEGER | FLOAT | LIST<ANY>)) END
    WITH n, CASE n._write WHEN $rows.create._write THEN [] ELSE [row IN $rows.set WHERE NOT coalesce(n[row[0]] = row[1], n[row[0]] IS NULL AND row[1] IS NULL)] END AS changes
    FOREACH (row IN changes | SET n[row[0]] = row[1])
    FOREACH (once IN changes[..1] | SET n._version = coalesce(n._version, 0) + 1, n._write = $rows.token, n._HolonSent = CASE WHEN n._HolonSent > $rows.sent THEN n._HolonSent ELSE $rows.sent END)
    WITH n AS stage0, [[n._write, n._version, 0, n.id]] AS extras
    WITH *, stage0 AS n RETURN [[[n.name, n.uses, n.id, n._version]],
      extras] AS rows"
  `);
});

test('updateAll tests its filter again under the locks, and writes to all or none', () => {
  expect(updateMany(scope(), byName, setUses, attempt).text).toMatchInlineSnapshot(`
    "CYPHER 5
    MATCH (n0:Tag) WHERE n0.name = $p0 AND n0.id IS NOT NULL
    WITH n0, n0 AS root ORDER BY n0.id
    SET root._lock = true REMOVE root._lock
    WITH collect([n0, root]) AS locked
    UNWIND locked AS pair WITH pair[0] AS n, pair[1] AS root WHERE n:Tag AND n.id IS NOT NULL AND n.name = $p1
    WITH collect([n, root]) AS matched, count(CASE WHEN all(row IN $rows.set WHERE (valueType(n[row[0]]) = valueType(row[1]) OR row[1] IS NULL OR n[row[0]] IS :: INTEGER | FLOAT | LIST<ANY>)) THEN 1 END) AS plain WHERE plain = size(matched)
    CALL (matched) { UNWIND matched AS pair WITH pair[0] AS n, pair[1] AS root
      WITH n, root, [row IN $rows.set WHERE NOT coalesce(n[row[0]] = row[1], n[row[0]] IS NULL AND row[1] IS NULL)] AS changes WHERE size(changes) > 0
      FOREACH (row IN changes | SET n[row[0]] = row[1])
      WITH DISTINCT root SET root._version = coalesce(root._version, 0) + 1 RETURN head(collect(root)) AS first }
    SET first._write = $rows.token
    FOREACH (once IN CASE WHEN first IS NOT NULL THEN [1] END | MERGE (book:_HolonCounter {label: $rows.book}) SET book._lock = true REMOVE book._lock
      SET book.next = coalesce(book.next, 0) + 1 / toInteger(coalesce(book._HolonCancelled, 0) < $rows.sent),
        book.forgotten = CASE WHEN book.receipts[63] > coalesce(book.forgotten, '') THEN book.receipts[63] ELSE book.forgotten END,
        book.receipts = [$rows.receipt + size(matched)] + coalesce(book.receipts[..63], []))
    RETURN size(matched), [first._write, first._version, 0, first.id]"
  `);
});

test('removeAll deletes what matches with all that it owns', () => {
  expect(removeMany(scope(), byName, attempt).text).toMatchInlineSnapshot(`
    "CYPHER 5
    MATCH (n0:Tag) WHERE n0.name = $p0 AND n0.id IS NOT NULL
    WITH n0, n0 AS root ORDER BY n0.id
    SET root._lock = true REMOVE root._lock
    WITH collect([n0, root]) AS locked
    UNWIND locked AS pair WITH pair[0] AS n, pair[1] AS root WHERE n:Tag AND n.id IS NOT NULL AND n.name = $p1
    WITH collect([n, root]) AS matched
    WITH matched, matched[0][1] AS first
    WITH [pair IN matched | pair[0]] AS going, [first._write, first._version, 0, first.id] AS state
    CALL (going) { WITH going AS removed, [] AS cut, [] AS dropped
    CALL (removed, dropped) { UNWIND removed + dropped AS top CALL (top) { MATCH (top)-[*0.. {_owned: true}]->(near) RETURN DISTINCT near }
      MATCH (near) ((a)-[r]-(b) WHERE CASE WHEN a = near AND r._owned AND startNode(r) = near THEN false ELSE CASE WHEN CASE startNode(r) WHEN a THEN r._owned ELSE r._owner END THEN true ELSE any(d1 IN $p2.rows WHERE type(r) = d1[0] AND (startNode(r) = a) = d1[1] AND d1[2] IN labels(a) AND d1[3] IN labels(b)) END END)* (n) RETURN collect(DISTINCT n) AS reached }
    CALL (removed, cut, reached) { UNWIND reached AS n WITH n, [h4 IN [(n)-[r3]-(o2) | [o2, r3]] WHERE CASE WHEN CASE startNode(h4[1]) WHEN h4[0] THEN h4[1]._owned ELSE h4[1]._owner END THEN true ELSE any(d1 IN $p2.rows WHERE type(h4[1]) = d1[0] AND (startNode(h4[1]) = h4[0]) = d1[1] AND d1[2] IN labels(h4[0]) AND d1[3] IN labels(n)) END] AS holders
      WHERE CASE WHEN size(holders) < 2 OR n IN removed THEN false ELSE any(h IN holders WHERE NOT (h[1] IN cut OR h[0] IN reached))
        AND none(h IN holders WHERE coalesce(CASE startNode(h[1]) WHEN h[0] THEN h[1]._owned ELSE h[1]._owner END, false) AND h[0] IN reached) END
      MATCH (n) ((a)-[r]-(b) WHERE NOT b IN removed AND CASE WHEN CASE startNode(r) WHEN a THEN r._owned ELSE r._owner END THEN true ELSE any(d1 IN $p2.rows WHERE type(r) = d1[0] AND (startNode(r) = a) = d1[1] AND d1[2] IN labels(a) AND d1[3] IN labels(b)) END)* (below) RETURN collect(DISTINCT below) AS spared }
    WITH cut, spared, [n IN reached WHERE NOT n IN spared] AS doomed
    FOREACH (n IN doomed | DETACH DELETE n) }
    FOREACH (once IN CASE WHEN size(going) > 0 THEN [1] END | MERGE (book:_HolonCounter {label: $rows.book}) SET book._lock = true REMOVE book._lock
      SET book.next = coalesce(book.next, 0) + 1 / toInteger(coalesce(book._HolonCancelled, 0) < $rows.sent),
        book.forgotten = CASE WHEN book.receipts[63] > coalesce(book.forgotten, '') THEN book.receipts[63] ELSE book.forgotten END,
        book.receipts = [$rows.receipt + size(going)] + coalesce(book.receipts[..63], []))
    RETURN size(going), state"
  `);
});

test('a call that loads its objects first locks them', () => {
  expect(lockObjects(scope(), byName).text).toMatchInlineSnapshot(`
    "CYPHER 5
    MATCH (n0:Tag) WHERE n0.name = $p0 AND n0.id IS NOT NULL
    WITH n0, n0 AS root ORDER BY n0.id
    SET root._lock = true REMOVE root._lock
    WITH collect([n0, root]) AS locked
    UNWIND locked AS pair WITH pair[0] AS n, pair[1] AS root WHERE n:Tag AND n.id IS NOT NULL AND n.name = $p1
    RETURN n.id AS id, elementId(n)"
  `);
});

test('the text is the same whichever properties are set, instants aside', () => {
  const other = setting(
    model,
    [
      [name, 'x'],
      [uses, null],
    ],
    [],
  );
  expect(updateMany(scope(), byName, other, { token: 'another', sent: 2, alone: true }).text).toBe(
    updateMany(scope(), byName, setUses, attempt).text,
  );
});
