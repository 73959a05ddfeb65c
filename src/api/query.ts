import type { ModelSchema } from '../../decorators/schema.js';
import * as finders from '../queries/finders.js';
import type { FinderOptions } from '../queries/options.js';
import { includeOf, mergeOptions } from './query-options.js';
import type { None } from './types/checked.js';
import type { Options, OrderArgument, ParamsArgument, WhereArgument } from './types/checked-options.js';
import type { PathArgument, PathsArgument } from './types/checked-path.js';
import type { IncludeArgument } from './types/include.js';
import type { IncludedPaths, Loaded, PathsOf } from './types/loaded.js';
import type { BatchChoice, CursorChoice, PageChoice, ReadOptions, Search } from './types/options.js';
import type { CursorPage, Extreme, Group, GroupChoice, Mean, Page, Row, Sum } from './types/rows.js';

/**
 * A find, built step by step. Each step gives a new chain and leaves the old one as it was. `T` is the model, and
 * `R` is the result once `include` and `depth` have narrowed it.
 *
 * @example
 * await User.query().where({ 'address.zip': '90051' }).orderBy({ name: 'asc' }).limit(10).all();
 */
export class Query<T, R = T> {
  // A method that checks paths takes the model from `this`, as `M`, and not from `T`. The compiler then works out its
  // signature once, and not once for each model.

  readonly #model: ModelSchema;
  readonly #options: FinderOptions;

  /** @internal */
  constructor(model: ModelSchema, options: FinderOptions = {}) {
    this.#model = model;
    this.#options = options;
  }

  /** Adds a filter of either form. All the filters of a chain must hold. */
  where<M, S, const W = None>(
    this: Query<M, S>,
    where: WhereArgument<M, W>,
    ...[params]: ParamsArgument<W>
  ): Query<M, S> {
    return this.#with({ where, params });
  }

  /** Adds sort keys, after those given before. */
  orderBy<M, S, const W = None>(this: Query<M, S>, orderBy: OrderArgument<M, W>): Query<M, S> {
    return this.#with({ orderBy });
  }

  /** Gives at most this many objects. */
  limit(limit: number): Query<T, R> {
    return this.#with({ limit });
  }

  /** Skips this many objects. */
  offset(offset: number): Query<T, R> {
    return this.#with({ offset });
  }

  /** Follows this many edges from each object. */
  depth<M, S, Depth extends number>(
    this: Query<M, S>,
    depth: Depth,
  ): Query<M, Loaded<M, [Depth] extends [0] ? PathsOf<S> : string>> {
    return this.#with({ depth });
  }

  /** Loads these relations, and those given before: one path, a list of them, or an object keyed by them. */
  include<M, S, const I = None>(
    this: Query<M, S>,
    include: IncludeArgument<M, I>,
  ): Query<M, Loaded<M, PathsOf<S> | IncludedPaths<I>>> {
    return this.#with({ include: includeOf(include) });
  }

  /** Applies a named scope of the model. */
  scope(name: string, ...args: unknown[]): Query<T, R> {
    return this.#with({ scope: [{ name, args }] });
  }

  /** Leaves out the default scope. */
  unscoped(): Query<T, R> {
    return this.#with({ unscoped: true });
  }

  /** Searches a full-text or vector index, or several. */
  search<M, S>(this: Query<M, S>, search: Search<M>): Query<M, S> {
    return this.#with({ search });
  }

  /** Leaves out the objects that score lower in the search. */
  minScore(minScore: number): Query<T, R> {
    return this.#with({ minScore });
  }

  /** Sets the options that every operation takes, such as `db` and `timeout`, and `maxObjects`. */
  options(options: ReadOptions): Query<T, R> {
    return this.#with(options);
  }

  /** Every object that matches. */
  all(): Promise<R[]> {
    return finders.findAll(this.#model, this.#options) as never;
  }

  /** The first object that matches, or `null`. */
  one(): Promise<R | null> {
    return finders.findOne(this.#model, this.#options) as never;
  }

  /** How many objects `all` would give. */
  count(): Promise<number> {
    return finders.findCount(this.#model, this.#options);
  }

  /** Whether `all` would give any object. */
  exists(): Promise<boolean> {
    return finders.exists(this.#model, this.#options);
  }

  /** The statement that `all` would send first. Nothing is sent. */
  toCypher(): { readonly text: string; readonly parameters: Readonly<Record<string, unknown>> } {
    return finders.toCypher(this.#model, this.#options);
  }

  /** Every object that matches, read in batches. */
  stream(options?: BatchChoice): AsyncIterableIterator<R> {
    return finders.stream(this.#model, mergeOptions(this.#options, options)) as never;
  }

  /** One numbered page, with the total. */
  paginate(options?: PageChoice): Promise<Page<R>> {
    return finders.paginate(this.#model, mergeOptions(this.#options, options)) as never;
  }

  /** The page that follows a cursor. */
  findPage(options?: CursorChoice): Promise<CursorPage<R>> {
    return finders.findPage(this.#model, mergeOptions(this.#options, options)) as never;
  }

  /** A plain row for each object, keyed by path. */
  select<M, S, const Paths extends readonly string[]>(
    this: Query<M, S>,
    paths: PathsArgument<M, Paths, 'select'>,
  ): Promise<Row<M, Paths[number]>[]> {
    return finders.select(this.#model, paths as readonly string[], this.#options) as never;
  }

  /** The total of the values at a path, or 0 if there are none. */
  sum<M, S, const Path extends string>(this: Query<M, S>, path: PathArgument<M, Path, 'sum'>): Promise<Sum<M, Path>> {
    return finders.aggregate(this.#model, 'sum', path as string, this.#options) as never;
  }

  /** The mean of the values at a path, or `null` if there are none. */
  avg<M, S, const Path extends string>(this: Query<M, S>, path: PathArgument<M, Path, 'sum'>): Promise<Mean<M, Path>> {
    return finders.aggregate(this.#model, 'avg', path as string, this.#options) as never;
  }

  /** The least value at a path, or `null` if there is none. */
  min<M, S, const Path extends string>(
    this: Query<M, S>,
    path: PathArgument<M, Path, 'extreme'>,
  ): Promise<Extreme<M, Path>> {
    return finders.aggregate(this.#model, 'min', path as string, this.#options) as never;
  }

  /** The greatest value at a path, or `null` if there is none. */
  max<M, S, const Path extends string>(
    this: Query<M, S>,
    path: PathArgument<M, Path, 'extreme'>,
  ): Promise<Extreme<M, Path>> {
    return finders.aggregate(this.#model, 'max', path as string, this.#options) as never;
  }

  /** A row for each group of objects that have the same values at the paths. */
  groupBy<M, S, const Paths extends readonly string[], const O = None>(
    this: Query<M, S>,
    paths: PathsArgument<M, Paths, 'select'>,
    options?: Options<M, O, GroupChoice<Paths[number], O>>,
  ): Promise<Group<M, Paths[number], O>[]> {
    return finders.groupBy(
      this.#model,
      paths as readonly string[],
      mergeOptions(this.#options, options as object),
    ) as never;
  }

  #with<Result>(options: object): Query<T, Result> {
    return new Query(this.#model, mergeOptions(this.#options, options));
  }
}
