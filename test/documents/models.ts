import {
  Child,
  Edge,
  Entity,
  FormModel,
  Model,
  Parent,
  type Point,
  Property,
  type Rel,
  type WithEdge,
} from 'holon-ogm';

@Model(false)
export class Address extends Entity {
  @Property('string') line1!: string;
  @Property('string') zip!: string;
}

@Model()
export class Author extends Entity {
  @Property('string') name!: string;
  @Parent(() => [Book], 'author') books!: Rel<Book>[];
}

@Model()
export class Book extends Entity {
  @Property('string') name!: string;
  @Child(() => Author, { nullable: true }) author!: Author | null;
  @Parent(() => [User], 'loans') borrowers!: Rel<User>[];
}

@Model()
export class Comic extends Book {
  @Property('integer') panels!: number;
}

@Model()
export class Loan extends Edge {
  @Property('date') due!: string;
}

@Model(false)
export class Note extends Entity {
  @Property('string') text!: string;
}

@Model({ scenarios: { profile: ['name', 'address.zip'] } })
export class User extends Entity {
  @Property('string', { required: true }) name!: string;
  @Property('integer') age!: number;
  @Property('string', { hidden: true }) pass!: string;
  @Property('string', { readonly: true, default: 'member' }) role!: string;
  @Child(() => Address) address!: Address;
  @Child(() => Book, { nullable: true }) favouriteBook!: Book | null;
  @Child(() => [Book]) allBooks!: Book[];
  @Child(() => [Book], { edge: () => Loan }) loans!: WithEdge<Book[], Loan>;
  @Child(() => [Note], { lazy: true }) notes!: Note[];
  @Child(() => [User]) friends!: User[];
}

@Model({ id: { type: 'string', property: 'code', generate: false } })
export class Country extends Entity<string> {
  @Property('string') name!: string;
}

/** One field of each type. */
@Model()
export class Values extends FormModel {
  @Property('string') text!: string | null;
  @Property('number') number!: number | null;
  @Property('integer') wholeNumber!: number | null;
  @Property('bigint') big!: bigint | null;
  @Property('boolean') flag!: boolean | null;
  @Property('datetime') instant!: Date | null;
  @Property('date') day!: string | null;
  @Property('duration') span!: string | null;
  @Property('point') place!: Point | null;
  @Property('bytes') bytes!: Uint8Array | null;
  @Property('json') json!: unknown;
  @Property('string', { enum: ['draft', 'live'] }) state!: string | null;
  @Property(['string']) tags!: string[] | null;
  @Property(['float']) scores!: number[] | null;
  @Property(['point']) route!: Point[] | null;
  @Property(['json']) records!: unknown[] | null;
}
