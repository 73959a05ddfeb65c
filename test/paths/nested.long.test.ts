import { Child, Entity, Model, Parent, Property, type Rel, shortestPath, shortestPaths } from 'holon-ogm';
import { expect, test } from 'vitest';
import { idsOf } from '../queries/asking.js';
import { useDatabase } from '../support/database.js';
import { Person } from './models.js';

@Model({ persistent: false, keepId: true })
class Road extends Entity {
  @Property('integer') length!: number;
  @Child(() => Town, { lazy: true }) to!: Rel<Town>;
  @Parent(() => Town, 'roads') from!: Rel<Town>;
}

@Model({ id: false })
class Town extends Entity<string> {
  @Property('string') name!: string;
  @Child(() => [Road], { lazy: true }) roads!: Road[];
}

const t = useDatabase([Person, Town]);

test('a path passes through owned objects, which can then be pushed, and between objects that have no key', async () => {
  await t.raw(`CREATE (:Town { name: 'a' })-[:ROADS]->(:Road { id: 1 })-[:TO]->(:Town { name: 'b' })
    -[:ROADS]->(:Road { id: 2 })-[:TO]->(:Town { name: 'c' })`);
  const [a, b, c] = await Town.findAll({ orderBy: { name: 'asc' } });
  const { objects } = (await shortestPath(a, c, { via: 'roads.to' }))!;
  expect(idsOf(objects)).toEqual([a.id, 1, b.id, 2, c.id]);
  expect(await shortestPath(a, c, { via: 'roads.to', maxLength: 0 })).toBeNull();
  expect(await shortestPaths(c, a, { via: 'roads.to' })).toEqual([]);
  await Object.assign(objects[3] as Road, { length: 7 }).push();
  expect(await t.raw('MATCH (r:Road { length: 7 }) RETURN r.id AS id')).toEqual([{ id: 2 }]);
});

test('the filter of a path may itself repeat steps, under read rules', async () => {
  await t.raw(`UNWIND range(1, 6) AS id CREATE (p:Person { id: id, name: 'p' + id }) WITH collect(p) AS all
    UNWIND [[1, 2], [1, 3], [2, 4], [3, 4]] AS pair WITH all, all[pair[0] - 1] AS a, all[pair[1] - 1] AS b
    CREATE (a)-[:FOLLOWS]->(b) WITH DISTINCT all[2] AS p3, all[4] AS p5, all[5] AS p6
    CREATE (p3)-[:BOSS]->(p5)-[:BOSS]->(p6), (p3)-[:ACTED_IN]->(:Movie { title: 'm' })<-[:ACTED_IN]-(p6)`);
  const [from, to] = await Person.findByIds([1, 4]);
  for (const where of ["this.boss+.name = 'p6'", "this.(movies.actors)+.name = 'p6'"]) {
    await t.db.as({ guest: true }, async () => {
      const options = { via: 'follows', where } as const;
      expect(idsOf((await shortestPath(from, to, options))!.objects)).toEqual([1, 3, 4]);
      expect((await shortestPaths(from, to, options)).map(({ objects }) => idsOf(objects))).toEqual([[1, 3, 4]]);
    });
  }
});
