import { changes, countOf, DocumentError, edgeOf, has, isNew, NotFoundError, toXml } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Address, Author, Book, Comic, Country, User } from './models.js';

const t = useDatabase([User, Country]);

async function storedUser(name = 'bob'): Promise<User> {
  const dune = { name: 'Dune', author: { name: 'Frank' } };
  const user = await User.fromObject({
    ...{ name, age: 30, pass: 'secret', address: { line1: 'Main', zip: '1' }, favouriteBook: dune },
    allBooks: [dune, { $type: 'Comic', name: 'Maus', panels: 5 }],
    loans: [{ name: 'Emma', $edge: { due: '2020-12-31' } }],
    notes: [{ text: 'a' }, { text: 'b' }],
  });
  await user.push();
  return user;
}

const graph = () => t.raw('MATCH (n) OPTIONAL MATCH (n)-[r]->() RETURN n, r ORDER BY elementId(n), elementId(r)');
const names = (books: Book[]) => books.map(({ name }) => name);

describe('a document with an id', () => {
  test('overwrites given keys, keeps absent ones, clears with null, and writes nothing', async () => {
    const [{ id }, before] = [await storedUser(), await graph()];
    const user = await User.fromObject({ id, name: 'rob', age: null, address: { zip: '2' }, favouriteBook: null });
    expect(await graph()).toEqual(before);
    await user.push();
    const rows = await t.raw(`MATCH (u:User)-[:ADDRESS]->(a) RETURN u.name AS name, u.age AS age, u.pass AS pass,
      a.line1 AS line1, a.zip AS zip, COUNT { (u)-[:FAVOURITE_BOOK]->() } AS favourites, COUNT { (:Book) } AS books`);
    expect(rows).toEqual([
      { name: 'rob', age: null, pass: 'secret', line1: 'Main', zip: '2', favourites: 0, books: 3 },
    ]);
  });

  test('replaces a given list, also one that is lazy', async () => {
    const { id, notes, allBooks } = await storedUser();
    const user = await User.fromObject({ id, notes: [{ id: notes[1].id }, { text: 'c' }], allBooks: [allBooks[1].id] });
    await user.push();
    expect(await t.raw('MATCH (n:Note) RETURN n.text AS text ORDER BY text')).toEqual([{ text: 'b' }, { text: 'c' }]);
    expect(await t.raw('MATCH ()-[:ALL_BOOKS]->(b) RETURN b.name AS name')).toEqual([{ name: 'Maus' }]);
  });

  test('sets the fields of the stored class, which cannot change', async () => {
    const [book, comic] = (await storedUser()).allBooks;
    expect(await Book.fromXml(`<Book id="${comic.id}" panels="6"/>`)).toMatchObject({ name: 'Maus', panels: 6 });
    await expect(Book.fromObject({ id: book.id, $type: 'Comic' })).rejects.toBeInstanceOf(DocumentError);
    await expect(Comic.fromObject({ id: book.id })).rejects.toBeInstanceOf(NotFoundError);
  });

  test('that is not stored is not found, unless createMissing', async () => {
    await expect(User.fromObject({ allBooks: [{ id: 1e9 }] })).rejects.toThrow(/allBooks.0: There is no Book/);
    const [first, second] = await Country.listFromJson('[{"id":"fr"},{"id":"fr","name":"France"}]', {
      createMissing: true,
    });
    expect([first === second, isNew(first)]).toEqual([true, true]);
    await first.push();
    expect(await t.raw('MATCH (c:Country) RETURN c.code AS code, c.name AS name')).toEqual([
      { code: 'fr', name: 'France' },
    ]);
  });

  test("never changes or reveals another parent's owned child", async () => {
    const [bob, eve] = [await storedUser(), await storedUser('eve')];
    const attempt = (id: number) => User.fromObject({ id: eve.id, address: { id } }).catch((error) => error);
    const [foreign, missing] = [await attempt(bob.address.id), await attempt(1e9)];
    expect(foreign).toBeInstanceOf(NotFoundError);
    expect(foreign.message.replace(/\d+/, '')).toBe(missing.message.replace(/\d+/, ''));
    const made = await User.fromObject(
      { id: eve.id, address: { id: bob.address.id, zip: '9' } },
      { createMissing: true },
    );
    expect(made.address).toMatchObject({ id: null, line1: null });
    await made.push();
    expect(await Address.findById(bob.address.id)).toMatchObject({ zip: '1' });
  });
});

