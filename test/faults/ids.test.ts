import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { Item, MODELS, newItem } from './models.js';
import { proxied } from './proxied.js';

const t = useDatabase(MODELS);

/** Another program takes the ids that this connection has reserved and would use next. */
async function takeNextIds(): Promise<Item> {
  let last: Item;
  const reserved = async () => (await column<number>(t, "MATCH (c:_HolonCounter {label: 'Item'}) RETURN c.next"))[0];
  do last = await newItem('ours').push();
  while ((await reserved()) <= last.id);
  await t.raw(
    `UNWIND range(1, 3) AS n CREATE (:Item {id: $item + n, token: 'theirs'}), (:Part {id: $part + n, size: 0})`,
    { item: BigInt(last.id), part: BigInt(last.part.id) },
  );
  return last;
}

const stored = (token: string) => column(t, 'MATCH (i:Item {token: $token})-->(:Part) RETURN i.id', { token });

test.each([
  ['a push', (item: Item) => item.push()],
  ['a transaction', (item: Item, db = t.db) => db.transaction(() => item.push())],
])('%s goes round the ids that another program has taken, even with no retry time', async (_, write) => {
  const { db } = await proxied(t, { maxRetryTime: 0 });
  await db.run(async () => {
    await takeNextIds();
    const item = await write(newItem('new'), db);
    expect(await stored('new')).toEqual([item.id]);
  });
});

test('an owned object gets a free id when its next one has been taken', async () => {
  const item = await takeNextIds();
  item.part.size = 2;
  await item.push();
  expect(await column(t, 'MATCH (p:Part {size: 2}) RETURN p.id')).toEqual([item.part.id]);
});

test('ids from a document or from another connection are never generated again', async () => {
  const { db } = await proxied(t);
  const { id } = await newItem('first').push();
  const given = await Item.listFromJson(JSON.stringify([1, 500].map((step) => ({ id: id + step, token: 'given' }))), {
    createMissing: true,
  });
  await Item.pushAll([newItem('made'), given[0], newItem('made')]);
  const free = (await column<number>(t, 'MATCH (i:Item) RETURN max(i.id)'))[0] + 1;
  await Object.assign(newItem('given'), { id: free }).push({ db });
  await given[1].push({ db });
  await Promise.all(Array.from({ length: 40 }, (_, at) => newItem('made').push({ db: at % 2 ? db : t.db })));
  expect(await stored('made')).toHaveLength(42);
  expect(await column(t, 'MATCH (i:Item) RETURN [count(i), count(DISTINCT i.id)]')).toEqual([[46, 46]]);
});
