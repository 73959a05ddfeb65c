import { Child, Edge, Entity, Model, Parent, Property, type Rel, type WithEdge } from 'holon-ogm';

/** Who is asking. A guest sees no secret person or movie, and not what a shy person has done. */
export interface Viewer {
  readonly guest?: boolean;
}

const unless = (field: string) => (viewer?: Viewer) => !viewer?.guest || { [field]: null };

@Model()
export class Role extends Edge {
  @Property('string') part!: string | null;
}

@Model({ access: { read: unless('secret'), create: true, update: true, remove: true } })
export class Movie extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Property('boolean') secret!: boolean | null;
  @Parent(() => [Person], 'movies') actors!: Rel<Person>[];
}

@Model({ access: { read: unless('secret'), create: true, update: true, remove: true } })
export class Person extends Entity {
  @Property('string', { index: true }) name!: string;
  @Property('boolean') secret!: boolean | null;
  @Property('boolean') shy!: boolean | null;
  @Child(() => [Movie], { type: 'ACTED_IN', edge: () => Role, lazy: true, access: { read: unless('shy') } })
  movies!: WithEdge<Movie[], Role>;
  @Child(() => [Person], { type: 'KNOWS', direction: 'both', lazy: true }) friends!: Person[];
  @Child(() => [Person], { lazy: true }) follows!: Person[];
  @Child(() => Person, { nullable: true, lazy: true }) boss!: Rel<Person> | null;
}