describe('identity', () => {
  test('one stored object is one instance, whichever statement brought it', async () => {
    const [bob, eve] = [await storedUser(), await storedUser('eve')];
    const dune = bob.favouriteBook!;
    const allBooks = [{ id: dune.id }, { name: 'Messiah', author: { id: dune.author!.id, name: 'Herbert' } }];
    const user = await User.fromObject({ id: eve.id, allBooks, friends: [{ friends: [bob.id] }] });
    expect(user.friends[0].friends[0].favouriteBook).toBe(user.allBooks[0]);
    expect(user.allBooks[0].author).toBe(user.allBooks[1].author);
    const withBook = await User.fromObject({
      favouriteBook: dune.id,
      allBooks: [{ author: dune.author!.id }],
      friends: [bob.id],
    });
    expect(withBook.friends[0].favouriteBook).toBe(withBook.favouriteBook);
  });

  test('a change to one appearance of an object survives the others, and two changes are refused', async () => {
    const data = JSON.parse(JSON.stringify(await storedUser()));
    data.favouriteBook.name = 'Dune II';
    expect((await User.fromObject(data)).allBooks[0].name).toBe('Dune II');
    data.allBooks[0].name = 'Dune III';
    await expect(User.fromObject(data)).rejects.toThrow(/same object appears again/);
  });

  test('the number of statements does not grow with the number of ids or their depth', async () => {
    await t.raw(`UNWIND range(1000001, 1000100) AS id
      CREATE (:User { id: id })-[:NOTES { _owned: true, _position: 0 }]->(:Note { id: id }), (:Book { id: id })`);
    const statementsFor = async (count: number) => {
      let data: object[] = [];
      for (let id = 1000001; id <= 1000000 + count; id++) data = [{ id, allBooks: [id], friends: data }];
      const flat = Array.from({ length: count }, (_, at) => ({ id: 1000001 + at, notes: [{ id: 1000001 + at }] }));
      t.statements.length = 0;
      await User.listFromJson([...data, ...flat]);
      return t.statements.length;
    };
    expect(await statementsFor(100)).toBe(await statementsFor(2));
  });
});

describe('into', () => {
  test('merges into the object that is held, and keeps its other changes', async () => {
    const into = (await User.findById((await storedUser()).id))!;
    into.age = 31;
    const book = into.allBooks[1];
    expect(await User.fromObject({ name: 'rob', favouriteBook: book.id }, { into })).toBe(into);
    expect(into).toMatchObject({ name: 'rob', age: 31 });
    expect(into.favouriteBook).toBe(book);
    await expect(User.fromObject({ id: into.id + 1 }, { into })).rejects.toThrow(/Id cannot change/);
    await expect(User.fromObject({ id: into.id }, { into: User.empty() })).rejects.toThrow(/Id is generated/);
  });

  test('leaves the object as it was when the document fails', async () => {
    const into = (await User.findById((await storedUser()).id))!;
    const [before, good] = [into.toJSON(), { name: 'rob', address: { zip: '2' }, allBooks: [], notes: [] }];
    for (const bad of [{ age: 'x' }, { friends: [{ friends: [1e9] }] }]) {
      await expect(User.fromObject({ ...good, ...bad }, { into })).rejects.toThrow();
      expect([into.toJSON(), changes(into), has(into, 'notes')]).toEqual([before, {}, false]);
    }
  });
});

describe('a round trip', () => {
  test('changes nothing, and writes { id } where a cycle closes', async () => {
    const bob = await storedUser();
    bob.friends.push(bob);
    await bob.push();
    const found = (await User.findById(bob.id))!;
    expect(found.toJSON()).toMatchObject({ loans: [{ $edge: { due: '2020-12-31' } }] });
    expect(found.toJSON().friends).toEqual([{ id: bob.id }]);
    expect(found.toJSON()).not.toHaveProperty('notes');
    const strict = { strict: true };
    for (const copy of [await User.fromJson(JSON.stringify(found), strict), await User.fromXml(toXml(found), strict)]) {
      t.statements.length = 0;
      await copy.push();
      expect([copy.toJSON(), t.statements]).toEqual([found.toJSON(), []]);
    }
  });

  test('carries a changed edge property, and keeps one that is not given', async () => {
    const { id, loans } = await storedUser();
    expect(edgeOf(await User.fromObject({ id, loans: [loans[0].id] }), 'loans', 0).due).toBe('2020-12-31');
    const xml = `<u id="${id}"><loans id="${loans[0].id}"><_edge due="2021-01-01"/></loans></u>`;
    await (await User.fromXml(xml)).push();
    expect(await t.raw('MATCH ()-[r:LOANS]->() RETURN toString(r.due) AS due')).toEqual([{ due: '2021-01-01' }]);
  });

  test('of a partly loaded list drops no member', async () => {
    const { id } = await storedUser();
    const found = (await User.findById(id, { include: { allBooks: { where: { name: 'Maus' } } } }))!;
    found.allBooks.push(Object.assign(Book.empty(), { name: 'New' }));
    for (const copy of [await User.fromObject(found.toJSON()), await User.fromXml(toXml(found))]) {
      expect(names(copy.allBooks)).toEqual(['Dune', 'Maus', 'New']);
    }
  });

  test('shows included counts and parents, which set nothing', async () => {
    const { id, favouriteBook, loans } = await storedUser();
    expect(JSON.stringify(await loans[0].load('borrowers'))).not.toContain('"due":null');
    const counted = (await User.findById(id, { include: ['notes.$count'] }))!;
    expect(counted.toJSON().$counts).toEqual({ notes: countOf(counted, 'notes') });
    expect(changes(await User.fromXml(toXml(counted), { strict: true }))).toEqual({});
    const author = (await Author.findById(favouriteBook!.author!.id, { include: ['books'] }))!;
    expect(author.toJSON()).toMatchObject({ books: [{ name: 'Dune' }] });
    expect(changes(await Author.fromObject({ ...author.toJSON(), books: [] }, { strict: true }))).toEqual({});
  });
});
