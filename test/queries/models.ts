import { Child, Edge, Entity, Model, Parent, type Point, Property, type Rel, type WithEdge } from 'holon-ogm';

@Model(true)
export class Country extends Entity {
  @Property('string', { unique: true }) code!: string | null;
}

@Model(false)
export class Address extends Entity {
  @Property('string', { index: true }) zip!: string | null;
  @Property('integer') floor!: number | null;
  @Child(() => Country, { nullable: true }) country!: Country | null;
}

@Model()
export class Reading extends Edge {
  @Property('integer') stars!: number | null;
}

@Model(true)
export class Book extends Entity {
  @Property('string', { index: true }) title!: string | null;
  @Property('integer') year!: number | null;
  @Property(['string']) tags!: string[] | null;
  @Child(() => Country, { nullable: true }) origin!: Country | null;
  @Parent(() => [Person], 'books') readers!: Rel<Person>[];
}

@Model(true)
export class Person extends Entity {
  @Property('string', { index: true }) name!: string | null;
  @Property('integer', { name: 'age in `years`' }) age!: number | null;
  @Property('float', { index: true }) height!: number | null;
  @Property('boolean') active!: boolean | null;
  @Property('bigint') balance!: bigint | null;
  @Property('datetime', { index: true }) seen!: Date | null;
  @Property('date') born!: string | null;
  @Property('duration') commute!: string | null;
  @Property('point') home!: Point | null;
  @Property('json') settings!: unknown;
  @Property(['integer']) scores!: number[] | null;
  @Property('string', { hidden: true }) password!: string | null;
  @Child(() => Address, { nullable: true }) address!: Address | null;
  @Child(() => Person, { nullable: true, direction: 'in', type: 'MANAGES' }) boss!: Rel<Person> | null;
  @Child(() => [Book], { edge: () => Reading }) books!: WithEdge<Book[], Reading>;
  @Child(() => [Person]) friends!: Person[];
}

/** A new object with these fields. */
export function make<T extends object>(model: new () => T, fields: Partial<T> = {}): T {
  return Object.assign(new model(), fields);
}
