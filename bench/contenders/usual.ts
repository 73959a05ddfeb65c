import { auth, driver as createDriver, int } from 'neo4j-driver';
import type { Draft, UserData } from '../data/dataset.js';
import type { OrderKind } from '../data/seed.js';
import type { Server } from '../data/store.js';
import { type Contender, joinFriends } from './contender.js';

interface Order {
  readonly kind: OrderKind;
  readonly lines: { id: number; quantity: number }[];
}

const USER = `RETURN u { .*,
  address: [(u)-[:ADDRESS]->(a)-[:CITY]->(c)-[:COUNTRY]->(k) | a { .*, city: c { .*, country: k { .* } } }][0],
  books: COLLECT { MATCH (u)-[r:BOOKS]->(b) RETURN b { .* } ORDER BY r._position } } AS value`;

const CREATE = `UNWIND $users AS user MATCH (c:City {id: user.city})
CREATE (u:User {id: user.id, name: user.name, email: user.email, visits: 0})
  -[:ADDRESS]->(:Address {id: user.addressId, line1: user.line1, zip: user.zip})-[:CITY]->(c)
WITH u, user UNWIND range(0, size(user.books) - 1) AS at MATCH (b:Book {id: user.books[at]})
CREATE (u)-[:BOOKS {_position: at}]->(b)`;

/** Cypher through `executeQuery`, with maps for results. It has no lock, version, ownership marks or new ids. */
export function usual({ uri, username, password }: Server): Contender<UserData, Order, number> {
  const driver = createDriver(uri, auth.basic(username, password), { disableLosslessIntegers: true });
  const write = (text: string, parameters: object) => driver.executeQuery(text, parameters, { database: 'neo4j' });

  async function read<T>(text: string, parameters: object): Promise<T[]> {
    const { records } = await driver.executeQuery(text, parameters, { database: 'neo4j', routing: 'READ' });
    return records.map((record) => record.get('value'));
  }

  async function createUsers(drafts: readonly Draft[]): Promise<number[]> {
    const users = drafts.map((draft) => ({
      ...draft,
      id: int(draft.id),
      addressId: int(draft.addressId),
      city: int(draft.city),
      books: draft.books.map((id) => int(id)),
    }));
    await write(CREATE, { users });
    return drafts.map(({ id }) => id);
  }

  return {
    name: 'usual',
    createUser: async (draft) => (await createUsers([draft]))[0],
    createUsers,
    findUser: async (id) => (await read<UserData>(`MATCH (u:User {id: $id}) ${USER}`, { id: int(id) }))[0],
    firstUsers: (count) =>
      read(`MATCH (u:User) WHERE u.id IS NOT NULL WITH u ORDER BY u.id LIMIT $count ${USER}`, { count: int(count) }),
    usersInCountry: (code) =>
      read(
        `MATCH (u:User)-[:ADDRESS]->(:Address)-[:CITY]->(:City)-[:COUNTRY]->(:Country {code: $code})
        WITH u ORDER BY u.id ${USER}`,
        { code },
      ),
    pageByZip: (offset, limit) =>
      read(
        `MATCH (u:User)-[:ADDRESS]->(z:Address) WHERE z.zip IS NOT NULL
        WITH u ORDER BY z.zip, u.id SKIP $offset LIMIT $limit ${USER}`,
        { offset: int(offset), limit: int(limit) },
      ),
    addVisit: (user) =>
      write('MATCH (u:User {id: $id}) SET u.visits = $visits', { id: int(user.id), visits: int(++user.visits) }),
    async findOrder(kind, id) {
      const text = `MATCH (:${kind}Order {id: $id})-[r:LINES]->(l) RETURN l { .* } AS value ORDER BY r._position`;
      return { kind, lines: await read(text, { id: int(id) }) };
    },
    setQuantity({ kind, lines }, line, quantity) {
      lines[line].quantity = quantity;
      const parameters = { id: int(lines[line].id), quantity: int(quantity) };
      return write(`MATCH (l:${kind}Line {id: $id}) SET l.quantity = $quantity`, parameters);
    },
    findPost: async (id) => id,
    removePost: (id) => write('MATCH (:Post {id: $id})-[:COMMENTS|REPLIES*0..]->(n) DETACH DELETE n', { id: int(id) }),
    async findPerson(id) {
      const people = await read<{ id: number; name: string; friends: number[] }>(
        `MATCH (:Person {id: $id})-[:FRIENDS*0..]->(p) WITH DISTINCT p
        RETURN p { .*, friends: COLLECT { MATCH (p)-[r:FRIENDS]->(f) RETURN f.id ORDER BY r._position } } AS value`,
        { id: int(id) },
      );
      return joinFriends(new Map(people.map((person) => [person.id, person])), id);
    },
    describe: (user) => user,
    close: () => driver.close(),
  };
}
