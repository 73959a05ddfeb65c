import {
  ConflictError,
  connect,
  isNew,
  link,
  OutcomeUnknownError,
  UniqueError,
  UsageError,
  ValidationError,
  versionOf,
} from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { proxied } from '../faults/proxied.js';
import { useDatabase } from '../support/database.js';
import { census, column } from '../support/graph.js';
import { make } from '../support/library.js';
import { Counter, Gauge, Line, MODELS, Stamped } from './models.js';

const t = useDatabase(MODELS);
const MAX = Number.MAX_SAFE_INTEGER;
const stored = (expression: string) => column(t, `MATCH (n:Counter) RETURN ${expression} ORDER BY n.id`);
const typed = (key: string) => stored(`[toString(n.${key}), split(valueType(n.${key}), ' ')[0], n._version]`);
const times = (work: (at: number) => Promise<unknown>) => Promise.all(Array.from({ length: 32 }, (_, at) => work(at)));

// A hook that does nothing makes each call load its objects. Both ways must do the same.
describe.each([false, true])('with objects loaded: %s', (loaded) => {
  const setUp = async (graph: string) => {
    await t.raw(graph);
    if (loaded) onTestFinished(t.db.on('beforeValidate', () => {}));
  };

  test.each([
    ['count', 'null', 2, '2', 'INTEGER', 1],
    ['count', '5', 0, '5', 'INTEGER', null],
    ['count', '2.0', 1, '3', 'INTEGER', 1],
    ['count', `${MAX - 1}`, 1, `${MAX}`, 'INTEGER', 1],
    ['amount', '1', 0.5, '1.5', 'FLOAT', 1],
    ['amount', '1.5', 0.5, '2', 'INTEGER', 1],
    ['amount', `${MAX}`, 1, '9.007199254740992E15', 'FLOAT', 1],
    ['ratio', '1', 1, '2.0', 'FLOAT', 1],
    ['total', '9223372036854775806', 1n, '9223372036854775807', 'INTEGER', 1],
  ])('increment of %s, which holds %s, by %s stores %s', async (key, before, amount, ...after) => {
    await setUp(`CREATE (:Counter {id: -1, ${key}: ${before}})`);
    const counter = await Counter.increment(-1, { [key]: amount });
    expect(await typed(key)).toEqual([after]);
    expect([Number(counter[key as 'count']), versionOf(counter)]).toEqual([Number(after[0]), after[2] ?? 0]);
  });

  test.each([
    ['count', `${MAX}`, 1, ValidationError],
    ['count', `${-MAX}`, -1, ValidationError],
    ['count', '1', 0.5, ValidationError],
    ['count', "'five'", 1, UsageError],
    ['count', '[1]', 1, UsageError],
    ['amount', '9007199254740993', 1, UsageError],
    ['total', '9223372036854775807', 1n, ValidationError],
    ['rank', '1', 1, UniqueError],
  ])('increment of %s, which holds %s, by %s is refused', async (key, before, amount, error) => {
    await setUp(`CREATE (:Counter {id: -1, ${key}: ${before}}), (:Counter {id: -2, rank: 2})`);
    await expect(Counter.increment(-1, { [key]: amount })).rejects.toThrow(error);
    expect(await stored('n._version')).toEqual([null, null]);
  });

  test('a value that is stored already is left as it is, and moves no version', async () => {
    await setUp(`CREATE (:Counter {id: 1, seen: datetime('2020-01-01T12:00:00.000000123+02:00'), tags: ['a'], data: '{"a":1}'}),
      (:Counter {id: 2, seen: localdatetime('2020-01-01T10:00'), tags: ['a'], data: '{"a":1}'})`);
    const set = { seen: new Date('2020-01-01T10:00Z'), tags: ['a'], data: { a: 1 }, count: null };
    for (const id of [1, 2]) expect(await Counter.updateAll({ where: { id }, set })).toBe(1);
    expect(await stored('n._version')).toEqual([null, null]);
    await Counter.updateAll({ where: { id: 1 }, set: { ...set, tags: null } });
    expect(await stored('[toString(n.seen), n.tags, n._version]')).toEqual([
      ['2020-01-01T12:00:00.000000123+02:00', null, 1],
      ['2020-01-01T10:00:00', ['a'], null],
    ]);
  });

  test('a value of the wrong type or outside its enum, or an object that lacks a required one, is refused', async () => {
    await setUp("CREATE (:Counter {id: 1, name: 'a'}), (:Counter:Gauge {id: 2, name: 'b'})");
    for (const call of [
      () => Counter.updateAll({ where: { id: 1 }, set: { count: 'x' as never } }),
      () => Counter.updateAll({ where: { id: 1 }, set: { state: 'broken' } }),
      () => Counter.updateAll({ all: true, set: { count: 1 } }),
      () => Counter.increment(2, { count: 1 }),
      () => Counter.upsert({ where: { name: 'b' }, update: { count: 1 } }),
      () => Gauge.upsert({ where: { name: 'c' } }),
    ]) {
      await expect(call()).rejects.toThrow(ValidationError);
    }
    expect(await stored('n._version')).toEqual([null, null]);
    expect(await Gauge.updateAll({ all: true, set: { unit: 'kg' } })).toBe(1);
  });

  test('a taken value is a UniqueError that names its field, in a transaction too', async () => {
    await setUp("CREATE (:Counter {id: -1, name: 'a', rank: 1}), (:Counter {id: -2, name: 'b'})");
    const calls = [
      ['rank', () => Counter.updateAll({ where: { name: 'b' }, set: { rank: 1 } })],
      ['rank', () => Counter.upsert({ where: { name: 'b' }, update: { rank: 1 } })],
      ['rank', () => Counter.upsert({ where: { name: 'c' }, create: { rank: 1 } })],
      ['id', () => Counter.upsert({ where: { name: 'c' }, create: { id: -1 } })],
      ['name', () => Gauge.upsert({ where: { name: 'a' }, create: { unit: 'kg' } })],
    ] as const;
    for (const [path, call] of calls) {
      const expected = { code: 'NOT_UNIQUE', problems: [{ path }] };
      await expect(call()).rejects.toMatchObject(expected);
      await expect(t.db.transaction<unknown>(call)).rejects.toMatchObject(expected);
    }
    expect(await stored('n._version')).toEqual([null, null]);
  });

  test('upsert gives an object that can be changed and pushed, whether it was there or not', async () => {
    await setUp('RETURN 1');
    const created = await Gauge.upsert({ where: { name: 'a' }, create: { unit: 'kg' }, depth: 0 });
    expect([isNew(created), created.state, created.lines, created.oldLines]).toEqual([false, 'on', [], []]);
    created.lines.push(make(Line, { count: 1 }));
    created.oldLines.push(make(Line));
    await created.push();
    const found = await Counter.upsert({ where: { id: created.id }, update: { count: 7 } });
    expect([found instanceof Gauge, found.count, found.lines.length, versionOf(found)]).toEqual([true, 7, 1, 3]);
    expect(() => found.oldLines).toThrow(/not loaded/);
    await Object.assign(found, { count: 8 }).push();
    await expect(Object.assign(created, { amount: 1 }).push()).rejects.toThrow(ConflictError);
    expect((await Counter.upsert({ where: { name: 'b' } })).id).toBe(created.id + 1);
  });

  test('upsert finds another id when a program has taken the next one', async () => {
    const { id } = await Counter.upsert({ where: { name: 'a' } });
    await setUp(`UNWIND range(1, 3) AS step CREATE (:Counter {id: ${id} + step})`);
    await Counter.upsert({ where: { name: 'b' } });
    expect(await census(t)).toEqual({ Counter: 5 });
  });

  test('a change to an owned object moves the version of its aggregate, once', async () => {
    const counter = await make(Counter, { lines: [make(Line), make(Line)] }).push();
    await setUp('CREATE (:Line {id: -1})');
    const line = await Line.increment(counter.lines[0].id, { count: 1 });
    await Object.assign(line, { count: 2 }).push();
    expect(await Line.updateAll({ where: { id: { gt: 0 } }, set: { count: 3 } })).toBe(2);
    expect(await stored('n._version')).toEqual([4]);
    expect((await Line.increment(-1, { count: 1 })).count).toBe(1);
    expect([await Line.removeAll({ all: true }), await stored('n._version')]).toEqual([3, [5]]);
  });

  test('timestamps() are kept, and move only with a change', async () => {
    await setUp("CREATE (:Stamped {id: -1, name: 'a', count: 1, updatedAt: datetime('2001-01-01T00:00Z')})");
    const start = new Date();
    const same = await Stamped.upsert({ where: { name: 'a' }, update: { count: 1 } });
    expect(same.updatedAt.getUTCFullYear()).toBe(2001);
    const added = await Stamped.increment(-1, { count: 1 });
    const created = await Stamped.upsert({ where: { name: 'b' } });
    await t.raw('MATCH (n:Stamped {id: -1}) REMOVE n.updatedAt');
    await Stamped.updateAll({ where: { name: 'a' }, set: { count: 9 } });
    const updated = await Stamped.findOneOrFail({ where: { name: 'a' } });
    for (const time of [added.updatedAt, created.createdAt, created.updatedAt, updated.updatedAt]) {
      expect(time >= start).toBe(true);
    }
    expect(updated.createdAt).toBeNull();
  });
});

