import { link, shortestPath, unlink } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Actor, Film, GRAPH, MODELS } from '../values/models.js';

const t = useDatabase(MODELS);
beforeEach(async () => {
  await t.raw(GRAPH);
  // Raw Cypher through the connection empties its cache.
  await t.db.cypher`RETURN 1`;
});

const useCache = true;
const actor = (name: string) => Actor.findOneOrFail({ where: { name }, include: ['films', 'friends'], useCache });
const film = (title: string) => Film.findOneOrFail({ where: { title }, include: ['cast'], useCache });
const ids = (objects: readonly { id: unknown }[]) => objects.map(({ id }) => id);

test('a change through a @Parent shows at both ends, and in a path', async () => {
  const [carrie, keanu, matrix] = [await actor('Carrie'), await actor('Keanu'), await film('Matrix')];
  const path = () => shortestPath(carrie, keanu, { via: 'films.cast', useCache });
  expect(await path()).toBeNull();
  matrix.cast.push(carrie);
  await matrix.push();
  expect([ids((await actor('Carrie')).films), ids((await film('Matrix')).cast)]).toEqual([
    ['Matrix'],
    ['Carrie', 'Keanu'],
  ]);
  expect((await path())?.objects).toHaveLength(3);
  await unlink(matrix, 'cast', carrie);
  expect([ids((await actor('Carrie')).films), ids((await film('Matrix')).cast)]).toEqual([[], ['Keanu']]);
});

test('an undirected edge shows at its other end', async () => {
  await link(await actor('Keanu'), 'friends', await actor('Carrie'));
  expect(ids((await actor('Carrie')).friends)).toEqual(['Keanu']);
});

test('a new label and a new key show in filters and in the objects that hold them', async () => {
  const silent = () => Film.findCount({ where: { marks: 'Silent' }, useCache });
  const matrix = await film('Matrix');
  expect([await silent(), ids((await actor('Keanu')).films)]).toEqual([0, ['Matrix']]);
  matrix.marks.push('Silent');
  await matrix.push();
  expect(await silent()).toBe(1);
  await Promise.all([actor('Keanu'), film('Matrix')]);
  matrix.title = 'The Matrix';
  await matrix.push();
  expect(ids((await actor('Keanu')).films)).toEqual(['The Matrix']);
  await expect(film('Matrix')).rejects.toThrow(/No Film/);
});
