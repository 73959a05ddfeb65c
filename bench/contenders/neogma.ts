import type { Draft, UserData } from '../data/dataset.js';
import type { Server } from '../data/store.js';
import { type Contender, friendsByLevel, requirePeer } from './contender.js';

// biome-ignore lint/suspicious/noExplicitAny: the peer's types are not installed with the main package.
type Found = any;

/** The text of a nested `createMany` grows with the square of its objects. */
const CHUNK = 25;
const IN_ORDER = { order: [{ on: 'relationship', property: '_position', direction: 'ASC' }] };
const WHOLE = { address: { relationships: { city: { relationships: { country: {} } } } }, books: IN_ORDER };

const nodesOf = (links: Found[]): Found[] => links.map(({ node }) => node);

/** neogma, with its eager loading, plain results for reads, and its query builder where its models have no call. */
export function neogma({ uri: url, username, password }: Server): Contender<Found, Found, Found> {
  const { Neogma, ModelFactory, Op, QueryBuilder } = requirePeer('neogma');
  const connection = new Neogma({ url, username, password, database: 'neo4j' }, { disableLosslessIntegers: true });
  const [text, number] = [{ type: 'string' }, { type: 'number' }];
  const define = (label: string, schema: object, relationships: object = {}) =>
    ModelFactory({ label, schema: { id: number, ...schema }, primaryKeyField: 'id', relationships }, connection);
  const one = (model: unknown, name: string, direction = 'out') => ({ model, name, direction });
  const many = (model: unknown, name: string) => ({
    ...one(model, name),
    properties: { position: { property: '_position', schema: number } },
  });

  const Country = define('Country', { code: text });
  const City = define('City', { name: text }, { country: one(Country, 'COUNTRY') });
  const Address = define('Address', { line1: text, zip: text }, { city: one(City, 'CITY') });
  const Book = define('Book', { title: text, year: number });
  const links = { address: one(Address, 'ADDRESS'), books: many(Book, 'BOOKS') };
  const User = define('User', { name: text, email: text, visits: number }, links);
  Country.addRelationships({ cities: one(City, 'COUNTRY', 'in') });
  City.addRelationships({ addresses: one(Address, 'CITY', 'in') });
  Address.addRelationships({ user: one(User, 'ADDRESS', 'in') });
  const order = (kind: string) =>
    define(`${kind}Order`, {}, { lines: many(define(`${kind}Line`, { sku: text, quantity: number }), 'LINES') });
  const orders = { '': order(''), Kept: order('Kept') };
  const Post = define('Post', { text });
  const Person = define('Person', { name: text }, { friends: many('self', 'FRIENDS') });

  const nested = ({ id, addressId, name, email, line1, zip, city, books }: Draft) => ({
    ...{ id, name, email, visits: 0 },
    address: { properties: [{ id: addressId, line1, zip, city: { where: { params: { id: city } } } }] },
    books: { where: books.map((book, position) => ({ params: { id: book }, relationshipProperties: { position } })) },
  });

  return {
    name: 'neogma',
    createUser: async (draft) => (await User.createOne(nested(draft))).id,
    async createUsers(drafts) {
      await connection.getTransaction(null, async (session: unknown) => {
        for (let at = 0; at < drafts.length; at += CHUNK) {
          await User.createMany(drafts.slice(at, at + CHUNK).map(nested), { session });
        }
      });
      return drafts.map(({ id }) => id);
    },
    findUser: (id) => User.findOne({ where: { id }, relationships: WHOLE }),
    firstUsers: (limit) =>
      User.findMany({
        where: { id: { [Op.gt]: 0 } },
        order: [['id', 'ASC']],
        limit,
        relationships: WHOLE,
        plain: true,
      }),
    async usersInCountry(code) {
      const addresses = { relationships: { user: { relationships: { books: IN_ORDER } } } };
      const relationships = { cities: { relationships: { addresses } } };
      const country = await Country.findOne({ where: { code }, relationships, plain: true });
      const users = nodesOf(country.cities).flatMap((city) =>
        nodesOf(city.addresses).map((address) => {
          city.country = [{ node: country }];
          address.city = [{ node: city }];
          return Object.assign(address.user[0].node, { address: [{ node: address }] });
        }),
      );
      return users.sort((a, b) => a.id - b.id);
    },
    async pageByZip(skip, limit) {
      const relationships = { ...WHOLE.address.relationships, user: { relationships: { books: IN_ORDER } } };
      const page = { where: { zip: { [Op.gte]: '' } }, order: [['zip', 'ASC']], skip, limit };
      const addresses: Found[] = await Address.findMany({ ...page, relationships, plain: true });
      return addresses.map((address) => Object.assign(address.user[0].node, { address: [{ node: address }] }));
    },
    addVisit(user) {
      user.visits++;
      return user.save();
    },
    findOrder: (kind, id) => orders[kind].findOne({ where: { id }, relationships: { lines: IN_ORDER } }),
    setQuantity: ({ lines }, line, quantity) => Object.assign(lines[line].node, { quantity }).save(),
    findPost: (id) => Post.findOne({ where: { id } }),
    removePost: ({ id }) =>
      new QueryBuilder()
        .match({ model: Post, where: { id }, identifier: 'p' })
        .match('(p)-[:COMMENTS|REPLIES*0..]->(n)')
        .delete({ identifiers: 'n', detach: true })
        .run(connection.queryRunner),
    findPerson: (first) =>
      friendsByLevel(first, async (ids) => {
        const options = { where: { id: { [Op.in]: ids } }, relationships: { friends: IN_ORDER }, plain: true };
        const people: Found[] = await Person.findMany(options);
        return people.map(({ id, name, friends }) => ({ id, name, friends: nodesOf(friends).map((each) => each.id) }));
      }),
    describe({ id, name, email, visits, address: [{ node: address }], books }): UserData {
      const [city] = nodesOf(address.city);
      const place = { id: city.id, name: city.name, country: city.country[0].node };
      const home = { line1: address.line1, zip: address.zip, city: place };
      return { id, name, email, visits, address: home, books: nodesOf(books) };
    },
    close: () => connection.driver.close(),
  };
}
