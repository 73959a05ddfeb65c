import { Child, Edge, Entity, Labels, Model, Parent, Property, type Rel, type WithEdge } from 'holon-ogm';

/** An amount whose state no serialiser can see. */
export class Money {
  readonly #cents: number;

  constructor(cents: number) {
    if (cents < 0) throw new RangeError('An amount is never negative.');
    this.#cents = cents;
  }

  get cents(): number {
    return this.#cents;
  }

  plus({ cents }: Money): Money {
    return new Money(this.#cents + cents);
  }
}

export const money = { read: (cents: number) => new Money(cents), write: (amount: Money) => amount.cents };

@Model()
export class Role extends Edge {
  @Property('string') part!: string | null;
}

@Model(false)
export class Poster extends Entity {
  @Property('string') caption!: string | null;
}

@Model({ access: 'public' })
export class Film extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Property('integer', { convert: money }) budget!: Money | null;
  @Property('string', { lazy: true, index: 'fulltext' }) plot!: string | null;
  @Property('zoneddatetime') premiere!: string | null;
  @Property('localtime') starts!: string | null;
  @Property('point') setting!: { x: number; y: number } | null;
  @Property('json') extra!: unknown;
  @Property('string', { hidden: true, lazy: true, index: 'fulltext' }) code!: string | null;
  @Labels(['Classic', 'Silent']) marks!: string[];
  @Child(() => Poster, { nullable: true }) poster!: Poster | null;
  @Parent(() => [Actor], 'films') cast!: Rel<Actor>[];
}

@Model({ access: 'public' })
export class Actor extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Film], { ordered: false, edge: () => Role, onRemove: 'restrict' }) films!: WithEdge<Film[], Role>;
  @Child(() => [Actor], { direction: 'both', lazy: true }) friends!: Actor[];
}

@Model({ id: false, access: 'public' })
export class Note extends Entity<string> {
  @Property('string') text!: string;
}

export const MODELS = [Film, Actor, Note];

export const PREMIERE = '1999-10-31T02:30:00.123456789+01:00[Europe/Oslo]';

/** The graph as another program would write it. */
export const GRAPH = `
  CREATE (m:Film:Classic { title: 'Matrix', budget: 6300, plot: 'A hacker wakes', premiere: datetime('${PREMIERE}'),
    starts: localtime('20:15'), setting: point({ x: 0, y: 0 }) }),
    (:Film { title: 'alien', plot: 'A crew wakes', setting: point({ x: 30, y: 40 }) }),
    (:Actor { name: 'Keanu' })-[:FILMS { part: 'Neo' }]->(m), (:Actor { name: 'Carrie' }), (:Note { text: 'a' })`;
