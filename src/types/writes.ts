import type { OperationOptions } from '../connection/operation.js';
import type { Unbox } from './checked.js';
import type { EdgeIn } from './edge.js';
import type { ModelOf } from './loaded.js';
import type { FilterOptions } from './options.js';
import type { FieldName, IsOpen, NamesOf, One, Place } from './places.js';

type PropertyName<M> = Exclude<NamesOf<One<M>, 'value' | 'values' | 'unchecked'>, 'id'> & keyof M;

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** A getter without a setter looks like a `readonly` field, and neither may be set. */
type Settable<M, K extends keyof M> = K extends unknown
  ? Same<Pick<M, K>, Readonly<Pick<M, K>>> extends true
    ? never
    : K
  : never;

type NumberName<M, K extends keyof M> = K extends unknown
  ? NonNullable<M[K]> extends number | bigint
    ? K
    : never
  : never;

type Assignments<M, Names extends keyof M> =
  IsOpen<One<M>> extends true ? Readonly<Record<string, unknown>> : { [K in Names]?: Exclude<M[K], undefined> | null };

/** New values for a model's own properties. */
export type PropertyValues<T> = Unbox<
  T extends unknown ? { type: Assignments<T, Settable<T, PropertyName<T>>> } : never
>;

/** What `increment` adds to each numeric property. */
export type Amounts<T> = Unbox<
  T extends unknown
    ? {
        type: IsOpen<One<T>> extends true
          ? Readonly<Record<string, number | bigint>>
          : {
              [K in Settable<T, NumberName<T, PropertyName<T>>>]?: NonNullable<T[K]> extends bigint
                ? bigint | number
                : number;
            };
      }
    : never
>;

/** The options of `removeAll`. */
export interface BulkOptions extends FilterOptions {
  /** Say that every object is meant, in place of a `where`. */
  readonly all?: boolean | undefined;
}

/** The options of `updateAll`. */
export interface UpdateOptions<T> extends BulkOptions {
  readonly set: PropertyValues<T>;
}

/** Asks for a `where` or `all: true`, so that nothing is done to every object by mistake. */
export type Chosen<O> = Unbox<
  O extends unknown
    ? { type: 'where' | 'all' extends Exclude<'where' | 'all', keyof O> ? { readonly where: unknown } : unknown }
    : never
>;

/** The options of `upsert`. */
export interface UpsertOptions<T> extends OperationOptions {
  /** One unique property, or the id, with its value. */
  readonly where: Unbox<T extends unknown ? { type: Assignments<T, PropertyName<T> | ('id' & keyof T)> } : never>;
  /** The other fields of the object, if it has to be created. */
  readonly create?: Unbox<T extends unknown ? { type: Assignments<T, FieldName<T> & keyof T> } : never> | undefined;
  /** What changes, if it is there. */
  readonly update?: PropertyValues<T> | undefined;
}

/** The options of `pushAll`. */
export interface PushAllOptions extends OperationOptions {
  /** Push this many objects at a time, each batch in a transaction of its own. */
  readonly batchSize?: number | undefined;
  /** Called after each batch, with the number of objects pushed so far. */
  readonly onProgress?: ((pushed: number) => unknown) | undefined;
}

type Names<P extends Place, Kind> = IsOpen<P> extends true ? string : NamesOf<P, Kind>;

/** The fields of the object `S` that lead to one of the given kinds of place. */
export type FieldOf<S, Kind> = Unbox<S extends unknown ? { type: Names<One<ModelOf<S>>, Kind> } : never>;

type EdgeNames<M, K = NamesOf<One<M>, 'one' | 'many'>> = K extends keyof M
  ? [EdgeIn<NonNullable<M[K]>>] extends [never]
    ? never
    : K
  : never;

/** The relations of the object `S` that are typed `WithEdge`. */
export type EdgeFieldOf<S> = Unbox<
  S extends unknown ? { type: IsOpen<One<ModelOf<S>>> extends true ? string : EdgeNames<ModelOf<S>> } : never
>;

/** The class of the edges of one relation. */
export type EdgeAt<S, K> = S extends unknown
  ? K extends keyof ModelOf<S>
    ? EdgeIn<NonNullable<ModelOf<S>[K]>>
    : Record<string, unknown>
  : never;

type Target<P extends Place, K, Part extends 'type' | 'operand'> = K extends P['names']
  ? P['next'][K][Part]
  : object | string | number;

/** A member of one relation, or its place in the list. */
export type MemberAt<S, K> = Unbox<S extends unknown ? { type: Target<One<ModelOf<S>>, K, 'type'> | number } : never>;

type OneOrMany<V> = V | readonly V[];

/** What can be linked to one relation: objects or their ids. */
export type Targets<S, K> = Unbox<
  S extends unknown ? { type: OneOrMany<Target<One<ModelOf<S>>, K, 'operand'>> } : never
>;

type EdgeValues<E> = [E] extends [never]
  ? never
  : string extends keyof E
    ? E
    : { [K in FieldName<E> & keyof E]?: Exclude<E[K], undefined> | null };

/** The options of `link`. */
export interface LinkOptions<S, K> extends OperationOptions {
  /** The properties of each new edge. */
  readonly edge?: Unbox<S extends unknown ? { type: EdgeValues<EdgeAt<S, K>> } : never> | undefined;
}
