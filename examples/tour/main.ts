// A short tour of Holon on a throw-away Neo4j: npm start
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { Address, Book, User } from './models.js';
import { showStatement, step } from './narrator.js';

console.log('Starting Neo4j. The models are in examples/tour/models.ts.');
const server = await startNeo4j().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
await server.reset();
const { uri, username, password } = server;
const db = await connect({ uri, username, password, models: [User], onQuery: showStatement });

try {
  const bob = User.empty();

  await step('Push a user with an owned address and a shared book', async () => {
    bob.name = 'bob';
    bob.pass = 'hidden from JSON';
    bob.address.zip = '90051'; // the child is made on first use
    bob.favouriteBook.name = 'Dune';
    bob.allBooks.push(bob.favouriteBook);
    await bob.push();
    return bob;
  });

  await step('Push a change: the user keeps its id, and the owned address gets a new one', async () => {
    const before = { user: bob.id, address: bob.address.id };
    bob.name = 'bob updated';
    await bob.push();
    return { before, after: { user: bob.id, address: bob.address.id } };
  });

  await step('Find by a dotted path, written as text', () => User.findOne({ where: "this.address.zip = ('90051')" }));

  await step('Find through a list, written as an object, and order by a child', () =>
    User.findAll({
      where: { 'allBooks.name': { ilike: '%dune%' } },
      orderBy: { 'address.zip': 'desc' },
      limit: 10,
      depth: 0,
    }),
  );

  await step('Load the whole graph and change the book: it is one object in both places', async () => {
    const again = (await User.findById(bob.id))!;
    again.favouriteBook.name = 'Dune Messiah';
    await again.push();
    return { favouriteBook: again.favouriteBook, allBooks: again.allBooks };
  });

  await step('Remove the user: the owned address goes too, and the shared book stays', async () => {
    await User.removeById(bob.id);
    return { users: await User.findCount(), addresses: await Address.findCount(), books: await Book.findCount() };
  });
} finally {
  await db.close();
  await server.stop();
}
