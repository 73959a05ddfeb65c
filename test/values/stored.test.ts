import { changes, Entity, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { schemaOf } from '../../decorators/resolve.js';
import { seed } from '../../src/files/seed.js';
import { operationFor } from '../../src/session/operation.js';
import { useDatabase } from '../support/database.js';
import { useFolder } from '../support/files.js';
import { Film, GRAPH, MODELS, Note } from './models.js';

@Model()
class Timetable extends Entity {
  @Property(['localdatetime']) local!: string[];
  @Property(['zoneddatetime']) zoned!: string[];
  @Property(['time']) times!: string[];
  @Property(['localtime']) clocks!: string[];
}

const t = useDatabase([Timetable, ...MODELS]);
const folder = useFolder();

const TIMES = {
  local: ['-000044-03-15T12:00:00', '1969-12-31T23:59:59.999999999', '+999999999-12-31T00:00:00'],
  zoned: [
    '2020-10-25T02:30:00.000000001+02:00[Europe/Oslo]',
    '2020-10-25T02:30:00.000000001+01:00[Europe/Oslo]',
    '1969-12-31T23:59:59.5+00:00[UTC]',
    '2020-01-01T00:00:00+05:30[Asia/Kolkata]',
    '0001-01-01T00:00:00-18:00',
  ],
  times: ['00:00:00.000000001+18:00', '23:59:59-00:00:30', '12:00:00Z'],
  clocks: ['00:00:00', '23:59:59.999999999'],
};

test('times are stored as Cypher parses their text, and read back exactly', async () => {
  await Object.assign(new Timetable(), TIMES).push();
  const same = `MATCH (n:Timetable) RETURN n.local = [x IN $local | localdatetime(x)] AS local,
    n.zoned = [x IN $zoned | datetime(x)] AS zoned, n.clocks = [x IN $clocks | localtime(x)] AS clocks,
    [x IN n.times | toString(x)] = $times AS times`;
  expect(await t.raw(same, TIMES)).toEqual([{ local: true, zoned: true, times: true, clocks: true }]);
  const read = await Timetable.findOneOrFail();
  expect(read).toMatchObject(TIMES);
  read.clocks[0] = '00:00';
  expect(changes(read)).toEqual({});
});

test('a seed sets converted values and labels by key, and refuses a keyless model', async () => {
  await t.raw(GRAPH);
  folder.write('films.json', '[{"title":"Matrix","budget":7,"marks":["Silent"]},{"title":"Up","starts":"9:00"}]');
  const { connection } = operationFor({ db: t.db });
  const run = (type: object) =>
    seed(connection, [{ model: schemaOf(type), rows: schemaOf(type), path: folder.path('films.json') }]);
  expect(await run(Film)).toEqual([{ created: 1, updated: 1, unchanged: 0 }]);
  expect(await run(Film)).toEqual([{ created: 0, updated: 0, unchanged: 2 }]);
  expect(await t.raw('MATCH (n:Silent) RETURN n.budget AS budget, n.plot AS plot')).toEqual([
    { budget: 7, plot: 'A hacker wakes' },
  ]);
  await expect(run(Note)).rejects.toThrow(/id: false/);
});
