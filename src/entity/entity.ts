import { schemaOf } from '../../decorators/resolve.js';
import { type ModelKind, modelKind } from '../../decorators/schema.js';
import { removeAll, removeById } from '../operations/remove-many.js';
import { increment, updateAll } from '../operations/update.js';
import { upsert } from '../operations/upsert.js';
import { load, pull } from '../reading/load.js';
import type { Ctor, Loose } from '../types/loose.js';
import { push } from '../writing/push.js';
import { pushAll } from '../writing/push-all.js';
import { remove } from '../writing/remove.js';
import { Findable } from './findable.js';
import { includeOf } from './query-options.js';

/** The base of every model that is stored in Neo4j. */
export class Entity<Id extends number | string = number> extends Findable<Id> {
  /** @internal */
  static readonly [modelKind]: ModelKind = 'entity';

  async push(options?: Loose): Promise<this> {
    await push([this], options as never);
    return this;
  }
  async pull(options?: Loose): Promise<this> {
    await pull(this, options as never);
    return this;
  }
  async remove(options?: Loose): Promise<void> {
    await remove(this, options as never);
  }
  async load(paths: string | readonly string[] | Loose, options?: Loose): Promise<this> {
    await load([this], includeOf(paths) as never, options as never);
    return this;
  }
  static async pushAll<T>(this: Ctor<T>, objects: Iterable<T> | AsyncIterable<T>, options?: Loose): Promise<void> {
    await pushAll(objects as never, options as never);
  }
  static removeById(id: number | string, options?: Loose): Promise<boolean> {
    return removeById(schemaOf(this), id, options as never);
  }
  static removeAll(options: Loose): Promise<number> {
    return removeAll(schemaOf(this), options as never);
  }
  static updateAll(options: Loose): Promise<number> {
    return updateAll(schemaOf(this), options as never);
  }
  static increment<T>(this: Ctor<T>, id: number | string, amounts: Loose, options?: Loose): Promise<T> {
    return increment(schemaOf(this), id, amounts as never, options as never) as never;
  }
  static upsert<T>(this: Ctor<T>, options: Loose): Promise<T> {
    return upsert(schemaOf(this), options as never) as never;
  }
}
