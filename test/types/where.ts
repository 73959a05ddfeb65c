import { accepts, some, typeOf } from './expect.js';
import { Admin, Book, type Country, Rank, User } from './models.js';

export async function pathsAreCheckedAtAnyDepth() {
  typeOf(await User.findAll({ where: { name: 'bob', 'address.zip': '1' } })).is<User[]>();
  User.findAll({ where: { address: { country: { name: 'Peru' }, 'country.id': 'PE' } } });
  User.findAll({ where: { 'friends.friends.allBooks.author.mentor.favouriteBook.readers.address.country.name': 'x' } });
  Admin.findAll({ where: { level: 1, 'address.zip': '1' } });
  User.findAll({ where: {} });
  // @ts-expect-error no such field
  User.findAll({ where: { nmae: 'bob' } });
  // @ts-expect-error no such field, beside a right one
  User.findAll({ where: { name: 'bob', 'address.zpi': '1' } });
  // @ts-expect-error nested
  User.findAll({ where: { address: { country: { nmae: 'Peru' } } } });
  // @ts-expect-error nested and dotted
  User.findAll({ where: { address: { 'country.nmae': null } } });
  // @ts-expect-error far down
  User.findAll({ where: { 'friends.friends.allBooks.author.mentor.favouriteBook.readers.adress.zip': 'x' } });
  // @ts-expect-error a value has no fields
  User.findAll({ where: { 'name.length': 3 } });
  // @ts-expect-error unfinished
  User.findAll({ where: { 'address.': '1' } });
  // @ts-expect-error a field of a subclass
  User.findAll({ where: { level: 1 } });
  // @ts-expect-error a method
  User.findAll({ where: { greet: null } });
  // @ts-expect-error a hook
  User.findAll({ where: { beforeCreate: null } });
  // @ts-expect-error a method of Entity
  User.findAll({ where: { push: null } });
  const kept = { name: 'bob', nmae: 'bob' };
  // @ts-expect-error also when it is not written in place
  User.findAll({ where: kept });
}

export function valuesHaveTheTypeOfTheirField() {
  User.findAll({ where: { age: 3, active: true, joined: new Date(), views: 1n, rank: Rank.Guest, nickname: null } });
  User.findAll({ where: { 'address.place': { x: 1, y: 2 }, photo: new Uint8Array(), settings: null } });
  User.findAll({ where: { name: some<string | null>(), 'allBooks.status': 'draft' } });
  // @ts-expect-error text for a number
  User.findAll({ where: { age: '3' } });
  // @ts-expect-error a number for text
  User.findAll({ where: { 'address.zip': 90051 } });
  // @ts-expect-error text for a Date
  User.findAll({ where: { joined: 'yesterday' } });
  // @ts-expect-error not in the enum
  User.findAll({ where: { rank: 'king' } });
  // @ts-expect-error not in the union
  Book.findAll({ where: { status: 'lost' } });
  // @ts-expect-error not in the union, in a list
  Book.findAll({ where: { status: { in: ['draft', 'lost'] } } });
  // @ts-expect-error a list needs `in`
  User.findAll({ where: { name: ['a', 'b'] } });
  // @ts-expect-error JSON only takes null
  User.findAll({ where: { settings: { theme: 'dark' } } });
  // @ts-expect-error undefined
  User.findAll({ where: { name: undefined } });
  // @ts-expect-error may be undefined
  User.findAll({ where: { name: some<string | undefined>() } });
  // @ts-expect-error an operand may be undefined
  User.findAll({ where: { name: { contains: some<string | undefined>() } } });
  // @ts-expect-error unknown
  User.findAll({ where: { name: some<unknown>() } });
  // @ts-expect-error not a filter
  User.findAll({ where: 3 });
  // @ts-expect-error a list is not a filter
  User.findAll({ where: [{ name: 'bob' }] });
}

export function operatorsDependOnTheField() {
  User.findAll({ where: { name: { ilike: '%b%', ne: null, gte: 'a', notIn: some<string[]>() } } });
  User.findAll({ where: { age: { between: [1, 2], in: [1, null] }, views: { gt: 0 }, joined: { lt: new Date() } } });
  User.findAll({ where: { active: { ne: true }, settings: { ne: null }, rank: { startsWith: 'g' } } });
  User.findAll({ where: { age: { OR: [null, { lt: 3 }], NOT: 2 } } });
  // @ts-expect-error like on a number
  User.findAll({ where: { age: { like: '1%' } } });
  // @ts-expect-error gt on a boolean
  User.findAll({ where: { active: { gt: false } } });
  // @ts-expect-error no such operator
  User.findAll({ where: { name: { eq: 'a', equals: 'b' } } });
  // @ts-expect-error wrong operand
  User.findAll({ where: { age: { gt: '3' } } });
  // @ts-expect-error null has no order
  User.findAll({ where: { age: { gt: null } } });
  // @ts-expect-error between takes two
  User.findAll({ where: { age: { between: [1] } } });
  // @ts-expect-error in takes a list
  User.findAll({ where: { age: { in: 3 } } });
  // @ts-expect-error inside OR
  User.findAll({ where: { age: { OR: [1, 'x'] } } });
}

