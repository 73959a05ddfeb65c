import { Entity, link, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { make } from '../support/library.js';
import { Draft, Line, Order, Product, Visit } from './models.js';
import { connectWith, drained, startReceiver } from './receiver.js';

@Model({ access: { read: () => false, create: () => true } })
class Report extends Entity {
  @Property('string') title!: string;
  @Property('string', { access: { read: () => true } }) source!: string;
  @Property('string') text!: string;

  afterRetrieve(): void {
    this.text = 'decrypted';
  }
}

const t = useDatabase([Order]);

async function listening(models: (new () => object)[] = [Order]) {
  const receiver = await startReceiver();
  const db = await connectWith(t, { endpoints: [{ ...receiver.endpoint, models }] }, models);
  return { db, events: () => drained(db, receiver) };
}

function newOrder(): Order {
  const order = make(Order, { state: 'new', pin: 'secret', lines: [make(Line, { amount: 1, cost: 'secret' })] });
  order.lines[0].product.name = 'pen';
  order.card.digits = 'secret';
  return order;
}

test('a create, an update and a remove each send the aggregate once, with shared objects as ids', async () => {
  const { db, events } = await listening();
  const order = await newOrder().push({ db });
  const { id } = order;
  const lines = [{ id: order.lines[0].id, amount: 1, product: { id: order.lines[0].product.id } }];
  await Object.assign((await Order.findById(id, { db, depth: 0 }))!, { state: 'paid' }).push();
  await Order.removeById(id, { db });
  const event = (type: string, version: number, state: string, more = {}) => ({
    type,
    timestamp: expect.stringMatching(/^\d{4}-.*Z$/),
    data: { model: 'Order', id, version, object: { id, state, rank: null, lines }, ...more },
  });
  expect(await events()).toEqual([
    event('Order.created', 1, 'new'),
    event('Order.updated', 2, 'paid', { changes: [{ model: 'Order', id, action: 'update', fields: ['state'] }] }),
    event('Order.removed', 3, 'paid'),
  ]);
  expect(await column(t, 'MATCH (e:_HolonWebhook) RETURN e')).toEqual([]);
});

test('every change to an owned object is one update of its aggregate', async () => {
  const { db, events } = await listening();
  await db.run(async () => {
    const order = await newOrder().push({ fireWebhooks: false });
    await link(order, 'lines', [make(Line, { amount: 2 }), make(Line, { amount: 3 })]);
    await Object.assign(await Line.findOneOrFail({ where: { amount: 1 } }), { amount: 4 }).push();
    await Line.updateAll({ all: true, set: { amount: 5 } });
    await Line.removeAll({ all: true });
  });
  const brief = (await events()).map(({ type, data }) => [
    `${type} ${data.version}`,
    (data.object!.lines as Line[]).map(({ amount }) => amount),
    data.changes!.map(({ model, action }) => `${action} ${model}`).join(', '),
  ]);
  expect(brief).toEqual([
    ['Order.updated 2', [1, 2, 3], 'update Order, create Line, create Line'],
    ['Order.updated 3', [4, 2, 3], 'update Line'],
    ['Order.updated 4', [5, 5, 5], 'update Line, update Line, update Line'],
    ['Order.updated 5', [], 'remove Line, remove Line, remove Line'],
  ]);
});

test('no stored event holds a hidden field, its name, the secret or the URL', async () => {
  const { endpoint } = await startReceiver();
  const db = await connectWith(t, { endpoints: [{ ...endpoint, models: ['Order'] }], dispatch: false }, [Order]);
  const order = await newOrder().push({ db });
  order.pin = order.card.digits = order.lines[0].cost = 'secret too';
  await order.push();
  await order.remove();
  const stored = await column(t, 'MATCH (e:_HolonWebhook) RETURN properties(e) ORDER BY e.position');
  expect(stored).toMatchObject([1, 2, 3].map((position) => ({ position, endpoint: 'main', attempts: 0 })));
  expect(JSON.stringify(stored)).not.toMatch(/secret|\\"pin|\\"cost|\\"card|\\"Card|whsec|127\.0/);
});

test('an event is whole whatever the writer may read, leaves out ruled fields, and fires no hook', async () => {
  const { db, events } = await listening([Report]);
  const { id } = await db.as('guest', () => make(Report, { title: 'a', source: 'b', text: 'stored' }).push());
  expect((await events()).map(({ data }) => data.object)).toEqual([{ id, title: 'a', text: 'stored' }]);
});

test('a rollback, a conflict, fireWebhooks: false and a silent owned model send nothing', async () => {
  const { db, events } = await listening();
  const order = await newOrder().push({ db, fireWebhooks: false });
  const stale = (await Order.findById(order.id, { db }))!;
  const undone = db.transaction(async () => {
    await newOrder().push();
    expect(await db.webhooks.pending()).toBe(1);
    throw new Error('undo');
  });
  await expect(undone).rejects.toThrow('undo');
  await link(order, 'visits', make(Visit, { page: 'home' }));
  await expect(Object.assign(stale, { state: 'late' }).push()).rejects.toThrow(/has been changed/);
  await order.remove({ fireWebhooks: false });
  expect(await events()).toEqual([]);
});

test('endpoints choose by model and event, and a model by its webhooks option', async () => {
  const [all, removals] = [await startReceiver('all'), await startReceiver('removals')];
  const endpoints = [all.endpoint, { ...removals.endpoint, models: [Order], events: ['remove' as const] }];
  const db = await connectWith(t, { endpoints }, [Order]);
  await Order.pushAll([newOrder(), make(Draft, { state: 'draft' })], { db });
  await Order.removeAll({ all: true, db });
  await Product.removeAll({ all: true, db });
  const types = async (receiver: typeof all) => (await drained(db, receiver)).map(({ type }) => type).sort();
  expect(await types(all)).toEqual([
    'Draft.removed',
    'Order.created',
    'Order.removed',
    'Product.created',
    'Product.removed',
  ]);
  expect(await types(removals)).toEqual(['Draft.removed', 'Order.removed']);
});

test('any text arrives unchanged, and an event past a megabyte only names its aggregate', async () => {
  const { db, events } = await listening([Product]);
  const name = '"}\\ é 😀 \n\u2028 $rows `';
  const product = await make(Product, { name }).push({ db });
  await Object.assign(product, { name: 'x'.repeat(2 ** 20) }).push();
  const [created, updated] = await events();
  expect([created.data.object!.name, updated.data]).toEqual([name, { model: 'Product', id: product.id, version: 2 }]);
});
