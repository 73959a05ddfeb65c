import { int } from 'neo4j-driver';
import type { OrderKind } from '../../data/seed.js';
import { Address, Book, City, Country, Line, Order, Person, User } from './objects.js';
import type { Wire } from './wire.js';

type CityRow = [id: number, version: number, name: string, country: number, version: number, code: string];
type BookRow = [id: number, version: number, title: string, year: number];
type UserRow = [number, number, string, string, number, [number, string, string, CityRow][], [...BookRow, number][]];

const CITY = 'c.id, c._version, c.name, k.id, k._version, k.code';
const BOOK = 'b.id, b._version, b.title, b.year';
const USER = 'u.id, u._version, u.name, u.email, u.visits';

/** For a few users it is cheapest to repeat what they share. */
const WHOLE_USER = `[${USER},
  [(u)-[:ADDRESS]->(a)-[:CITY]->(c)-[:COUNTRY]->(k) | [a.id, a.line1, a.zip, [${CITY}]]],
  [(u)-[r:BOOKS]->(b) | [${BOOK}, r._position]]]`;

/** And to put them all in one record. */
const WHOLE_USERS = `WITH ${WHOLE_USER} AS row RETURN collect(row)`;

const BY_ID = `MATCH (u:User {id: $id}) RETURN ${WHOLE_USER}`;
const IN_COUNTRY = `MATCH (:Country {code: $code})<-[:COUNTRY]-()<-[:CITY]-()<-[:ADDRESS]-(u:User)
WITH DISTINCT u ORDER BY u.id ${WHOLE_USERS}`;
const BY_ZIP = `MATCH (u:User)-[:ADDRESS]->(z:Address) WHERE z.zip IS NOT NULL
WITH u ORDER BY z.zip, u.id SKIP $offset LIMIT $limit ${WHOLE_USERS}`;
const WITH_NULLS = `MATCH (u:User) OPTIONAL MATCH (u)-[:ADDRESS]->(z)
WITH u ORDER BY z.zip, u.id SKIP $offset LIMIT $limit ${WHOLE_USERS}`;

/** For many, each edge is followed once and each shared object is sent once, in records of flat rows. */
const FIRST = `MATCH (u:User) WHERE u.id IS NOT NULL WITH u ORDER BY u.id LIMIT $count
MATCH (u)-[:ADDRESS]->(a)-[:CITY]->(c)
WITH collect(u) AS users, collect([u, a, c.id]) AS homes, collect(DISTINCT c) AS cities
CALL (users) { UNWIND range(0, size(users) - 1) AS at WITH at, users[at] AS u MATCH (u)-[r:BOOKS]->(b)
  RETURN collect(DISTINCT b) AS books, collect([at, b.id, r._position]) AS links }
CALL (cities) { UNWIND cities AS c MATCH (c)-[:COUNTRY]->(k) RETURN collect([${CITY}]) AS places }
UNWIND range(0, CASE WHEN size(links) > size(users) THEN size(links) ELSE size(users) END - 1, 128) AS at
RETURN [places[at..at + 128], [b IN books[at..at + 128] | [${BOOK}]],
  [home IN homes[at..at + 128] | [home[0].id, home[0]._version, home[0].name, home[0].email, home[0].visits,
    home[1].id, home[1].line1, home[1].zip, home[2]]], links[at..at + 128]]`;

const CIRCLE = `MATCH (:Person {id: $id})-[:FRIENDS*0..]->(p) WITH DISTINCT p WITH collect(p) AS people
UNWIND range(0, size(people) - 1, 32) AS at
RETURN [p IN people[at..at + 32] |
  [p.id, p._version, p.name, COLLECT { MATCH (p)-[r:FRIENDS]->(f) RETURN f.id ORDER BY r._position }]]`;

/** One instance for each shared object of a result. */
export class Shared {
  readonly cities = new Map<number, City>();
  readonly books = new Map<number, Book>();
  readonly #countries = new Map<number, Country>();

  city(row: CityRow): City {
    let city = this.cities.get(row[0]);
    if (city) return city;
    let country = this.#countries.get(row[3]);
    if (!country) {
      country = new Country(row[3], row[4], row[5]);
      this.#countries.set(row[3], country);
    }
    city = new City(row[0], row[1], row[2], country);
    this.cities.set(row[0], city);
    return city;
  }

