import { Child, Entity, Model, Parent, Property, type Rel } from 'holon-ogm';

@Model(true)
export class Country extends Entity {
  @Property('string', { unique: true }) code!: string;
}

@Model(false)
export class Geo extends Entity {
  @Property('float') lat!: number;
}

@Model(false)
export class Address extends Entity {
  @Property('string') line1!: string;
  @Property('string', { index: true }) zip!: string;
  @Child(() => Country) country!: Country;
  @Child(() => Geo) geo!: Geo;
  @Parent(() => User, 'address') resident!: Rel<User> | null;
}

@Model({ persistent: false, keepId: true })
export class Note extends Entity {
  @Property('string') text!: string;
  @Child(() => [Note]) replies!: Note[];
}

@Model(true)
export class Book extends Entity {
  @Property('string') name!: string;
  @Parent(() => [User], 'allBooks') readers!: User[];
}

@Model(true)
export class User extends Entity {
  @Property('string', { required: true, unique: true }) name!: string;
  @Property('string', { hidden: true }) pass!: string;
  @Property('integer') age!: number;
  @Child(() => Address) address!: Address;
  @Child(() => [Address]) pastAddresses!: Address[];
  @Child(() => Book) favouriteBook!: Book;
  @Child(() => [Book]) allBooks!: Book[];
  @Child(() => [Note], { lazy: true }) notes!: Note[];
}

/** A new object with some fields set. */
export function make<T extends object>(model: new () => T, values: Partial<T> = {}): T {
  return Object.assign(new model(), values);
}

export const books = (...names: string[]) => names.map((name) => make(Book, { name }));
export const names = (objects: readonly { name: string }[]) => objects.map(({ name }) => name);

/** A pushed user with an address that owns a position and shares a country, and with three books. */
export async function storedUser(name = 'bob'): Promise<User> {
  const user = make(User, { name, allBooks: books('a', 'b', 'c') });
  user.address.zip = '90051';
  user.address.geo.lat = 34;
  user.address.country.code = `${name}land`;
  await user.push();
  return user;
}
