import { schemaOf } from '../../decorators/resolve.js';
import * as finders from '../queries/finders.js';
import type { Ctor, Loose } from '../types/loose.js';
import { ModelBase } from './model-base.js';
import { Query } from './query.js';

/** The finders, which stored models and file models share. */
export class Findable<Id extends number | string = number> extends ModelBase {
  declare id: Id;

  static findById<T>(this: Ctor<T>, id: number | string, options?: Loose): Promise<T | null> {
    return finders.findById(schemaOf(this), id, options as never) as never;
  }
  static findByIds<T>(this: Ctor<T>, ids: readonly (number | string)[], options?: Loose): Promise<T[]> {
    return finders.findByIds(schemaOf(this), ids, options as never) as never;
  }
  static findOne<T>(this: Ctor<T>, options?: Loose): Promise<T | null> {
    return finders.findOne(schemaOf(this), options as never) as never;
  }
  static findOneOrFail<T>(this: Ctor<T>, options?: Loose): Promise<T> {
    return finders.findOneOrFail(schemaOf(this), options as never) as never;
  }
  static findAll<T>(this: Ctor<T>, options?: Loose): Promise<T[]> {
    return finders.findAll(schemaOf(this), options as never) as never;
  }
  static findCount<T>(this: Ctor<T>, options?: Loose): Promise<number> {
    return finders.findCount(schemaOf(this), options as never) as never;
  }
  static exists<T>(this: Ctor<T>, options?: Loose): Promise<boolean> {
    return finders.exists(schemaOf(this), options as never) as never;
  }
  static paginate<T>(
    this: Ctor<T>,
    options?: Loose,
  ): Promise<{ items: T[]; page: number; pageSize: number; total: number; pages: number }> {
    return finders.paginate(schemaOf(this), options as never) as never;
  }
  static findPage<T>(this: Ctor<T>, options?: Loose): Promise<{ items: T[]; next: string | null }> {
    return finders.findPage(schemaOf(this), options as never) as never;
  }
  static stream<T>(this: Ctor<T>, options?: Loose): AsyncIterable<T> {
    return finders.stream(schemaOf(this), options as never) as never;
  }
  static sum(path: string, options?: Loose): Promise<unknown> {
    return finders.aggregate(schemaOf(this), 'sum', path, options as never) as never;
  }
  static avg(path: string, options?: Loose): Promise<unknown> {
    return finders.aggregate(schemaOf(this), 'avg', path, options as never) as never;
  }
  static min(path: string, options?: Loose): Promise<unknown> {
    return finders.aggregate(schemaOf(this), 'min', path, options as never) as never;
  }
  static max(path: string, options?: Loose): Promise<unknown> {
    return finders.aggregate(schemaOf(this), 'max', path, options as never) as never;
  }
  static select(paths: readonly string[], options?: Loose): Promise<Record<string, unknown>[]> {
    return finders.select(schemaOf(this), paths, options as never) as never;
  }
  static groupBy(paths: readonly string[], options?: Loose): Promise<Record<string, unknown>[]> {
    return finders.groupBy(schemaOf(this), paths, options as never) as never;
  }
  static query<T>(this: Ctor<T>): Query<T> {
    return new Query(schemaOf(this));
  }
}
