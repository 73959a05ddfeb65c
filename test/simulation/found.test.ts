import { Child, Entity, has, InUseError, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

@Model({ persistent: false, keepId: true })
class Lid extends Entity {
  @Property('string') colour!: string;
}

@Model()
class Jar extends Entity {
  @Property('string') name!: string;
  @Child(() => Lid) lid!: Lid;
}

@Model()
class Recipe extends Entity {
  @Child(() => [Recipe], { onRemove: 'restrict' }) needs!: Recipe[];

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
