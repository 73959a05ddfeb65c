import { Child, Entity, Model, Property } from 'holon-ogm';

/** Owned: an address is a part of one user, and is deleted with that user. */
@Model(false)
export class Address extends Entity {
  @Property('string', { index: true }) zip!: string;
}

/** Shared: many users can link to one book, and it outlives them. */
@Model(true)
export class Book extends Entity {
  @Property('string') name!: string;
}

/** Shared. Each `@Child` is an edge in the graph. */
@Model(true)
export class User extends Entity {
  @Property('string', { required: true, unique: true }) name!: string;
  @Child(() => Address) address!: Address;
  @Child(() => Book) favouriteBook!: Book;
  @Child(() => [Book]) allBooks!: Book[];
}
