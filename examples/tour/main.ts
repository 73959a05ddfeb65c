// A short tour of Holon on a throw-away Neo4j: npm start, or npm start -- --cypher to see each statement too.
import { changes, connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { Address, Book, User } from './models.js';
import { showModels, showStatement, showsCypher, step } from './narrator.js';

console.log('Starting a throw-away Neo4j. The first run downloads it.');
const server = await startNeo4j().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
await server.reset();
const { uri, username, password } = server;
const db = await connect({ uri, username, password, models: [User], onQuery: showStatement });

try {
  showModels();
  const bob = new User();

  await step('Store a graph: one push writes a new user, an address and a book', async () => {
    bob.name = 'bob';
    bob.address.zip = '90051'; // a child is made on first use
    bob.favouriteBook.name = 'Dune';
    bob.allBooks.push(bob.favouriteBook);
    await bob.push();
    return bob;
  });

  await step('Change it: Holon knows what the next push has to write', async () => {
    bob.name = 'bob updated';
    bob.address.zip = '90052';
    const changed = changes(bob);
    await bob.push();
    return changed;
  });

  await step('Find by a path, which the compiler checks; the children come along', async () => {
    return User.findOne({ where: "this.address.zip = '90052'" });
  });

  await step('A filter can also be an object, and pass through a list', async () => {
    return User.findAll({ where: { 'allBooks.name': { ilike: '%dune%' } }, include: ['allBooks'] });
  });

  await step('A shared book is one object, wherever it appears', async () => {
    const again = await User.findOneOrFail({ where: { id: bob.id } });
    again.favouriteBook.name = 'Dune Messiah';
    await again.push();
    return again.allBooks;
  });

  await step('No update is lost: a copy that is out of date is refused, until you pull it', async () => {
    bob.favouriteBook.name = 'Children of Dune'; // bob was read before step 5
    const refused = await bob.push().catch((error: Error) => error.name);
    await bob.pull();
    return { refused, stored: bob.favouriteBook.name };
  });

  await step('Remove the user: the owned address goes too, and the shared book stays', async () => {
    await bob.remove();
    return { users: await User.findCount(), addresses: await Address.findCount(), books: await Book.findCount() };
  });

  if (!showsCypher) console.log('\nTo see the Cypher of each step: npm start -- --cypher');
  console.log('To build a project of your own: docs/tutorial.md');
} finally {
  await db.close();
  await server.stop();
}
