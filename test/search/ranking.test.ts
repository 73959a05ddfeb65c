import { Child, connect, Entity, Model, ModelError, Property, scoreOf, UsageError } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { idsOf } from '../queries/asking.js';
import { useDatabase } from '../support/database.js';

const unlessGuest = (filter: object) => (actor?: { guest: boolean }) => !actor?.guest || filter;

@Model()
class Shelf extends Entity {
  @Property('string') name!: string;
}

@Model({
  fulltext: { words: { fields: ['title', 'body'], analyzer: 'english' } },
  scopes: { even: { where: { even: true } } },
  access: { read: unlessGuest({ id: { ne: 3 } }) },
})
class Text extends Entity {
  @Property('string', { name: 'the title' }) title!: string;
  @Property('string', { access: { read: unlessGuest({ even: true }) } }) body!: string;
  @Property('boolean') even!: boolean;
  @Property(['float'], { index: { vector: 2 } }) embedding!: number[];
  @Child(() => Shelf, { nullable: true }) shelf!: Shelf | null;
}

const t = useDatabase([Text]);
const words = { index: 'words', text: 'graphs' } as const;
const nearest = { field: 'embedding', vector: [1, 0] } as const;
const scores = (found: readonly Text[]) => found.map((each) => [each.id, scoreOf(each)]);
const asGuest = <T>(work: () => T): T => t.db.as({ guest: true }, work);

// The higher the id, the further the vector. Only the last twelve are on a shelf.
beforeEach(async () => {
  await t.raw(
    `CREATE (shelf:Shelf { id: 1, name: 'rare' }) WITH shelf UNWIND range(1, 300) AS id
    CREATE (n:Text { id: id, even: id % 2 = 0, embedding: [cos(id / 100.0), sin(id / 100.0)] })
    SET n.\`the title\` = $texts[id - 1][0], n.body = $texts[id - 1][1]
    WITH * WHERE id > 288 CREATE (n)-[:SHELF]->(shelf)`,
    {
      texts: [
        ['trees', 'a graph among other things'],
        ['trees', 'a graph among other things'],
        ['graph', 'graph'],
        ['graph of trees', 'none'],
        ['graph of trees', 'graph'],
      ],
    },
  );
});

test('a named index searches its fields through its analyzer, and each object has the score that Neo4j gave', async () => {
  const [{ name }] = await t.raw("SHOW FULLTEXT INDEXES YIELD name, labelsOrTypes WHERE 'Text' IN labelsOrTypes");
  const rows = await t.raw(
    "CALL db.index.fulltext.queryNodes($name, 'graph') YIELD node, score RETURN node.id AS id, score ORDER BY score DESC, id",
    { name },
  );
  const expected = rows.map(({ id, score }) => [id, score]);
  expect(scores(await Text.findAll({ search: words }))).toEqual(expected);
  expect(scores([(await Text.findOne({ search: words }))!])).toEqual(expected.slice(0, 1));
  const page = await Text.paginate({ search: words, pageSize: 2, page: 2 });
  expect([scores(page.items), page.total]).toEqual([expected.slice(2, 4), 5]);
  const options = { search: words, orderBy: { id: 'asc' }, limit: 2 } as const;
  const { items } = await Text.findPage({ ...options, after: (await Text.findPage(options)).next });
  expect(scores(items)).toEqual([3, 4].map((id) => expected.find(([each]) => each === id)));
  expect(idsOf(await Text.findAll({ search: words, minScore: rows[1].score }))).toEqual([3, 5]);
});

test('only what a search found has a score', async () => {
  const [found] = await Text.findAll({ search: nearest, where: { id: 300 }, include: ['shelf'] });
  expect(scoreOf(found)).toBeCloseTo((1 + Math.cos(3)) / 2);
  expect(() => scoreOf(found.shelf!)).toThrow(UsageError);
});

test('a field that the actor may not read neither matches nor adds to a score', async () => {
  const all = new Map(scores(await Text.findAll({ search: words })) as [number, number][]);
  const seen = scores(await asGuest(() => Text.findAll({ search: words, orderBy: { id: 'asc' } })));
  expect(seen).toEqual([2, 4, 4].map((like, at) => [[2, 4, 5][at], expect.closeTo(all.get(like)!, 5)]));
  const lucene = { ...words, text: 'body:graph', lucene: true };
  expect(idsOf(await asGuest(() => Text.findAll({ search: lucene })))).toEqual([2]);
});

test('a hybrid search adds up reciprocal ranks among what passes the filter, and its pages agree', async () => {
  const search = [words, nearest];
  const share = (...ranks: number[]) =>
    expect.closeTo(
      ranks.reduce((sum, rank) => sum + 1 / (60 + rank), 0),
      12,
    );
  const found = await Text.findAll({ search, scope: 'even', limit: 3 });
  const [two, four] = idsOf(await Text.findAll({ search: words, scope: 'even' }))[0] === 2 ? [1, 2] : [2, 1];
  expect(scores(found)).toEqual([
    [2, share(1, two)],
    [4, share(2, four)],
    [6, share(3)],
  ]);
  const streamed: Text[] = [];
  for await (const each of Text.stream({ search, scope: 'even', batchSize: 60 })) streamed.push(each);
  expect(idsOf(streamed)).toEqual(Array.from({ length: 150 }, (_, at) => at * 2 + 2));
  expect(await Text.findCount({ search, minScore: 1 / 60 })).toBe(5);
});

test('an approximate search filters what the index gives, and fills its page however few pass', async () => {
  const search = { ...nearest, approximate: true };
  const find = async (where: { even: boolean } | { 'shelf.name': string }, minScore = 0) =>
    idsOf(await Text.findAll({ search, where, limit: 3, offset: 1, minScore }));
  expect(await find({ even: true })).toEqual([4, 6, 8]);
  expect(t.statements.at(-1)!.text).toContain('db.index.vector.queryNodes');
  expect(await find({ even: true }, (1 + Math.cos(0.07)) / 2)).toEqual([4, 6]);
  expect(await find({ 'shelf.name': 'rare' })).toEqual([290, 291, 292]);
  const hybrid = { search: [search, words], limit: 4, include: ['shelf'] } as const;
  expect(idsOf(await asGuest(() => Text.findAll(hybrid))).sort()).toEqual([1, 2, 4, 5]);
});

test('an index that has another analyzer is refused, when connecting and when searching', async () => {
  @Model({ label: 'Text', fulltext: { words: { fields: ['body', 'title'], analyzer: 'german' } } })
  class German extends Entity {
    @Property('string', { name: 'the title' }) title!: string;
    @Property('string') body!: string;
  }
  const options = { driver: t.db.driver, models: [German] };
  await expect(connect(options)).rejects.toThrow(
    "has the analyzer 'english', and the model declares the analyzer 'german'",
  );
  const db = await connect({ ...options, sync: false });
  await expect(German.findAll({ db, search: words }).finally(() => db.close())).rejects.toThrow(ModelError);
});
