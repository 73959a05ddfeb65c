import {
  Child,
  Edge,
  Entity,
  Model,
  matches,
  NotLoadedError,
  Parent,
  Property,
  type Rel,
  type WithEdge,
} from 'holon-ogm';
import { beforeEach, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';

@Model()
class Job extends Edge {
  @Property('integer') year!: number;
}

@Model({ access: { read: (actor?: { not: string }) => !actor || { name: { ne: actor.not } } } })
class Worker extends Entity {
  @Property('string', { index: true }) name!: string;
  @Property('integer') age!: number;
  @Child(() => [Firm], { edge: () => Job }) jobs!: WithEdge<Firm[], Job>;
  @Child(() => Worker, { nullable: true }) boss!: Rel<Worker> | null;
}

@Model(true)
class Firm extends Entity {
  @Parent(() => [Worker], 'jobs') staff!: Rel<Worker>[];
  @Parent(() => Worker, 'jobs') founder!: Rel<Worker> | null;
}

const t = useDatabase([Worker]);
const firms = async (where: object) => (await Firm.select(['id'], { where } as never)).map(({ id }) => id);
const workers = async (where: object) => (await Worker.select(['name'], { where } as never)).map(({ name }) => name);

beforeEach(async () => {
  await t.raw(`
    CREATE (one:Firm { id: 1 }), (two:Firm { id: 2 }), (bob:Worker { id: 2, name: 'bob', age: 20 }),
      (ann:Worker { id: 1, name: 'ann', age: 30 }), (cy:Worker { id: 3, name: 'cy' }), (nobody:Worker { name: 'nobody' }),
      (bob)-[:JOBS { year: 2002, _position: 0 }]->(one), (bob)-[:JOBS { year: 1999, _position: 1 }]->(two),
      (ann)-[:JOBS { year: 2003, _position: 1 }]->(one), (ann)-[:JOBS { year: 2001, _position: 0 }]->(one),
      (nobody)-[:JOBS { year: 1 }]->(two), (cy)-[:JOBS { year: 1 }]->(:Firm),
      (cy)-[:BOSS]->(bob), (cy)-[:BOSS]->(ann), (cy)-[:BOSS]->(bob), (ann)-[:BOSS]->(nobody), (nobody)-[:BOSS]->(bob)`);
});

test('each parallel edge counts through a @Parent, and each parent once', async () => {
  expect([await Firm.sum('staff.$edge.year' as never), await Worker.sum('jobs.$edge.year')]).toEqual([8005, 8005]);
  expect(await Firm.select(['staff.$edge.year', 'staff.name', 'staff.$count'] as never, { limit: 1 })).toEqual([
    { 'staff.$edge.year': [2001, 2003, 2002], 'staff.name': ['ann', 'bob'], 'staff.$count': 2 },
  ]);
  expect(await Firm.groupBy(['staff.name'], { sum: ['staff.$edge.year', 'staff.age'] } as never)).toEqual([
    { 'staff.name': 'ann', sum: { 'staff.$edge.year': 4004, 'staff.age': 30 } },
    { 'staff.name': 'bob', sum: { 'staff.$edge.year': 4001, 'staff.age': 40 } },
  ]);
  expect(await Firm.groupBy(['staff.$edge.year'] as never, { count: true })).toHaveLength(4);
});

test('matches reads the edges of a @Parent from its own list, which must be loaded', async () => {
  const where = { 'staff.$edge.year': 2003 } as Record<string, unknown>;
  const whole = await Firm.findAll({ include: ['staff.jobs', 'founder.jobs'] });
  expect(whole.map((firm) => matches(firm, where))).toEqual([true, false]);
  expect(whole.map((firm) => matches(firm, { 'founder.$edge.year': 2001 } as typeof where))).toEqual([true, false]);
  const [part] = await Firm.findAll({ include: ['staff'] });
  expect(() => matches(part, where)).toThrow(NotLoadedError);
});

test('a single @Parent with several edges is the parent with the lowest id, however it is asked for', async () => {
  expect((await Firm.findAll({ include: ['founder'] })).map(({ founder }) => founder?.name)).toEqual(['ann', 'bob']);
  expect(await firms({ 'founder.name': 'bob' })).toEqual([2]);
  expect(await firms({ OR: [{ 'founder.name': 'bob' }, { id: 9 }] })).toEqual([2]);
  expect(await firms({ 'founder.$edge.year': 2003 })).toEqual([]);
  expect(await firms({ 'founder.jobs.id': 2 })).toEqual([2]);
  expect(await Firm.select(['founder.name'], { orderBy: { 'founder.name': 'desc' }, limit: 2 })).toEqual([
    { 'founder.name': 'bob' },
    { 'founder.name': 'ann' },
  ]);
  expect(await Firm.sum('founder.age')).toBe(50);
  expect(await t.db.as({ not: 'ann' }, () => firms({ 'founder.name': 'bob' }))).toEqual([1, 2]);
});

test('so is a single @Child, also in a recursive step', async () => {
  expect((await Worker.findById(3))?.boss?.name).toBe('ann');
  expect([await workers({ 'boss.name': 'ann' }), await workers({ 'boss.name': 'bob' })]).toEqual([['cy'], []]);
  expect([await workers({ 'boss+.name': 'ann' }), await workers({ 'boss+.name': 'bob' })]).toEqual([['cy'], []]);
  expect(await Worker.select(['boss+.name'], { offset: 2 })).toEqual([{ 'boss+.name': ['ann'] }]);
});

test('a shared node with no id is no member, in filters, counts and rows', async () => {
  expect((await Worker.findById(3))?.jobs).toEqual([]);
  expect(await workers({ jobs: null })).toEqual(['cy']);
  expect(await workers({ 'jobs.$count': 0 })).toEqual(['cy']);
  expect(await workers({ boss: null })).toEqual(['ann', 'bob']);
  expect(await firms({ 'staff.name': 'nobody' })).toEqual([]);
  expect(await Firm.select(['staff.name', 'staff.$count'], { offset: 1 })).toEqual([
    { 'staff.name': ['bob'], 'staff.$count': 1 },
  ]);
});
