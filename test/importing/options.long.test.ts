import {
  AccessError,
  Child,
  connect,
  Edge,
  Entity,
  Labels,
  Model,
  Parent,
  Property,
  UniqueError,
  type WithEdge,
} from 'holon-ogm';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { startReceiver } from '../webhooks/receiver.js';

const counts = (created: number, updated: number, unchanged: number) => ({ created, updated, unchanged });

class Money {
  constructor(readonly cents: number) {}
}

@Model()
class Part extends Edge {
  @Property('string') role!: string;
}

@Model({ id: false })
class Film extends Entity<string> {
  @Property('string', { unique: true }) title!: string;
  @Property('integer') year!: number;
  @Parent(() => [Person], 'films') cast!: Person[];
}

@Model()
class Locker extends Entity<string> {
  @Property('string', { key: true }) code!: string;
}

@Model()
class Person extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Property('string', { lazy: true }) story!: string;
  @Property('integer', { convert: { read: (cents: number) => new Money(cents), write: ({ cents }: Money) => cents } })
  fee!: Money;
  @Labels(['Retired', 'Famous']) marks!: string[];
  @Child(() => [Film], { ordered: false, edge: () => Part }) films!: WithEdge<Film[], Part>;
  @Child(() => [Person], { direction: 'both', lazy: true }) friends!: Person[];
  @Child(() => [Locker], { unique: true, exclusive: true }) lockers!: Locker[];
}

@Model()
class Director extends Person {
  @Property('integer') prizes!: number;
}

@Model({ unique: [['sensor', 'at']] })
class Reading extends Entity {
  @Property('string') sensor!: string;
  @Property('datetime') at!: Date;
  @Property('float') value!: number;
}

