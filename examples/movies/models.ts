import { Child, Edge, Entity, Model, Parent, Property, type WithEdge } from 'holon-ogm';

@Model()
export class Role extends Edge {
  @Property(['string']) roles!: string[] | null;
}

@Model()
export class Movie extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Property('integer') released!: number | null;
  @Parent(() => [Person], 'movies') actors!: Person[];
}

// The graph has more properties and edge types than these. What no model declares is left alone.
@Model()
export class Person extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Movie], { type: 'ACTED_IN', ordered: false, edge: () => Role }) movies!: WithEdge<Movie[], Role>;
}
