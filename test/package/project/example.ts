import { Child, connect, Entity, Model, Property } from 'holon-ogm';

@Model(false)
class Address extends Entity {
  @Property('string') line1!: string;
  @Property('string', { index: true }) zip!: string;
}

@Model(true)
class Book extends Entity {
  @Property('string') name!: string;
}

@Model(true)
class User extends Entity {
  @Property('string', { required: true, unique: true }) name!: string;
  @Property('string', { hidden: true }) pass!: string;
  @Child(() => Address) address!: Address;
  @Child(() => Book) favouriteBook!: Book;
  @Child(() => [Book]) allBooks!: Book[];
}

async function main(): Promise<void> {
  const db = await connect({ models: [User] });

  const bob = User.empty();
  bob.name = 'bob';
  bob.address.zip = '90051';
  await bob.push();
  const first = { user: bob.id, address: bob.address.id };
  bob.name = 'bob updated';
  await bob.push();

  const byZip = await User.findOne({ where: "this.address.zip = ('90051')" });

  const again = (await User.findById(bob.id))!;
  again.favouriteBook.name = 'Dune';
  again.allBooks.push(again.favouriteBook);
  await again.push();
  const readers = await User.findAll({
    where: { 'allBooks.name': { ilike: '%dune%' } },
    orderBy: { 'address.zip': 'desc' },
    limit: 10,
  });
  await again.remove();
  await db.close();

  console.log(
    JSON.stringify({
      system: typeof require === 'undefined' ? 'module' : 'commonjs',
      sameUserId: bob.id === first.user,
      sameAddressId: bob.address.id === first.address,
      byZip: byZip?.name,
      readers: readers.map((user) => user.name),
    }),
  );
}

main();
