import { changes, countOf, edgeOf, InUseError, UniqueError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { make } from '../support/library.js';
import { Actor, edgesIn, Festival, Film, Studio } from './models.js';

const t = useDatabase([Actor]);
const edges = edgesIn(t);
const films = (...titles: string[]) => titles.map((title) => make(Film, { title }));
const titles = (list: Film[]) => list.map(({ title }) => title);

test('an unordered list stores no position, loads by id, and keeps parallel edges apart', async () => {
  const [b, a] = films('b', 'a');
  const made = make(Actor, { name: 'ann', films: [b, a, b] });
  for (const [at, part] of ['x', 'y', 'z'].entries()) edgeOf(made, 'films', at).part = part;
  await made.push();
  const ann = await Actor.findOneOrFail({ include: ['films'] });
  expect(titles(ann.films)).toEqual(['a', 'b', 'b']);
  ann.films.reverse();
  expect(changes(ann)).toEqual({});
  ann.films.splice([0, 1].find((at) => edgeOf(ann, 'films', at).part === 'z')!, 1);
  await ann.push();
  expect(await edges('ACTED_IN')).toEqual(['ann>a part=y', 'ann>b part=x']);
});

describe('a unique list', () => {
  test('holds a member once, however often it is added, also to a part that does not show it', async () => {
    const [a, b] = films('a', 'b');
    const made = await make(Festival, { name: 'f', films: [a, b, a] }).push();
    expect(made.films).toEqual([a, b]);
    const part = await Festival.findOneOrFail({ include: { films: { limit: 1 } } });
    part.films.push(b, await Film.findOneOrFail({ where: { title: 'a' } }));
    await part.push();
    expect(await edges('SHOWS')).toEqual(['f>a _position=0', 'f>b _position=1']);
  });

  test('shows once, and takes out whole, a member that another program has linked twice', async () => {
    await t.raw(
      "CREATE (f:Festival {name: 'f'}), (a:Film {title: 'a'}), (f)-[:SHOWS]->(a), (f)-[:SHOWS]->(a), (f)-[:SHOWS]->(:Film {title: 'b'})",
    );
    const counted = await Festival.findOneOrFail({ include: { films: { limit: 2 }, 'films.$count': true } });
    expect([titles(counted.films), countOf(counted, 'films')]).toEqual([['a', 'b'], 2]);
    const festival = await Festival.findOneOrFail({ include: ['films'] });
    festival.films.shift();
    await festival.push();
    expect(await edges('SHOWS')).toEqual(['f>b _position=0']);
  });
});

describe('an undirected relation', () => {
  const withFriends = (name: string) => Actor.findOneOrFail({ where: { name }, include: ['friends'] });
  const seed = () => Actor.pushAll(['ann', 'bo', 'cy'].map((name) => make(Actor, { name })));

  test('stores one edge, which both ends see and either can change', async () => {
    await seed();
    const [ann, bo] = [await withFriends('ann'), await withFriends('bo')];
    ann.friends.push(bo);
    bo.friends.push(ann);
    edgeOf(ann, 'friends', bo).part = 'school';
    edgeOf(bo, 'friends', ann).fee = 1;
    await ann.push();
    expect(await edges('KNOWS')).toEqual(['ann>bo fee=1 part=school']);
    edgeOf(bo, 'friends', ann).part = 'work';
    await bo.push();
    expect([{ ...edgeOf(ann, 'friends', bo) }, changes(ann)]).toEqual([{ part: 'work', fee: 1 }, {}]);
    expect((await withFriends('bo')).friends.map(({ name }) => name)).toEqual(['ann']);
    bo.friends.pop();
    await bo.push();
    expect([ann.friends, await edges('KNOWS')]).toEqual([[], []]);
  });

  test('two people who befriend each other at the same moment leave one edge', async () => {
    await seed();
    const pairs = [
      ['ann', 'bo'],
      ['bo', 'ann'],
      ['cy', 'ann'],
    ];
    const found = await Promise.all(pairs.map((names) => Promise.all(names.map(withFriends))));
    for (const [one, other] of found) one.friends.push(other);
    await Promise.all(found.map(([one]) => one.push()));
    expect(await edges('KNOWS')).toEqual([expect.stringMatching(/^(ann>bo|bo>ann)$/), 'cy>ann']);
  });

  test('a friend can be dropped who has been removed, or who drops the other at the same moment', async () => {
    await t.raw(
      `CREATE (ann:Actor {name: 'ann'})-[:KNOWS]->(:Actor {name: 'bo'}), (ann)<-[:KNOWS]-(:Actor {name: 'cy'})`,
    );
    const [ann, bo] = [await withFriends('ann'), await withFriends('bo')];
    await Actor.removeById('cy');
    ann.friends.pop();
    await ann.push();
    for (const each of [ann, bo]) each.friends.pop();
    const results = await Promise.allSettled([ann.push(), bo.push()]);
    const codes = results.map((each) => (each.status === 'rejected' ? each.reason.code : 'done'));
    expect([codes.sort().join(), await edges('KNOWS')]).toEqual([expect.stringMatching(/^(CONFLICT|done),done$/), []]);
  });

  test('a single one is exclusive at both ends', async () => {
    const [ann, bo, cy] = ['ann', 'bo', 'cy'].map((name) => make(Actor, { name }));
    ann.spouse = bo;
    await Actor.pushAll([ann, cy]);
    expect(bo.spouse).toBe(ann);
    cy.spouse = bo;
    await expect(cy.push()).rejects.toThrow(UniqueError);
    ann.spouse = null;
    await Actor.pushAll([ann, cy]);
    expect([bo.spouse, await edges('SPOUSE')]).toEqual([cy, ['cy>bo']]);
  });
});

describe('an exclusive relation', () => {
  const studios = () => Studio.findAll({ include: ['films'], orderBy: { name: 'asc' } });
  const seed = () => Studio.pushAll([make(Studio, { name: 'a', films: films('up') }), make(Studio, { name: 'b' })]);

  test('refuses a second parent, and lets a member move by either side', async () => {
    await seed();
    const [a, b] = await studios();
    b.films.push(a.films[0]);
    await expect(b.push()).rejects.toThrow(
      'films: Film "up" is held by another Studio through films, which is exclusive.',
    );
    a.films.pop();
    await Studio.pushAll([a, b]);
    expect(await edges('MADE')).toEqual(['b>up _position=0']);
    const up = await Film.findOneOrFail();
    up.studio = a;
    await up.push();
    expect([a.films, await edges('MADE')]).toEqual([[up], ['a>up _position=0']]);
  });

  test('of two parents that take a member at once, or in one push, one is refused', async () => {
    await seed();
    const [heat] = films('heat');
    const twice = ['c', 'd'].map((name) => make(Studio, { name, films: [heat] }));
    await expect(Studio.pushAll(twice)).rejects.toThrow(UniqueError);
    await heat.push();
    const results = await Promise.allSettled(twice.map((each) => each.push()));
    expect(results.flatMap((each) => (each.status === 'rejected' ? [each.reason.code] : []))).toEqual(['NOT_UNIQUE']);
    expect(await edges('MADE')).toHaveLength(2);
  });
});

test('a member of a restricted relation cannot be removed until it is taken out', async () => {
  const [up] = films('up');
  const festival = await make(Festival, { name: 'f', films: [up] }).push();
  await expect(up.remove()).rejects.toThrow('Film "up" cannot be removed while Festival.films holds it.');
  await expect(Film.removeById('up')).rejects.toThrow(InUseError);
  expect(await edges('SHOWS')).toHaveLength(1);
  await festival.remove();
  await up.remove();
  expect(await Film.findCount()).toBe(0);
});
