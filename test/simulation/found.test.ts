import { Child, Entity, has, Model, Property } from 'holon-ogm';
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

const t = useDatabase([Jar]);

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
