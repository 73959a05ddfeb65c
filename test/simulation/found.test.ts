import { Child, changes, Entity, has, InUseError, Model, Parent, Property, type Rel } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

@Model({ persistent: false, keepId: true })
class Lid extends Entity {
  @Property('string') colour!: string;
  @Parent(() => Jar, 'lid') jar!: Rel<Jar> | null;
}

@Model()
class Jar extends Entity {
  @Property('string') name!: string;
  @Child(() => Lid) lid!: Lid;
  @Child(() => Recipe, { nullable: true }) recipe!: Rel<Recipe> | null;
}

@Model()
class Recipe extends Entity {
  @Child(() => [Recipe], { onRemove: 'restrict' }) needs!: Recipe[];

  @Parent(() => [Jar], 'recipe') jars!: Jar[];

  beforeRemove() {}
}

const t = useDatabase([Jar, Recipe]);

test('a rollback gives back a removed child, also where its empty field was read meanwhile', async () => {
  const jar = new Jar();
  const lid = Object.assign(jar.lid, { colour: 'red' });
  await jar.push();

  const failed = t.db.transaction(async () => {
    await lid.remove();
    expect(jar.lid.colour).toBeNull();
    throw new Error('Given up.');
  });
  await expect(failed).rejects.toThrow('Given up.');
  expect(has(jar, 'lid')).toBe(true);
  expect(jar.lid).toBe(lid);

  await Object.assign(jar, { name: 'honey' }).push();
  expect(await t.raw('MATCH (:Jar)-[:LID]->(lid) RETURN lid.colour AS colour')).toEqual([{ colour: 'red' }]);
});

test('a restricting holder does not stop a removeAll that takes it in a later batch', async () => {
  await t.raw('CREATE (:Recipe { id: 1 })<-[:NEEDS]-(:Recipe { id: 2 })<-[:NEEDS]-(:Recipe { id: 3 })');
  await expect(Recipe.removeAll({ where: { id: { lt: 3 } }, batchSize: 1 })).rejects.toThrow(InUseError);
  expect(await Recipe.findCount()).toBe(3);
  expect(await Recipe.removeAll({ all: true, batchSize: 1 })).toBe(3);
  expect(await Recipe.findCount()).toBe(0);
});

test.each(['lid', 'recipe'] as const)('removing a single %s keeps its further edges through a push', async (field) => {
  await t.raw(`CREATE (j:Jar { id: 1 })
    FOREACH (id IN [1, 2] | CREATE (j)-[:LID]->(:Lid { id: id }), (j)-[:RECIPE]->(:Recipe { id: id }))`);
  const jar = await Jar.findOneOrFail();
  await jar[field]!.remove();
  expect(changes(jar)).toEqual({});
  await Object.assign(jar, { name: 'jam' }).push();
  expect(await t.raw(`MATCH (:Jar)-[:${field.toUpperCase()}]->(m) RETURN m.id AS id`)).toEqual([{ id: 2 }]);
});

test('an owned object that is stored again shows its new owner', async () => {
  await t.raw('CREATE (:Jar { id: 1 })-[:LID { _owned: true }]->(:Lid { id: 1 }), (:Jar { id: 2 })');
  const [old, next] = await Jar.findAll({ include: ['lid.jar'] });
  const { lid } = old;
  expect(lid.jar).toBe(old);
  await old.remove();
  await Object.assign(next, { lid }).push();
  expect(lid.jar).toBe(next);
  expect(changes(lid)).toEqual({});
});

test('another instance of the same parent is no change, and is pushed along', async () => {
  await t.raw('CREATE (:Jar { id: 1 })-[:RECIPE]->(:Recipe { id: 1 })');
  const recipe = await Recipe.findOneOrFail({ include: ['jars'] });
  recipe.jars[0] = Object.assign(await Jar.findOneOrFail(), { name: 'jam' });
  await recipe.push();
  expect(changes(recipe)).toEqual({});
  expect(await t.raw('MATCH (j:Jar)-[:RECIPE]->() RETURN j.name AS name')).toEqual([{ name: 'jam' }]);
});
