import {
  Child,
  changes,
  Edge,
  Entity,
  edgeOf,
  has,
  InUseError,
  link,
  Model,
  Parent,
  Property,
  type Rel,
  unlink,
  type WithEdge,
} from 'holon-ogm';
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

  @Child(() => Recipe, { nullable: true, lazy: true }) basis!: Rel<Recipe> | null;
  @Parent(() => [Jar], 'recipe') jars!: Jar[];

  beforeRemove() {}
}

@Model()
class Amount extends Edge {
  @Property('integer') grams!: number;
}

@Model(false)
class Spice extends Entity {}

@Model()
class Rack extends Entity {
  @Child(() => [Spice], { edge: () => Amount }) spices!: WithEdge<Spice[], Amount>;
  @Child(() => [Jar], { unique: true, edge: () => Amount }) jars!: WithEdge<Jar[], Amount>;
}

const t = useDatabase([Jar, Recipe, Rack]);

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

test('a copy keeps its edge when its original joins the same list', async () => {
  const [mine, theirs] = [new Rack(), Object.assign(new Rack(), { spices: [new Spice()] })];
  await Rack.pushAll([mine, theirs]);
  mine.spices.push(theirs.spices[0]);
  edgeOf(mine, 'spices', 0).grams = 5;
  await mine.push();
  mine.spices.unshift(theirs.spices.pop()!);
  await mine.push();
  expect(await t.raw('MATCH ()-[r:SPICES]->() RETURN r.grams AS grams ORDER BY r._position')).toEqual([
    { grams: null },
    { grams: 5 },
  ]);
});

test('a linked member shows in a list that lacks only a node with no id', async () => {
  await t.raw(`CREATE (r:Rack { id: 1 })-[:JARS { _position: 0 }]->(:Jar),
    (r)-[:JARS { _position: 1 }]->(:Jar { id: 1 }), (:Jar { id: 2 })`);
  const [rack, jar] = [await Rack.findOneOrFail(), await Jar.findOneOrFail({ where: { id: 2 } })];
  await unlink(rack, 'jars', 1);
  await link(rack, 'jars', jar);
  expect(rack.jars.map(({ id }) => id)).toEqual([2]);
});

test.each([[[0, 1]], [[1, 0]]])(
  'a page of a unique list shows the first of the edges made at %j',
  async (positions) => {
    await t.raw(
      `CREATE (r:Rack { id: 1 }), (j:Jar { id: 1 })
    FOREACH (at IN $positions | CREATE (r)-[:JARS { _position: at, grams: at }]->(j))`,
      { positions: positions.map(BigInt) },
    );
    const rack = await Rack.findOneOrFail({ include: { jars: { limit: 2 } } });
    expect(edgeOf(rack, 'jars', 0).grams).toBe(0);
  },
);

test('a recursive filter in an include passes a single child that has several edges', async () => {
  await t.raw(`CREATE (:Recipe { id: 1 })-[:NEEDS]->(r:Recipe { id: 2 }),
    (r)-[:BASIS]->(:Recipe { id: 3 }), (r)-[:BASIS]->(:Recipe { id: 4 })`);
  const needsOn = async (id: number) =>
    (await Recipe.findById(1, { include: { needs: { where: { 'basis*.id': id } } } }))!.needs.length;
  expect([await needsOn(3), await needsOn(4)]).toEqual([1, 0]);
});
