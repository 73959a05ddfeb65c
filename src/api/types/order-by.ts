import type { Point } from '../../../decorators/options.js';
import type { Invalid, Unbox, UnboxEach } from './checked.js';
import type { PathFault } from './checked-path.js';
import type { DeclaredModel, NotPlain, Unfinished } from './checked-where.js';
import type { Sortable } from './operators.js';
import type { Walk } from './path.js';
import type { One, Place } from './places.js';
import type { Declared, declaredFor, LongPath, ShortPath } from './where.js';

type Direction = 'asc' | 'desc';

interface Directed {
  /** The default is `'asc'`. */
  readonly direction?: Direction | undefined;
}

interface ByText extends Directed {
  readonly ignoreCase?: boolean | undefined;
}

interface ByDistance<V> extends Directed {
  /** The point to measure from. */
  readonly near: V;
}

type AnySort = Direction | ByText | ByDistance<unknown>;

/** How the values at a place can be sorted. */
type Sort<End extends Place, V = End['type']> = [V] extends [string]
  ? Direction | ByText
  : [V] extends [Sortable]
    ? Direction | Directed
    : [V] extends [Point]
      ? ByDistance<Point>
      : AnySort;

/** The short paths from `P` that serve a purpose. */
export type PathsFor<P extends Place, For, Path = ShortPath<P>> = Path extends string
  ? PathFault<P, Path, For> | null extends null
    ? Path
    : never
  : never;

/** One object of sort keys that start at `P`. */
export type Order<P extends Place> = Declared<P['type']> & {
  [K in PathsFor<P, 'order'>]?: Sort<Walk<P, K>>;
} & {
  [K in LongPath<P>]: AnySort;
};

/**
 * An order to build at run time, or to pass through generic code. `orderBy` also takes a list of them.
 *
 * @example
 * const orderBy: OrderBy<User> = newestFirst ? { joined: 'desc' } : { name: 'asc' };
 */
export type OrderBy<T> = Unbox<T extends unknown ? { type: Order<One<T>> } : never>;

type SortKeys<P extends Place, W> = W extends NotPlain
  ? Invalid<`orderBy takes { path: 'asc' | 'desc' }, or a list of them`>
  : typeof declaredFor extends keyof W
    ? P['type'] extends DeclaredModel<W>
      ? Order<One<DeclaredModel<W>>>
      : Invalid<'this order is for another model', DeclaredModel<W>>
    : keyof W extends never
      ? Order<P> | readonly Order<P>[]
      :
          | {
              readonly [K in keyof W]: PathFault<P, K & string, 'order'> | null extends null
                ? Sort<Walk<P, K>>
                : PathFault<P, K & string, 'order'>;
            }
          | Unfinished<P, keyof W>;

type CheckedSortKeys<P extends Place, W> = Unbox<W extends unknown ? { type: SortKeys<P, W> } : never>;

/** An `orderBy` as it was written, checked from the place `P`. */
export type CheckedOrder<P extends Place, W> = UnboxEach<
  W,
  W extends readonly unknown[]
    ? { type: { readonly [At in keyof W]: CheckedSortKeys<P, W[At]> } }
    : { type: SortKeys<P, W> }
>;
