import { Child, connect, Entity, Model, Property } from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { census, column } from '../support/graph.js';
import { make } from '../support/library.js';

@Model(false)
class Review extends Entity {
  @Property('string') text!: string;
}

@Model({ label: 'Odd `shop`-1', id: { type: 'string', property: 'shop key', generate: false } })
class Shop extends Entity<string> {
  @Property('string', { name: 'trading-`name`' }) name!: string;
  @Child(() => [Review], { type: 'REVIEW OF`', direction: 'in' }) reviews!: Review[];
}

@Model({ id: 'uuid' })
class Animal extends Entity<string> {
  @Property('string') name!: string;
}

@Model()
class Dog extends Animal {
  @Property('boolean') barks!: boolean;
  @Child(() => Shop, { nullable: true }) groomer!: Shop | null;
}

@Model()
class Cat extends Animal {
  @Property('integer') lives!: number;
  @Child(() => [Review]) verdicts!: Review[];
}

@Model()
class Shelter extends Entity {
  @Child(() => [Animal]) animals!: Animal[];
}

const t = useDatabase([Shelter]);
const SHOP = '`Odd ``shop``-1`';
const shopWith = (id: string, ...texts: string[]) =>
  make(Shop, { id, name: id, reviews: texts.map((text) => make(Review, { text })) });

describe('names and ids', () => {
  test('odd labels, edge types and stored names work, with a natural key', async () => {
    await shopWith('a', 'good').push();
    expect(
      await t.raw(`MATCH (s:${SHOP})<-[r]-() RETURN s.\`shop key\` AS id, type(r) AS type, properties(r) AS edge`),
    ).toEqual([{ id: 'a', type: 'REVIEW OF`', edge: { _owner: true, _position: 0 } }]);
    const shop = await Shop.findOneOrFail({ where: { name: 'a' } });
    expect([shop.id, shop.reviews[0].text]).toEqual(['a', 'good']);
    await expect(shopWith('a').push()).rejects.toMatchObject({ code: 'NOT_UNIQUE', problems: [{ path: 'id' }] });
    await expect(make(Shop, { name: 'no key' }).push()).rejects.toMatchObject({
      problems: [{ path: 'id', rule: 'required' }],
    });
  });

  test('generated ids pass over those given explicitly or stored by another program', async () => {
    const first = await make(Shelter).push();
    await t.raw('UNWIND range(1, 40) AS step CREATE (:Shelter {id: toInteger($id) + step})', { id: first.id });
    await make(Shelter, { id: first.id + 42 }).push();
    for (let count = 0; count < 5; count++) await make(Shelter).push();
    const last = await t.db.transaction(() => make(Shelter).push());
    await t.raw('UNWIND range(1, 40) AS step CREATE (:Shelter {id: toInteger($id) + step})', { id: last.id });
    for (let count = 0; count < 3; count++) await t.db.transaction(() => make(Shelter).push());
    expect(await t.raw('MATCH (s:Shelter) RETURN count(s) AS nodes, count(DISTINCT s.id) AS ids')).toEqual([
      { nodes: 91, ids: 91 },
    ]);
  });

  test('integer ids count from 1 for each model', async () => {
    @Model()
    class Ticket extends Entity {}
    const db = await connect({ driver: t.db.driver, models: [Ticket] });
    const tickets = [new Ticket(), new Ticket(), new Ticket()];
    for (const ticket of tickets) await ticket.push({ db });
    await db.close();
    expect(tickets.map(({ id }) => id)).toEqual([1, 2, 3]);
  });
});

test('a list typed as the base class loads each subclass with its own relations', async () => {
  const animals = [
    make(Dog, { name: 'd', barks: true, groomer: shopWith('g') }),
    make(Cat, { name: 'c', lives: 9 }),
    make(Animal, { name: 'a' }),
  ];
  (animals[1] as Cat).verdicts.push(make(Review, { text: 'aloof' }));
  await make(Shelter, { animals }).push();
  expect(await census(t)).toMatchObject({ Animal: 3, Dog: 1, Cat: 1 });
  expect(animals[0].id).toMatch(/^[0-9a-f-]{36}$/);
  const shelter = await Shelter.findOneOrFail({});
  const [dog, cat] = shelter.animals as [Dog, Cat];
  expect(shelter.animals.map((animal) => animal.constructor)).toEqual([Dog, Cat, Animal]);
  expect([dog.barks, dog.groomer?.id, cat.lives, cat.verdicts[0].text]).toEqual([true, 'g', 9, 'aloof']);
  await Object.assign(cat, { lives: 8 }).push();
  expect(await Dog.removeById(cat.id)).toBe(false);
  expect(await Animal.removeById(cat.id)).toBe(true);
  expect(await census(t)).toEqual({ Shelter: 1, Animal: 2, Dog: 1, 'Odd `shop`-1': 1 });
});

