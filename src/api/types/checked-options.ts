import type { Invalid, None, Unbox, Written } from './checked.js';
import type { CheckedPath, CheckedPaths } from './checked-path.js';
import type { CheckedWhere } from './checked-where.js';
import type { CheckedInclude, IncludeObject } from './include.js';
import type { SearchAt } from './options.js';
import type { CheckedOrder, Order } from './order-by.js';
import type { One, Place } from './places.js';
import type { CheckedParams, ParameterName, Params } from './query-string.js';
import type { Filter } from './where.js';
import type { Assignments } from './writes.js';

/** The options whose type depends on the model, and not on what was written. */
interface Fixed<P extends Place> {
  readonly search: SearchAt<P>;
  readonly set: Assignments<P>;
}

/** What the editor completes from, since it asks as if nothing had been written. */
interface Unwritten<P extends Place> extends Fixed<P> {
  readonly where: Filter<P> | string;
  readonly orderBy: Order<P> | readonly Order<P>[];
  readonly include: IncludeObject<P>;
}

type Option<P extends Place, K, W> = K extends 'where'
  ? CheckedWhere<P, W> | undefined
  : K extends 'include'
    ? CheckedInclude<P, W> | undefined
    : K extends 'orderBy'
      ? CheckedOrder<P, W> | undefined
      : K extends keyof Fixed<P>
        ? Fixed<P>[K] | undefined
        : K extends 'via'
          ? W extends readonly unknown[]
            ? CheckedPaths<P, W, 'via'>
            : CheckedPath<P, W, 'via'>
          : CheckedPaths<P, W, K extends 'sum' | 'avg' ? 'sum' : 'extreme'> | undefined;

type UnknownOption<K, Known> = string extends K
  ? unknown
  : Invalid<`there is no option '${K & string}' here`, Known & string>;

type OptionKeys<P extends Place, O, Allowed> = {
  readonly [K in keyof O]: K extends keyof Allowed
    ? unknown extends Allowed[K]
      ? Option<P, K, O[K]>
      : Allowed[K]
    : UnknownOption<K, keyof Allowed>;
};

type ParamsOption<Name extends string, O> = Name | null extends null
  ? unknown
  : { readonly params: CheckedParams<Name, O extends { readonly params: infer Given } ? Given : None> };

type UnwrittenOptions<P extends Place, Allowed> = {
  readonly [K in keyof Allowed]: K extends keyof Unwritten<P>
    ? unknown extends Allowed[K]
      ? Unwritten<P>[K]
      : Allowed[K]
    : Allowed[K];
};

/** Options as they were written, checked from the place `P`. `Allowed` is the interface of those that the call takes. */
export type CheckedOptions<P extends Place, O, Allowed> = keyof O extends never
  ? UnwrittenOptions<P, Allowed>
  : 'where' extends keyof O
    ? OptionKeys<P, O, Allowed> & NeededParams<O['where'], O>
    : OptionKeys<P, O, Allowed>;

type NeededParams<Where, O> = Unbox<Where extends string ? { type: ParamsOption<ParameterName<Where>, O> } : Anything>;

interface Anything {
  type: unknown;
}

/**
 * The options argument of a call on the model `T`. The compiler infers `O` from what was written. `Needed` holds the
 * options that must be given.
 */
export type Options<T, O, Allowed, Needed = unknown> =
  | Written<O>
  | Unbox<
      T extends unknown
        ? O extends object
          ? { type: CheckedOptions<One<T>, O, Allowed> & Needed }
          : { type: Invalid<'the options are an object, as in { where }'> }
        : never
    >;

/** The `where` argument of a call on the model `T`. */
export type WhereArgument<T, W> = Written<W> | Unbox<T extends unknown ? { type: CheckedWhere<One<T>, W> } : never>;

/** The `orderBy` argument of a call on the model `T`. */
export type OrderArgument<T, W> = Written<W> | Unbox<T extends unknown ? { type: CheckedOrder<One<T>, W> } : never>;

/** The `params` argument that follows a `where` argument. A query string with `:names` needs it. */
export type ParamsArgument<Where> = Unbox<
  Where extends unknown
    ? {
        type: ParameterName<Where> | null extends null
          ? [params?: Params]
          : [params: CheckedParams<ParameterName<Where>, None>];
      }
    : never
>;
