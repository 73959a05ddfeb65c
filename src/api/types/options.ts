import type { OperationOptions } from '../../session/operation.js';
import type { Unbox } from './checked.js';
import type { Include } from './include.js';
import type { OrderBy } from './order-by.js';
import type { IsOpen, One, Place } from './places.js';
import type { Params } from './query-string.js';
import type { Where } from './where.js';

// An option that is `unknown` here depends on the model, and is checked in checked-options.ts.

/** A scope by name, or with the arguments that it takes. */
export type ScopeUse =
  string | readonly [name: string, ...args: unknown[]] | { readonly name: string; readonly args: readonly unknown[] };

/** The options that choose objects. */
export interface FilterOptions extends OperationOptions {
  /** A query string, or an object of paths and operators. */
  readonly where?: unknown;
  /** The values of the `:names` in a query string. */
  readonly params?: Params | undefined;
  /** Named scopes of the model. */
  readonly scope?: string | readonly ScopeUse[] | undefined;
  /** Leave out the default scope. */
  readonly unscoped?: boolean | undefined;
  /** Search a full-text or vector index, or several. */
  readonly search?: unknown;
  /** Leave out the objects whose `scoreOf` would be lower. */
  readonly minScore?: number | undefined;
}

/** The option that sorts. */
export interface OrderOptions {
  /** `{ 'dotted.path': 'asc' | 'desc' }`, or a list of them. */
  readonly orderBy?: unknown;
}

/** The options that cut a result. */
export interface RangeOptions extends OrderOptions {
  readonly limit?: number | undefined;
  readonly offset?: number | undefined;
}

/** The options of every read. */
export interface ReadOptions extends OperationOptions {
  /** Refuse a result of more objects than this. */
  readonly maxObjects?: number | undefined;
}

/** The options of `load`. */
export interface LoadOptions extends ReadOptions {
  /** How many edges to follow. */
  readonly depth?: number | undefined;
}

/** The options that say how much of the graph is loaded. */
export interface GraphOptions extends LoadOptions {
  /** Which relations and lazy properties to load: a list of dotted paths, or an object keyed by them. */
  readonly include?: unknown;
}

/** What `include` can say about the members of one relation. */
export interface MemberOptions extends RangeOptions {
  readonly where?: unknown;
  readonly params?: Params | undefined;
}

/** The options of `select`. */
export interface RowOptions extends FilterOptions, RangeOptions {}

/** The options of `findById`. */
export interface ByIdOptions extends FilterOptions, GraphOptions {}

/** The options of `findAll`. */
export interface ListOptions extends RowOptions, GraphOptions {}

/** Which page `paginate` gives. */
export interface PageChoice {
  /** From 1. */
  readonly page?: number | undefined;
  readonly pageSize?: number | undefined;
}

/** Where `findPage` goes on. */
export interface CursorChoice {
  /** The `next` of the page before. */
  readonly after?: string | null | undefined;
  readonly limit?: number | undefined;
}

/** How `stream` reads. */
export interface BatchChoice {
  /** How many objects each statement reads. */
  readonly batchSize?: number | undefined;
}

/** The options of `paginate`. */
export interface PageOptions extends FilterOptions, OrderOptions, GraphOptions, PageChoice {}

/** The options of `findPage`. */
export interface CursorOptions extends FilterOptions, OrderOptions, GraphOptions, CursorChoice {}

/** The options of `stream`. */
export interface StreamOptions extends ListOptions, BatchChoice {}

type Holding<P extends Place, V, K extends string = P['names']> =
  IsOpen<P> extends true ? string : K extends 'id' ? never : P['next'][K]['type'] extends V ? K : never;

interface Scored {
  /** Leave out what scores lower in this search. */
  readonly minScore?: number | undefined;
}

interface Words extends Scored {
  readonly text: string;
  /** Read the text as a Lucene query, and not as plain words. */
  readonly lucene?: boolean | undefined;
}

interface InField<Field> extends Words {
  readonly field: Field;
}

interface InIndex extends Words {
  /** The name of one of the model's `fulltext` indexes. */
  readonly index: string;
}

interface Nearest<Field> extends Scored {
  readonly field: Field;
  readonly vector: readonly number[] | Float32Array | Float64Array;
  /** Use the index under a filter or a read rule too. */
  readonly approximate?: boolean | undefined;
}

type OneSearch<P extends Place> =
  | InField<Holding<P, string | string[]>>
  | InIndex
  | Nearest<Holding<P, readonly number[] | Float32Array | Float64Array>>;

/** A search of one index, or a list of them, which is fused by reciprocal rank. */
export type SearchAt<P extends Place> = OneSearch<P> | readonly OneSearch<P>[];

/** A search of one of a model's full-text or vector indexes. */
export type Search<T> = Unbox<T extends unknown ? { type: SearchAt<One<T>> } : never>;

/**
 * Find options to build at run time, or to pass through generic code. They do not narrow the result.
 *
 * @example
 * const options: FindOptions<User> = { orderBy: { name: 'asc' } };
 * if (limit) options.limit = limit;
 */
export interface FindOptions<T> extends Writable<Omit<ListOptions, 'where' | 'orderBy' | 'include' | 'search'>> {
  where?: Where<T> | string | undefined;
  orderBy?: OrderBy<T> | readonly OrderBy<T>[] | undefined;
  include?: Include<T> | undefined;
  search?: Search<T> | undefined;
}

type Writable<O> = { -readonly [K in keyof O]: O[K] };
