import { Child, Edge, Entity, Model, Parent, Property, type Rel, type WithEdge } from 'holon-ogm';
import type { TestDatabase } from '../support/database.js';

@Model()
export class Role extends Edge {
  @Property('string') part!: string | null;
  @Property('integer') fee!: number | null;
}

@Model()
export class Actor extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Film], { type: 'ACTED_IN', ordered: false, lazy: true, edge: () => Role }) films!: WithEdge<
    Film[],
    Role
  >;
  @Child(() => [Actor], { type: 'KNOWS', direction: 'both', lazy: true, edge: () => Role }) friends!: WithEdge<
    Actor[],
    Role
  >;
  @Child(() => Actor, { direction: 'both', lazy: true, nullable: true }) spouse!: Actor | null;
}

@Model()
export class Film extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Child(() => [Review], { lazy: true }) reviews!: Review[];
  @Child(() => Poster, { lazy: true, nullable: true }) poster!: Rel<Poster> | null;
  @Parent(() => [Actor], 'films') actors!: WithEdge<Actor[], Role>;
  @Parent(() => Studio, 'films') studio!: Rel<Studio> | null;
  @Parent(() => [Festival], 'films') festivals!: Festival[];
}

@Model({ persistent: false, keepId: true })
export class Review extends Entity {
  @Property('string', { required: true }) text!: string;
  @Child(() => [Review], { lazy: true }) replies!: Review[];
  @Parent(() => Film, 'reviews') film!: Film | null;
  @Parent(() => Review, 'replies') replyTo!: Review | null;
}

@Model(false)
export class Poster extends Entity {
  @Property('string') artist!: string;
  @Parent(() => Film, 'poster') film!: Film | null;
}

@Model()
export class Studio extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Film], { type: 'MADE', exclusive: true, lazy: true }) films!: Film[];
}

@Model()
export class Festival extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Film], { type: 'SHOWS', unique: true, onRemove: 'restrict', lazy: true }) films!: Film[];
}

/** Reads the edges of a type as text, such as `ann>up part=Lead _position=0`, in order. */
export function edgesIn(t: TestDatabase) {
  return async (type: string) => {
    const rows = await t.raw(
      `MATCH (a)-[r]->(b) WHERE type(r) = $type
       RETURN [n IN [a, b] | coalesce(n.name, n.title, n.text, n.artist)] AS ends, properties(r) AS values`,
      { type },
    );
    const shown = (values: object) =>
      Object.entries(values).flatMap(([key, value]) => (key === '_owned' ? [] : [` ${key}=${value}`]));
    return rows.map(({ ends, values }) => ends.join('>') + shown(values).sort().join('')).sort();
  };
}
