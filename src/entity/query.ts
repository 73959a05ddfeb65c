import type { ModelSchema } from '../../decorators/schema.js';
import * as finders from '../queries/finders.js';
import type { Loose } from '../types/loose.js';
import { type Collected, includeOf, mergeOptions } from './query-options.js';

/** An immutable chain of find options. */
export class Query<T> {
  readonly #model: ModelSchema;
  readonly #options: Collected;

  /** @internal */
  constructor(model: ModelSchema, options: Collected = {}) {
    this.#model = model;
    this.#options = options;
  }
  #with(options: Collected): Query<T> {
    return new Query(this.#model, mergeOptions(this.#options, options));
  }
  #all(options?: object): never {
    return mergeOptions(this.#options, options as Collected) as never;
  }
  where(where: string | object, params?: Loose): Query<T> {
    return this.#with({ where, params });
  }
  orderBy(orderBy: object): Query<T> {
    return this.#with({ orderBy });
  }
  limit(limit: number): Query<T> {
    return this.#with({ limit });
  }
  offset(offset: number): Query<T> {
    return this.#with({ offset });
  }
  depth(depth: number): Query<T> {
    return this.#with({ depth });
  }
  include(include: string | object): Query<T> {
    return this.#with({ include: includeOf(include) });
  }
  scope(name: string, ...args: unknown[]): Query<T> {
    return this.#with({ scope: [args.length > 0 ? { name, args } : name] });
  }
  unscoped(): Query<T> {
    return this.#with({ unscoped: true });
  }
  search(search: Loose): Query<T> {
    return this.#with({ search });
  }
  options(options: Loose): Query<T> {
    return this.#with(options);
  }
  all(): Promise<T[]> {
    return finders.findAll(this.#model, this.#all()) as never;
  }
  one(): Promise<T | null> {
    return finders.findOne(this.#model, this.#all()) as never;
  }
  count(): Promise<number> {
    return finders.findCount(this.#model, this.#all());
  }
  exists(): Promise<boolean> {
    return finders.exists(this.#model, this.#all());
  }
  toCypher(): { text: string; parameters: Record<string, unknown> } {
    return finders.toCypher(this.#model, this.#all()) as never;
  }
  stream(options?: Loose): AsyncIterable<T> {
    return finders.stream(this.#model, this.#all(options)) as never;
  }
  paginate(options?: Loose): Promise<{ items: T[]; page: number; pageSize: number; total: number; pages: number }> {
    return finders.paginate(this.#model, this.#all(options)) as never;
  }
  select(paths: readonly string[]): Promise<Record<string, unknown>[]> {
    return finders.select(this.#model, paths, this.#all()) as never;
  }
  groupBy(paths: readonly string[], options?: Loose): Promise<Record<string, unknown>[]> {
    return finders.groupBy(this.#model, paths, this.#all(options)) as never;
  }
  sum(path: string): Promise<unknown> {
    return finders.aggregate(this.#model, 'sum', path, this.#all()) as never;
  }
  avg(path: string): Promise<unknown> {
    return finders.aggregate(this.#model, 'avg', path, this.#all()) as never;
  }
  min(path: string): Promise<unknown> {
    return finders.aggregate(this.#model, 'min', path, this.#all()) as never;
  }
  max(path: string): Promise<unknown> {
    return finders.aggregate(this.#model, 'max', path, this.#all()) as never;
  }
}
