import type { Invalid, None, Unbox, Written } from './checked.js';
import type { CheckedPaths } from './checked-path.js';
import type { CheckedWhere } from './checked-where.js';
import type { CheckedInclude } from './include.js';
import type { SearchAt } from './options.js';
import type { CheckedOrder } from './order-by.js';
import type { One, Place } from './places.js';
import type { CheckedParams, ParameterName, Params } from './query-string.js';

type Option<P extends Place, K, W, Allowed> = K extends 'where'
  ? CheckedWhere<P, W> | undefined
  : K extends 'include'
    ? CheckedInclude<P, W> | undefined
    : K extends 'orderBy'
      ? unknown extends Allowed['orderBy' & keyof Allowed]
        ? CheckedOrder<P, W> | undefined
        : unknown
      : K extends 'search'
        ? SearchAt<P> | undefined
        : K extends 'sum' | 'avg'
          ? CheckedPaths<P, W, 'sum'> | undefined
          : K extends 'min' | 'max'
            ? CheckedPaths<P, W, 'extreme'> | undefined
            : unknown;

type UnknownOption<K extends string, Known> = string extends K
  ? unknown
  : Invalid<`there is no option '${K}' here`, Known & string>;

type ParamsOption<Name extends string, O> = [Name] extends [never]
  ? unknown
  : { readonly params: CheckedParams<Name, O extends { readonly params: infer Given } ? Given : None> };

type NeededParams<Where, O> = Unbox<Where extends unknown ? { type: ParamsOption<ParameterName<Where>, O> } : never>;

/** Options as they were written, checked from the place `P`. `Allowed` is the interface of those that the call takes. */
export type CheckedOptions<P extends Place, O, Allowed> = {
  readonly [K in keyof O]: K extends keyof Allowed
    ? Option<P, K, O[K], Allowed>
    : K extends string
      ? UnknownOption<K, keyof Allowed>
      : unknown;
} & Allowed &
  (O extends { readonly where: infer Where } ? NeededParams<Where, O> : unknown);

/** The options argument of a call on the model `T`. The compiler infers `O` from what was written. */
export type Options<T, O, Allowed> =
  | Written<O>
  | Unbox<T extends unknown ? (O extends unknown ? { type: CheckedOptions<One<T>, O, Allowed> } : never) : never>;

/** The `where` argument of a call on the model `T`. */
export type WhereArgument<T, W> = Written<W> | Unbox<T extends unknown ? { type: CheckedWhere<One<T>, W> } : never>;

/** The `orderBy` argument of a call on the model `T`. */
export type OrderArgument<T, W> = Written<W> | Unbox<T extends unknown ? { type: CheckedOrder<One<T>, W> } : never>;

/** The `params` argument that follows a `where` argument. A query string with `:names` needs it. */
export type ParamsArgument<Where> = Unbox<
  Where extends unknown
    ? {
        type: [ParameterName<Where>] extends [never]
          ? [params?: Params]
          : [params: CheckedParams<ParameterName<Where>, None>];
      }
    : never
>;
