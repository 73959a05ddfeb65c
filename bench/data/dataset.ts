// The data is a function of the ids, so that every result can be checked without asking the database.

export const BOOKS = 500;
export const USERS_IN_CITY = 5;
export const USERS_IN_COUNTRY = 10;
export const LINES = 1000;
export const PEOPLE = 1000;
export const FRIENDS = 15;

/** A user and all that it leads to. */
export interface UserData {
  id: number;
  name: string;
  email: string;
  visits: number;
  address: { line1: string; zip: string; city: { id: number; name: string; country: { id: number; code: string } } };
  books: { id: number; title: string; year: number }[];
}

/** A user to create. Holon and the expert ignore the ids, and generate their own. */
export interface Draft {
  readonly id: number;
  readonly addressId: number;
  readonly name: string;
  readonly email: string;
  readonly line1: string;
  readonly zip: string;
  readonly city: number;
  readonly books: readonly number[];
}

/** The whole numbers from `first`, `count` of them. */
export const range = (first: number, count: number): number[] => Array.from({ length: count }, (_, at) => first + at);

/** `visits` of the users on which a workload has changed it. */
export const visitsOf = new Map<number, number>();

export const codeOf = (country: number): string => `C${country}`;
export const bookAt = (id: number): UserData['books'][number] => ({ id, title: `Book ${id}`, year: 1500 + id });
export const booksOf = (user: number): number[] => [331, 0, 167].map((shift) => ((user * 7 + shift) % BOOKS) + 1);
/** The multiplier and the modulus are primes, so no two users have the same. */
export const zipOf = (user: number): string => String((user * 7919) % 1_000_003).padStart(7, '0');

export function userAt(id: number): UserData {
  const [city, country] = [Math.ceil(id / USERS_IN_CITY), Math.ceil(id / USERS_IN_COUNTRY)];
  return {
    id,
    name: `User ${id}`,
    email: `user${id}@example.com`,
    visits: visitsOf.get(id) ?? 0,
    address: {
      line1: `${id} High Street`,
      zip: zipOf(id),
      city: { id: city, name: `City ${city}`, country: { id: country, code: codeOf(country) } },
    },
    books: booksOf(id).map(bookAt),
  };
}

/** New users live in these cities, which no filter asks for. */
export const NEW_CITIES = range(1, 100);

/** A new user. Its zip sorts after every stored one, so that it is on no page. */
export function draftOf(id: number, addressId: number): Draft {
  const [name, email, line1] = [`New ${id}`, `new${id}@example.com`, `${id} New Street`];
  return { id, addressId, name, email, line1, zip: `N${id}`, city: NEW_CITIES[id % 100], books: booksOf(id) };
}

/** The friends of a person in the circle of `size` people that starts at `first`. The ring makes it connected. */
export function friendsOf(id: number, first = 1, size = PEOPLE): number[] {
  const at = id - first;
  return range(0, FRIENDS).map((nth) => first + ((nth === 0 ? at + 1 : at * (2 * nth + 5) + nth * nth * 37) % size));
}
