import net from 'node:net';
import type { Draft, UserData } from '../data/dataset.js';
import type { Server } from '../data/store.js';
import { type Contender, friendsByLevel, requirePeer } from './contender.js';

// biome-ignore lint/suspicious/noExplicitAny: the peer's types are not installed with the main package.
type Found = any;

/** It has no bulk call, so this many creates are under way at a time. */
const PARALLEL = 4;

const one = (target: string, relationship: string) => ({
  ...{ type: 'node', target, relationship },
  ...{ direction: 'out', eager: true },
});
const many = (target: string, relationship: string) => ({
  ...one(target, relationship),
  ...{ type: 'relationships', alias: 'node', properties: { _position: 'number' } },
});
const owned = (target: string, relationship: string) => ({
  ...one(target, relationship),
  ...{ type: 'nodes', eager: false, cascade: 'delete' },
});
const id = { type: 'number', primary: true };
const line = { id, sku: 'string', quantity: 'number' };

const MODELS = {
  Country: { id, code: 'string' },
  City: { id, name: 'string', country: one('Country', 'COUNTRY') },
  Address: { id, line1: 'string', zip: 'string', city: one('City', 'CITY') },
  Book: { id, title: 'string', year: 'number' },
  User: {
    ...{ id, name: 'string', email: 'string', visits: 'number' },
    ...{ address: one('Address', 'ADDRESS'), books: many('Book', 'BOOKS') },
  },
  Line: line,
  KeptLine: line,
  Order: { id, lines: many('Line', 'LINES') },
  KeptOrder: { id, lines: many('KeptLine', 'LINES') },
  Reply: { id, text: 'string' },
  Comment: { id, text: 'string', replies: owned('Reply', 'REPLIES') },
  Post: { id, text: 'string', comments: owned('Comment', 'COMMENTS') },
  // Eager friends of friends would repeat each person thousands of times, so the friends have a model without any.
  Friend: { labels: ['Person'], id, name: 'string' },
  Person: { id, name: 'string', friends: many('Friend', 'FRIENDS') },
};

const inOrder = (links: Found): Found[] =>
  [...links].sort((a, b) => a.get('_position') - b.get('_position')).map((link) => link.endNode());

/**
 * neode's driver leaves Nagle's algorithm on, so a statement that takes two writes waits 40 ms for an acknowledgement.
 * That says nothing of the mapper. The newer driver of the others turns it off by itself.
 */
function sendAtOnce(): void {
  const { connect } = net;
  net.connect = ((...args: Parameters<typeof connect>) => connect(...args).setNoDelay(true)) as typeof connect;
}

/** neode, with eager relations, and its own eager projection after a Cypher match where its models have no call. */
export function neode({ uri, username, password }: Server): Contender<Found, Found[], Found> {
  sendAtOnce();
  const Neode = requirePeer('neode');
  const { eagerNode } = requirePeer('neode/build/Query/EagerUtils');
  const instance = new Neode(uri, username, password, false, 'neo4j', { disableLosslessIntegers: true }).with(MODELS);

  async function matching(name: string, match: string, parameters: object): Promise<Found[]> {
    const model = instance.model(name);
    const result = await instance.cypher(`${match} RETURN ${eagerNode(instance, 1, 'this', model)}`, parameters);
    return [...instance.hydrate(result, 'this', model)];
  }

  async function createUser({ id, addressId, name, email, line1, zip, city, books }: Draft): Promise<number> {
    const links = books.map((node, _position) => ({ node, _position }));
    const address = { id: addressId, line1, zip, city };
    return (await instance.create('User', { id, name, email, visits: 0, address, books: links })).get('id');
  }

  return {
    name: 'neode',
    createUser,
    async createUsers(drafts) {
      const waiting = drafts.values();
      const work = async (): Promise<void> => {
        for (const draft of waiting) await createUser(draft);
      };
      await Promise.all(Array.from({ length: PARALLEL }, work));
      return drafts.map((draft) => draft.id);
    },
    findUser: (key) => instance.find('User', key),
    firstUsers: (count) =>
      matching('User', 'MATCH (this:User) WHERE this.id > 0 WITH this ORDER BY this.id LIMIT toInteger($count)', {
        count,
      }),
    usersInCountry: (code) =>
      matching(
        'User',
        'MATCH (this:User)-[:ADDRESS]->()-[:CITY]->()-[:COUNTRY]->(:Country {code: $code}) WITH this ORDER BY this.id',
        { code },
      ),
    pageByZip: (offset, limit) =>
      matching(
        'User',
        `MATCH (this:User)-[:ADDRESS]->(z:Address) WHERE z.zip IS NOT NULL
        WITH this ORDER BY z.zip, this.id SKIP toInteger($offset) LIMIT toInteger($limit)`,
        { offset, limit },
      ),
    addVisit: (user) => user.update({ id: user.get('id'), visits: user.get('visits') + 1 }),
    findOrder: async (kind, key) => inOrder((await instance.find(`${kind}Order`, key)).get('lines')),
    setQuantity: (lines, at, quantity) => lines[at].update({ id: lines[at].get('id'), quantity }),
    findPost: (key) => instance.find('Post', key),
    removePost: (post) => post.delete(),
    findPerson: (first) =>
      friendsByLevel(first, async (ids) =>
        (await matching('Person', 'MATCH (this:Person) WHERE this.id IN $ids', { ids })).map((person) => ({
          ...person.properties(),
          friends: inOrder(person.get('friends')).map((friend) => friend.get('id')),
        })),
      ),
    describe(user): UserData {
      const address = user.get('address');
      const city = { ...address.get('city').properties(), country: address.get('city').get('country').properties() };
      const books = inOrder(user.get('books')).map((book) => book.properties());
      return { ...user.properties(), address: { ...address.properties(), city }, books };
    },
    close: () => instance.driver.close(),
  };
}
