import { Child, Entity, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { sentBy } from '../support/graph.js';
import { make } from '../support/library.js';

@Model(true)
class Tag extends Entity {
  @Property('string') name!: string;
}

@Model(false)
class Comment extends Entity {
  @Property('string') text!: string;
}

@Model(true)
class Post extends Entity {
  @Property('string') title!: string;
  @Child(() => [Comment]) comments!: Comment[];
  @Child(() => [Tag]) tags!: Tag[];
}

const t = useDatabase([Post]);
const newPost = (tags: Tag[] = []) => make(Post, { title: 'a', tags, comments: [make(Comment), make(Comment)] });

/** The one statement that `work` sends, without the line that pins the language. */
async function statementOf(work: () => Promise<unknown>): Promise<string> {
  const sent = await sentBy(t, work);
  expect(sent).toHaveLength(1);
  return sent[0].slice(sent[0].indexOf('\n') + 1);
}

test('a new aggregate is created in one pattern', async () => {
  expect(await statementOf(() => newPost().push())).toMatchInlineSnapshot(`
    "FOREACH (row IN $rows.create0 | CREATE (n0:Post {id: row[0], title: row[1], _version: 1, _write: row[2]})
      FOREACH (n0_0_at IN range(0, coalesce(size(row[3]), 0) - 1) | CREATE (n0)-[:COMMENTS {_position: n0_0_at, _owned: true}]->(n0_0:Comment {id: row[3][n0_0_at][0], text: row[3][n0_0_at][1]})))
    FINISH"
  `);
});

test('one that links to stored objects finds them first', async () => {
  const tag = await make(Tag).push();
  expect(await statementOf(() => newPost([tag]).push())).toMatchInlineSnapshot(`
    "WITH COLLECT { UNWIND $rows.found[0] AS id OPTIONAL MATCH (n:Tag {id: id}) RETURN n } AS nodes
    WHERE size(nodes) = $rows.count AND all(n IN nodes WHERE n IS NOT NULL)
    FOREACH (row IN $rows.create0 | CREATE (n0:Post {id: row[0], title: row[1], _version: 1, _write: row[2]})
      FOREACH (n0_0_at IN range(0, coalesce(size(row[3]), 0) - 1) | CREATE (n0)-[:COMMENTS {_position: n0_0_at, _owned: true}]->(n0_0:Comment {id: row[3][n0_0_at][0], text: row[3][n0_0_at][1]}))
      FOREACH (n0_1_at IN range(0, coalesce(size(row[4]), 0) - 1) | FOREACH (n0_1 IN [nodes[row[4][n0_1_at]]] | CREATE (n0)-[:TAGS {_position: n0_1_at}]->(n0_1))))
    RETURN null"
  `);
});

test('a changed field is compared under the lock, and what is owned is renumbered as a range', async () => {
  const post = await newPost().push();
  expect(await statementOf(() => Object.assign(post, { title: 'b' }).push())).toMatchInlineSnapshot(`
    "MATCH (n0:Post {id: $id0}) SET n0._lock = true REMOVE n0._lock
    WITH collect([n0]) AS found
    WITH found[0][0] AS n0 WHERE size(found) = 1 AND all(key IN keys($expect0) WHERE coalesce(n0[key] = $expect0[key], n0[key] IS NULL AND $expect0[key] IS NULL))
    WITH *, COLLECT { UNWIND $runs0.runs AS run MATCH (m:Comment) WHERE run[0] <= m.id <= run[1]
      RETURN [m, toInteger(m.id) + run[2]] } AS moving0 WHERE size(moving0) = $runs0.count
    SET n0 += $set0
    FOREACH (pair IN moving0 | FOREACH (m IN [pair[0]] | SET m.id = pair[1]))
    RETURN null"
  `);
});

test('a changed list is compared edge by edge', async () => {
  const post = await make(Post).push();
  post.comments.push(make(Comment));
  expect(await statementOf(() => post.push())).toMatchInlineSnapshot(`
    "CALL () { UNWIND $rows.lock0[1] AS id OPTIONAL MATCH (n:Post {id: id})
      SET n._lock = true REMOVE n._lock RETURN collect(n) AS found0, collect(CASE WHEN n IS NULL THEN id END) AS missing0 }
    WITH found0 AS nodes, CASE WHEN size(missing0) > 0 THEN [[0, $rows.lock0[0], missing0[0]]] WHEN size(found0) > size($rows.lock0[1]) THEN [[1, $rows.lock0[0]]] ELSE [] END AS faults
    WITH nodes, faults + [fault IN [row IN $rows.expect1 | [2, row[0], [key IN keys(row[1]) WHERE NOT coalesce(nodes[row[0]][key] = row[1][key] OR (nodes[row[0]][key] <> nodes[row[0]][key] AND row[1][key] <> row[1][key]), nodes[row[0]][key] IS NULL AND (row[1][key] IS NULL OR (key = '_version' AND row[1][key] = 0)))]]] WHERE size(fault[2]) > 0] AS faults
    CALL (nodes) { UNWIND $rows.list2 AS row WITH row, nodes[row[1]] AS n
      WITH row, COLLECT { MATCH (n)-[r:COMMENTS]->(m:Comment) WITH r, [coalesce(r._position, -1), coalesce(m.id, '')] AS edgeKey
        WHERE NOT row[3] OR edgeKey IN row[2] RETURN [edgeKey, r] ORDER BY edgeKey } AS stored
      WITH row, 0 AS missing, [each IN stored | each[0]] <> row[2] AS differs, [each IN stored | each[1]] AS found
      RETURN collect(found) AS edges0, collect(CASE WHEN differs THEN [3, row[0]] END) AS faults0 }
    WITH nodes, edges0 AS edges, faults + faults0 AS faults
    CALL (nodes, edges, faults) { WITH 1 AS go WHERE size(faults) = 0
    CALL (edges) { UNWIND $rows.unlink3 AS row WITH edges[row[0]][row[1]] AS r DELETE r }
    FOREACH (row IN $rows.set4 | FOREACH (n IN [nodes[row[0]]] | SET n += row[1]))
    FOREACH (row IN $rows.setEdge5 | FOREACH (r IN [edges[row[0]][row[1]]] | SET r += row[2]))
    WITH nodes
    CALL (nodes) { UNWIND $rows.create6 AS row CREATE (n0:Comment {id: row[0], text: row[1]}) RETURN collect(n0) AS made1 }
    WITH nodes + made1 AS ends
    CALL (ends) { UNWIND $rows.link7 AS row WITH row, ends[row[0]] AS a, ends[row[1]] AS b
      CREATE (a)-[r:COMMENTS {_position: row[2], _owned: true}]->(b) }
    FINISH }
    RETURN faults[0]"
  `);
});

test('a remove follows the declared edges, if the marks agree with them', async () => {
  const { id } = await newPost().push();
  expect(await statementOf(() => Post.removeById(id))).toMatchInlineSnapshot(`
    "MATCH (root:Post {id: $id0}) SET root._lock = true REMOVE root._lock
    WITH root MATCH (root)-[:COMMENTS*0..]->(n) OPTIONAL MATCH (n)-[odd]-() WHERE odd._owner OR coalesce(odd._owned, false) <> (type(odd) IN $types)
    WITH collect(DISTINCT n) AS nodes, collect(DISTINCT root) AS roots, count(odd) AS odd
    WHERE [size(roots), roots[0][$key], odd] = [1, $id0, 0]
    FOREACH (n IN nodes | DETACH DELETE n)
    RETURN null"
  `);
});