describe('with 32 clients on one object', () => {
  test('every increment counts, and gives a value of its own', async () => {
    const { id, lines } = await make(Counter, { count: 0, lines: [make(Line)] }).push();
    const results = (await times(() => Counter.increment(id, { count: 1 }, { scope: 'small' }))) as Counter[];
    expect(new Set(results.map(({ count }) => count)).size).toBe(32);
    await times(() => Line.increment(lines[0].id, { count: 1 }));
    expect(await column(t, 'MATCH (n:Counter)-->(l) RETURN [n.count, l.count, n._version]')).toEqual([[32, 32, 65]]);
  });

  test('one upsert creates, one updateAll claims and one removeAll removes', async () => {
    await times((at) => Counter.upsert({ where: { name: 'a' }, create: { count: 0 }, update: { amount: at } }));
    expect(await stored('n._version')).toEqual([32]);
    const claims = await times((at) => Counter.updateAll({ where: { count: 0 }, set: { count: at + 1 } }));
    expect([claims.filter(Boolean), await stored('n.count')]).toEqual([[1], [claims.indexOf(1) + 1]]);
    expect((await times(() => Counter.removeAll({ where: { name: 'a' } }))).filter(Boolean)).toEqual([1]);
  });
});

test('each call empties what the cache holds of its objects', async () => {
  const { uri, username, password } = t.server;
  const db = await connect({ uri, username, password, models: MODELS, sync: false, useCache: true });
  onTestFinished(() => db.close());
  await db.run(async () => {
    const { id, lines } = await make(Counter, { name: 'a', lines: [make(Line)] }).push();
    const seen = async () => (await Counter.findAll()).map((each) => [each.count, each.lines[0]?.count]);
    const steps = [
      [() => null, [[null, null]]],
      [() => Counter.increment(id, { count: 1 }), [[1, null]]],
      [() => Line.increment(lines[0].id, { count: 1 }), [[1, 1]]],
      [() => Counter.upsert({ where: { name: 'a' }, update: { count: 2 } }), [[2, 1]]],
      [() => db.transaction(() => Counter.updateAll({ all: true, set: { count: 3 } })), [[3, 1]]],
      [() => Counter.removeAll({ all: true }), []],
    ] as const;
    for (const [call, expected] of steps) {
      await call();
      expect(await seen()).toEqual(expected);
    }
  });
});

