import { Child, Entity, Model, Property } from 'holon-ogm';

/** Owned: an address exists in one place, and goes when its owner goes. */
@Model(false)
export class Address extends Entity {
  @Property('string') line1!: string;
  @Property('string', { index: true }) zip!: string;
}

/** Shared: a book is one object wherever it appears, and outlives its readers. */
@Model(true)
export class Book extends Entity {
  @Property('string') name!: string;
}

/** A user and the address that it owns make one aggregate. */
@Model(true)
export class User extends Entity {
  @Property('string', { required: true, unique: true }) name!: string;
  @Property('string', { hidden: true }) pass!: string;
  @Child(() => Address) address!: Address;
  @Child(() => Book) favouriteBook!: Book;
  @Child(() => [Book]) allBooks!: Book[];
}
