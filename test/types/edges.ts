import {
  Child,
  Edge,
  Entity,
  edgeOf,
  edgesOf,
  link,
  Model,
  Parent,
  Property,
  type Rel,
  unlink,
  type WithEdge,
} from 'holon-ogm';
import { typeOf } from './expect.js';

@Model()
class Role extends Edge {
  @Property(['string']) roles!: string[];
}

@Model()
class Review extends Edge {
  @Property('integer') stars!: number;
}

@Model()
class Person extends Entity<string> {
  @Property('string', { key: true }) name!: string;
  @Child(() => [Movie], { edge: () => Role }) movies!: WithEdge<Movie[], Role>;
  @Child(() => [Cinema], { edge: () => Review }) cinemas!: WithEdge<Cinema[], Review>;
  @Child(() => [Person], { direction: 'both' }) friends!: Person[];
}

@Model({ unique: [['city', 'street']] })
class Cinema extends Entity {
  @Property('string') city!: string;
  @Property('string') street!: string;
  @Parent(() => Person, 'cinemas') critic!: Rel<Person> | null;
  @Parent(() => [Person], 'cinemas') critics!: WithEdge<Person[], Review>;
}

@Model()
class Movie extends Entity<string> {
  @Property('string', { key: true }) title!: string;
  @Parent(() => [Person], 'movies') actors!: Person[];
}

export function aParentHasTheEdgeClassOfItsChild(movie: Movie, cinema: Cinema, ann: Person) {
  typeOf(edgeOf(movie, 'actors', ann)).is<Role>();
  typeOf(edgeOf(cinema, 'critic')).is<Review>();
  typeOf(edgeOf(cinema, 'critics', 0)).is<Review>();
  typeOf(edgesOf(movie, 'actors').map(({ member }) => member)).is<Person[]>();
  typeOf(edgesOf(ann, 'movies').map(({ member, edge }) => member.title + edge.roles[0])).is<string[]>();
  link(movie, 'actors', [ann, 'Bob'], { edge: { roles: ['Oracle'] } });
  unlink(movie, 'actors', ann, { edge: { roles: ['Oracle'] }, timeout: 1 });
  // @ts-expect-error a property of another edge class
  link(movie, 'actors', ann, { edge: { stars: 1 } });
  // @ts-expect-error wrong value
  unlink(ann, 'cinemas', cinema, { edge: { stars: '1' } });
  // @ts-expect-error no edge class
  unlink(ann, 'friends', ann, { edge: { stars: 1 } });
  // @ts-expect-error no edge class
  edgeOf(ann, 'friends', 0);
}

export function upsertTakesAnyKey() {
  Movie.upsert({ where: { title: 'Up' }, update: { title: 'Up!' } });
  Cinema.upsert({ where: { city: 'Oslo', street: 'Storgata' } });
  // @ts-expect-error wrong value
  Cinema.upsert({ where: { city: 'Oslo', street: 1 } });
}
