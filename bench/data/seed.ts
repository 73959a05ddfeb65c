import { BOOKS, bookAt, booksOf, friendsOf, range, USERS_IN_CITY, USERS_IN_COUNTRY, zipOf } from './dataset.js';
import type { Store } from './store.js';

/** Whether the lines of an order keep their ids. */
export type OrderKind = '' | 'Kept';

const BATCH = 5000;

export async function seedBooks(store: Store): Promise<void> {
  const books = range(await store.reserve('Book', BOOKS), BOOKS).map(bookAt);
  await store.rows('UNWIND $books AS book CREATE (b:Book {_version: 1}) SET b += book', { books });
}

/** Adds the next `count` users, as `userAt` describes them. */
export async function seedUsers(store: Store, count: number): Promise<void> {
  const first = await store.reserve('User', count);
  await store.reserve('Address', count);
  for (let done = 0; done < count; done += BATCH) {
    const users = range(first + done, Math.min(BATCH, count - done)).map((id) => [id, zipOf(id), booksOf(id)]);
    await store.rows(
      `UNWIND range(0, size($users) - 1, $inCountry) AS i
      WITH i, $users[i][0] / $inCountry + 1 AS id CREATE (country:Country {id: id, code: 'C' + id, _version: 1})
      WITH i, country UNWIND range(i, i + $inCountry - 1, $inCity) AS j
      WITH j, country, $users[j][0] / $inCity + 1 AS id
      CREATE (city:City {id: id, name: 'City ' + id, _version: 1})-[:COUNTRY]->(country)
      WITH j, city UNWIND $users[j..j + $inCity] AS row WITH city, row, row[0] AS id
      CREATE (u:User {id: id, name: 'User ' + id, email: 'user' + id + '@example.com', visits: 0, _version: 1})
        -[:ADDRESS {_owned: true}]->(:Address {id: id, line1: id + ' High Street', zip: row[1]})-[:CITY]->(city)
      WITH u, row UNWIND range(0, 2) AS at MATCH (b:Book {id: row[2][at]}) CREATE (u)-[:BOOKS {_position: at}]->(b)`,
      { users, inCity: USERS_IN_CITY, inCountry: USERS_IN_COUNTRY },
    );
  }
}

/** Adds an order whose lines all have the quantity 0, and returns its id. */
export async function seedOrder(store: Store, kind: OrderKind, lines: number): Promise<number> {
  const [id, first] = [await store.reserve(`${kind}Order`, 1), await store.reserve(`${kind}Line`, lines)];
  await store.rows(
    `CREATE (o:${kind}Order {id: $id, _version: 1}) WITH o UNWIND range(0, $lines - 1) AS at
    CREATE (o)-[:LINES {_position: at, _owned: true}]->(:${kind}Line {id: $first + at, sku: 'S' + at, quantity: 0})`,
    { id, first, lines },
  );
  return id;
}

let posts = 0;

/** Adds a post about a book, with five comments that have two replies each. Theirs are the 100 ids from 100 × its. */
export async function seedPost(store: Store): Promise<number> {
  const id = ++posts;
  await store.rows(
    `MATCH (b:Book {id: $book}) CREATE (p:Post {id: $id, text: 'Post', _version: 1})-[:BOOK]->(b)
    WITH p UNWIND range(0, 4) AS i
    CREATE (p)-[:COMMENTS {_position: i, _owned: true}]->(c:Comment {id: $id * 100 + i, text: 'Comment'})
    WITH c, i UNWIND range(0, 1) AS j
    CREATE (c)-[:REPLIES {_position: j, _owned: true}]->(:Reply {id: $id * 100 + i * 2 + j, text: 'Reply'})`,
    { id, book: (id % BOOKS) + 1 },
  );
  return id;
}

/** Adds `size` people, and returns the first one's id. */
export async function seedPeople(store: Store, size: number, friends = friendsOf): Promise<number> {
  const first = await store.reserve('Person', size);
  const rows = range(first, size).map((id) => [id, friends(id, first, size)]);
  await store.rows("UNWIND $rows AS row CREATE (:Person {id: row[0], name: 'Person ' + row[0], _version: 1})", {
    rows,
  });
  await store.rows(
    `UNWIND $rows AS row MATCH (p:Person {id: row[0]}) UNWIND range(0, size(row[1]) - 1) AS at
    MATCH (f:Person {id: row[1][at]}) CREATE (p)-[:FRIENDS {_position: at}]->(f)`,
    { rows },
  );
  return first;
}