describe('keys, labels, converters and the options of relations', () => {
  const t = useDatabase([Person, Director, Reading]);
  const column = async (text: string) => (await t.raw(text)).map((row) => Object.values(row)[0]);

  test('a key, labels, a converted and a lazy property are compared as a push compares them', async () => {
    const ann = { name: 'Ann', story: 'Long', fee: new Money(5), marks: ['Retired', 'Famous'] };
    expect(await Person.upsertAll([ann], { on: ['name'] })).toEqual(counts(1, 0, 0));
    expect(await Person.upsertAll([{ id: 'Ann', story: 'Long', fee: 5, marks: ['Famous', 'Retired'] }])).toEqual(
      counts(0, 0, 1),
    );
    expect(await Person.upsertAll([{ name: 'Ann', story: 'Long', fee: new Money(6) }])).toEqual(counts(0, 1, 0));
    expect(await Person.upsertAll([{ name: 'Ann', story: null, marks: ['Famous'] }])).toEqual(counts(0, 1, 0));
    expect(await column('MATCH (p:Person) RETURN [p.name, p.story, p.fee, p:Famous, p:Retired, p._version]')).toEqual([
      ['Ann', null, 6, true, false, 3],
    ]);
    await expect(Person.upsertAll([{ id: 'Ann', name: 'Anne' }])).rejects.toThrow('differs from the id');
  });

  test('a composite key finds its object, also at the same instant in another zone', async () => {
    await t.raw("CREATE (:Reading {id: 900, sensor: 'a', at: datetime('2020-01-01T02:00+02:00'), value: 1.0})");
    const at = new Date('2020-01-01T00:00Z');
    const rows = ['a', 'b'].map((sensor) => ({ sensor, at, value: 2 }));
    expect(await Reading.upsertAll(rows, { on: ['at', 'sensor'] })).toEqual(counts(1, 1, 0));
    expect(await t.db.transaction(() => Reading.upsertAll(rows, { on: ['at', 'sensor'] }))).toEqual(counts(0, 0, 2));
    expect(await column('MATCH (r:Reading) RETURN r.value')).toEqual([2, 2]);
    await expect(Reading.upsertAll(rows, { on: ['sensor'] })).rejects.toThrow('sensor and at');
  });

  test('nodes without an id are matched by a unique field, and are given none', async () => {
    await t.raw("CREATE (:Film {title: 'Old', year: 1950})");
    const rows = ['Old', 'New'].map((title) => ({ title, year: 2000 }));
    expect(await Film.upsertAll(rows, { on: ['title'] })).toEqual(counts(1, 1, 0));
    expect(await Film.upsertAll(rows, { on: ['title'] })).toEqual(counts(0, 0, 2));
    expect(await column('MATCH (f:Film) RETURN [f.year, f.id]')).toEqual([
      [2000, null],
      [2000, null],
    ]);
    await expect(Film.upsertAll(rows)).rejects.toThrow('Use title');
    await expect(Film.upsertAll([{ title: 'Old', cast: [{ name: 'Ann' }] }], { on: ['title'] })).rejects.toThrow(
      '@Parent',
    );
  });

  test('an unordered list is the same in any order, parallel edges too', async () => {
    const part = (title: string, role: string) => ({ title, $edge: { role } });
    const films = [part('One', 'Twin'), part('Two', 'Cook'), part('One', 'Other twin')];
    await Person.upsertAll([{ name: 'Ann', films }]);
    expect(await Person.upsertAll([{ name: 'Ann', films: films.toReversed() }])).toEqual(counts(0, 0, 1));
    expect(await Person.upsertAll([{ name: 'Ann', films: films.slice(1) }])).toEqual(counts(0, 1, 0));
    expect(await column('MATCH ()-[r:FILMS]->(f) RETURN [f.title, r.role, r._position] ORDER BY f.title')).toEqual([
      ['One', 'Other twin', null],
      ['Two', 'Cook', null],
    ]);
  });

  test('a unique list takes a member once, and an exclusive one is refused to a second parent', async () => {
    const ann = { name: 'Ann', lockers: ['L1', { code: 'L1' }, 'L2'] };
    await Person.upsertAll([ann]);
    expect(await Person.upsertAll([ann])).toEqual(counts(0, 0, 1));
    await expect(Person.upsertAll([{ name: 'Bo', lockers: ['L1'] }])).rejects.toBeInstanceOf(UniqueError);
    await Person.upsertAll([
      { name: 'Bo', lockers: ['L1'] },
      { name: 'Ann', lockers: ['L2'] },
    ]);
    expect(await column('MATCH (p)-[:LOCKERS]->(l) RETURN p.name + l.code AS held ORDER BY held')).toEqual([
      'AnnL2',
      'BoL1',
    ]);
  });

  test.each([1000, 1])(
    'an undirected edge is stored once, if either end gives it (batches of %i)',
    async (batchSize) => {
      const rows = [
        { name: 'Ann', friends: ['Bo', 'Cy'] },
        { name: 'Bo', friends: ['Cy'] },
        { name: 'Cy', friends: ['Ann'] },
      ];
      const pairs = () =>
        column('MATCH (a)-[:FRIENDS]-(b) WHERE a.name < b.name RETURN a.name + b.name AS pair ORDER BY pair');
      await Person.upsertAll(rows, { batchSize });
      expect(await Person.upsertAll(rows, { batchSize })).toEqual(counts(0, 0, 3));
      expect(await pairs()).toEqual(['AnnBo', 'AnnCy', 'BoCy']);
      await Person.upsertAll([{ name: 'Bo', friends: ['Cy'] }]);
      expect(await pairs()).toEqual(['AnnCy', 'BoCy']);
    },
  );

  test('rows in memory may refer to each other in a circle', async () => {
    const ann = { name: 'Ann', friends: [] as object[] };
    ann.friends.push({ name: 'Bo', friends: [ann] });
    expect(await Person.upsertAll([ann])).toEqual(counts(1, 0, 0));
    expect(await column('RETURN [COUNT { (:Person) }, COUNT { ()-->() }]')).toEqual([[2, 1]]);
  });

  test('$type makes an object of a subclass, and no row changes the class of a stored one', async () => {
    await Person.upsertAll([{ name: 'Ann' }]);
    await Person.upsertAll([{ $type: 'Director', name: 'Di', prizes: 2 }]);
    expect(await Director.upsertAll([{ name: 'Di', prizes: 3 }])).toEqual(counts(0, 1, 0));
    await expect(Person.upsertAll([{ $type: 'Director', name: 'Ann' }])).rejects.toThrow('which is no Director');
    await expect(Director.upsertAll([{ name: 'Ann' }])).rejects.toBeInstanceOf(UniqueError);
    expect(await column('MATCH (d:Director) RETURN [d.name, d.prizes]')).toEqual([['Di', 3]]);
  });
});

const fired: string[] = [];

@Model(false)
class Word extends Entity {
  @Property('string') text!: string;

