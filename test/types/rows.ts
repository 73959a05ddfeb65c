import { some, typeOf } from './expect.js';
import { Book, User } from './models.js';

export async function selectGivesEachPathItsType() {
  const [row] = await User.select(['name', 'nickname', 'tags', 'address.zip', 'allBooks.$count', 'allBooks.status']);
  typeOf(row).is<{
    name: string;
    nickname: string | null;
    tags: string[];
    'address.zip': string | null;
    'allBooks.$count': number;
    'allBooks.status': ('draft' | 'published')[];
  }>();
  const [far] = await User.query().select(['allBooks.author.name', 'borrowed.$edge.weeks']);
  typeOf(far).is<{ 'allBooks.author.name': (string | null)[]; 'borrowed.$edge.weeks': number[] }>();
  typeOf((await User.select(some<string[]>()))[0].anything).is<unknown>();
  // @ts-expect-error no such field
  User.select(['name', 'address.zpi']);
  // @ts-expect-error a relation
  User.select(['address']);
  // @ts-expect-error its options are checked
  User.select(['name'], { where: { nmae: 'a' } });
}

export async function aggregatesTakeValuesThatTheyApplyTo() {
  typeOf(await User.sum('allBooks.price', { where: { active: true } })).is<number>();
  typeOf(await User.sum('views')).is<bigint>();
  typeOf(await User.query().avg('friends.$count')).is<number | null>();
  typeOf(await User.min('joined')).is<Date | null>();
  typeOf(await User.max('tags')).is<string | null>();
  // @ts-expect-error not a number
  User.sum('name');
  // @ts-expect-error no such field
  User.avg('allBooks.prize');
  // @ts-expect-error no order
  User.min('address.place');
  // @ts-expect-error a relation
  User.query().max('address');
}

export async function aGroupHasItsKeysAndTheFiguresAskedFor() {
  const [group] = await Book.groupBy(['status', 'author.tags'], {
    count: true,
    sum: ['price'],
    max: ['author.joined'],
    where: { price: { gt: 1 } },
    orderBy: [{ 'sum.price': 'desc' }, { count: 'asc', status: 'asc' }],
  });
  typeOf(group).is<{
    status: 'draft' | 'published';
    'author.tags': string | null;
    count: number;
    sum: { price: number };
    max: { 'author.joined': Date | null };
  }>();
  typeOf(await Book.query().groupBy(['name'])).is<{ name: string }[]>();
  // @ts-expect-error no such field
  Book.groupBy(['stauts']);
  // @ts-expect-error not a number
  Book.groupBy(['status'], { sum: ['name'] });
  // @ts-expect-error not in a row
  Book.groupBy(['status'], { orderBy: { price: 'asc' } });
}
