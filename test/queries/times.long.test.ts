import { Entity, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { expectFound, expectOrder } from './asking.js';

@Model()
class Slot extends Entity {
  @Property('zoneddatetime', { index: true }) zoned!: string;
  @Property('localdatetime', { index: true }) local!: string;
  @Property('time') time!: string;
  @Property('localtime', { index: true }) clock!: string;
}

const t = useDatabase([Slot]);

function store(property: string, values: readonly string[]) {
  return t.raw(`CREATE ${values.map((value, at) => `(:Slot { id: ${at + 1}, ${property}: ${value} })`)}`);
}

test("a 'zoneddatetime' goes by its instant, to the nanosecond, in any zone and as text", async () => {
  await store('zoned', [
    "datetime('2020-01-01T11:00:00.000000001[Europe/Oslo]')",
    "datetime('2020-01-02T04:00+18:00')",
    "'2020-01-01T11:00+01:00[Europe/Oslo]'",
    "datetime('2019-12-31T16:00-18:00')",
    "datetime('2020-01-01T09:59:59.999999999Z')",
    'null',
  ]);
  const ten = '2020-01-01T05:00[America/New_York]';
  await expectFound(Slot, { zoned: ten }, [2, 3, 4]);
  await expectFound(Slot, { zoned: { ne: ten } }, [1, 5]);
  await expectFound(Slot, { zoned: { gt: ten, lte: '2020-01-01T10:00:00.000000001Z' } }, [1]);
  await expectFound(Slot, { zoned: { in: [ten, '2020-01-01T10:59:59.999999999+01:00'] } }, [2, 3, 4, 5]);
  await expectOrder(Slot, { zoned: 'asc' }, [5, 2, 3, 4, 1, 6]);
  await expectOrder(Slot, { zoned: 'desc' }, [1, 2, 3, 4, 5, 6]);
  expect(await Slot.max('zoned')).toBe('2020-01-01T10:00:00.000000001Z');
  expect((await Slot.groupBy(['zoned'], { count: true })).map(({ count }) => count)).toEqual([1, 3, 1, 1]);
});

test.each([
  ['local', 'localdatetime', ['2020-01-01T10:00:00.000000001', '2020-01-01T10:00', '1999-12-31T23:00:00']],
  ['time', 'time', ['10:00:00.000000001Z', '10:00Z', '11:00+02:00']],
  ['clock', 'localtime', ['23:59:59.999999999', '10:00', '00:00']],
])('%s is filtered and ordered exactly, also where it is stored as text', async (key, make, [last, middle, first]) => {
  await store(key, [`${make}('${last}')`, `'${middle}'`, `${make}('${middle}')`, `${make}('${first}')`, 'null']);
  await expectFound(Slot, { [key]: middle }, [2, 3]);
  await expectFound(Slot, { [key]: { gt: middle, lte: last } }, [1]);
  await expectOrder(Slot, { [key]: 'asc' }, [4, 2, 3, 1, 5]);
  await t.raw(`MATCH (s:Slot { id: 5 }) SET s.${key} = '25 o\\'clock'`);
  await expectFound(Slot, { NOT: { [key]: { lt: middle } } }, [1, 2, 3]);
});
