import { Child, Entity, Model, type Point, Property, QueryError } from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { derive } from '../../src/queries/derive.js';
import { useDatabase } from '../support/database.js';
import { expectFound, expectOrder, idsOf, startsOf } from './asking.js';

@Model({
  index: [
    ['city', 'zip'],
    ['city', 'opened'],
  ],
})
class Shop extends Entity {
  @Property('string') name!: string;
  @Property('string') city!: string;
  @Property('integer') zip!: number;
  @Property('date') opened!: string;
  @Property('point', { index: 'point' }) at!: Point;
  @Property(['point']) doors!: Point[];
  @Child(() => [Shop], { lazy: true }) rivals!: Shop[];
}

const t = useDatabase([Shop]);
const near = { longitude: 10, latitude: 60 };
const north = (degrees: number): string => `point({ longitude: 10, latitude: ${60 + degrees} })`;

// A hundredth of a degree is 1,113 metres.
beforeEach(async () => {
  const places = [north(0.03), north(-0.01), 'point({ x: 10, y: 60 })', north(1), 'null', north(-0.01), "'here'"];
  const names = ["'b'", "'B'", "'😀'", "'Äpfel'", 'null', "'a'", "'（x）'"];
  await t.raw(`CREATE ${places.map((at, nth) => `(:Shop { id: ${nth + 1}, at: ${at}, name: ${names[nth]} })`)}
    WITH 1 AS one MATCH (a:Shop { id: 1 }), (b:Shop) CREATE (a)-[:RIVALS { _position: b.id }]->(b)
    WITH b WHERE b.id < 5 SET b.doors = [b.at]`);
});

test('within is in metres, and a point of another kind is neither near nor far', async () => {
  await expectFound(Shop, { at: { near, within: 1200 } }, [2, 6]);
  await expectFound(Shop, { at: { near, within: 3400 } }, [1, 2, 6]);
  await expectFound(Shop, { at: { near: { x: 13, y: 64 }, within: 5 } }, [3]);
  await expectFound(Shop, { NOT: { at: { near, within: 1200 } } }, [1, 4]);
  await expectFound(Shop, { doors: { near, within: 1200 } }, [2]);
});

test('a distance in memory is the one that Neo4j works out', async () => {
  const pairs = [
    [near, { longitude: -170.5, latitude: -33.3 }],
    [
      { ...near, height: 10 },
      { longitude: 11, latitude: 59, height: 8000 },
    ],
    [
      { x: 1, y: 2, z: 3 },
      { x: -4.5, y: 0, z: 9 },
    ],
    [near, { ...near, height: 1 }],
  ];
  const rows = await t.raw('UNWIND $pairs AS p RETURN point.distance(point(p[0]), point(p[1])) AS d', { pairs });
  const from = (value: unknown) => ({ kind: 'distance', from: { value } }) as never;
  expect(pairs.map(([a, b]) => derive(from(b), a))).toEqual(rows.map(({ d }) => d && expect.closeTo(d, 6)));
});

test('an order by distance ends with what has none, and its cursor is for that point alone', async () => {
  await expectOrder(Shop, { at: { near } }, [2, 6, 1, 4, 3, 5, 7]);
  await expectOrder(Shop, { at: { near, direction: 'desc' } }, [4, 1, 2, 6, 3, 5, 7]);
  const after = (await Shop.findPage({ orderBy: { at: { near } }, limit: 1 })).next;
  await expect(Shop.findPage({ orderBy: { at: { near: { x: 1, y: 1 } } }, after })).rejects.toThrow(QueryError);
});

test('an order that ignores case goes by the code points of the lower case, and ties by id', async () => {
  await expectOrder(Shop, { name: { ignoreCase: true } }, [6, 1, 2, 4, 7, 3, 5]);
  await expectOrder(Shop, { name: { direction: 'desc', ignoreCase: true } }, [3, 7, 4, 1, 2, 6, 5]);
});

test('an include takes the same filters and orders', async () => {
  const { rivals } = (await Shop.findById(1, {
    include: {
      rivals: { where: { at: { near, within: 5000 } }, orderBy: [{ at: { near } }, { name: { ignoreCase: true } }] },
    },
  }))!;
  expect(idsOf(rivals)).toEqual([6, 2, 1]);
});

test('a point index serves a distance, and a composite index the filters on its properties', async () => {
  await t.raw(`UNWIND range(10, 2000) AS id CREATE (:Shop { id: id, city: 'c' + id % 40, zip: id,
    opened: date('2020-01-01') + duration({ days: id }), at: point({ longitude: id / 20.0, latitude: 0 }) })`);
  await t.raw('CALL db.prepareForReplanning()');
  for (const [where, index] of [
    [{ at: { near, within: 1200 } }, 'POINT INDEX'],
    [{ zip: { gt: 1900 }, city: 'c1' }, 'Shop(city, zip)'],
    [{ city: 'c1', opened: '2020-02-11' }, 'Shop(city, opened)'],
  ] as const) {
    const { text, parameters } = Shop.query().where(where).limit(10).toCypher();
    const { summary } = await t.db.driver.executeQuery(`EXPLAIN ${text}`, parameters);
    expect.soft(startsOf(summary.plan as never)).toContain(index);
  }
});
