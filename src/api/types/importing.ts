import type { RefusedRow } from '../../importing/batches.js';
import type { UpsertCounts } from '../../importing/import.js';
import type { Stateful } from '../../state/stateful.js';
import type { Unbox } from './checked.js';
import type { EdgeIn } from './edge.js';
import type { FieldName, IdOf, IsOpen, One, RelationName } from './places.js';
import type { ScopedOptions } from './writes.js';

export type { RefusedRow, UpsertCounts };

/** A value as its field holds it, or as a document does where that is another type. */
type RowValue<V> = V extends string | number | boolean
  ? V
  : V extends Date | Uint8Array
    ? V | string
    : V extends readonly (infer Member)[]
      ? readonly RowValue<Member>[]
      : V | string | number;

type EdgeRow<E> = E | null extends null ? unknown : { readonly $edge?: RowOf<E> | null | undefined };

type MemberRow<M, E> = (RowOf<M> & EdgeRow<E>) | (M & Stateful) | IdOf<M>;

type RowField<V> = 0 extends 1 & V
  ? unknown
  : [V] extends [Stateful]
    ? MemberRow<V, EdgeIn<V>>
    : [V] extends [readonly (infer M extends Stateful)[]]
      ? readonly MemberRow<M, EdgeIn<V>>[] | MemberRow<M, EdgeIn<V>>
      : RowValue<V>;

/**
 * Plain data for one object of the model `T`, as `upsertAll` takes it. A child is plain data too, or for a shared one
 * its id.
 *
 * @example
 * const row: RowOf<Product> = { sku: 'T-1', price: 4.5, category: { name: 'Tea' } };
 */
export type RowOf<T> = { readonly [K in FieldName<T>]?: RowField<NonNullable<T[K & keyof T]>> | null | undefined } & {
  /** The label of a subclass. */
  readonly $type?: string | undefined;
};

/** Rows of the type `R` are checked, unless their keys or their class are known only at run time. */
export type CheckedRow<T, R> = unknown extends R
  ? R
  : string extends keyof R
    ? R
    : R extends { readonly $type: string }
      ? R
      : Unbox<T extends unknown ? { type: IsOpen<One<T>> extends true ? object : RowOf<T> } : never>;

type KeyName<T> = Unbox<
  T extends unknown ? { type: IsOpen<One<T>> extends true ? string : Exclude<FieldName<T>, RelationName<T>> } : never
>;

/** The options of `upsertAll`. */
export interface UpsertAllOptions<T> extends ScopedOptions {
  /** What rows are matched by: the id, which is the default, a unique field, or the fields of a composite key. */
  readonly on?: KeyName<T> | readonly KeyName<T>[] | undefined;
  /** How many rows each atomic write takes. The default is 1,000. */
  readonly batchSize?: number | undefined;
  /** Called after each batch, with the number of rows so far and what became of them. */
  readonly onProgress?: ((rows: number, counts: UpsertCounts) => unknown) | undefined;
  /** Gets each row that cannot be stored, and lets the import go on without it. */
  readonly onRefused?: ((refused: RefusedRow) => unknown) | undefined;
  /** Gets each key that is no field, and lets its row be stored without it. */
  readonly onUnknown?: ((path: string, value: unknown) => void) | undefined;
  /** The groups of `@Expose` and `@Transform` that apply. */
  readonly groups?: readonly string[] | undefined;
}