  beforeValidate() {
    this.text = this.text.trim();
  }
}

@Model()
class Note extends Entity<string> {
  @Property('string', { key: true }) slug!: string;
  @Property('string') title!: string;
  @Property('integer') length!: number;
  @Child(() => [Word]) words!: Word[];

  beforeValidate() {
    this.title = this.title.trim();
    if (this.title === 'Forbidden') throw new Error('Not this title.');
    this.length = this.words.length;
  }
  afterCreate() {
    fired.push(`created ${this.slug}`);
  }
  afterUpdate() {
    fired.push(`updated ${this.slug}`);
  }
}

const own = (actor: unknown) => ({ owner: actor as string });

@Model({ access: { read: own, create: own, update: own }, scopes: { open: { where: { closed: false } } } })
class Account extends Entity<string> {
  @Property('string', { key: true }) code!: string;
  @Property('string') owner!: string;
  @Property('boolean') closed!: boolean;
  @Property('integer') credit!: number;
}

describe('hooks, webhooks, access rules and scopes', () => {
  const t = useDatabase([Note, Account]);
  const credits = async () =>
    (await t.raw('MATCH (a:Account) RETURN a.credit AS credit ORDER BY a.code')).map(({ credit }) => credit);

  test('hooks and webhooks see each object that changes, and what hooks tidy is no change', async () => {
    const rows = [
      { slug: 'a', title: ' One ', words: [{ text: ' x ' }] },
      { slug: 'b', title: 'Two' },
    ];
    const { uri, username, password } = t.server;
    const webhooks = { endpoints: [(await startReceiver()).endpoint], dispatch: false };
    const db = await connect({ uri, username, password, models: [Note], webhooks });
    onTestFinished(() => db.close());
    await Note.upsertAll(rows, { db });
    expect(await Note.upsertAll(rows, { db })).toEqual(counts(0, 0, 2));
    expect(await Note.upsertAll([{ slug: 'a', title: 'New' }], { db })).toEqual(counts(0, 1, 0));
    expect(fired).toEqual(['created a', 'created b', 'updated a']);
    expect(await t.raw("MATCH (n:Note {slug: 'a'})-->(w) RETURN n.length AS length, w.text AS text")).toEqual([
      { length: 1, text: 'x' },
    ]);
    expect(await t.raw('RETURN COUNT { (:_HolonWebhook) } AS events')).toEqual([{ events: 3 }]);
  });

  test('a hook that throws fails its batch, or with onRefused only its row', async () => {
    const rows = ['Fine', 'Forbidden', 'Good'].map((title) => ({ slug: title, title }));
    await expect(Note.upsertAll(rows)).rejects.toThrow('Not this title.');
    const refused: unknown[] = [];
    const result = await Note.upsertAll(rows, {
      onRefused: ({ index, problems }) => refused.push([index, problems[0].message]),
    });
    expect([result, refused]).toEqual([counts(2, 0, 0), [[1, 'Not this title.']]]);
  });

  test('an actor creates and changes only what the rules allow, and a scope narrows that', async () => {
    await t.raw(`CREATE (:Account {code: 'a', owner: 'ann', closed: false, credit: 1}),
      (:Account {code: 'b', owner: 'bo', closed: false, credit: 1}), (:Account {code: 'c', owner: 'ann', closed: true, credit: 1})`);
    await t.db.as('ann', async () => {
      expect(await Account.upsertAll([{ code: 'a', credit: 2 }])).toEqual(counts(0, 1, 0));
      await expect(Account.upsertAll([{ code: 'b', credit: 2 }])).rejects.toBeInstanceOf(UniqueError);
      await expect(Account.upsertAll([{ code: 'a', owner: 'bo' }])).rejects.toBeInstanceOf(AccessError);
      await expect(Account.upsertAll([{ code: 'd', owner: 'bo' }])).rejects.toBeInstanceOf(AccessError);
    });
    const scoped = { scope: 'open', ignoreAccessChecks: true };
    expect(await Account.upsertAll([{ code: 'b', credit: 3 }], scoped)).toEqual(counts(0, 1, 0));
    await expect(Account.upsertAll([{ code: 'c', credit: 3 }], scoped)).rejects.toBeInstanceOf(UniqueError);
    expect(await credits()).toEqual([2, 3, 1]);
  });
});
