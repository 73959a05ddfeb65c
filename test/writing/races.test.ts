import { Child, ConflictError, Entity, Model, Property, type Rel } from 'holon-ogm';
import { expect, onTestFinished, test } from 'vitest';
import { connectionOf } from '../../src/session/registry.js';
import { useDatabase } from '../support/database.js';
import { column } from '../support/graph.js';

// Under a read rule, a tree is read level by level.
@Model({ persistent: false, access: { read: () => ({ number: { gt: 0 } }), create: true } })
class Stop extends Entity {
  @Property('integer') number!: number;
  @Child(() => Stop, { nullable: true }) next!: Rel<Stop> | null;
}

@Model({ access: 'public' })
class Route extends Entity {
  @Property('string') name!: string;
  @Child(() => Stop, { nullable: true }) first!: Stop | null;
}

const t = useDatabase([Route]);
const NUMBERS = [1, 2, 3, 4, 5, 6, 7, 8];
const numbersFrom = (stop: Stop | null): number[] => (stop ? [stop.number, ...numbersFrom(stop.next)] : []);

/** Stores a route, whose stops then get new ids after each of the next statements that read. */
async function renumberedAfterReads(times: number): Promise<void> {
  const first = NUMBERS.reduceRight<Stop | null>((next, number) => Object.assign(new Stop(), { number, next }), null);
  await Object.assign(new Route(), { first }).push();
  const { extensions } = connectionOf(t.db);
  extensions.push({
    async read(_operation, _statement, next) {
      const rows = await next();
      if (times-- > 0) await t.raw('MATCH (s:Stop) SET s.id = s.id + 1000');
      return rows;
    },
  });
  onTestFinished(() => void extensions.pop());
}

test('a read starts again if owned objects get new ids between its statements', async () => {
  await renumberedAfterReads(1);
  const { first } = await Route.findOneOrFail();
  expect(numbersFrom(first)).toEqual(NUMBERS);
  expect([first!.id]).toEqual(await column(t, 'MATCH (:Route)-->(s) RETURN s.id'));
});

test('a read gives up, and no part of the list, if they keep getting new ids', async () => {
  await renumberedAfterReads(Number.POSITIVE_INFINITY);
  await expect(Route.findOneOrFail()).rejects.toThrow(/kept getting new ids/);
});

test('of two pushes whose hooks each push the other’s object, one is refused and neither waits for ever', async () => {
  const routes = ['a', 'b'].map((name) => Object.assign(new Route(), { name }));
  await Route.pushAll(routes);
  const waiting = new Set<unknown>(routes);
  let open = () => {};
  const bothBegun = new Promise<void>((resolve) => {
    open = resolve;
  });
  const stop = t.db.on('beforeUpdate', async (route) => {
    if (!waiting.delete(route)) return;
    if (waiting.size === 0) open();
    await bothBegun;
    await routes.find((other) => other !== route)!.push();
  });
  onTestFinished(stop);

  const results = await Promise.allSettled(routes.map((each) => Object.assign(each, { name: `${each.name}2` }).push()));
  expect(results.flatMap((each) => (each.status === 'rejected' ? [each.reason] : []))).toEqual([
    expect.any(ConflictError),
  ]);
  // The other's hook has pushed the refused change.
  expect(await column(t, 'MATCH (r:Route) RETURN r.name ORDER BY r.name')).toEqual(['a2', 'b2']);
});
