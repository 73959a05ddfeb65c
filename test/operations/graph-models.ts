import { Child, Edge, Entity, Labels, Model, Parent, Property, type Rel, type WithEdge } from 'holon-ogm';

@Model()
export class Role extends Edge {
  @Property('string', { required: true }) part!: string;
  @Property('integer', { default: 1 }) fee!: number;
}

@Model()
export class Person extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Movie], { ordered: false, edge: () => Role }) movies!: WithEdge<Movie[], Role>;
  @Child(() => [Movie], { unique: true }) seen!: Movie[];
  @Child(() => [Person], { direction: 'both' }) friends!: Person[];
  @Child(() => Movie, { nullable: true }) favourite!: Rel<Movie> | null;
}

@Model()
export class Movie extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Parent(() => [Person], 'movies') actors!: Person[];
  @Parent(() => [Person], 'seen') viewers!: Person[];
  @Parent(() => [Person], 'favourite') fans!: Person[];
  @Parent(() => Studio, 'films') studio!: Rel<Studio> | null;
}

@Model()
export class Studio extends Entity {
  @Child(() => [Movie], { exclusive: true, onRemove: 'restrict' }) films!: Movie[];
}

export class Money {
  constructor(readonly cents: number) {}
}

const money = { read: (cents: number) => new Money(cents), write: ({ cents }: Money) => cents };
const percent = { read: (share: number) => share * 100, write: (value: number) => value / 100 };

@Model({ unique: [['row', 'number']] })
export class Seat extends Entity {
  @Property('string') row!: string;
  @Property('integer') number!: number;
  @Property('integer', { convert: money }) price!: Money;
  @Property('float', { convert: percent }) discount!: number;
  @Property('integer', { lazy: true }) sales!: number;
  @Labels(['Sold', 'Broken']) states!: string[];
}

@Model({ id: false })
export class Sign extends Entity<string> {
  @Property('string', { unique: true }) code!: string;
  @Property('integer') views!: number;
  @Child(() => [Sign], { ordered: false }) next!: Sign[];
}

type Actor = { admin: boolean } | undefined;
const isAdmin = (actor: Actor) => actor?.admin === true;
const isOpen = (actor: Actor) => isAdmin(actor) || { open: true };

@Model({ access: { read: true, create: isOpen, update: isOpen } })
export class Club extends Entity<string> {
  @Property('string', { key: true, access: { write: isAdmin } }) name!: string;
  @Property('boolean') open!: boolean;
  @Child(() => [Guest]) guests!: Guest[];
}

@Model({ id: false, access: { read: true, create: isOpen, update: isOpen } })
export class Guest extends Entity<string> {
  @Property('boolean') open!: boolean;
  @Property('integer', { convert: money, default: () => new Money(0), access: { write: isAdmin } }) credit!: Money;
  @Labels(['Vip'], { access: { write: isAdmin } }) ranks!: string[];
  @Parent(() => [Club], 'guests') clubs!: Club[];
  @Parent(() => [Club], 'guests', { access: { write: false } }) hosts!: Club[];
}

export const MODELS = [Person, Movie, Studio, Seat, Sign, Club];
