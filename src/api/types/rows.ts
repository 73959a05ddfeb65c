import type { Scalar } from './checked-path.js';
import type { IsConverted } from './operators.js';
import type { FilterOptions } from './options.js';
import type { Fans, Split, Step, Walk } from './path.js';
import type { One, Place } from './places.js';

type IfEmpty<V> = [Extract<V, null | undefined>] extends [never] ? never : null;

/** `null` if the field is declared so, or if a single child after the path's last list may be missing. */
type Empty<P extends Place, Path, SoFar = never> =
  Split<Path> extends [infer Segment extends string, infer Rest]
    ? Rest extends '$count'
      ? SoFar
      : Empty<
          Step<P, Segment>,
          Rest,
          Segment extends '$edge' ? SoFar : Step<P, Segment>['kind'] extends 'one' ? null : never
        >
    : SoFar | IfEmpty<P['type'][Path & keyof P['type']]>;

type Cell<P extends Place, Path, End extends Place> =
  Fans<P, Path> extends true ? (End['type'] | Empty<P, Path>)[] : End['type'] | Empty<P, Path>;

/** A row of `select`: the value at each path, or a list of them where the path goes through a list. */
export type Row<T, Path extends string> = T extends unknown ? { [K in Path]: Cell<One<T>, K, Walk<One<T>, K>> } : never;

type ValueAt<T, Path extends string> = Scalar<Walk<One<T>, Path>>;

/** The result of `sum`, which is 0 where there are no values. */
export type Sum<T, Path extends string> =
  unknown extends ValueAt<T, Path>
    ? number | bigint
    : ValueAt<T, Path> extends bigint
      ? bigint
      : OwnOrNumber<ValueAt<T, Path>>;

type OwnOrNumber<V> = IsConverted<V> extends true ? V : number;

/** The result of `avg`. */
export type Mean<T, Path extends string> = OwnOrNumber<ValueAt<T, Path>> | null;

/** The result of `min` and `max`. */
export type Extreme<T, Path extends string> = ValueAt<T, Path> | null;

type Figure = 'sum' | 'avg' | 'min' | 'max';
type Listed<Paths> = Paths extends readonly (infer Path extends string)[] ? Path : never;
type FigureName<O, F = Figure> = F extends Figure & keyof O ? `${F}.${Listed<O[F]>}` : never;
type GroupOrder<Name extends string> = { readonly [K in Name]?: 'asc' | 'desc' };

/** What `groupBy` works out for each group of the keys `Path`. `O` is the options as they were written. */
export interface GroupChoice<Path extends string, O> {
  /** Count the objects of each group. */
  readonly count?: boolean | undefined;
  readonly sum?: unknown;
  readonly avg?: unknown;
  readonly min?: unknown;
  readonly max?: unknown;
  /** Orders the groups: by a key, by `count`, or by a figure such as `sum.total`. */
  readonly orderBy?:
    | GroupOrder<Path | 'count' | FigureName<O>>
    | readonly GroupOrder<Path | 'count' | FigureName<O>>[]
    | undefined;
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

/** The options of `groupBy`. */
export interface GroupOptions<Path extends string, O> extends FilterOptions, GroupChoice<Path, O> {}

type Figures<T, F, Path extends string> = {
  [K in Path]: F extends 'sum' ? Sum<T, K> : F extends 'avg' ? Mean<T, K> : Extreme<T, K>;
};

type Asked<T, O> = {
  -readonly [F in keyof O as F extends Figure | 'count' ? F : never]: F extends 'count'
    ? O[F] extends true
      ? number
      : number | undefined
    : Figures<T, F, Listed<O[F]>>;
};

type Flat<R> = { [K in keyof R]: R[K] } & {};

/** A row of `groupBy`: the keys by path, and the figures that the options asked for. */
export type Group<T, Path extends string, O> = T extends unknown
  ? Flat<{ [K in Path]: ValueAt<T, K> | Empty<One<T>, K> } & Asked<T, O>>
  : never;

/** One page of `paginate`. */
export interface Page<T> {
  items: T[];
  /** From 1. */
  page: number;
  pageSize: number;
  /** How many objects match, on all pages. */
  total: number;
  pages: number;
}

/** One page of `findPage`. */
export interface CursorPage<T> {
  items: T[];
  /** The `after` of the page that follows, or `null` on the last. */
  next: string | null;
}
