// The classes that wrote format-1.jsonl. Neither may change: stored data must open in every later release.
import { Child, Edge, Entity, Model, Property, type WithEdge } from 'holon-ogm';

@Model({ id: { type: 'string', property: 'isbn' } })
export class Book extends Entity<string> {
  @Property('string', { name: 'full title', unique: true }) title!: string;
}

@Model()
export class Atlas extends Book {
  @Property('point') centre!: object;
}

@Model({ persistent: false, keepId: true, id: 'uuid' })
export class Remark extends Entity<string> {
  @Property('string') text!: string;
  @Child(() => [Remark]) replies!: Remark[];
}

@Model(false)
export class Card extends Entity {
  @Property('bigint') number!: bigint;
}

@Model()
export class Loan extends Edge {
  @Property('date') due!: string;
}

@Model()
export class Reader extends Entity {
  @Property('string', { hidden: true }) pin!: string;
  @Property('float') fee!: number;
  @Property(['integer']) floors!: number[];
  @Property('boolean') active!: boolean;
  @Property('datetime') joined!: Date;
  @Property('duration') term!: string;
  @Property('bytes') photo!: Uint8Array;
  @Property('json') settings!: unknown;
  @Child(() => Card, { direction: 'in', type: 'CARD_OF' }) card!: Card;
  @Child(() => [Remark]) remarks!: Remark[];
  @Child(() => [Book], { edge: () => Loan }) loans!: WithEdge<Book[], Loan>;
  @Child(() => Reader, { nullable: true }) sponsor!: Reader | null;
}
