import {
  AccessError,
  Child,
  ConflictError,
  changes,
  Entity,
  edgeOf,
  edgesOf,
  has,
  link,
  Model,
  NotFoundError,
  NotLoadedError,
  Parent,
  Property,
  type Rel,
  UsageError,
  versionOf,
  type WithEdge,
} from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { make } from '../support/library.js';
import { Actor, edgesIn, Film, Poster, Review, Role } from './models.js';

const t = useDatabase([Actor]);
const edges = edgesIn(t);
const film = (title: string) => Film.findOneOrFail({ where: { title } });
const cast = (title: string) => Film.findOneOrFail({ where: { title }, include: ['actors'] });
const actor = (name: string) => Actor.findOneOrFail({ where: { name } });

describe('a list of shared parents', () => {
  const seed = () =>
    t.raw(`CREATE (up:Film {title: 'up'}), (:Film {title: 'heat'}), (ann:Actor {name: 'ann'}), (:Actor {name: 'bo'}),
      (ann)-[:ACTED_IN {part: 'Lead', note: 'x'}]->(up), (ann)-[:ACTED_IN {part: 'Voice'}]->(up)`);

  test('a parent is added in one statement, under its own version, and its list stays unloaded', async () => {
    await seed();
    const [up, bo] = [await cast('up'), await actor('bo')];
    up.actors.push(bo);
    edgeOf(up, 'actors', bo).part = 'Dog';
    expect(Object.keys(changes(up))).toEqual(['actors', 'actors.1.$edge.part']);
    t.statements.length = 0;
    await up.push();
    expect(t.statements).toHaveLength(1);
    expect(await edges('ACTED_IN')).toEqual(['ann>up note=x part=Lead', 'ann>up part=Voice', 'bo>up part=Dog']);
    expect([versionOf(up), versionOf(bo), changes(up), has(bo, 'films')]).toEqual([0, 1, {}, false]);
    expect(() => bo.films).toThrow(NotLoadedError);
    edgeOf(up, 'actors', bo).fee = 5;
    await up.push();
    expect(await edges('ACTED_IN')).toContain('bo>up fee=5 part=Dog');
  });

  test('parallel edges are one parent: each can be edited, and all go with it', async () => {
    await seed();
    const up = await cast('up');
    expect(up.actors).toHaveLength(1);
    const all = edgesOf(up, 'actors').map(({ edge }) => edge);
    expect(all.map(({ part }) => part).sort()).toEqual(['Lead', 'Voice']);
    for (const edge of all) {
      edge.fee = edge.part!.length;
      await up.push();
    }
    expect(all.map(({ part, fee }) => `${part} ${fee}`).sort()).toEqual(['Lead 4', 'Voice 5']);
    expect(await edges('ACTED_IN')).toEqual(['ann>up fee=4 note=x part=Lead', 'ann>up fee=5 part=Voice']);
    up.actors.length = 0;
    await up.push();
    expect(await edges('ACTED_IN')).toEqual([]);
  });

  test('both loaded sides agree after a push of either, and one edge is stored if both were changed', async () => {
    await seed();
    const heat = await cast('heat');
    const bo = await Actor.findOneOrFail({ where: { name: 'bo' }, include: ['films'] });
    const { actors } = heat;
    bo.films.push(heat);
    edgeOf(bo, 'films', heat).part = 'Cop';
    await bo.push();
    expect([actors, edgeOf(heat, 'actors', bo).part]).toEqual([[bo], 'Cop']);
    actors.pop();
    await heat.push();
    expect([bo.films, await edges('ACTED_IN')]).toEqual([[], ['ann>up note=x part=Lead', 'ann>up part=Voice']]);
    actors.push(bo);
    bo.films.push(heat);
    edgeOf(heat, 'actors', bo).part = 'Thief';
    await bo.push();
    expect([actors, bo.films, edgeOf(bo, 'films', heat).part]).toEqual([[bo], [heat], 'Thief']);
    expect((await edges('ACTED_IN')).slice(2)).toEqual(['bo>heat part=Thief']);
    expect([changes(bo), changes(heat)]).toEqual([{}, {}]);
  });

  test('a stale parent is a conflict, and a rollback leaves the change on the side where it was made', async () => {
    await seed();
    const [heat, stale] = [await cast('heat'), await actor('bo')];
    const bo = await Actor.findOneOrFail({ where: { name: 'bo' }, include: ['films'] });
    heat.actors.push(bo);
    const undone = t.db.transaction(async () => {
      await heat.push();
      throw new Error('no');
    });
    await expect(undone).rejects.toThrow('no');
    expect([bo.films, heat.actors, (await edges('ACTED_IN')).length]).toEqual([[], [bo], 2]);
    await heat.push();
    expect(bo.films).toEqual([heat]);
    const up = await cast('up');
    up.actors.push(stale);
    await expect(up.push()).rejects.toThrow(ConflictError);
    expect(await edges('ACTED_IN')).toHaveLength(3);
  });

  test('two sides that disagree on an edge are a conflict, and the failed push leaves the lists as they were', async () => {
    await seed();
    const ann = await Actor.findOneOrFail({ where: { name: 'ann' }, include: ['films'] });
    await t.raw('MATCH ()-[r:ACTED_IN]->() DELETE r');
    const up = await cast('up');
    up.actors.push(ann, ann);
    await expect(up.push()).rejects.toThrow('were read at different times');
    expect(up.actors).toEqual([ann, ann]);
  });

  test('a list that was not loaded is replaced, new parents are created, and a misfit is refused', async () => {
    await seed();
    const up = await film('up');
    up.actors = [new Film() as never];
    await expect(up.push()).rejects.toThrow('actors.0: Actors must hold instances of Actor');
    up.actors = [make(Actor, { name: 'cy' })];
    await up.push();
    expect(await edges('ACTED_IN')).toEqual(['cy>up']);
  });

  test('the parent’s hooks fire, and one that loads the list sees the new member', async () => {
    await seed();
    const [heat, ann] = [await cast('heat'), await actor('ann')];
    const seen: string[][] = [];
    const stop = t.db.on('beforeUpdate', Actor, async (each) => {
      expect(has(each, 'films')).toBe(false);
      seen.push((await each.load('films')).films.map(({ title }) => title));
    });
    heat.actors.push(ann);
    await heat.push().finally(stop);
    expect([seen, (await edges('ACTED_IN')).length]).toEqual([[['up', 'up', 'heat']], 3]);
  });
});

