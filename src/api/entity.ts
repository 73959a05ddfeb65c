import type { Class } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import { type ModelKind, modelKind } from '../../decorators/schema.js';
import { increment } from '../operations/increment.js';
import { removeAll, removeById } from '../operations/remove-many.js';
import { updateAll, updateById } from '../operations/update.js';
import { upsert } from '../operations/upsert.js';
import { load } from '../reading/load.js';
import { pull } from '../reading/pull.js';
import type { OperationOptions } from '../session/operation.js';
import type { Stateful } from '../state/stateful.js';
import { push } from '../writing/push.js';
import { type PushAllOptions, pushAll } from '../writing/push-all.js';
import { remove } from '../writing/remove.js';
import { Findable } from './findable.js';
import { includeOf } from './query-options.js';
import type { None } from './types/checked.js';
import type { Options } from './types/checked-options.js';
import type { CheckedRow, UpsertAllOptions, UpsertCounts } from './types/importing.js';
import type { IncludeArgument } from './types/include.js';
import type { IncludedPaths, Loaded, Widened } from './types/loaded.js';
import type { GraphOptions, LoadOptions } from './types/options.js';
import type { IdArgument } from './types/places.js';
import type { Amounts, BulkOptions, Chosen, ScopedOptions, UpdateOptions, UpsertOptions } from './types/writes.js';

/**
 * The base of every model that is stored in Neo4j. `Id` is `string` where the id is text.
 *
 * A model may define hooks, which are methods and may be async: `before` or `after` followed by `Validate`,
 * `Create`, `Update`, `Remove` or `Retrieve`, and `afterCommit`. They are not declared here, so they need no
 * `override`.
 */
export class Entity<Id extends number | string = number> extends Findable<Id> {
  /** @internal */
  static readonly [modelKind]: ModelKind = 'entity';

  /** Stores what changed in this object and in all that it has loaded, or nothing if any of it fails. */
  async push(options?: OperationOptions): Promise<this> {
    await push([this], options);
    return this;
  }

  /** Reads this object again, and drops the changes that were not pushed. */
  async pull<S extends Stateful, const O = None>(this: S, options?: Options<S, O, GraphOptions>): Promise<S> {
    await pull(this, options as never);
    return this;
  }

  /** Deletes this object and all that it owns. Shared children stay. */
  remove(options?: OperationOptions): Promise<void> {
    return remove(this, options);
  }

  /**
   * Loads relations into this object, and gives it back with a type that lets them be read.
   *
   * @example
   * const { comments } = await post.load('comments.author');
   */
  async load<S extends Stateful, const I = None>(
    this: S,
    paths: IncludeArgument<S, I>,
    options?: LoadOptions,
  ): Promise<Widened<S, IncludedPaths<I>>> {
    await load([this], includeOf(paths) as never, options);
    return this as never;
  }

  /** Pushes many objects. An array is one atomic push, unless `batchSize` cuts it; any other source goes in batches. */
  static async pushAll<T extends Stateful>(
    this: Class<T>,
    objects: Iterable<NoInfer<T>> | AsyncIterable<NoInfer<T>>,
    options?: PushAllOptions,
  ): Promise<void> {
    await pushAll(objects, options);
  }

  /** Deletes the object with this id and all that it owns, and tells whether it was there. */
  static removeById<T extends Stateful>(this: Class<T>, id: IdArgument<T>, options?: ScopedOptions): Promise<boolean> {
    return removeById(schemaOf(this), id as never, options);
  }

  /** Deletes the objects that match and all that they own, and counts them. It needs a `where`, or `all: true`. */
  static removeAll<T extends Stateful, const O = None>(
    this: Class<T>,
    options: Options<T, O, BulkOptions, Chosen<O>>,
  ): Promise<number> {
    return removeAll(schemaOf(this), options as never);
  }

  /** Sets fields of the objects that match, and counts them. It needs a `where`, or `all: true`. */
  static updateAll<T extends Stateful, const O = None>(
    this: Class<T>,
    options: Options<T, O, UpdateOptions, Chosen<O> & { readonly set: object }>,
  ): Promise<number> {
    return updateAll(schemaOf(this), options as never);
  }

  /**
   * Reads an object under its aggregate's lock, lets `change` work on it, and pushes it, all in one transaction.
   * Other writers of the aggregate wait meanwhile, so none of them makes it conflict.
   *
   * @example
   * await Post.updateById(id, (post) => Post.fromObject(form, { into: post }));
   */
  static updateById<T extends Stateful>(
    this: Class<T>,
    id: IdArgument<T>,
    change: (object: T) => unknown,
    options?: Omit<UpsertOptions<NoInfer<T>>, 'where' | 'create' | 'update'>,
  ): Promise<T> {
    return updateById(schemaOf(this), id, change as never, options as never) as never;
  }

  /**
   * Adds to numeric properties in one atomic step, and gives the object with no relation loaded.
   *
   * @example
   * const { views } = await Post.increment(id, { views: 1 });
   */
  static increment<T extends Stateful>(
    this: Class<T>,
    id: IdArgument<T>,
    amounts: Amounts<T>,
    options?: ScopedOptions,
  ): Promise<Loaded<T>> {
    return increment(schemaOf(this), id as never, amounts as never, options) as never;
  }

  /**
   * Updates the object that has a unique value, or creates it.
   *
   * @example
   * await Tag.upsert({ where: { name: 'graphs' }, create: { uses: 1 }, update: { uses: 2 } });
   */
  static upsert<T extends Stateful>(this: Class<T>, options: UpsertOptions<NoInfer<T>>): Promise<T> {
    return upsert(schemaOf(this), options as never) as never;
  }

  /**
   * Creates or updates an object for each row of plain data, matched by a key, in atomic batches. Running it again
   * changes nothing.
   *
   * @example
   * await Product.upsertAll([{ sku: 'T-1', price: 4.5, category: { name: 'Tea' } }], { on: ['sku'] });
   */
  static async upsertAll<T extends Stateful, R>(
    this: Class<T>,
    rows: Iterable<CheckedRow<NoInfer<T>, R>> | AsyncIterable<CheckedRow<NoInfer<T>, R>>,
    options?: UpsertAllOptions<NoInfer<T>>,
  ): Promise<UpsertCounts> {
    const { upsertAll } = await import('../importing/upsert-all.js');
    return upsertAll(schemaOf(this), rows, options);
  }
}
