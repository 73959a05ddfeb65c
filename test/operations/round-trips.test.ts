import { AccessError, ConflictError } from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openTransactions } from '../faults/proxied.js';
import { useDatabase } from '../support/database.js';
import { census, column } from '../support/graph.js';
import { make } from '../support/library.js';
import { useRoundTrips } from '../support/round-trips.js';
import { Announced, Counter, Gauge, Hooked, Line, MODELS, Part, Ruled, Stamped, Validated } from './models.js';

const t = useDatabase(MODELS);
// Nothing is delivered, so the endpoint is never called.
const webhooks = {
  dispatch: false,
  endpoints: [{ name: 'log', url: 'http://127.0.0.1/', secret: `whsec_${'a'.repeat(32)}`, models: [Announced] }],
};
const trips = useRoundTrips(t, MODELS, { webhooks });

/** The round trips of upsert (twice), increment, updateAll and removeAll. */
async function everydayCalls(model: unknown, actor?: unknown): Promise<number[]> {
  const type = model as typeof Announced;
  const count = (work: () => unknown) => trips.count(() => trips.db.as(actor, work));
  const where = { name: 'a' };
  const upsert = () => type.upsert({ where, create: { count: 1 }, update: { count: 2 } });
  const counts = [await count(upsert), await count(upsert)];
  const [id] = await column<number>(t, "MATCH (n {name: 'a'}) RETURN n.id");
  counts.push(await count(() => type.increment(id, { count: 1 })));
  counts.push(await count(() => type.updateAll({ where: { count: 3 }, set: { count: 4 } })));
  expect(await column(t, "MATCH (n {name: 'a'}) RETURN [n.count, n._version]")).toEqual([[4, 4]]);
  counts.push(await count(() => type.removeAll({ where })));
  expect(await census(t)).toEqual({});
  return counts;
}

describe('a change without a read', () => {
  test.each([
    ['a plain model', Counter],
    ['timestamps()', Stamped],
    ['rules that allow the actor everything', Ruled],
  ])('takes one round trip with %s', async (_, model) => {
    expect(await everydayCalls(model, { admin: true })).toEqual([1, 1, 1, 1, 1]);
  });

  test.each([
    ['hooks', Hooked, 3],
    ['a validator', Validated, 1],
    ['rules with filters', Ruled, 3],
    ['a webhook', Announced, 3],
  ])('takes three with %s', async (_, model, removal) => {
    expect(await everydayCalls(model)).toEqual([3, 3, 3, 3, removal]);
    expect(await column(t, 'MATCH (e:_HolonWebhook) RETURN count(e)')).toEqual([model === Announced ? 5 : 0]);
  });

  test('takes one on an owned model, on a subclass and with a scope', async () => {
    const { id, lines } = await make(Gauge, { unit: 'kg', count: 0, lines: [make(Line), make(Line)] }).push({
      db: t.db,
    });
    const calls = [
      () => Line.increment(lines[0].id, { count: 1 }),
      () => Line.updateAll({ all: true, set: { count: 5 } }),
      () => Line.removeById(lines[0].id),
      () => Line.removeAll({ all: true }),
      () => Gauge.increment(id, { count: 1 }, { scope: 'small' }),
      () => Gauge.removeById(id, { scope: 'small' }),
    ];
    for (const call of calls) expect(await trips.count(call)).toBe(1);
    expect(await census(t)).toEqual({});
  });

  test('takes three where what is removed owns objects with hooks', async () => {
    await make(Hooked, { parts: [make(Part), make(Part)] }).push({ db: t.db });
    expect([await trips.count(() => Hooked.removeAll({ all: true })), await census(t)]).toEqual([3, {}]);
  });

  test('adds one round trip to a transaction', async () => {
    const { id } = await make(Counter).push({ db: t.db });
    const work = async () => {
      await Counter.increment(id, { count: 1 });
      await Counter.upsert({ where: { name: 'b' } });
    };
    expect(await trips.count(() => trips.db.transaction(work))).toBe(3);
  });
});

describe('under an access rule with a filter', () => {
  const counts = () => column(t, 'MATCH (n:Ruled) RETURN n.count');

  test('an update of what the rules do not read takes one round trip, and is judged under the lock', async () => {
    const ruled = await make(Ruled, { count: 1 }).push({ db: trips.db });
    expect(await trips.count(() => Object.assign(ruled, { name: 'a' }).push())).toBe(1);
    const other = await t.db.driver.session().beginTransaction();
    onTestFinished(() => other.close());
    await other.run('MATCH (n:Ruled) SET n.count = 500');
    const outcome = Object.assign(ruled, { name: 'b' })
      .push()
      .catch((error) => error);
    await expect.poll(async () => (await openTransactions(t)).join(), { timeout: 20_000 }).toContain('._lock');
    await other.commit();
    expect(await outcome).toBeInstanceOf(AccessError);
    expect(await column(t, 'MATCH (n:Ruled) RETURN [n.name, n._version]')).toEqual([['a', 2]]);
  });

  test('such an update is still a conflict on a stale object, and is undone with its transaction', async () => {
    const ruled = await make(Ruled, { count: 1 }).push();
    const failing = t.db.transaction(() =>
      Object.assign(ruled, { name: 'a' })
        .push()
        .then(() => Promise.reject(new Error('back'))),
    );
    await expect(failing).rejects.toThrow('back');
    await Ruled.increment(ruled.id, { count: 1 });
    await expect(ruled.push()).rejects.toThrow(ConflictError);
    expect(await column(t, 'MATCH (n:Ruled) RETURN n.name')).toEqual([null]);
  });

  test('a create, and an update of what the rules read, each take two round trips', async () => {
    const ruled = make(Ruled, { count: 1 });
    expect(await trips.count(() => ruled.push())).toBe(2);
    ruled.count++;
    expect([await trips.count(() => ruled.push()), await counts()]).toEqual([2, [2]]);
  });

  test('a denial is reported before anything that the write itself runs into', async () => {
    await t.raw("CREATE (:Ruled {id: -1, count: 500}), (:Ruled {id: -2, name: 'taken', count: 1})");
    const ruled = (await Ruled.findById(-1, { db: t.db, ignoreAccessChecks: true })) as Ruled;
    await expect(Object.assign(ruled, { count: 1, name: 'taken' }).push()).rejects.toThrow(AccessError);
  });

  test('a transaction can catch a denial of the stored state, and commits nothing of that write', async () => {
    await t.raw('CREATE (:Ruled {id: -1, count: 500})');
    const ruled = (await Ruled.findById(-1, { db: t.db, ignoreAccessChecks: true })) as Ruled;
    await t.db.transaction(async () => {
      await expect(Object.assign(ruled, { count: 1 }).push()).rejects.toThrow(AccessError);
      await make(Counter).push();
    });
    expect([await counts(), await census(t)]).toEqual([[500], { Ruled: 1, Counter: 1 }]);
  });
});
