import { changes, Entity, isNew, Model, OutcomeUnknownError, Property, versionOf } from 'holon-ogm';
import { expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { census, column } from '../support/graph.js';
import { Account, Item, MODELS, newItem } from './models.js';
import { openTransactions, type Proxied, proxied } from './proxied.js';
import { seedWorld } from './writes.js';

@Model(true)
class Login extends Entity {
  @Property('string') secret!: string;

  beforeCreate(): void {
    this.secret = `hash of ${this.secret}`;
  }
}

const t = useDatabase([...MODELS, Login]);
const QUICK = { maxRetryTime: 0 };

/** The write is applied, and then the server cannot be reached, so that nobody can ask. */
async function applyUnheard({ db, proxy }: Proxied, write: () => PromiseLike<unknown>): Promise<void> {
  proxy.arm('after');
  proxy.meanwhile = () => {
    proxy.state = 'refusing';
    proxy.cut();
  };
  await expect(db.run(async () => write())).rejects.toThrow(OutcomeUnknownError);
  proxy.state = 'open';
}

async function changedAccount({ db }: Pick<Proxied, 'db'>): Promise<Account> {
  const account: Account = (await Account.findById((await seedWorld(1)).accounts[0], { db }))!;
  account.journal.tokens.push('mine');
  return account;
}

const journal = () => column(t, 'MATCH (n:Journal) RETURN n.tokens');

test('pushing again after an unknown outcome adopts a create that was applied', async () => {
  const item = newItem('once');
  const link = await proxied(t, QUICK);
  await applyUnheard(link, () => item.push());
  expect(isNew(item)).toBe(true);
  await item.push({ db: link.db });
  expect(await column(t, 'MATCH (i:Item)-->(p:Part) RETURN [i.id, p.id]')).toEqual([[item.id, item.part.id]]);
  expect(await census(t)).toEqual({ Item: 1, Part: 1 });
});

test('pushing again adopts an update that was applied, and writes what has changed since', async () => {
  const link = await proxied(t, QUICK);
  const account = await changedAccount(link);
  await applyUnheard(link, () => account.push());
  account.journal.tokens.push('more');
  await account.push();
  expect([await journal(), versionOf(account)]).toEqual([[['mine', 'more']], 3]);
});

test('running a transaction again after an unknown outcome does not create its objects twice', async () => {
  const link = await proxied(t, QUICK);
  const [first, second] = [newItem('first'), newItem('second')];
  const work = () => link.db.transaction(() => first.push().then(() => second.push()));
  await applyUnheard(link, work);
  await work();
  expect(await column(t, 'MATCH (i:Item) RETURN i.id ORDER BY i.token')).toEqual([first.id, second.id]);
});

test('what a hook set in a push that turns out to be applied is not undone by the next push', async () => {
  const login = Object.assign(new Login(), { secret: 'plain' });
  const link = await proxied(t, QUICK);
  await applyUnheard(link, () => login.push());
  await login.push({ db: link.db });
  expect(await column(t, 'MATCH (n:Login) RETURN n.secret')).toEqual(['hash of plain']);
  expect([login.secret, changes(login)]).toEqual(['hash of plain', {}]);
});

test.each(['alone', 'in a transaction'])(
  'a change made while a push is under way, %s, outlasts finding that the push was applied',
  async (how) => {
    const link = await proxied(t, QUICK);
    const item = newItem('first');
    const [pushed, later] = [item.part, newItem('later').part];
    const work = async () => {
      const pushing = item.push();
      Object.assign(item, { token: 'second', part: later });
      await pushing;
    };
    await applyUnheard(link, how === 'alone' ? work : () => link.db.transaction(work));
    await item.push({ db: link.db });
    expect([item.token, item.part === later, versionOf(item), pushed.id]).toEqual([
      'second',
      true,
      2,
      expect.any(Number),
    ]);
    expect(await column(t, 'MATCH (i:Item)-->(p:Part) RETURN [i.token, p.id]')).toEqual([['second', later.id]]);
  },
);

test('a create that arrives after it was pushed again is stored once', async () => {
  const { db, proxy } = await proxied(t);
  const item = newItem('once');
  proxy.arm('late');
  await expect(item.push({ db })).rejects.toThrow(OutcomeUnknownError);
  await item.push({ db });
  await proxy.deliver();
  expect(await column(t, 'MATCH (i:Item) RETURN i.id')).toEqual([item.id]);
});

test('a create that arrives while it is being pushed again is stored once', async () => {
  const { db, proxy } = await proxied(t);
  const item = newItem('once');
  proxy.arm('late');
  await expect(item.push({ db })).rejects.toThrow(OutcomeUnknownError);
  const off = db.on('beforeCreate', () => proxy.deliver());
  await expect(item.push({ db })).rejects.toThrow(OutcomeUnknownError);
  off();
  await item.push({ db });
  expect(await column(t, 'MATCH (i:Item) RETURN i.id')).toEqual([item.id]);
});

test('a write whose traces are covered stays unknown until a pull, and is never called a conflict', async () => {
  const { db, proxy } = await proxied(t);
  const account = await changedAccount({ db });
  proxy.arm('after');
  proxy.meanwhile = () => Account.increment(account.id, { visits: 1 }, { db: t.db });
  await expect(account.push()).rejects.toThrow(OutcomeUnknownError);
  await expect(account.push()).rejects.toThrow(OutcomeUnknownError);
  await account.pull();
  account.journal.tokens.push('more');
  await account.push();
  expect(await journal()).toEqual([['mine', 'more']]);
});

test('a remove that is cut is not said to have found what was never there', async () => {
  const { db, proxy } = await proxied(t);
  proxy.arm('after');
  await expect(Item.removeById(404_404, { db })).rejects.toThrow(OutcomeUnknownError);
});

test('a node that is deleted while the question waits for its lock is not taken for one that stayed', async () => {
  const { db, proxy } = await proxied(t);
  const [id] = (await seedWorld(1)).accounts;
  const remover = await t.db.driver.session().beginTransaction();
  onTestFinished(() => remover.close());
  proxy.arm('after');
  proxy.meanwhile = () => remover.run('MATCH (a:Account) DETACH DELETE a');
  const outcome = Account.increment(id, { visits: 1 }, { db }).catch((error) => error);
  await expect.poll(async () => (await openTransactions(t)).join(), { timeout: 20_000 }).toContain('._lock');
  await remover.commit();
  expect(await outcome).toBeInstanceOf(OutcomeUnknownError);
});

test('raw Cypher that is cut is never sent again, nor is a transaction in which it may have erased the proof', async () => {
  const { db, proxy } = await proxied(t);
  const [id] = (await seedWorld(1)).accounts;
  proxy.arm('after', 'after');
  await expect(db.cypher`/* write */ CREATE (:Mark)`).rejects.toThrow(OutcomeUnknownError);
  const erasing = db.transaction(async () => {
    await Account.increment(id, { visits: 1 });
    await db.cypher`MATCH (a:Account) SET a = { id: a.id, visits: a.visits }`;
  });
  await expect(erasing).rejects.toThrow(OutcomeUnknownError);
  expect(await column(t, 'MATCH (a:Account) RETURN [a.visits, COUNT { (:Mark) }]')).toEqual([[1, 1]]);
});
