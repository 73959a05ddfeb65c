import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { proxied } from '../faults/proxied.js';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { make } from '../support/library.js';
import { Line, Order, Product } from './models.js';
import { connectWith, drained, PATIENCE, SECRET, startReceiver } from './receiver.js';

const t = useDatabase([Order]);
const product = (name = 'pen') => make(Product, { name });

test('a failed event is tried again under the same id, and those behind it wait', async () => {
  let failures = 2;
  const receiver = await startReceiver('main', () => (failures-- > 0 ? 500 : 200));
  const db = await connectWith(t, { endpoints: [receiver.endpoint], retryDelays: [50, 50] });
  const pen = await product().push({ db });
  await Object.assign(pen, { name: 'ink' }).push();
  await expect.poll(() => receiver.deliveries.length, PATIENCE).toBe(4);
  expect(new Set(receiver.deliveries.slice(0, 3).map(({ headers }) => headers['webhook-id'])).size).toBe(1);
  expect((await drained(db, receiver)).map(({ data }) => data.version)).toEqual([1, 1, 1, 2]);
});

test('several dispatchers and writers deliver every event, in order and one at a time for each aggregate', async () => {
  const busy = new Set<unknown>();
  const accepted = new Map<unknown, number[]>();
  let [requests, overlaps] = [0, 0];
  const receiver = await startReceiver('main', async ({ event: { data } }) => {
    if (busy.has(data.id)) overlaps++;
    busy.add(data.id);
    await sleep(3);
    busy.delete(data.id);
    if (++requests % 7 === 0) return 503;
    accepted.set(data.id, [...(accepted.get(data.id) ?? []), data.version]);
    return 200;
  });
  const options = { endpoints: [receiver.endpoint], retryDelays: Array(20).fill(5) };
  const dbs = [await connectWith(t, options), await connectWith(t, options), await connectWith(t, options)];
  const orders = Array.from({ length: 4 }, () => make(Order, { state: 'new' }));
  await Order.pushAll(orders, { db: dbs[0] });
  await Promise.all(
    dbs.map(async (db) => {
      for (let round = 0; round < 4; round++)
        for (const { id } of orders) await Order.increment(id, { rank: 1 }, { db });
    }),
  );
  await drained(dbs[0], receiver);
  expect([...accepted.values()]).toEqual(orders.map(() => Array.from({ length: 13 }, (_, at) => at + 1)));
  expect(overlaps).toBe(0);
});

test('a write whose commit is cut has exactly one event', async () => {
  const receiver = await startReceiver();
  const { db, proxy } = await proxied(t, { webhooks: { endpoints: [receiver.endpoint], dispatch: false } });
  const pen = await product().push({ db });
  for (const fault of ['before', 'during', 'after'] as const) {
    proxy.arm(fault);
    await Object.assign(pen, { name: fault }).push();
  }
  const events = await drained(await connectWith(t, { endpoints: [receiver.endpoint] }), receiver);
  expect([proxy.faults, events.map(({ data }) => data.object!.name)]).toEqual([
    3,
    ['pen', 'before', 'during', 'after'],
  ]);
});

test('an endpoint that never answers holds up no other, and close gives its events back', async () => {
  const [dead, live] = [await startReceiver('dead', () => null), await startReceiver('live')];
  const db = await connectWith(t, { endpoints: [dead.endpoint, live.endpoint], timeout: 600_000, concurrency: 2 });
  await Product.pushAll(['a', 'b', 'c', 'd', 'e'].map(product), { db });
  expect(await drained(db, live)).toHaveLength(5);
  await expect.poll(() => dead.deliveries.length, PATIENCE).toBe(2);
  await db.close();
  expect(await column(t, 'MATCH (e:_HolonWebhook) RETURN [e.attempts, e.lease]')).toEqual(Array(5).fill([0, null]));
});

