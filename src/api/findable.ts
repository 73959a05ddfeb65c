import type { Class } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import * as finders from '../queries/finders.js';
import type { FinderOptions } from '../queries/options.js';
import type { Stateful } from '../state/stateful.js';
import { ModelBase } from './model-base.js';
import { Query } from './query.js';
import type { None } from './types/checked.js';
import type { Options } from './types/checked-options.js';
import type { PathArgument, PathsArgument } from './types/checked-path.js';
import type { Found } from './types/loaded.js';
import type {
  ByIdOptions,
  CursorOptions,
  ListOptions,
  PageOptions,
  RowOptions,
  StreamOptions,
} from './types/options.js';
import type { IdArgument } from './types/places.js';
import type { CursorPage, Extreme, Group, GroupOptions, Mean, Page, Row, Sum } from './types/rows.js';

/** A model whose objects have ids and can be found, wherever they are kept. */
export class Findable<Id extends number | string = number> extends ModelBase {
  /** It is `null` until the first push. */
  declare id: Id;

  /** The object with this id, or `null`. */
  static findById<T extends Stateful, const O = None>(
    this: Class<T>,
    id: IdArgument<T>,
    options?: Options<T, O, ByIdOptions>,
  ): Promise<Found<T, O> | null> {
    return finders.findById(schemaOf(this), id, options as FinderOptions) as never;
  }

  /** The objects with these ids, each once, in the order of the list. Ids that are not found are left out. */
  static findByIds<T extends Stateful, const O = None>(
    this: Class<T>,
    ids: readonly IdArgument<T>[],
    options?: Options<T, O, ByIdOptions>,
  ): Promise<Found<T, O>[]> {
    return finders.findByIds(schemaOf(this), ids, options as FinderOptions) as never;
  }

  /**
   * The first object that matches, or `null`.
   *
   * @example
   * await User.findOne({ where: 'this.address.zip = :zip', params: { zip } });
   */
  static findOne<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, ListOptions>,
  ): Promise<Found<T, O> | null> {
    return finders.findOne(schemaOf(this), options as FinderOptions) as never;
  }

  /** The first object that matches. It throws `NotFoundError` if none does. */
  static findOneOrFail<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, ListOptions>,
  ): Promise<Found<T, O>> {
    return finders.findOneOrFail(schemaOf(this), options as FinderOptions) as never;
  }

  /**
   * Every object that matches.
   *
   * @example
   * await User.findAll({ where: { 'allBooks.name': { ilike: '%dune%' } }, orderBy: { name: 'asc' }, limit: 10 });
   */
  static findAll<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, ListOptions>,
  ): Promise<Found<T, O>[]> {
    return finders.findAll(schemaOf(this), options as FinderOptions) as never;
  }

  /** How many objects `findAll` would give. */
  static findCount<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, ListOptions>,
  ): Promise<number> {
    return finders.findCount(schemaOf(this), options as FinderOptions) as never;
  }

  /** Whether `findAll` would give any object. */
  static exists<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, ListOptions>,
  ): Promise<boolean> {
    return finders.exists(schemaOf(this), options as FinderOptions) as never;
  }

  /** One numbered page, with the total. */
  static paginate<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, PageOptions>,
  ): Promise<Page<Found<T, O>>> {
    return finders.paginate(schemaOf(this), options as FinderOptions) as never;
  }

  /** The page that follows a cursor. Unlike a numbered page, it does not shift when objects are added. */
  static findPage<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, CursorOptions>,
  ): Promise<CursorPage<Found<T, O>>> {
    return finders.findPage(schemaOf(this), options as FinderOptions) as never;
  }

  /** Every object that matches, read in batches, so that memory does not grow with the result. */
  static stream<T extends Stateful, const O = None>(
    this: Class<T>,
    options?: Options<T, O, StreamOptions>,
  ): AsyncIterableIterator<Found<T, O>> {
    return finders.stream(schemaOf(this), options as FinderOptions) as never;
  }

  /**
   * A plain row for each object, keyed by path.
   *
   * @example
   * const [row] = await User.select(['name', 'address.zip', 'allBooks.$count']);
   */
  static select<T extends Stateful, const Paths extends readonly string[], const O = None>(
    this: Class<T>,
    paths: PathsArgument<T, Paths, 'select'>,
    options?: Options<T, O, RowOptions>,
  ): Promise<Row<T, Paths[number]>[]> {
    return finders.select(schemaOf(this), paths as readonly string[], options as FinderOptions) as never;
  }

  /** The total of the values at a path, or 0 if there are none. */
  static sum<T extends Stateful, const Path extends string, const O = None>(
    this: Class<T>,
    path: PathArgument<T, Path, 'sum'>,
    options?: Options<T, O, RowOptions>,
  ): Promise<Sum<T, Path>> {
    return finders.aggregate(schemaOf(this), 'sum', path as string, options as FinderOptions) as never;
  }

  /** The mean of the values at a path, or `null` if there are none. */
  static avg<T extends Stateful, const Path extends string, const O = None>(
    this: Class<T>,
    path: PathArgument<T, Path, 'sum'>,
    options?: Options<T, O, RowOptions>,
  ): Promise<Mean<T, Path>> {
    return finders.aggregate(schemaOf(this), 'avg', path as string, options as FinderOptions) as never;
  }

  /** The least value at a path, or `null` if there is none. */
  static min<T extends Stateful, const Path extends string, const O = None>(
    this: Class<T>,
    path: PathArgument<T, Path, 'extreme'>,
    options?: Options<T, O, RowOptions>,
  ): Promise<Extreme<T, Path>> {
    return finders.aggregate(schemaOf(this), 'min', path as string, options as FinderOptions) as never;
  }

  /** The greatest value at a path, or `null` if there is none. */
  static max<T extends Stateful, const Path extends string, const O = None>(
    this: Class<T>,
    path: PathArgument<T, Path, 'extreme'>,
    options?: Options<T, O, RowOptions>,
  ): Promise<Extreme<T, Path>> {
    return finders.aggregate(schemaOf(this), 'max', path as string, options as FinderOptions) as never;
  }

  /**
   * A row for each group of objects that have the same values at the paths.
   *
   * @example
   * await Invoice.groupBy(['address.country'], { count: true, sum: ['total'], orderBy: { 'sum.total': 'desc' } });
   */
  static groupBy<T extends Stateful, const Paths extends readonly string[], const O = None>(
    this: Class<T>,
    paths: PathsArgument<T, Paths, 'select'>,
    options?: Options<T, O, GroupOptions<Paths[number], O>>,
  ): Promise<Group<T, Paths[number], O>[]> {
    return finders.groupBy(schemaOf(this), paths as readonly string[], options as FinderOptions) as never;
  }

  /** Starts an immutable chain that takes the same options as the finders. */
  static query<T extends Stateful>(this: Class<T>): Query<T> {
    return new Query(schemaOf(this));
  }
}