  book(row: readonly [...BookRow, ...unknown[]]): Book {
    let book = this.books.get(row[0]);
    if (book) return book;
    book = new Book(row[0], row[1], row[2], row[3]);
    this.books.set(row[0], book);
    return book;
  }
}

function buildUsers(rows: readonly UserRow[]): User[] {
  const shared = new Shared();
  return rows.map(([id, version, name, email, visits, [home], links]) => {
    const address = new Address(home[0], home[1], home[2], shared.city(home[3]));
    const books = links.sort((a, b) => a[4] - b[4]).map((row) => shared.book(row));
    return new User(id, version, name, email, visits, address, books);
  });
}

async function wholeUsers(wire: Wire, text: string, parameters: object): Promise<User[]> {
  return buildUsers((await wire.run<UserRow[]>(text, parameters))[0]);
}

export async function findUser(wire: Wire, id: number): Promise<User> {
  return buildUsers(await wire.run<UserRow>(BY_ID, { id: int(id) }))[0];
}

export function usersInCountry(wire: Wire, code: string): Promise<User[]> {
  return wholeUsers(wire, IN_COUNTRY, { code });
}

/** The index holds no nulls, so only a page that it cannot fill needs the slow way. */
export async function pageByZip(wire: Wire, offset: number, limit: number): Promise<User[]> {
  const parameters = { offset: int(offset), limit: int(limit) };
  const users = await wholeUsers(wire, BY_ZIP, parameters);
  return users.length === limit ? users : wholeUsers(wire, WITH_NULLS, parameters);
}

type HomeRow = [number, number, string, string, number, address: number, line1: string, zip: string, city: number];
type LinkRow = [user: number, book: number, position: number];

/** Objects are built as their records come. A city is never later than the first user in it; a link may be early. */
export async function firstUsers(wire: Wire, count: number): Promise<User[]> {
  const shared = new Shared();
  const users: User[] = [];
  const links: LinkRow[][] = [];
  await wire.each<[CityRow[], BookRow[], HomeRow[], LinkRow[]]>(FIRST, { count: int(count) }, (record) => {
    for (const row of record[0]) shared.city(row);
    for (const row of record[1]) shared.book(row);
    for (const row of record[2]) {
      const address = new Address(row[5], row[6], row[7], shared.cities.get(row[8])!);
      users.push(new User(row[0], row[1], row[2], row[3], row[4], address, []));
    }
    links.push(record[3]);
  });
  for (const part of links) for (const row of part) users[row[0]].books[row[2]] = shared.books.get(row[1])!;
  return users;
}

/** The shared objects that new users link to. */
export async function findShared(wire: Wire, cities: readonly number[]): Promise<Shared> {
  const shared = new Shared();
  const text = `MATCH (c:City)-[:COUNTRY]->(k) WHERE c.id IN $cities RETURN [${CITY}]`;
  for (const row of await wire.run<CityRow>(text, { cities })) shared.city(row);
  for (const row of await wire.run<BookRow>(`MATCH (b:Book) RETURN [${BOOK}]`, {})) shared.book(row);
  return shared;
}

export async function findOrder(wire: Wire, kind: OrderKind, id: number): Promise<Order> {
  const text = `MATCH (o:${kind}Order {id: $id})
RETURN [o._version, COLLECT { MATCH (o)-[r:LINES]->(l) RETURN [l.id, l.sku, l.quantity] ORDER BY r._position }]`;
  const [[version, rows]] = await wire.run<[number, [number, string, number][]]>(text, { id: int(id) });
  const lines = rows.map((row) => new Line(...row));
  return new Order(kind, id, version, lines);
}

/** People are built as their records come, while the server works on the next. */
export async function findPerson(wire: Wire, id: number): Promise<Person> {
  const people = new Map<number, Person>();
  const personWith = (key: number): Person => people.get(key) ?? people.set(key, new Person(key)).get(key)!;
  await wire.each<[number, number, string, number[]][]>(CIRCLE, { id: int(id) }, (rows) => {
    for (const [key, version, name, friends] of rows) {
      const person = personWith(key);
      person.version = version;
      person.name = name;
      person.friends = friends.map(personWith);
    }
  });
  return people.get(id)!;
}