test('an event that keeps failing becomes a dead letter, lets the next one pass, and can be replayed', async () => {
  const receiver = await startReceiver('main', ({ event }) => (event.data.version < 3 ? 500 : 200));
  const db = await connectWith(t, { endpoints: [receiver.endpoint], retryDelays: [0] });
  const pen = await product().push({ db });
  for (const name of ['b', 'c']) await Object.assign(pen, { name }).push();
  const versions = async () => (await drained(db, receiver)).map(({ data }) => data.version);
  expect(await versions()).toEqual([1, 1, 2, 2, 3]);
  const letters = await db.webhooks.deadLetters();
  const letter = { endpoint: 'main', attempts: 2, error: 'HTTP 500', failedAt: expect.any(Date) };
  expect(letters).toMatchObject([1, 2].map((version) => ({ ...letter, event: { data: { version } } })));
  receiver.answer = () => 200;
  expect([await db.webhooks.replay({ endpoint: 'other' }), await db.webhooks.replay({ ids: [] })]).toEqual([0, 0]);
  await expect(db.webhooks.discard({ ids: undefined })).rejects.toThrow(/ids must be a list/);
  expect(await db.webhooks.replay()).toBe(2);
  await expect
    .poll(() => receiver.deliveries.map(({ headers }) => headers['webhook-id']), PATIENCE)
    .toEqual(letters.map(({ id }) => id));
  expect([await versions(), await db.webhooks.deadLetters()]).toEqual([[1, 2], []]);
});

test('a redirect is not followed, a slow answer times out, and 410 is not tried again', async () => {
  const elsewhere = await startReceiver('elsewhere');
  const moved = await startReceiver('moved', (_, response) => {
    response.setHeader('location', elsewhere.endpoint.url);
    return 307;
  });
  const [slow, gone] = [await startReceiver('slow', () => null), await startReceiver('gone', () => 410)];
  const endpoints = [moved, slow, gone].map(({ endpoint }) => endpoint);
  const writer = await connectWith(t, { endpoints, dispatch: false });
  await product().push({ db: writer });
  await connectWith(t, { endpoints: [moved.endpoint, gone.endpoint], retryDelays: [0] });
  await connectWith(t, { endpoints: [slow.endpoint], retryDelays: [], timeout: 50 });
  await expect.poll(() => writer.webhooks.pending(), PATIENCE).toBe(0);
  const letters = (await writer.webhooks.deadLetters()).map(({ endpoint, error, attempts }) => [
    endpoint,
    error,
    attempts,
  ]);
  expect(letters.sort()).toEqual([
    ['gone', 'HTTP 410', 1],
    ['moved', 'HTTP 307', 2],
    ['slow', 'timeout', 1],
  ]);
  expect([elsewhere.deliveries, await writer.webhooks.discard({ endpoint: 'gone' })]).toEqual([[], 1]);
  expect(await column(t, 'MATCH (e:_HolonDeadLetter) RETURN e.endpoint ORDER BY e.endpoint')).toEqual([
    'moved',
    'slow',
  ]);
});

test('Retry-After lengthens the wait, each secret signs, and headers are sent', async () => {
  const receiver = await startReceiver('main', (_, response) => {
    response.setHeader('retry-after', '900');
    return 429;
  });
  const older = `whsec_${Buffer.alloc(24, 'older').toString('base64')}`;
  const endpoint = { ...receiver.endpoint, secret: [older, SECRET], headers: { authorization: 'Bearer a' } };
  await product().push({ db: await connectWith(t, { endpoints: [endpoint], retryDelays: [0] }) });
  const waits = () => column(t, 'MATCH (e:_HolonWebhook {attempts: 1}) RETURN e.dueAt - timestamp() > 800000');
  await expect.poll(waits, PATIENCE).toEqual([true]);
  const [{ body, headers, event }] = receiver.deliveries;
  expect([new Webhook(older).verify(body, headers as never), headers.authorization]).toEqual([event, 'Bearer a']);
});

test.each([
  [{ url: 'ftp://127.0.0.1/private' }, /url must be an http/],
  [{ url: 'http://ann:private@127.0.0.1/' }, /may hold no credentials/],
  [{ secret: 'private' }, /24 to 64 bytes/],
  [{ secret: undefined }, /24 to 64 bytes/],
  [{ headers: { a: 'private\r\nb: c' } }, /one line of text/],
  [{ name: '' }, /name must be/],
  [{ events: ['created'] }, /takes create, update, remove/],
  [{ models: [Line] }, /Line is not a shared model/],
  [{ models: ['Ordr'] }, /Did you mean "?Order/],
  [{ model: [] }, /Did you mean "?models/],
])('connect refuses an endpoint with %j, and quotes no credential', async (wrong, message) => {
  const endpoints = [{ ...(await startReceiver()).endpoint, ...wrong }] as never;
  const error = await connectWith(t, { endpoints }, [Order]).catch((refusal) => refusal);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('private');
});
