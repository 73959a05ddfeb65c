import { ConnectionError, OutcomeUnknownError, TimeoutError, UniqueError, UsageError } from 'holon-ogm';
import neo4j from 'neo4j-driver';
import { expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';
import { Account, Item, MODELS, newItem, Tag } from './models.js';
import { openTransactions, proxied } from './proxied.js';
import { FaultProxy } from './proxy.js';
import { seedWorld } from './writes.js';

const t = useDatabase(MODELS);
const PATIENCE = { timeout: 20_000 };
const outcomeOf = (write: Promise<unknown>): Promise<string> =>
  write.then(
    () => 'done',
    (error) => error.code,
  );

test('a write on a stalled connection ends after its timeout, and says what happened', async () => {
  const { accounts } = await seedWorld(4);
  const timeout = 3000;
  const push = async (id: number, db = t.db, options = {}) =>
    Object.assign((await Account.findById(id, { db }))!, { visits: 1 }).push(options);
  const increment = (id: number, db = t.db, options = {}) => Account.increment(id, { visits: 1 }, { db, ...options });
  // The statements are planned beforehand, so that only the stall uses up the time.
  await increment(accounts[0]);
  await t.raw('MATCH (a:Account) SET a.visits = 0');
  const cases = [
    ['stall', push, 'bolt'],
    ['mute', push, 'neo4j'],
    ['stall', increment, 'neo4j'],
    ['mute', increment, 'bolt'],
  ] as const;
  const links = [];
  for (const [, , scheme] of cases) links.push(await proxied(t, { scheme }));
  const outcomes = links.map(({ db, proxy }, at) => {
    const [fault, write] = cases[at];
    proxy.arm(fault);
    return outcomeOf(write(accounts[at], db, { timeout }));
  });
  expect(await Promise.all(outcomes)).toEqual(['OUTCOME_UNKNOWN', 'done', 'TIMEOUT', 'done']);
  expect(await column(t, 'MATCH (a:Account) RETURN a.visits ORDER BY a.id')).toEqual([0, 1, 0, 1]);
  await expect.poll(() => openTransactions(t), PATIENCE).toEqual([]);
});

test.each(['bolt', 'neo4j'])('timeouts on a silent %s:// server give their connections back', async (scheme) => {
  const { uri, username, password } = t.server;
  const proxy = await FaultProxy.start(uri);
  const driver = neo4j.driver(proxy.uri(scheme), neo4j.auth.basic(username, password), { maxConnectionPoolSize: 3 });
  onTestFinished(() => driver.close().then(() => proxy.stop()));
  const { db } = await proxied(t, { driver });
  await Promise.all([1, 2, 3].map(() => Item.findCount({ db })));
  const stalled = [...proxy.clients];
  proxy.state = 'silent';
  const timeout = 200;
  const calls = [
    Item.findCount({ db, timeout }),
    db.transaction(() => Item.findCount(), { timeout }),
    newItem('never').push({ db, timeout }),
  ];
  expect(await Promise.all(calls.map(outcomeOf))).toEqual(['TIMEOUT', 'TIMEOUT', 'TIMEOUT']);
  proxy.state = 'open';
  await expect.poll(() => stalled.filter((each) => proxy.clients.has(each)).length, PATIENCE).toBe(0);
  await db.transaction(() => newItem('later').push());
  expect(await column(t, 'MATCH (i:Item) RETURN i.token')).toEqual(['later']);
});

test('errors and timeouts leave no transaction open and no pooled connection taken', async () => {
  const { uri, username, password } = t.server;
  const driver = neo4j.driver(uri, neo4j.auth.basic(username, password), { maxConnectionPoolSize: 2 });
  onTestFinished(() => driver.close());
  const { db } = await proxied(t, { driver });
  const [id] = (await seedWorld(1)).accounts;
  const tag = () => Object.assign(new Tag(), { name: 'taken' });
  await tag().push();
  const holder = await t.db.driver.session().beginTransaction();
  await holder.run('MATCH (t:Tag) SET t.held = true');
  for (let round = 0; round < 4; round++) {
    await expect(tag().push({ db })).rejects.toThrow(UniqueError);
    await expect(db.transaction(() => db.cypher`NOT CYPHER`)).rejects.toThrow(/Invalid input/);
    const thrown = db.transaction(() =>
      Account.increment(id, { visits: 1 }).then(() => Promise.reject(new Error('no'))),
    );
    await expect(thrown).rejects.toThrow('no');
    const waiting = Tag.updateAll({ all: true, set: { last: 'late' }, db, timeout: 100 });
    await expect(waiting).rejects.toThrow(TimeoutError);
  }
  await holder.rollback();
  await expect.poll(() => openTransactions(t), PATIENCE).toEqual([]);
  expect(await column(t, 'MATCH (a:Account), (t:Tag) RETURN [a.visits, t.last]')).toEqual([[0, null]]);
});

test('a call that times out while it waits for ids does not fail the others that wait', async () => {
  const { db } = await proxied(t);
  await newItem('first').push();
  const holder = await t.db.driver.session().beginTransaction();
  await holder.run('MATCH (c:_HolonCounter) SET c.held = true');
  const [hasty, patient] = [newItem('hasty').push({ db, timeout: 100 }), newItem('patient').push({ db })];
  await expect(hasty).rejects.toThrow(TimeoutError);
  await holder.rollback();
  await patient;
  expect(await column(t, 'MATCH (i:Item) RETURN i.token ORDER BY i.token')).toEqual(['first', 'patient']);
});

test('a push that waits for another push of the same object honours its timeout', async () => {
  const account = (await Account.findById((await seedWorld(1)).accounts[0]))!;
  const holder = await t.db.driver.session().beginTransaction();
  await holder.run('MATCH (a:Account) SET a.held = true');
  const first = Object.assign(account, { visits: 1 }).push();
  await expect(account.push({ timeout: 50 })).rejects.toThrow(TimeoutError);
  await holder.rollback();
  await first;
  expect(await column(t, 'MATCH (a:Account) RETURN [a.visits, a._version]')).toEqual([[1, 2]]);
});

test('close settles every call that is under way, and leaves no socket', async () => {
  const { db, proxy } = await proxied(t);
  proxy.arm('mute');
  const write = newItem('unheard').push({ db });
  await expect.poll(() => proxy.faults, PATIENCE).toBe(1);
  await Item.findCount({ db });
  proxy.state = 'silent';
  const ended = Promise.allSettled([write, Item.findCount({ db })]);
  await db.close();
  const reasons = (await ended).map((each) => each.status === 'rejected' && each.reason);
  expect(reasons).toEqual([expect.any(OutcomeUnknownError), expect.any(ConnectionError)]);
  await expect(Item.findCount({ db })).rejects.toThrow(UsageError);
  await expect.poll(() => proxy.clients.size, PATIENCE).toBe(0);
});
