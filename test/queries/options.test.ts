import { Child, Entity, Labels, Model, matches, NotLoadedError, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { schemaOf } from '../../decorators/resolve.js';
import { findCount } from '../../src/queries/finders.js';
import { restricted } from '../../src/queries/options.js';
import { useDatabase } from '../support/database.js';
import { expectFound, expectOrder, idsOf } from './asking.js';

class Money {
  constructor(readonly euros: number) {}
  toString(): string {
    return `€${this.euros}`;
  }
}

const read = (cents: number): Money => new Money(cents / 100);

function write(money: Money): number {
  if (!(money instanceof Money)) throw new Error('It is not money.');
  return money.euros * 100;
}

@Model({ id: false })
class Agent extends Entity<string> {
  @Property('string') name!: string;
}

@Model()
class House extends Entity<string> {
  @Property('string', { key: true }) code!: string;
  @Property('integer', { convert: { read, write } }) price!: Money;
  @Property(['integer'], { convert: { read: (all) => all.map(read), write: (all: Money[]) => all.map(write) } })
  bids!: Money[];
  @Property('string', { lazy: true }) notes!: string;
  @Labels(['Listed', 'For sale']) marks!: string[];
  @Child(() => [Agent], { unique: true, lazy: true }) agents!: Agent[];
  @Child(() => [House], { ordered: false, lazy: true }) seen!: House[];
  @Child(() => [House], { direction: 'both', lazy: true }) neighbours!: House[];
}

const t = useDatabase([House]);
const euros = (amount: number): Money => new Money(amount);

const seed = () =>
  t.raw(`CREATE (a:House:Listed { code: 'a', price: 150, bids: [100, 200], notes: 'damp' }),
    (b:House:Listed:\`For sale\` { code: 'b', price: 300, bids: [200] }), (c:House:Other { code: 'c' }),
    (x:Agent { name: 'x' }), (y:Agent { name: 'y' }), (:Agent { name: 'x' }),
    (a)-[:AGENTS { _position: 2 }]->(y), (a)-[:AGENTS { _position: 1 }]->(x), (a)-[:AGENTS { _position: 0 }]->(y),
    (a)-[:SEEN { _position: 0 }]->(c), (a)-[:SEEN { _position: 1 }]->(b), (a)-[:SEEN]->(c),
    (a)-[:NEIGHBOURS]->(b), (b)-[:NEIGHBOURS]->(a), (c)-[:NEIGHBOURS]->(b)`);

test('operands go through a converter, and values come back through it', async () => {
  await seed();
  await expectFound(House, { price: { gt: euros(1.5) } }, ['b']);
  await expectFound(House, { OR: [{ bids: euros(1) }, { bids: [euros(2)] }] }, ['a', 'b']);
  expect(await House.select(['price', 'bids'], { limit: 1 })).toEqual([
    { price: euros(1.5), bids: [euros(1), euros(2)] },
  ]);
  expect(await House.groupBy(['bids'], { avg: ['price'], max: ['price'], sum: ['price'] })).toEqual([
    { bids: euros(1), avg: { price: euros(1.5) }, max: { price: euros(1.5) }, sum: { price: euros(1.5) } },
    { bids: euros(2), avg: { price: euros(2.25) }, max: { price: euros(3) }, sum: { price: euros(4.5) } },
  ]);
  await expect(House.findAll({ where: 'this.price = 150' })).rejects.toThrow(
    '"price" cannot be converted: It is not money.',
  );
  const asInDocuments = { [restricted]: { allows: () => true, maxSteps: 1 } };
  expect(await findCount(schemaOf(House), { where: 'this.price = 150', ...asInDocuments })).toBe(1);
});

test('declared labels are tested as labels, and a whole list of them has no order', async () => {
  await seed();
  await expectFound(House, { marks: 'Listed' }, ['a', 'b']);
  expect(t.statements.at(-1)!.text).toMatch(/n\d+:Listed/);
  await expectFound(House, { marks: 'For sale' }, ['b']);
  await expectFound(House, { marks: { none: { in: ['Other', 'For sale'] } } }, ['a', 'c']);
  await expectFound(House, { marks: ['For sale', 'Listed'] }, ['b']);
});

test('paths see a unique member once, an unordered list by id, and an undirected edge from both ends', async () => {
  await seed();
  const paths = ['agents.name', 'agents.$count', 'seen.code', 'neighbours.code'] as const;
  expect((await House.select(paths)).map(Object.values)).toEqual([
    [['y', 'x'], 2, ['b', 'c', 'c'], ['b']],
    [[], 0, [], ['a', 'c']],
    [[], 0, [], ['b']],
  ]);
  await expectFound(House, { 'neighbours.$count': 2 }, ['b'], ['neighbours']);
  await expectFound(House, { 'neighbours{1,2}.code': 'c' }, ['a', 'b', 'c'], ['neighbours']);
});

test('keys and keyless ids are found, ordered and paged', async () => {
  await seed();
  await expectOrder(House, { code: 'desc' }, ['c', 'b', 'a']);
  const agents = await Agent.findAll();
  await expectOrder(
    Agent,
    { name: 'asc' },
    idsOf(['x', 'y'].flatMap((name) => agents.filter((each) => each.name === name))),
  );
  expect(idsOf(await Agent.findByIds([agents[2].id, 'no such id', agents[0].id]))).toEqual([
    agents[2].id,
    agents[0].id,
  ]);
});

test('a lazy property is filtered and selected, and matches needs it loaded', async () => {
  await seed();
  const where = { notes: 'damp' };
  expect(await House.select(['notes'], { where })).toEqual([where]);
  const house = await House.findOneOrFail({ where });
  expect(() => matches(house, where)).toThrow(NotLoadedError);
  expect(matches(await house.load('notes'), where)).toBe(true);
});
