import type { Point } from '../../../decorators/options.js';
import type { Invalid, Unbox, Written } from './checked.js';
import type { IsConverted, Sortable } from './operators.js';
import type { Completions, Fans, LeadsBack, Spelt, Walk, WrongPath } from './path.js';
import type { One, Place } from './places.js';

/** What a path is wanted for, which decides where it may end. `extreme` is `min` or `max`. */
export type Purpose = 'select' | 'order' | 'sum' | 'extreme' | 'include' | 'via';

/** The type of each value at a place, whether it holds one or a list. */
export type Scalar<End extends Place> = End['kind'] extends 'values' ? End['member']['type'] : End['type'];

/** The compiler cannot see which properties are lazy, so it takes any. */
type IncludeFault<Path extends string, End extends Place> = Path extends `${string}${'+' | '*' | '{'}${string}`
  ? Invalid<`'${Path}' has a recursive step, which cannot be included; use depth`>
  : End['kind'] extends 'one' | 'many'
    ? never
    : Path extends 'id' | `${string}.id` | `${string}$edge${string}`
      ? Invalid<`'${Path}' is not a relation or a lazy property`>
      : never;

/** Whether values are of one of some types, or of a converter's class, which may stand for any. */
type Suits<V, Types> = [V] extends [Types] ? true : IsConverted<V>;

type ViaFault<
  P extends Place,
  Path extends string,
  End extends Place,
> = Path extends `${string}${'+' | '*' | '{'}${string}`
  ? Invalid<`'${Path}' repeats by itself; name its relations once, and use maxLength`>
  : LeadsBack<P, Path, End> extends true
    ? never
    : Invalid<`'${Path}' does not lead back to the model that it starts at`>;

type OrderFault<P extends Place, Path extends string, End extends Place> =
  Suits<End['type'], Sortable | Point> extends true
    ? Fans<P, Path> extends true
      ? Invalid<`'${Path}' goes through a list, which can only be ordered by its $count`>
      : never
    : Invalid<`'${Path}' has no order`>;

type Fault<P extends Place, Path extends string, For, End extends Place> = For extends 'include'
  ? IncludeFault<Path, End>
  : For extends 'via'
    ? ViaFault<P, Path, End>
    : End['kind'] extends 'one' | 'many' | 'edge'
      ? Invalid<`'${Path}' is a relation, so name one of its fields`, Spelt<End['names']>[0]>
      : For extends 'order'
        ? OrderFault<P, Path, End>
        : For extends 'select'
          ? never
          : Suits<Scalar<End>, For extends 'sum' ? number | bigint : Sortable> extends true
            ? never
            : Invalid<`'${Path}' ${For extends 'sum' ? 'is not a number' : 'has no order'}`>;

/** Why a path does not serve a purpose, or `never` if it does. */
export type PathFault<
  P extends Place,
  Path extends string,
  For,
  End extends Place = Walk<P, Path>,
> = End['kind'] extends 'stuck'
  ? WrongPath<End, Path>
  : End['kind'] extends 'unchecked'
    ? never
    : Fault<P, Path, For, End>;

type PathOrFault<P extends Place, Path, For> = Path extends string
  ? PathFault<P, Path, For> | null extends null
    ? Path
    : PathFault<P, Path, For> | Exclude<Completions<Walk<P, Path>, Path>, Path>
  : string;

/** A path that was written as a value. A wrong one gives its error, and the paths that the editor should offer. */
export type CheckedPath<P extends Place, Path, For> = Unbox<
  Path extends unknown ? { type: PathOrFault<P, Path, For> } : never
>;

/** A list of paths, each checked by itself. */
export type CheckedPaths<P extends Place, Paths, For> = Paths extends readonly unknown[]
  ? { readonly [At in keyof Paths]: CheckedPath<P, Paths[At], For> }
  : readonly string[];

/** An argument that is one path of the model `T`. */
export type PathArgument<T, Path, For extends Purpose> =
  Written<Path> | Unbox<T extends unknown ? { type: CheckedPath<One<T>, Path, For> } : never>;

/** An argument that is a list of paths of the model `T`. */
export type PathsArgument<T, Paths, For extends Purpose> =
  | Written<Paths>
  | Unbox<T extends unknown ? (Paths extends unknown ? { type: CheckedPaths<One<T>, Paths, For> } : never) : never>;