describe('the owner of an owned object', () => {
  const seed = () =>
    Film.pushAll([
      make(Film, { title: 'up', reviews: ['a', 'b'].map((text) => make(Review, { text })) }),
      make(Film, { title: 'heat' }),
    ]);
  const review = (text: string) => Review.findOneOrFail({ where: { text } });

  test('new objects that name their owner can be pushed, also at once, and go to the end of its list', async () => {
    await seed();
    const up = await film('up');
    await expect(make(Review, { film: up }).push()).rejects.toThrow(/^text: Text is required/);
    const added = ['c', 'd'].map((text) => make(Review, { text, film: up }));
    await Promise.all(added.map((each) => each.push()));
    expect(await edges('REVIEWS')).toEqual(['a', 'b', 'c', 'd'].map((text, at) => `up>${text} _position=${at}`));
    expect([added[0].film, versionOf(up)]).toEqual([up, 3]);
    added[1].film = null;
    await added[1].push();
    expect(await t.raw('MATCH (r:Review) RETURN r.text AS text ORDER BY text')).toEqual(
      ['a', 'b', 'c'].map((text) => ({ text })),
    );
  });

  test('assigning it moves the node, whether the object was found alone or through its owner', async () => {
    await seed();
    await t.raw("MATCH (r:Review) SET r.foreign = 'kept'");
    const [a, heat] = [await review('a'), await film('heat')];
    a.film = heat;
    await a.push();
    const up = await Film.findOneOrFail({ where: { title: 'up' }, include: ['reviews'] });
    (up.reviews[0] as Review).film = heat;
    await up.push();
    expect([up.reviews, await edges('REVIEWS')]).toEqual([[], ['heat>a _position=0', 'heat>b _position=1']]);
    expect(await t.raw("MATCH (r:Review {foreign: 'kept'}) RETURN count(r) AS n")).toEqual([{ n: 2 }]);
  });

  test('it can move to an owner of another field, but not into what it owns, nor to one that was removed', async () => {
    await seed();
    const up = await Film.findOneOrFail({ where: { title: 'up' }, include: ['reviews.film'] });
    const [a, b]: Review[] = up.reviews;
    b.replyTo = a;
    await b.push();
    expect([b.film, up.reviews, await edges('REPLIES')]).toEqual([null, [a], ['a>b _position=0']]);
    a.replyTo = b;
    await expect(a.push()).rejects.toThrow(UsageError);
    const heat = await film('heat');
    await heat.remove();
    await expect(make(Review, { text: 'c', film: heat }).push()).rejects.toThrow(NotFoundError);
    expect(await edges('REVIEWS')).toEqual(['up>a _position=0']);
  });

  test('an object of which a copy is linked goes on showing its owner', async () => {
    await seed();
    const a = await Review.findOneOrFail({ where: { text: 'a' }, include: ['film'] });
    const up = a.film!;
    await link(up, 'reviews', a);
    expect([a.film, await edges('REVIEWS')]).toEqual([
      up,
      ['up>a _position=0', 'up>a _position=2', 'up>b _position=1'],
    ]);
  });

  test('a single child takes the place of the one that its owner had', async () => {
    await make(Film, { title: 'up', poster: make(Poster, { artist: 'old' }) }).push();
    await make(Poster, { artist: 'new', film: await film('up') }).push();
    expect([await edges('POSTER'), await Poster.findCount()]).toEqual([['up>new'], 1]);
  });
});

