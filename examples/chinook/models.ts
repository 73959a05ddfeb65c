import { Child, Entity, Model, Property } from 'holon-ogm';

// Shared objects keep the file's ids.
const shared = { persistent: true, id: { type: 'integer', generate: false } } as const;

/** Owned by a person or an invoice. */
@Model(false)
export class Address extends Entity {
  @Property('string') street!: string;
  @Property('string') city!: string;
  @Property('string') state!: string;
  @Property('string', { index: true }) country!: string;
  @Property('string') postalCode!: string;
}

/** Shared by tracks. */
@Model(shared)
export class Genre extends Entity {
  @Property('string', { index: true }) name!: string;
}

/** Shared by tracks. */
@Model(shared)
export class MediaType extends Entity {
  @Property('string') name!: string;
}

/** Shared by albums. */
@Model(shared)
export class Artist extends Entity {
  @Property('string', { index: true }) name!: string;
}

/** Shared by tracks. */
@Model(shared)
export class Album extends Entity {
  @Property('string') title!: string;
  @Child(() => Artist) artist!: Artist;
}

/** Shared by playlists and invoice lines. */
@Model(shared)
export class Track extends Entity {
  @Property('string') name!: string;
  @Property('string') composer!: string;
  @Property('integer') milliseconds!: number;
  @Property('integer') bytes!: number;
  @Property('float') unitPrice!: number;
  @Child(() => Album) album!: Album;
  @Child(() => Genre) genre!: Genre;
  @Child(() => MediaType) mediaType!: MediaType;
}

/** An ordered list of shared tracks. */
@Model(shared)
export class Playlist extends Entity {
  @Property('string') name!: string;
  @Child(() => [Track]) tracks!: Track[];
}

/** Without `@Model`, it only lends its fields to employees and customers. */
export abstract class Person extends Entity {
  @Property('string') firstName!: string;
  @Property('string') lastName!: string;
  @Property('string') phone!: string;
  @Property('string') fax!: string;
  @Property('string') email!: string;
  @Child(() => Address) address!: Address;
}

/** Refers to its own model. */
@Model(shared)
export class Employee extends Person {
  @Property('string') title!: string;
  @Property('datetime') birthDate!: Date;
  @Property('datetime') hireDate!: Date;
  @Child(() => Employee, { nullable: true }) reportsTo!: Employee | null;
}

/** Shared by invoices. */
@Model(shared)
export class Customer extends Person {
  @Property('string') company!: string;
  @Child(() => Employee, { nullable: true }) supportRep!: Employee | null;
}

/** Owned by its invoice. Its id is Holon's, so the file's is kept as `number`. */
@Model(false)
export class InvoiceLine extends Entity {
  @Property('integer') number!: number;
  @Property('float') unitPrice!: number;
  @Property('integer') quantity!: number;
  @Child(() => Track) track!: Track;
}

/** An aggregate: the invoice, its billing address and its lines. */
@Model(shared)
export class Invoice extends Entity {
  @Property('datetime') date!: Date;
  @Property('float') total!: number;
  @Child(() => Customer) customer!: Customer;
  @Child(() => Address) billingAddress!: Address;
  @Child(() => [InvoiceLine]) lines!: InvoiceLine[];
}

/** Every shared object of the shop, by model. */
export interface Shop {
  genres: Genre[];
  mediaTypes: MediaType[];
  artists: Artist[];
  albums: Album[];
  tracks: Track[];
  playlists: Playlist[];
  employees: Employee[];
  customers: Customer[];
  invoices: Invoice[];
}
