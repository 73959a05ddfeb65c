import { changes, countOf, has, isNew, type Loaded, link, load, matches, type Query } from 'holon-ogm';
import { accepts, some, typeOf } from './expect.js';
import { type Address, Book, User } from './models.js';

export function includedPathsAreRelations() {
  User.findAll({ include: ['address.country', 'allBooks.author.friends', 'friends.$count'] });
  User.findAll({ include: { address: true, friends: some<boolean>(), 'mentor.allBooks': { limit: 1, offset: 1 } } });
  // @ts-expect-error no such field
  User.findAll({ include: ['address', 'allBooks.auhtor'] });
  // @ts-expect-error an id
  User.findAll({ include: ['address.id'] });
  // @ts-expect-error a recursive step
  User.findAll({ include: ['friends+'] });
  // @ts-expect-error in the object form
  User.findAll({ include: { adress: true } });
  // @ts-expect-error options on a single child
  User.findAll({ include: { address: { limit: 1 } } });
  // @ts-expect-error no such option
  User.findAll({ include: { allBooks: { limti: 1 } } });
}

export function theFilterOfAnIncludeIsAboutItsTarget() {
  User.findAll({ include: { allBooks: { where: { status: 'draft' }, orderBy: { 'author.name': 'asc' } } } });
  User.findAll({ include: { borrowed: { where: 'this.$edge.weeks > :n', params: { n: 1 } } } });
  User.findAll({ include: { borrowed: { orderBy: { '$edge.since': 'desc' } } } });
  // @ts-expect-error a field of the root
  User.findAll({ include: { allBooks: { where: { age: 1 } } } });
  // @ts-expect-error the same in orderBy
  User.findAll({ include: { allBooks: { orderBy: { age: 'asc' } } } });
  // @ts-expect-error no params
  User.findAll({ include: { allBooks: { where: 'this.price > :n' } } });
}

export async function whatWasNotIncludedCannotBeRead() {
  const user = await User.findOneOrFail({ include: ['address', 'allBooks.author', 'mentor', 'friends.$count'] });
  typeOf(user.name).is<string>();
  typeOf(user.greet()).is<string>();
  typeOf(user.address.zip).is<string>();
  typeOf(user.mentor?.name).is<string | undefined>();
  typeOf(user.allBooks.map((book) => book.author.name)).is<string[]>();
  for (const book of user.allBooks) typeOf(book.readers).is<never>();
  // @ts-expect-error not included
  user.favouriteBook.name;
  // @ts-expect-error only counted
  user.friends.length;
  // @ts-expect-error below what was included
  user.address.country.name;
  // @ts-expect-error below a list
  user.allBooks[0].author.address.zip;
  // @ts-expect-error in a callback
  user.allBooks.map((book) => book.readers.length);
  // @ts-expect-error still nullable
  user.mentor.name;
  const bare = (await User.findById(1, { depth: 0 }))!;
  typeOf(bare).is<Loaded<User>>();
  // @ts-expect-error depth 0
  bare.address.zip;
  const [keyed] = (await User.paginate({ include: { allBooks: { limit: 1 }, address: false } })).items;
  typeOf(keyed).is<Loaded<User, 'allBooks'>>();
  for await (const each of User.stream({ depth: 0, include: ['address'] })) typeOf(each).is<Loaded<User, 'address'>>();
}

export async function whatTheCompilerCannotKnowIsNotNarrowed() {
  typeOf(await User.findAll()).is<User[]>();
  typeOf(await User.findAll({ depth: 2 })).is<User[]>();
  typeOf(await User.findAll({ depth: some<number>(), include: ['address'] })).is<User[]>();
  typeOf(await User.findAll({ include: some<string[]>() })).is<User[]>();
  typeOf(await User.findAll({ include: some<Record<string, true>>() })).is<User[]>();
  typeOf(await User.findAll({ include: some<boolean>() ? ['address'] : undefined })).is<User[]>();
}

export async function aNarrowedObjectIsStillOfItsModel(other: User, address: Address) {
  const user = await User.findOneOrFail({ include: ['allBooks'] });
  const book = await Book.findOneOrFail({ depth: 0 });
  typeOf(await user.push()).is<typeof user>();
  other.favouriteBook = book;
  other.mentor = user;
  other.borrowed = [book, ...user.allBooks];
  user.allBooks.push(other.favouriteBook, book);
  user.allBooks = user.allBooks.filter(({ price }) => price > 1);
  await User.pushAll([user, other]);
  await link(user, 'friends', other);
  await link(other, 'allBooks', book);
  await User.findAll({ where: { mentor: user, allBooks: { in: [book] } } });
  accepts<unknown[]>([changes(user), isNew(user), has(user, 'address'), countOf(user, 'friends')]);
  matches(user, { 'allBooks.name': 'Dune' });
  const whole: User = user;
  whole.address = address;
  // @ts-expect-error less is loaded than is asked for
  accepts<Loaded<User, 'allBooks' | 'address'>>(user);
}

export async function loadWidensTheType(plain: User) {
  const user = await User.findOneOrFail({ include: ['address'] });
  typeOf(await user.load('allBooks.author')).is<Loaded<User, 'address' | 'allBooks.author'>>();
  typeOf(await user.load({ friends: { limit: 1 } })).is<Loaded<User, 'address' | 'friends'>>();
  typeOf(await load([user], ['mentor'])).is<Loaded<User, 'address' | 'mentor'>[]>();
  typeOf((await user.address.load('country')).country.name).is<string>();
  typeOf((await user.load(some<string>())).friends.length).is<number>();
  typeOf(await plain.load('friends')).is<User>();
  // @ts-expect-error no such field
  user.load('allBooks.auhtor');
  // @ts-expect-error a property of an edge
  load([plain], ['borrowed.$edge.weeks']);
  // @ts-expect-error pull takes include too
  plain.pull({ include: ['adress'] });
}

export async function aChainNarrowsInTheSameWay() {
  const chain = User.query().where({ name: 'a' }).limit(1);
  typeOf(await chain.all()).is<User[]>();
  typeOf(await chain.depth(0).one()).is<Loaded<User> | null>();
  typeOf(await chain.include('address').include(['friends']).all()).is<Loaded<User, 'address' | 'friends'>[]>();
  typeOf((await chain.depth(2).include('address').all())[0].friends.length).is<number>();
  let built: Query<User> = chain;
  if (some<boolean>()) built = built.include('address').where('this.age > 1');
  typeOf(await built.count()).is<number>();
  // @ts-expect-error no such field
  chain.include('adress');
  // @ts-expect-error a filter after include
  chain.include('address').where({ 'allBooks.nmae': 'a' });
}