export function connectivesHoldFiltersOfEitherForm() {
  User.findAll({ where: { OR: [{ name: 'a' }, { AND: [{ age: 1 }, 'this.age > 1'] }], NOT: { active: true } } });
  User.findAll({ where: { OR: some<string[]>().map((name) => ({ name })) } });
  User.findAll({ where: some<boolean>() ? { name: 'a' } : { age: 1 } });
  User.findAll({ where: some<boolean>() ? { name: 'a' } : undefined });
  User.findAll({ where: { active: true, ...(some<boolean>() && { 'address.zip': '1' }) } });
  // @ts-expect-error deep in connectives
  User.findAll({ where: { OR: [{ name: 'a' }, { NOT: { 'address.zpi': '1' } }] } });
  // @ts-expect-error a string in a connective
  User.findAll({ where: { AND: ['this.aeg > 1'] } });
  // @ts-expect-error in a mapped list
  User.findAll({ where: { OR: some<string[]>().map((nmae) => ({ nmae })) } });
  // @ts-expect-error in one branch
  User.findAll({ where: some<boolean>() ? { name: 'a' } : { aeg: 1 } });
  // @ts-expect-error in a spread
  User.findAll({ where: { active: true, ...(some<boolean>() && { 'address.zpi': '1' }) } });
}

export function listsTakeQuantifiersAndCounts() {
  User.findAll({ where: { allBooks: { some: { name: 'Dune', 'author.age': { gt: 1 } }, none: {}, $count: 2 } } });
  User.findAll({ where: { allBooks: { every: 'this.price > 1' }, 'friends.allBooks.$count': { gte: 1 } } });
  User.findAll({ where: { tags: { some: { like: 'a%' }, none: 'b', eq: ['a'] } } });
  User.findAll({ where: { OR: [{ tags: 'a' }, { tags: ['a', 'b'] }, { tags: { in: ['a'] } }] } });
  // @ts-expect-error inside some
  User.findAll({ where: { allBooks: { some: { nmae: 'Dune' } } } });
  // @ts-expect-error not a list
  User.findAll({ where: { address: { some: { zip: '1' } } } });
  // @ts-expect-error not a list of values
  User.findAll({ where: { name: { some: 'a' } } });
  // @ts-expect-error wrong member
  User.findAll({ where: { tags: { every: 1 } } });
  // @ts-expect-error a single child has no count
  User.findAll({ where: { 'address.$count': 1 } });
  // @ts-expect-error a count is a number
  User.findAll({ where: { 'allBooks.$count': '1' } });
  // @ts-expect-error a member has no count
  User.findAll({ where: { allBooks: { some: { $count: 1 } } } });
}

export function aRelationComparesWithNullAnObjectOrAnId(book: Book, country: Country) {
  User.findAll({ where: { mentor: null, favouriteBook: book, allBooks: { in: [book, 3] }, 'address.country': 'PE' } });
  // @ts-expect-error another model
  User.findAll({ where: { favouriteBook: country } });
  // @ts-expect-error its id is text
  User.findAll({ where: { 'address.country': 3 } });
  // @ts-expect-error a relation has no order
  User.findAll({ where: { favouriteBook: { gt: 3 } } });
}

export function edgePropertiesFollowTheirRelation() {
  User.findAll({ where: { 'borrowed.$edge.weeks': { gt: 1 }, 'mentor.$edge.since': null } });
  User.findAll({ where: { borrowed: { some: { '$edge.weeks': 1, $edge: { since: null }, name: 'Dune' } } } });
  // @ts-expect-error no such property
  User.findAll({ where: { 'borrowed.$edge.wekes': 1 } });
  // @ts-expect-error wrong value
  User.findAll({ where: { 'borrowed.$edge.weeks': '1' } });
  // @ts-expect-error no edge class
  User.findAll({ where: { 'allBooks.$edge.weeks': 1 } });
  // @ts-expect-error no edge leads to a root
  User.findAll({ where: { '$edge.weeks': 1 } });
}

export function onlyARelationThatLeadsBackRepeats() {
  User.findAll({ where: { 'friends+.name': 'a', 'friends*.age': 1, 'mentor{2}.address.zip': '1' } });
  User.findAll({ where: { 'friends{1,3}': { some: { name: 'a' } }, 'mentor{2,}.$count': 1 } });
  Admin.findAll({ where: { 'friends+.name': 'a' } });
  // @ts-expect-error after the step
  User.findAll({ where: { 'friends+.nmae': 'a' } });
  // @ts-expect-error leads elsewhere
  User.findAll({ where: { 'allBooks+.name': 'a' } });
  // @ts-expect-error a property
  User.findAll({ where: { 'name+': 'a' } });
  // @ts-expect-error not a bound
  User.findAll({ where: { 'friends{x}.name': 'a' } });
}

export async function optionsAndIdsAreChecked(countries: typeof Country) {
  typeOf(await User.findById(1)).is<User | null>();
  typeOf(await countries.findByIds(['PE'])).is<Country[]>();
  accepts<Admin>(await Admin.findOneOrFail({ limit: some<number | undefined>(), scope: ['a', ['b', 1]], timeout: 1 }));
  Book.findAll({ search: { field: 'name', text: 'dune' } });
  Book.findAll({ search: { field: 'embedding', vector: [1, 2] } });
  // @ts-expect-error the id is a number
  User.findById('1');
  // @ts-expect-error the id is text
  countries.findById(1);
  // @ts-expect-error may be undefined
  User.findById(some<number | undefined>());
  // @ts-expect-error a filter in place of the options
  User.findAll('this.age > 1');
  // @ts-expect-error no such option
  User.findAll({ wehre: { name: 'a' }, limit: 1 });
  // @ts-expect-error wrong option value
  User.findAll({ limit: '1' });
  // @ts-expect-error not an option of this call
  User.paginate({ limit: 1 });
  // @ts-expect-error not text
  Book.findAll({ search: { field: 'price', text: 'dune' } });
  // @ts-expect-error not a vector
  Book.findAll({ search: { field: 'name', vector: [1] } });
}
