import { Child, Entity, Model, Property, type Rel } from 'holon-ogm';

@Model(true)
export class Country extends Entity {
  @Property('string', { index: true }) code!: string;
}

@Model(true)
export class City extends Entity {
  @Property('string') name!: string;
  @Child(() => Country) country!: Country;
}

@Model(false)
export class Address extends Entity {
  @Property('string') line1!: string;
  @Property('string', { index: true }) zip!: string;
  @Child(() => City) city!: City;
}

@Model(true)
export class Book extends Entity {
  @Property('string') title!: string;
  @Property('integer') year!: number;
}

@Model(true)
export class User extends Entity {
  @Property('string') name!: string;
  @Property('string') email!: string;
  @Property('integer') visits!: number;
  @Child(() => Address) address!: Address;
  @Child(() => [Book]) books!: Book[];
}

@Model(false)
export class Line extends Entity {
  @Property('string') sku!: string;
  @Property('integer') quantity!: number;
}

@Model(true)
export class Order extends Entity {
  @Child(() => [Line]) lines!: Line[];
}

@Model({ persistent: false, keepId: true })
export class KeptLine extends Entity {
  @Property('string') sku!: string;
  @Property('integer') quantity!: number;
}

@Model(true)
export class KeptOrder extends Entity {
  @Child(() => [KeptLine]) lines!: KeptLine[];
}

@Model(false)
export class Reply extends Entity {
  @Property('string') text!: string;
}

@Model(false)
export class Comment extends Entity {
  @Property('string') text!: string;
  @Child(() => [Reply]) replies!: Reply[];
}

@Model(true)
export class Post extends Entity {
  @Property('string') text!: string;
  @Child(() => Book) book!: Book;
  @Child(() => [Comment]) comments!: Comment[];
}

@Model(true)
export class Person extends Entity {
  @Property('string') name!: string;
  @Child(() => [Person]) friends!: Person[];
}

@Model(false)
export class Step extends Entity {
  @Property('integer') value!: number;
  @Child(() => Step, { nullable: true }) next!: Rel<Step> | null;
}

@Model(true)
export class Chain extends Entity {
  @Child(() => Step, { nullable: true }) next!: Step | null;
}

@Model(true)
export class Reading extends Entity {
  @Property('string') sensor!: string;
  @Property('integer') value!: number;
}

/** The roots of the benchmark's data. */
export const models = [User, Order, KeptOrder, Post, Person, Chain, Reading];
