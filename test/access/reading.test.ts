import { Child, connect, countOf, Edge, Entity, Model, ModelError, NotFoundError, Property } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { ACTORS, Address, Comment, GRAPH, Member, Post, Section, Tag } from './blog.js';

@Model(true)
class Unruled extends Entity {
  @Property('string') name!: string;
}

@Model({ access: { read: (actor: { id: number }) => ({ owner: actor.id }) } })
class Diary extends Entity {
  @Property('integer') owner!: number;
}

const t = useDatabase([Post, Unruled]);

beforeEach(() => t.raw(GRAPH));

type Options = { ignoreAccessChecks?: boolean };

const ids = (objects: readonly { id: number }[]): number[] => objects.map(({ id }) => id);
const outline = (post: Post): unknown => [
  post.id,
  post.next?.id,
  post.author?.email,
  post.comments.map(({ text, quotes }) => [text, ids(quotes)]),
  post.sections.map(({ sections }) => ids(sections)),
];

const READS: Record<string, (options: Options) => Promise<unknown>> = {
  'the whole graph': async (options) => (await Post.findAll(options)).map(outline),
  'parents and counts': async (options) => {
    const tag = await Tag.findOneOrFail({ ...options, include: ['posts.comments.$count', 'followers'] });
    return [tag.posts.map((post) => [post.id, countOf(post, 'comments')]), ids(tag.followers)];
  },
  'owned objects, directly': async (options) => [
    await Section.select(['text'], options),
    await Comment.select(['text', 'post.title'], options),
    await Address.max('zip', options),
  ],
  'a filter through children': (options) =>
    Post.select(['id'], { ...options, where: "this.comments.quotes.text = 'quoted' OR this.next.title LIKE 'd%'" }),
  'a filter that starts far': (options) => Post.findCount({ ...options, where: { 'author.address.zip': '111' } }),
  'negated filters': (options) =>
    Post.select(['id'], { ...options, where: { next: null, comments: { every: { approved: true } } } }),
  'recursive steps': (options) =>
    Post.select(['next+.id', 'sections.sections.$count'], { ...options, where: { 'next*.likes': 300 } }),
  'a guarded field in a filter and an order': (options) =>
    Member.select(['name', 'email', 'follows.$count'], {
      ...options,
      where: "this.email IS NULL OR this.email LIKE 'z%'",
      orderBy: { email: 'desc' },
      limit: 5,
    }),
  'a cursor': (options) =>
    Post.findPage({ ...options, orderBy: { 'next.likes': 'desc' }, limit: 1, depth: 0 }).then(({ items, next }) => [
      ids(items),
      next,
    ]),
  groups: (options) => Tag.groupBy(['posts.draft'], { ...options, sum: ['posts.likes'], max: ['posts.comments.text'] }),
  searches: async (options) => [
    await Post.findCount({ ...options, search: { field: 'title', text: 'word' } }),
    await Post.select(['id'], { ...options, search: { field: 'embedding', vector: [1, 0] }, limit: 1 }),
  ],
};

async function readAll(options: Options): Promise<Record<string, unknown>> {
  const results: Record<string, unknown> = {};
  for (const [name, read] of Object.entries(READS)) results[name] = await read(options);
  return results;
}

test.each(['guest', 'ann', 'bob', 'admin'] as const)(
  'every read by %s gives what it would if all that they may not see were deleted',
  async (name) => {
    const seen = await t.db.as(ACTORS[name], () => readAll({}));
    const everything = await readAll({ ignoreAccessChecks: true });
    await t.raw('MATCH (n) WHERE NOT $name IN n.seenBy DETACH DELETE n', { name });
    await t.raw('MATCH ()-[r]->() WHERE NOT $name IN r.seenBy DELETE r', { name });
    await t.raw('MATCH (n) WHERE NOT $name IN n.emailSeenBy REMOVE n.email', { name });
    expect(seen).toEqual(await readAll({ ignoreAccessChecks: true }));
    // Each read would show a leak, since it depends on something that is hidden from a guest.
    if (name === 'guest') for (const read in READS) expect(seen[read], read).not.toEqual(everything[read]);
  },
  120_000,
);

test('a document neither reveals an object that may not be read, nor holds a withheld field', async () => {
  await expect(Address.fromObject({ id: -2 })).rejects.toThrow(NotFoundError);
  expect(JSON.parse(JSON.stringify(await Member.findById(1)))).toEqual({ id: 1, name: 'ann', role: 'user' });
});

test('load is checked for the actor of that call, and a stream for the one who began it', async () => {
  const post = await t.db.as(ACTORS.ann, () => Post.findOneOrFail({ where: { id: -1 }, depth: 0 }));
  expect(ids((await post.load('comments')).comments)).toEqual([-1, -4]);
  const streamed: number[] = [];
  for await (const { id } of t.db.as(ACTORS.ann, () => Post.stream({ depth: 0 }))) streamed.push(id);
  expect(streamed).toEqual([-3, -2, -1]);
});

test('a recursive step under rules stays quick on a long ring with a hidden link', async () => {
  await t.raw(`UNWIND range(1, 3000) AS id CREATE (p:Post { id: -id - 10, draft: id = 2001, likes: CASE id WHEN 2000 THEN 300 END })
    WITH collect(p) AS people UNWIND range(0, 2999) AS at WITH people[at - 1] AS a, people[at] AS b CREATE (a)-[:NEXT]->(b)`);
  expect(await Post.findCount({ where: { 'next+': -2010 }, timeout: 30_000 })).toBe(2998);
});

test('a model that no rule concerns is read and written with the same statements as without checks', async () => {
  const work = async (options: Options): Promise<string[]> => {
    t.statements.length = 0;
    const object = await new Unruled().push(options);
    await Unruled.findById(object.id, options);
    await object.remove(options);
    return t.statements.map(({ text }) => text).filter((text) => !text.includes('_HolonCounter'));
  };
  expect(await work({})).toEqual(await work({ ignoreAccessChecks: true }));
});

test('rules hold for a model that was not listed, and one that fails allows nothing and names itself', async () => {
  await t.raw('CREATE (:Diary { id: 1, owner: 1 }), (:Diary { id: 2 })');
  expect(await t.db.as({ id: 1 }, () => Diary.findCount())).toBe(1);
  await expect(Diary.findCount()).rejects.toThrow(/read rule of Diary failed with no actor/);
  await expect(t.db.as({}, () => Diary.findCount())).rejects.toThrow(ModelError);
});

test('a rule on an edge property is refused when connecting, since it would guard nothing', async () => {
  @Model()
  class Vote extends Edge {
    @Property('integer', { access: { read: false } }) weight!: number;
  }
  @Model(true)
  class Poll extends Entity {
    @Child(() => [Unruled], { edge: () => Vote }) voters!: Unruled[];
  }
  const { uri, username, password } = t.server;
  await expect(connect({ uri, username, password, models: [Poll] })).rejects.toThrow('Put them on Poll.voters.');
});