test('a member added to a part of a list goes after what another program has appended meanwhile', async () => {
  await make(Film, { title: 'up', reviews: ['a', 'b'].map((text) => make(Review, { text })) }).push();
  const up = await Film.findOneOrFail({ include: { reviews: { limit: 1 } } });
  await t.raw("MATCH (f:Film) CREATE (f)-[:REVIEWS {_position: 2}]->(:Review {id: 900, text: 'theirs'})");
  for (const text of ['c', 'd']) {
    up.reviews.push(make(Review, { text }));
    await up.push();
  }
  const { reviews } = await Film.findOneOrFail({ include: ['reviews'] });
  expect(reviews.map(({ text }) => text)).toEqual(['a', 'b', 'theirs', 'c', 'd']);
});

describe('under access rules', () => {
  @Model({ access: { read: true, create: true, update: ({ name }: { name: string }) => ({ name }) } })
  class Club extends Entity {
    @Property('string') name!: string;
    @Child(() => [Player]) players!: Player[];
    @Child(() => [Player]) banned!: Player[];
  }

  @Model({ access: { read: true, create: true } })
  class Player extends Entity {
    @Property('string') name!: string;
    @Parent(() => [Club], 'players') clubs!: Club[];
    @Parent(() => [Club], 'banned', { access: { write: false } }) bans!: Club[];
  }

  test('the parent’s update rule decides, and a write rule on the @Parent refuses', async () => {
    const [club, player] = [await make(Club, { name: 'rovers' }).push(), await make(Player, { name: 'ann' }).push()];
    const pushAs = (name: string) => t.db.as({ name }, () => player.push());
    player.clubs = [club];
    await expect(pushAs('city')).rejects.toThrow(AccessError);
    expect([club.players, await edges('PLAYERS')]).toEqual([[], []]);
    await pushAs('rovers');
    expect([club.players, await edges('PLAYERS')]).toEqual([[player], ['rovers>ann _position=0']]);
    player.bans = [club];
    await expect(pushAs('rovers')).rejects.toThrow('Change Club.banned instead');
  });
});

describe('a single relation with further edges that it does not show', () => {
  @Model()
  class Agent extends Entity {
    @Child(() => Client, { nullable: true, edge: () => Role }) client!: WithEdge<Rel<Client>, Role> | null;
  }

  @Model()
  class Client extends Entity {
    @Parent(() => Agent, 'client') agent!: WithEdge<Agent, Role> | null;
  }

  test('keeps them when its own edge is edited, from either end', async () => {
    await t.raw(`CREATE (a:Agent {id: 1, name: 'a'})-[:CLIENT]->(x:Client {id: 1, name: 'x'}),
      (:Agent {id: 2, name: 'b'})-[:CLIENT]->(x), (a)-[:CLIENT]->(:Client {id: 2, name: 'y'})`);
    const agent = await Agent.findOneOrFail();
    edgeOf(agent, 'client').fee = 1;
    await agent.push();
    const client = await Client.findOneOrFail({ include: ['agent'] });
    edgeOf(client, 'agent').part = 'p';
    await client.push();
    expect(await edges('CLIENT')).toEqual(['a>x fee=1 part=p', 'a>y', 'b>x']);
    client.agent = null;
    await expect(client.push()).rejects.toThrow('has several edges for its single client');
  });
});
