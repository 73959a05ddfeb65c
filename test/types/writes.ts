import { countOf, Entity, edgeOf, has, type Loaded, link, Model, matches, unlink } from 'holon-ogm';
import { some, typeOf } from './expect.js';
import { Book, Country, type Loan, Rank, User } from './models.js';

export function bulkWritesNeedAFilterOrAll() {
  User.updateAll({ where: { 'address.zip': '1' }, set: { rank: Rank.Guest, age: null, tags: ['a'] } });
  User.updateAll({ all: true, set: { active: false, mentor: null } });
  User.removeAll({ where: 'this.age < :age', params: { age: 1 } });
  User.removeAll({ all: true });
  // @ts-expect-error neither
  User.removeAll({});
  // @ts-expect-error neither
  User.updateAll({ set: { active: false } });
  // @ts-expect-error no such field
  User.removeAll({ where: { nmae: 'a' } });
  // @ts-expect-error nothing to set
  User.updateAll({ all: true });
  // @ts-expect-error no such property
  User.updateAll({ all: true, set: { name: 'a', nmae: 'a' } });
  // @ts-expect-error wrong value
  User.updateAll({ all: true, set: { age: '1' } });
  // @ts-expect-error the id
  User.updateAll({ all: true, set: { id: 1 } });
  // @ts-expect-error a getter
  User.updateAll({ all: true, set: { initial: 'a' } });
  // @ts-expect-error a child of another model
  User.updateAll({ all: true, set: { mentor: new Book() } });
  // @ts-expect-error the id is text
  Country.removeById(1);
  // @ts-expect-error another model
  User.pushAll([new Book()]);
}

export async function incrementAndUpsertTakeProperties() {
  typeOf(await User.increment(1, { age: 1, views: -1n })).is<Loaded<User>>();
  typeOf(await User.upsert({ where: { name: 'a' }, create: { age: 1 }, update: { active: true } })).is<User>();
  Country.upsert({ where: { id: 'PE' }, create: { name: 'Peru' } });
  // @ts-expect-error not a number
  User.increment(1, { name: 1 });
  // @ts-expect-error the id
  User.increment(1, { id: 1 });
  // @ts-expect-error wrong amount
  User.increment(1, { age: '1' });
  // @ts-expect-error no such field
  User.upsert({ where: { nmae: 'a' } });
  // @ts-expect-error wrong value
  User.upsert({ where: { name: 'a' }, update: { age: '1' } });
}

export function linksGoToLists(user: User, book: Book) {
  link(user, 'allBooks', [book, 3]);
  link(user, 'borrowed', book, { edge: { weeks: 2 }, timeout: 1 });
  unlink(user, 'friends', user.id);
  // @ts-expect-error a single child
  link(user, 'address', 1);
  // @ts-expect-error another model
  link(user, 'allBooks', user);
  // @ts-expect-error the id is a number
  unlink(user, 'allBooks', '3');
  // @ts-expect-error no such edge property
  link(user, 'borrowed', book, { edge: { wekes: 2 } });
  // @ts-expect-error no edge class
  link(user, 'allBooks', book, { edge: { weeks: 2 } });
}

export function functionsNameAFieldOfTheRightKind(user: User, book: Book) {
  typeOf(edgeOf(user, 'borrowed', book)).is<Loan>();
  typeOf(edgeOf(user, 'borrowed', 0).weeks).is<number>();
  typeOf(edgeOf(user, 'mentor')).is<Loan>();
  typeOf(countOf(book, 'readers')).is<number>();
  typeOf(has(user, 'address') && has(user, 'name')).is<boolean>();
  user.borrowed = [book];
  user.mentor = some<User | null>();
  // @ts-expect-error no edge class
  edgeOf(user, 'allBooks', 0);
  // @ts-expect-error another model
  edgeOf(user, 'borrowed', user);
  // @ts-expect-error not a list
  countOf(user, 'address');
  // @ts-expect-error no such field
  has(user, 'adress');
  // @ts-expect-error no such field
  matches(user, { 'address.zpi': '1' });
}

/** Under `noImplicitOverride`, this compiles only while `Entity` declares no hooks. */
@Model()
export class HooksNeedNoOverride extends Entity {
  async beforeValidate(): Promise<void> {}
  afterCommit(): void {}
}

typeOf(some<keyof Entity>()).is<'id' | 'push' | 'pull' | 'remove' | 'load' | 'validate' | 'toJSON'>();