describe('when the connection is lost', () => {
  const lossy = () => proxied(t, { models: MODELS });

  test('a write that was applied is recognised, and gives its result', async () => {
    const { db, proxy } = await lossy();
    const { id } = await make(Counter, { count: 0, lines: [make(Line), make(Line)] }).push({ db });
    proxy.arm('after');
    expect((await Counter.increment(id, { count: 1 }, { db })).count).toBe(1);
    proxy.arm('after');
    expect((await Counter.upsert({ where: { name: 'b' }, create: { count: 1 }, db })).oldLines).toEqual([]);
    proxy.arm('after');
    expect(await Counter.updateAll({ where: { count: 1 }, set: { count: 5 }, db })).toBe(2);
    proxy.arm('after');
    expect(await Line.removeAll({ all: true, db })).toBe(2);
    expect([proxy.faults, await stored('[n.count, n._version]')]).toEqual([
      4,
      [
        [5, 4],
        [5, 2],
      ],
    ]);
  });

  test('a write that arrives late, after it was sent again and covered by another, is not applied twice', async () => {
    const { db, proxy } = await lossy();
    const { id } = await make(Counter, { count: 0 }).push({ db });
    proxy.arm('late');
    await Counter.increment(id, { count: 1 }, { db });
    await Counter.increment(id, { count: 10 }, { db });
    await proxy.deliver();
    expect(await stored('n.count')).toEqual([11]);
  });

  test('a request that is lost is sent again, whoever wrote last, and is not applied if it arrives after all', async () => {
    const { db, proxy } = await lossy();
    const { id, lines } = await make(Counter, { name: 'a', count: 0, lines: [make(Line)] }).push({ db });
    const stale = (await Counter.findById(id, { db })) as Counter;
    const calls = [
      () => Counter.increment(id, { count: 1 }, { db }),
      () => Line.increment(lines[0].id, { count: 1 }, { db }),
      () => Counter.upsert({ where: { name: 'a' }, update: { amount: 1 }, db }),
      () => link(stale, 'oldLines', make(Line), { db }),
      async () => expect(await Counter.updateAll({ where: { count: 1 }, set: { amount: 2 }, db })).toBe(1),
    ];
    for (const call of calls) {
      await t.raw("MATCH (n:Counter) SET n._version = n._version + 1, n._write = 'of another process'");
      proxy.arm('late');
      await call();
    }
    await Counter.increment(id, { amount: 5 }, { db });
    await proxy.deliver();
    expect([proxy.faults, await stored('[n.count, n.amount, n._version]')]).toEqual([5, [[1, 7, 12]]]);
    expect(await column(t, 'MATCH (n:Line) RETURN n.count ORDER BY n.id')).toEqual([1, null]);
  });

  test('a removal gives its count whether its request or its answer is lost, and spares what comes later', async () => {
    const { db, proxy } = await lossy();
    for (const fault of ['after', 'late'] as const) {
      await t.raw('CREATE (:Counter {id: -1}), (:Counter {id: -2})');
      proxy.arm(fault);
      expect(await Counter.removeAll({ all: true, db })).toBe(2);
    }
    await t.raw('CREATE (:Counter {id: -3})');
    await proxy.deliver();
    expect([proxy.faults, await stored('n.id')]).toEqual([2, [-3]]);
  });

  test('a write whose mark is covered is not sent again, even by one that was begun first', async () => {
    const { db, proxy } = await lossy();
    const { id } = await make(Counter, { count: 0 }).push({ db });
    const covers = [
      async () => {
        const { text, parameters } = t.statements.find((each) => each.text.includes('$rows.add'))!;
        await t.db.driver.executeQuery(text, parameters);
      },
      () => Counter.updateById(id, (counter) => Object.assign(counter, { amount: 1 }), { db: t.db }),
      () => t.raw("MATCH (n:Counter) SET n._version = n._version + 1, n._write = 'of another process'"),
    ];
    await Counter.increment(id, { total: 1n }, { db: t.db });
    for (const cover of covers) {
      proxy.arm('after');
      proxy.meanwhile = cover;
      await expect(Counter.increment(id, { count: 1 }, { db })).rejects.toThrow(OutcomeUnknownError);
    }
    expect(await stored('[n.count, n.total]')).toEqual([[3, 2]]);
  });

  test('a bulk call is known by its receipt whatever follows it, until that is dropped', async () => {
    const { db, proxy } = await lossy();
    await t.raw('CREATE (:Counter {id: -1, count: 0})');
    const set = (count: number) => Counter.updateAll({ where: { count: 0 }, set: { count }, db });
    proxy.arm('after');
    proxy.meanwhile = () => t.raw("MATCH (n:Counter) SET n.count = 0, n._write = 'of another process'");
    expect(await set(1)).toBe(1);
    // With 63 further receipts, the next one in the same place drops it.
    proxy.meanwhile = async () => {
      const { sent } = (await t.raw('MATCH (c:_HolonCounter) RETURN max(c.receipts[0]) AS sent'))[0];
      await t.raw(
        "MATCH (c:_HolonCounter) WHERE c.receipts[0] = $sent SET c.receipts = [at IN range(1, 63) | '0'] + $sent",
        { sent },
      );
      await t.raw('MATCH (n:Counter) SET n.count = 0');
      while ((await column(t, 'MATCH (c:_HolonCounter) WHERE $sent IN c.receipts RETURN 1', { sent })).length > 0) {
        await Counter.updateAll({ where: { count: 0 }, set: { amount: performance.now() }, db: t.db });
      }
    };
    proxy.arm('after');
    await expect(set(2)).rejects.toThrow(OutcomeUnknownError);
    expect(await stored('n.count')).toEqual([0]);
  });

  test('a call that is cancelled along with a later one still succeeds', async () => {
    await t.raw('CREATE (:Counter {id: -1, count: 0, _HolonCancelled: 9000000000000000})');
    await t.raw(
      "UNWIND range(0, 7) AS at MERGE (c:_HolonCounter {label: '_HolonReceipts' + at}) SET c._HolonCancelled = 9000000000000000",
    );
    onTestFinished(async () => void (await t.raw('MATCH (c:_HolonCounter) REMOVE c._HolonCancelled')));
    await Counter.increment(-1, { count: 1 });
    expect(await Counter.updateAll({ where: { count: 1 }, set: { count: 2 } })).toBe(1);
    expect(await stored('[n.count, n._version]')).toEqual([[2, 2]]);
  });

  test('in a transaction, a bulk call that was not applied runs again', async () => {
    const { db, proxy } = await lossy();
    await make(Counter, { count: 0 }).push({ db });
    proxy.arm('before');
    expect(await db.transaction(() => Counter.updateAll({ all: true, set: { count: 1 } }))).toBe(1);
    proxy.arm('before');
    expect(await db.transaction(() => Counter.removeAll({ all: true }))).toBe(1);
    expect(await census(t)).toEqual({});
  });
});
