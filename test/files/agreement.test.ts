import { Child, Entity, FileModel, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';

const folder = useFolder();

/** The same two classes on either base. */
function shop(base: typeof Entity, file?: string) {
  @Model(false)
  class Line extends base {
    @Property('string') item!: string;
    @Property('integer') price!: number;
  }
  @Model({ file })
  class Order extends base {
    @Property('string') city!: string;
    @Property('float') fee!: number;
    @Property(['string']) tags!: string[];
    @Child(() => [Line]) lines!: Line[];
  }
  return Order;
}

const Stored = shop(Entity);
const Filed = shop(FileModel as never, folder.path('orders.json'));
useDatabase([Stored]);

const ORDERS = [
  {
    city: 'Rome',
    fee: 1.5,
    tags: ['a', 'b', 'a'],
    lines: [{ item: 'tea', price: 2 }, { item: 'tea', price: 2 }, { item: 'jam' }],
  },
  { city: 'Rome', tags: ['b'], lines: [{ item: 'jam', price: 5 }, { price: 1 }] },
  { fee: 4, lines: [] },
];

test('a file gives the same rows, groups and figures as Neo4j', async () => {
  const figures = { count: true, sum: ['fee', 'lines.price'], avg: ['lines.price'], max: ['lines.item'] } as const;
  const answers: unknown[] = [];
  for (const Order of [Stored, Filed]) {
    await Order.pushAll(await Order.listFromJson(ORDERS));
    answers.push([
      await Order.select(['city', 'lines.price', 'lines.$count'], { orderBy: { fee: 'desc' } }),
      await Order.groupBy(['city'], figures),
      await Order.groupBy(['tags', 'lines.item'], { ...figures, orderBy: { count: 'desc' } }),
      await Order.sum('fee', { where: { city: 'Oslo' } }),
    ]);
  }
  expect(answers[1]).toEqual(answers[0]);
});
