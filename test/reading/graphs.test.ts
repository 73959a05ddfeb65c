import { inspect } from 'node:util';
import {
  Child,
  ConflictError,
  countOf,
  Entity,
  has,
  LimitError,
  load,
  Model,
  NotFoundError,
  NotLoadedError,
  Property,
} from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { census, column, sentBy } from '../support/graph.js';
import { Address, Book, books, make, Note, names, storedUser, User } from '../support/library.js';

@Model()
class Person extends Entity {
  @Property('string') name!: string;
  @Child(() => [Person]) friends: Person[] = [];
  @Child(() => Person, { nullable: true }) next!: Person | null;
  @Child(() => Book, { nullable: true }) reading!: Book | null;
}

const t = useDatabase([User, Person]);
const people = (count: number) => Array.from({ length: count }, (_, at) => make(Person, { name: `p${at}` }));

describe('how much is loaded', () => {
  test('a graph with no recursion is one statement, in which a shared object is one instance and one row', async () => {
    const shared = books('needle');
    await User.pushAll(['a', 'b', 'c'].map((name) => make(User, { name, allBooks: shared, favouriteBook: shared[0] })));
    t.statements.length = 0;
    const users = await User.findAll();
    expect(t.statements).toHaveLength(1);
    expect(new Set(users.flatMap((user) => [user.favouriteBook, ...user.allBooks])).size).toBe(1);
    const rows = await t.raw(t.statements[0].text, t.statements[0].parameters);
    expect(JSON.stringify(rows).match(/needle/g)).toHaveLength(1);
    expect(users[0].pastAddresses).toEqual([]);
  });

  test('what is past the depth, lazy, or not included throws when read, and a push leaves it alone', async () => {
    const { id } = await storedUser();
    const shallow = (await User.findById(id, { depth: 1 })) as User;
    expect(shallow.address.zip).toBe('90051');
    expect(() => shallow.address.geo).toThrow(NotLoadedError);
    expect(() => shallow.notes).toThrow(/User.notes is not loaded/);
    const narrow = (await User.findById(id, { include: ['address.geo'] })) as User;
    expect([narrow.address.geo.lat, has(narrow, 'allBooks')]).toEqual([34, false]);
    expect(() => narrow.allBooks).toThrow(NotLoadedError);
    await Object.assign(narrow, { age: 1 }).push();
    expect(await column(t, 'MATCH ()-[r]->() RETURN count(r)')).toEqual([6]);
  });

  test('depth and include together load what either would', async () => {
    await make(User, {
      name: 'u',
      allBooks: books('a'),
      notes: [make(Note, { replies: [make(Note, { text: 'deep' })] })],
    }).push();
    const user = (await User.findOne({ depth: Number.POSITIVE_INFINITY, include: ['notes'] })) as User;
    expect([user.notes[0].replies[0].text, user.allBooks[0].name]).toEqual(['deep', 'a']);
  });

  test('a field initialiser does not make an unloaded list look cleared', async () => {
    await make(Person, { name: 'a', friends: people(5) }).push();
    const person = (await Person.findOne({ where: { name: 'a' }, depth: 0 })) as Person;
    expect(() => person.friends).toThrow(NotLoadedError);
    await Object.assign(person, { name: 'b' }).push();
    expect(await column(t, 'MATCH ()-[r:FRIENDS]->() RETURN count(r)')).toEqual([5]);
  });

  test('a wrong include or depth is refused, with the nearest name', async () => {
    await expect(User.findAll({ include: ['adress'] as never })).rejects.toThrow(/Did you mean "address"/);
    await expect(User.findAll({ depth: -1 })).rejects.toThrow(/depth must be/);
  });

  test('a read past maxObjects is refused, naming the ways out', async () => {
    await storedUser();
    await expect(User.findAll({ maxObjects: 4 })).rejects.toThrow(/depth or include.*stream/);
    await expect(User.findAll({ maxObjects: 6 })).rejects.toThrow(LimitError);
    expect(await User.findAll({ maxObjects: 7 })).toHaveLength(1);
  });

  test('printing an object shows its loaded relations and makes nothing', async () => {
    const [a, b] = people(2);
    a.friends.push(b);
    b.next = a;
    expect(inspect(a, { depth: null })).toMatch(/Person \{.*name: 'p1'.*next: \[Circular/s);
  });
});

describe('parents', () => {
  test('are lazy, and name each parent once', async () => {
    const [book] = books('x');
    await User.pushAll(['a', 'b'].map((name) => make(User, { name, allBooks: [book, book] })));
    expect(() => book.readers).toThrow(NotLoadedError);
    await book.load(['readers', 'readers.$count']);
    expect([names(book.readers), countOf(book, 'readers')]).toEqual([['a', 'b'], 2]);
  });

  test('an owned object leads to its owner, and both can be pushed', async () => {
    await storedUser();
    const address = (await Address.findOne({ include: ['resident'] }))!;
    address.zip = 'z';
    await address.push();
    await Object.assign(address.resident!, { age: 3 }).push();
    expect(await column(t, 'MATCH (u:User)-->(a:Address) RETURN a.zip + u.age + u._version')).toEqual(['z33']);
  });
});

describe('recursion', () => {
  test('50 objects that all link to each other are pushed and read once each', async () => {
    const all = people(50);
    for (const person of all) person.friends = all;
    expect(await sentBy(t, () => all[0].push())).toHaveLength(1);
    let found!: Person[];
    expect(await sentBy(t, async () => (found = await Person.findAll()))).toHaveLength(1);
    expect(found).toHaveLength(50);
    expect(found[7].friends.every((friend, at) => friend === found[at])).toBe(true);
    const one = (await Person.findById(all[3].id))!;
    expect(one.friends[9].friends[3]).toBe(one);
  });

  test('a long shared chain takes few statements and no deep stack', async () => {
    const chain = people(6000);
    for (const [at, person] of chain.entries()) person.next = chain[at + 1] ?? null;
    chain[5999].reading = books('end')[0];
    await chain[0].push();
    let last!: Person;
    expect((await sentBy(t, async () => (last = (await Person.findById(chain[0].id))!))).length).toBeLessThanOrEqual(3);
    while (last.next) last = last.next;
    expect([last.name, last.reading?.name]).toEqual(['p5999', 'end']);
  });

  test('a long owned chain is read in one statement, copied and removed', async () => {
    let note = make(Note, { text: 'bottom' });
    for (let level = 1; level < 6000; level++) note = make(Note, { replies: [note] });
    const users = ['a', 'b'].map((name) => make(User, { name, notes: [note] }));
    await User.pushAll(users);
    const read = async () => {
      [note] = (
        (await User.findById(users[1].id, { depth: Number.POSITIVE_INFINITY, include: ['notes'] })) as User
      ).notes;
    };
    expect(await sentBy(t, read)).toHaveLength(1);
    while (note.replies.length > 0) [note] = note.replies;
    expect(note.text).toBe('bottom');
    await users[0].remove();
    expect(await census(t)).toEqual({ User: 1, Note: 6000 });
  });

  test('a depth counts edges along the shortest way', async () => {
    const [a, b, c, d, e] = people(5);
    Object.assign(a, { next: b, friends: [c] });
    [b.next, c.next, d.next] = [c, d, e];
    await a.push();
    const found = (await Person.findById(a.id, { depth: 2 })) as Person;
    expect(found.next!.next!.next!.name).toBe('p3');
    expect(() => found.friends[0].next!.next).toThrow(NotLoadedError);
  });
});

describe('load and pull', () => {
  test('load fills many objects in one statement, and keeps what they hold', async () => {
    await Promise.all([storedUser('a'), storedUser('b')]);
    const users = (await User.findAll({ include: ['address'] })) as User[];
    users[0].address.zip = 'unsaved';
    expect(await sentBy(t, () => load(users, ['allBooks', 'address.geo']))).toHaveLength(1);
    expect(users.map((user) => [user.address.zip, user.address.geo.lat, user.allBooks.length])).toEqual([
      ['unsaved', 34, 3],
      ['90051', 34, 3],
    ]);
  });

  test('load says so when the owned children that it must go through have new ids', async () => {
    const bob = await storedUser();
    const stale = (await User.findOne({ include: ['address'] })) as User;
    await Object.assign(bob, { age: 1 }).push();
    await expect(stale.load('address.geo')).rejects.toThrow(ConflictError);
  });

  test('pull refreshes in place, keeps lazy relations loaded, and fails on a removed object', async () => {
    const bob = await storedUser();
    const [book] = bob.allBooks;
    await t.raw(
      "MATCH (u:User), (b:Book {name: 'a'}) SET b.name = 'z' CREATE (u)-[:NOTES {_owned: true}]->(:Note {id: 777, text: 'n'})",
    );
    bob.name = 'unsaved';
    await bob.pull();
    expect([bob.name, bob.allBooks[0] === book, book.name, bob.notes[0].text]).toEqual(['bob', true, 'z', 'n']);
    await User.removeById(bob.id);
    await expect(bob.pull()).rejects.toThrow(NotFoundError);
  });

  test('pull refreshes the members of a lazy list in place, and takes back a changed id', async () => {
    const bob = await make(User, { name: 'bob', notes: [make(Note, { text: 'old' })] }).push();
    const [{ id }, [note]] = [bob, bob.notes];
    await t.raw("MATCH (n:Note) SET n.text = 'new'");
    bob.id = -1;
    await bob.pull();
    expect([bob.id, note.text, bob.notes[0] === note]).toEqual([id, 'new', true]);
    note.text = 'mine';
    await bob.push();
    expect(await column(t, 'MATCH (n:Note) RETURN n.text')).toEqual(['mine']);
  });

  test('a rollback takes back a pull of what the transaction wrote', async () => {
    const bob = await storedUser();
    bob.allBooks.pop();
    const work = () =>
      bob
        .push()
        .then(() => bob.pull())
        .then(() => Promise.reject(new Error('abort')));
    await expect(t.db.transaction(work)).rejects.toThrow('abort');
    await bob.push();
    expect(await column(t, 'MATCH (:User)-->(b:Book) RETURN b.name ORDER BY b.name')).toEqual(['a', 'b']);
  });

  test('load refuses to put another part of a list in place of changed members', async () => {
    const bob = await storedUser();
    bob.allBooks[2].name = 'edited';
    await expect(bob.load({ allBooks: { limit: 1 } })).rejects.toThrow(/has changes in its allBooks/);
    await bob.push();
    await bob.load({ allBooks: { limit: 1 } });
    expect(names(bob.allBooks)).toEqual(['a']);
  });

  test('an empty object with an id can be pulled', async () => {
    const { id } = await storedUser();
    const bob = await make(User, { id }).pull();
    await Object.assign(bob, { age: 2 }).push();
    expect(await t.raw('MATCH (u:User) RETURN u.name AS name, u.age AS age')).toEqual([{ name: 'bob', age: 2 }]);
  });
});

describe('a partly loaded list', () => {
  const stored = () => column(t, 'MATCH ()-[r:ALL_BOOKS]->(b) RETURN b.name ORDER BY r._position');

  test('is filtered, ordered and limited, and a push never drops the members left out', async () => {
    await make(User, { name: 'u', allBooks: books(...'abcde') }).push();
    const include = {
      allBooks: { where: { name: { ne: 'e' } }, orderBy: { name: 'desc' }, limit: 2 },
      'allBooks.$count': true,
    } as const;
    const user = (await User.findOne({ include })) as User;
    expect([names(user.allBooks), countOf(user, 'allBooks')]).toEqual([['d', 'c'], 5]);
    user.allBooks.pop();
    user.allBooks.push(...books('f'));
    await user.push();
    expect(await stored()).toEqual([...'abdef']);
    user.allBooks = [];
    await user.push();
    expect(await stored()).toEqual([...'abe']);
  });

  test('is reordered among its own places', async () => {
    await make(User, { name: 'u', allBooks: books(...'abcde') }).push();
    const user = (await User.findOne({ include: { allBooks: { where: { name: { in: ['b', 'd'] } } } } })) as User;
    user.allBooks.reverse();
    await user.push();
    expect(await stored()).toEqual([...'adcbe']);
    await user.load('allBooks');
    expect(names(user.allBooks)).toEqual([...'adcbe']);
  });
});
