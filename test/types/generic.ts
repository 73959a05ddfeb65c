import {
  countOf,
  Entity,
  edgeOf,
  type FindOptions,
  has,
  type Include,
  link,
  load,
  type ModelClass,
  matches,
  type OrderBy,
  type Page,
  type Where,
} from 'holon-ogm';
import { accepts, some, typeOf } from './expect.js';
import { Admin, Book, Country, User } from './models.js';

export async function aDeclaredFilterIsFilledStepByStep(name?: string, zip?: string) {
  const where: Where<User> = { active: true };
  if (name) where.name = { ilike: name };
  if (zip) where['address.zip'] = zip;
  where.allBooks = { some: { author: { address: { country: { name: 'Peru' } } } }, $count: { gt: 1 } };
  where.borrowed = { every: { '$edge.weeks': 1 } };
  where['address.country.name'] = 'Peru';
  where['friends+.name'] = 'bob';
  where.OR = [{ age: null }, 'this.age > 1'];
  where.OR.push({ tags: { some: 'a' } });
  typeOf(await User.findAll({ where })).is<User[]>();
  Admin.query().where(where);
  User.findAll({ where: { ...where, age: 3 } });
  Book.findAll({ where: { author: where, readers: { some: where }, NOT: some<Where<Book>[]>() } });
  // @ts-expect-error no such field
  where.nmae = 'a';
  // @ts-expect-error wrong operator
  where.age = { like: 'a' };
  // @ts-expect-error wrong value
  where['address.zip'] = 1;
  // @ts-expect-error the second segment
  accepts<Where<User>>({ 'address.zpi': '1' });
  // @ts-expect-error nested
  accepts<Where<User>>({ allBooks: { some: { author: { nmae: 'a' } } } });
  // @ts-expect-error for another model
  Book.findAll({ where });
  // @ts-expect-error beside a spread
  User.findAll({ where: { ...where, age: '3' } });
}

export async function declaredOptionsPassWhole() {
  const orderBy: OrderBy<User> = some<boolean>() ? { 'address.zip': 'asc' } : { 'allBooks.$count': 'desc' };
  const include: Include<User> = ['address'];
  include.push('allBooks.author', 'friends.$count', 'friends.address.country');
  const options: FindOptions<User> = { orderBy: [orderBy, { id: 'asc' }], include };
  options.where = { name: 'a' };
  options.limit = 1;
  typeOf(await User.findAll(options)).is<User[]>();
  typeOf(await User.findAll({ ...options, offset: 1 })).is<User[]>();
  typeOf(await User.findAll(some<FindOptions<User> | undefined>())).is<User[]>();
  typeOf(await User.findAll({ orderBy, include })).is<User[]>();
  typeOf(await User.findAll({ include: some<Include<User>>() })).is<User[]>();
  accepts<Include<User>>({ allBooks: { where: { status: 'draft' } } });
  // @ts-expect-error through a list
  accepts<OrderBy<User>>({ 'allBooks.name': 'asc' });
  // @ts-expect-error no such field
  accepts<Include<User>>(['adress']);
  // @ts-expect-error for another model
  Book.findAll(options);
}

export function whatIsOnlyKnownAtRunTimePasses(field: string, filter: Record<string, unknown>) {
  User.findAll({ where: filter });
  User.findAll({ where: { [field]: 1 } });
  User.findAll({ where: { address: filter, AND: [filter] } });
  User.findAll({ where: JSON.parse('{}'), orderBy: JSON.parse('{}') });
  User.findAll({ where: { name: JSON.parse('1') } });
}

class Repository<T extends Entity<number | string>> {
  constructor(private readonly model: ModelClass<T>) {}

  create(): T {
    return new this.model();
  }

  get(id: T['id']): Promise<T | null> {
    return this.model.findById(id);
  }

  list(options?: FindOptions<T>): Promise<T[]> {
    return this.model.findAll(options);
  }

  page(where: Where<T>, orderBy: OrderBy<T>, include: Include<T>): Promise<Page<T>> {
    return this.model.paginate({ where, orderBy, include, page: 1 });
  }

  among(ids: T['id'][], where: Where<T>): Promise<T[]> {
    return this.model.findAll({ where: { AND: [where, { id: { in: ids } }] }, orderBy: { id: 'desc' }, depth: 0 });
  }

  chained(where: Where<T>, include: Include<T>): Promise<T[]> {
    return this.model.query().where(where).depth(0).include(include).orderBy({ id: 'asc' }).all();
  }

  async clear(where: Where<T>, field: string, objects: T[]): Promise<T[]> {
    await this.model.updateAll({ where, set: { [field]: null } });
    await this.model.removeAll({ where });
    await this.model.pushAll(objects);
    await load(objects, field);
    return objects.filter((object) => matches(object, where) && has(object, field));
  }
}

export async function genericCodeKeepsTheModel() {
  typeOf(await new Repository(User).list({ where: { name: 'a' } })).is<User[]>();
  typeOf(await new Repository(Country).get('PE')).is<Country | null>();
  // @ts-expect-error no such field
  new Repository(User).list({ where: { nmae: 'a' } });
}

export function aConstraintSaysWhichFieldsThereAre<T extends Entity & { name: string }>(model: ModelClass<T>) {
  accepts<Promise<T | null>>(model.findOne({ where: { name: 'a' }, orderBy: { name: 'asc' } }));
  model.findOne({ where: 'this.name = :name', params: { name: 'a' } });
  model.findById(1);
  // @ts-expect-error not in the constraint
  model.findOne({ where: { nmae: 'a' } });
}

export async function anyModelClassTakesAnyPath(filter: Record<string, unknown>) {
  const models: ModelClass[] = [User, Book, Country];
  for (const model of models) {
    accepts<string>(model.name);
    accepts<Entity<number | string>[]>(await model.findAll({ where: { name: 'a' }, include: ['address'] }));
    await model.findById(some<number | string>());
    await model.select(['a.b'], { where: filter });
  }
  accepts<FindOptions<Entity>>({ where: filter, include: some<string[]>() });
}

export class MethodsUseTheirOwnFields extends User {
  static active(): Promise<MethodsUseTheirOwnFields[]> {
    return this.findAll({ where: { active: true } });
  }

  async befriend(other: User): Promise<number> {
    await this.load('allBooks.author');
    await this.pull({ include: ['address'] });
    await link(this, 'friends', other);
    await User.findAll({ where: { mentor: this, friends: { ne: this } } });
    // @ts-expect-error no such field
    await this.load('allBooks.auhtor');
    // @ts-expect-error no such field
    has(this, 'adress');
    if (!has(this, 'address') || !matches(this, { name: 'a' })) return edgeOf(this, 'borrowed', 0).weeks;
    return countOf(this, 'friends');
  }
}
