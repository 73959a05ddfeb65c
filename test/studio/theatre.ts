import { Child, Edge, Entity, Labels, Model, Parent, Property, type Rel, type WithEdge } from 'holon-ogm';

/** An amount that is stored in cents. */
export class Money {
  constructor(readonly cents: number) {}
}

@Model()
export class Part extends Edge {
  @Property(['string']) roles!: string[];
  @Property('integer', { hidden: true }) fee!: number;
}

@Model()
export class Actor extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Property('string', { hidden: true }) phone!: string;
  @Child(() => [Play], { type: 'ACTS_IN', ordered: false, edge: () => Part, onRemove: 'restrict' })
  plays!: WithEdge<Play[], Part>;
  @Child(() => [Actor], { type: 'KNOWS', direction: 'both', lazy: true }) friends!: Actor[];
}

@Model()
export class Play extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Property('string') blurb!: string;
  @Property('string', { lazy: true }) script!: string;
  @Property('zoneddatetime') opens!: string;
  @Property('integer', { convert: { read: (cents) => new Money(cents), write: ({ cents }: Money) => cents } })
  price!: Money;
  @Labels(['Running', 'SoldOut']) marks!: string[];
  @Child(() => [Scene]) scenes!: Scene[];
  @Parent(() => [Actor], 'plays') cast!: Actor[];
  @Parent(() => Stage, 'plays') stage!: Rel<Stage> | null;
}

@Model(false)
export class Scene extends Entity {
  @Property('string') title!: string;
  @Parent(() => Play, 'scenes') play!: Rel<Play>;
}

@Model({ id: false })
export class Stage extends Entity<string> {
  @Property('string') name!: string;
  @Child(() => [Play], { type: 'SHOWS', unique: true, exclusive: true, ordered: false }) plays!: Play[];
  @Child(() => Stage, { nullable: true }) partOf!: Rel<Stage> | null;
}

export const MODELS = [Actor, Play, Scene, Stage];

/** Ada and Ben act in Fog, Ben and Cy in Salt. Ada knows Ben, and Dee stands apart. */
export const COMPANY = `
  CREATE (ada:Actor {name: 'Ada', phone: 'secret'}), (ben:Actor {name: 'Ben'}), (cy:Actor {name: 'Cy'}), (:Actor {name: 'Dee'}),
    (fog:Play:Running {title: 'Fog', blurb: 'A 100% true tale of the sea', script: 'Enter a gull.', price: 1250,
      opens: datetime('2031-03-01T19:30:00.000000001+01:00')}),
    (salt:Play {title: 'Salt', blurb: 'The sea again'}),
    (fog)-[:SCENES {_owned: true, _position: 0}]->(:Scene {id: 901, title: 'Harbour'}),
    (ada)-[:ACTS_IN {roles: ['Keeper'], fee: 7777}]->(fog), (ben)-[:ACTS_IN {roles: ['Gull', 'Mate'], note: 'understudy'}]->(fog),
    (ben)-[:ACTS_IN {roles: ['Cook']}]->(salt), (cy)-[:ACTS_IN {roles: ['=Wave']}]->(salt), (ada)-[:KNOWS]->(ben),
    (:Stage {name: 'Pier'})-[:SHOWS]->(fog), (:Stage {name: 'Loft'})`;

export const actor = (id: string) => ({ model: 'Actor', id });
export const play = (id: string) => ({ model: 'Play', id });
