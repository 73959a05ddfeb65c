import { matches } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Movie, Person } from './models.js';

const t = useDatabase([Person]);
const idsOf = (objects: readonly { id: number }[]): number[] => objects.map(({ id }) => id);
const find = async (where: unknown, options = {}) => idsOf(await Person.findAll({ where, ...options } as never));

// Each of the people from 1 to 4 is in a movie with the next. 6 is in none.
beforeEach(async () => {
  await t.raw(`UNWIND range(1, 6) AS id CREATE (p:Person { id: id, name: 'p' + id }) WITH collect(p) AS people
    UNWIND range(0, 3) AS at WITH people[at] AS a, people[at + 1] AS b
    CREATE (a)-[:ACTED_IN]->(:Movie { title: 'm' + a.id })<-[:ACTED_IN]-(b)`);
});

test.each([
  [{ '(movies.actors){1,2}.name': 'p1' }, [1, 2, 3]],
  [{ NOT: "this.(movies.actors){1, 2}.name = 'p1'" }, [4, 5, 6]],
  [{ '(movies.actors)*': { name: { in: ['p1', 'p6'] } } }, [1, 2, 3, 4, 5, 6]],
  ['(this.(movies.actors){2}.$count = 4)', [2, 4]],
  [{ '(movies.actors)+': { every: { id: { lt: 5 } } } }, [6]],
])('a group repeats in a filter, on the server and in memory: %j', async (where, ids) => {
  const loaded = await Person.findAll({ include: ['movies.actors'] });
  expect(await find(where)).toEqual(ids);
  expect(idsOf(loaded.filter((each) => matches(each, where as string)))).toEqual(ids);
});

test('select reads each object that a group reaches once', async () => {
  const rows = await Person.select(['(movies.actors){2,3}.id'], { where: { id: 1 } });
  expect(rows).toEqual([{ '(movies.actors){2,3}.id': [1, 2, 3, 4] }]);
});

test.each([
  ["MATCH (m:Movie { title: 'm3' }) SET m.secret = true", [1, 2, 3]],
  ['MATCH (p:Person { id: 3 }) SET p.shy = true', [1, 2]],
])('a group does not pass through what the actor may not read: %s', async (hide, ids) => {
  await t.raw(hide);
  expect(await t.db.as({ guest: true }, () => find({ '(movies.actors)+.name': 'p1' }))).toEqual(ids);
});

test('a cached filter knows the models inside its group', async () => {
  const near = () => find({ '(movies.actors){1,2}.name': 'p1' }, { useCache: true });
  await near();
  await Movie.removeById('m2');
  expect(await near()).toEqual([1, 2]);
});