describe('cascade', () => {
  test('an owned child whose edge points at its owner goes with the owner, and not the other way', async () => {
    const shop = await shopWith('a', 'x', 'y').push();
    expect(await Review.removeById(shop.reviews[0].id)).toBe(true);
    expect(await t.raw(`MATCH (s:${SHOP})<--(r) RETURN s._version AS version, r.text AS text`)).toEqual([
      { version: 2, text: 'y' },
    ]);
    await shop.remove();
    expect(await census(t)).toEqual({});
  });

  test('follows the marks to nodes that no model declares, and leaves other edges’ nodes alone', async () => {
    const shop = await shopWith('a', 'x').push();
    await t.raw(
      'MATCH (r:Review) CREATE (r)-[:HAS {_owned: true}]->(:Secret)<-[:OF {_owner: true}]-(:Deeper), (r)-[:SEEN]->(:Other)',
    );
    await shop.remove();
    expect(await census(t)).toEqual({ Other: 1 });
  });

  test('follows an unmarked edge that a model declares as owning, unless another parent holds the node', async () => {
    await t.raw(`CREATE (a:${SHOP} {\`shop key\`: 'a'}), (b:${SHOP} {\`shop key\`: 'b'}), (both:Review {id: 9001, text: 'both'})
      FOREACH (shop IN [a, b] | CREATE (both)-[:\`REVIEW OF\`\`\`]->(shop), (:Review {text: shop.\`shop key\`})-[:\`REVIEW OF\`\`\`]->(shop))`);
    await Shop.removeById('a');
    expect(await column(t, 'MATCH (r:Review) RETURN r.text ORDER BY r.text')).toEqual(['b', 'both']);
    const b = (await Shop.findById('b'))!;
    expect(b.reviews).toHaveLength(2);
    b.reviews = [make(Review, { text: 'new' })];
    await b.push();
    expect(await t.raw(`MATCH (r:Review)-->(s) RETURN r.text AS text, s._version AS version`)).toEqual([
      { text: 'new', version: 1 },
    ]);
    expect(await census(t)).toMatchObject({ Review: 1 });
  });
});

test('properties, labels and edges that no model declares are left alone', async () => {
  const shop = await shopWith('a', 'x').push();
  await t.raw(
    'MATCH (n) WHERE n.text IS NOT NULL OR n.`shop key` IS NOT NULL SET n.extra = 1, n:Extra CREATE (n)-[:EXTRA]->(:Other)',
  );
  shop.reviews[0].text = 'y';
  await Object.assign(shop, { name: 'b' }).push();
  expect(await column(t, 'MATCH (n:Extra {extra: 1})-[:EXTRA]->() RETURN count(n)')).toEqual([2]);
});

test('dropping a child with no id is refused where hooks could not see what it owns', async () => {
  @Model(false)
  class Pen extends Entity {
    @Child(() => [Review], { lazy: true }) reviews!: Review[];
  }
  @Model()
  class Farm extends Entity {
    @Child(() => [Pen]) pens!: Pen[];
  }
  await t.raw("CREATE (:Farm {id: 1})-[:PENS]->(:Pen)-[:REVIEWS]->(:Review {id: 1, text: 'muddy'})");
  const removed: string[] = [];
  onTestFinished(t.db.on('afterRemove', Review, ({ text }) => void removed.push(text)));
  const emptied = (farm: Farm) => Object.assign(farm, { pens: [] }).push();
  await expect(emptied(await Farm.findOneOrFail())).rejects.toThrow(
    'its reviews cannot be read for their remove hooks',
  );
  await emptied(await Farm.findOneOrFail({ include: ['pens.reviews'] }));
  expect([removed, await census(t)]).toEqual([['muddy'], { Farm: 1 }]);
});
