import { Child, Edge, Entity, Model, Parent, type Point, Property, type Rel, type WithEdge } from 'holon-ogm';

export enum Rank {
  Guest = 'guest',
  Member = 'member',
}

@Model({ id: { type: 'string', generate: false } })
export class Country extends Entity<string> {
  @Property('string') name!: string;
}

@Model(false)
export class Address extends Entity {
  @Property('string') zip!: string;
  @Property('point') place!: Point;
  @Child(() => Country) country!: Country;
}

@Model()
export class Loan extends Edge {
  @Property('datetime') since!: Date;
  @Property('integer') weeks!: number;
}

@Model()
export class Book extends Entity {
  @Property('string') name!: string;
  @Property('float') price!: number;
  @Property('string', { enum: ['draft', 'published'] }) status!: 'draft' | 'published';
  @Property(['float']) embedding!: number[];
  @Child(() => User) author!: Rel<User>;
  @Parent(() => [User], 'allBooks') readonly readers!: readonly User[];
}

@Model()
export class User extends Entity {
  @Property('string', { unique: true }) name!: string;
  @Property('string') nickname?: string;
  @Property('integer') age!: number | null;
  @Property('bigint') views!: bigint;
  @Property('boolean') active!: boolean;
  @Property('datetime') joined!: Date;
  @Property('string', { enum: Rank }) rank!: Rank;
  @Property(['string']) tags!: string[];
  @Property('bytes') photo!: Uint8Array;
  @Property('json') settings!: { theme: string };
  @Child(() => Address) address!: Address;
  @Child(() => Book) favouriteBook!: Book;
  @Child(() => [Book]) allBooks!: Book[];
  @Child(() => [Book], { edge: () => Loan }) borrowed!: WithEdge<Book[], Loan>;
  @Child(() => User, { nullable: true, edge: () => Loan }) mentor!: WithEdge<User | null, Loan>;
  @Child(() => [User]) friends!: User[];

  get initial(): string {
    return this.name[0];
  }

  greet(): string {
    return `Hello, ${this.name}`;
  }

  beforeCreate(): void {
    this.joined = new Date();
  }
}

@Model()
export class Admin extends User {
  @Property('integer') level!: number;
}
