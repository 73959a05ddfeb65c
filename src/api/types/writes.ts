import type { OperationOptions } from '../../session/operation.js';
import type { Invalid, Unbox } from './checked.js';
import type { EdgeIn } from './edge.js';
import type { Include } from './include.js';
import type { ModelOf } from './loaded.js';
import type { FilterOptions } from './options.js';
import type { FieldName, IsOpen, NamesOf, One, Place, RelationName } from './places.js';

type Same<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;

/** A getter without a setter looks like a `readonly` field, and neither may be set. */
type IfSettable<M, K extends keyof M, V> =
  Same<Pick<M, K>, Readonly<Pick<M, K>>> extends true ? Invalid<`'${K & string}' is read-only`> : V;

type Own<P extends Place, Names = P['names']> = Exclude<Names, 'id'> & keyof P['type'];
type Given<V> = Exclude<V, undefined> | null;
type UnlessOpen<P extends Place, Known, V = unknown> = IsOpen<P> extends true ? Readonly<Record<string, V>> : Known;

/** New values for the fields of the model at `P`. */
export type Assignments<P extends Place> = UnlessOpen<
  P,
  { [K in Own<P>]?: IfSettable<P['type'], K, Given<P['type'][K]>> }
>;

type Amount<V> = V extends bigint ? bigint | number : V extends number ? number : never;
type NumberName<M, K extends keyof M> = K extends unknown ? (Amount<M[K]> | null extends null ? never : K) : never;

type AmountsAt<P extends Place> = UnlessOpen<
  P,
  { [K in NumberName<P['type'], Own<P>>]?: IfSettable<P['type'], K, Amount<P['type'][K]>> },
  number | bigint
>;

/** What `increment` adds to each numeric property. */
export type Amounts<T> = Unbox<T extends unknown ? { type: AmountsAt<One<T>> } : never>;

/** The options of `removeAll`. */
export interface BulkOptions extends Omit<FilterOptions, 'search' | 'minScore'> {
  /** Say that every object is meant, in place of a `where`. */
  readonly all?: boolean | undefined;
  /** How many of the objects are in memory at once, where they must be loaded. The default is 1,000. */
  readonly batchSize?: number | undefined;
}

/** The options of a write that names one object. With neither `scope` nor `unscoped: false`, no scope applies. */
export interface ScopedOptions extends OperationOptions {
  /** Named scopes that the object must be in, along with the default scope. `[]` asks for the default scope alone. */
  readonly scope?: FilterOptions['scope'];
  /** Leave out the default scope. */
  readonly unscoped?: boolean | undefined;
}

/** The options of `updateAll`. */
export interface UpdateOptions extends BulkOptions {
  /** The new values, by field. */
  readonly set?: unknown;
}

/** Asks for a `where` or `all: true`, so that nothing is done to every object by mistake. */
export type Chosen<O> = Unbox<
  O extends unknown ? { type: 'all' extends keyof O ? unknown : { readonly where: NonNullable<unknown> } } : never
>;

type Creation<P extends Place> = UnlessOpen<P, { [K in Own<P> | (keyof P['type'] & 'id')]?: Given<P['type'][K]> }>;

type UniqueKey<P extends Place> = UnlessOpen<
  P,
  { [K in NamesOf<P, 'value' | 'values'> & keyof P['type']]?: NonNullable<P['type'][K]> }
>;

/** The options of `upsert`. */
export interface UpsertOptions<T> extends ScopedOptions {
  /** The id, one unique property, or all the properties of a composite key, with their values. */
  readonly where: Unbox<T extends unknown ? { type: UniqueKey<One<T>> } : never>;
  /** The other fields of the object, if it has to be created. */
  readonly create?: Unbox<T extends unknown ? { type: Creation<One<T>> } : never> | undefined;
  /** What changes, if it is there. */
  readonly update?: Unbox<T extends unknown ? { type: Assignments<One<T>> } : never> | undefined;
  /** How many edges to follow from an object that is there. */
  readonly depth?: number | undefined;
  /** Which relations to load. */
  readonly include?: Include<T> | undefined;
}

type Names<P extends Place, Kind> = IsOpen<P> extends true ? string : NamesOf<P, Kind>;

/** The fields of the object `S` that lead to one of the given kinds of place. */
export type FieldOf<S, Kind> = Unbox<S extends unknown ? { type: Names<One<ModelOf<S>>, Kind> } : never>;

type IfNever<T, Yes, No> = T | null extends null ? Yes : No;
type MemberOf<V> = V extends readonly (infer Member)[] ? Member : V;

/** The edge class of a field of the type `V`, if it has one and can hold an `M`. */
type EdgeTo<M, V> = EdgeIn<V> | null extends null ? never : [M] extends [MemberOf<V>] ? EdgeIn<V> : never;

/** The edge classes of the fields by which the model `From` holds an `M`. */
type EdgesFrom<From, M, K = RelationName<From>> = K extends keyof From ? EdgeTo<M, NonNullable<From[K]>> : never;

/** A `@Parent` needs no `WithEdge` of its own, since the `@Child` in the class of its members has one. */
type EdgeOfField<M, V> = EdgeIn<V> | null extends null ? EdgesFrom<MemberOf<V>, M> : EdgeIn<V>;

type EdgeNames<M, K = NamesOf<One<M>, 'one' | 'many'>> = K extends keyof M
  ? IfNever<EdgeOfField<M, NonNullable<M[K]>>, never, K>
  : never;

/** The relations of the object `S` whose edges have a class. */
export type EdgeFieldOf<S> = Unbox<
  S extends unknown ? { type: IsOpen<One<ModelOf<S>>> extends true ? string : EdgeNames<ModelOf<S>> } : never
>;

/** The class of the edges of one relation. */
export type EdgeAt<S, K> = S extends unknown
  ? K extends keyof ModelOf<S>
    ? EdgeOfField<ModelOf<S>, NonNullable<ModelOf<S>[K]>>
    : Record<string, unknown>
  : never;

type Target<P extends Place, K, Part extends 'type' | 'operand'> = K extends P['names']
  ? P['next'][K][Part]
  : object | string | number;

/** A member of one relation, or its place in the list. */
export type MemberAt<S, K> = Unbox<S extends unknown ? { type: Target<One<ModelOf<S>>, K, 'type'> | number } : never>;

/** One edge of the relation `K` of the object `S`. */
export interface MemberEdge<S, K> {
  /** The object at its other end. */
  readonly member: K extends keyof ModelOf<S> ? MemberOf<NonNullable<ModelOf<S>[K]>> : object;
  readonly edge: EdgeAt<S, K>;
}

type OneOrMany<V> = V | readonly V[];

/** What can be linked to one relation: objects or their ids. */
export type Targets<S, K> = Unbox<
  S extends unknown ? { type: OneOrMany<Target<One<ModelOf<S>>, K, 'operand'>> } : never
>;

type EdgeValues<E> = E | null extends null
  ? never
  : string extends keyof E
    ? E
    : { [K in FieldName<E> & keyof E]?: Given<E[K]> };

/** The options of `link`. */
export interface LinkOptions<S, K> extends OperationOptions {
  /** The properties of each new edge. On a unique list, a member that is there already gets these and keeps the rest. */
  readonly edge?: Unbox<S extends unknown ? { type: EdgeValues<EdgeAt<S, K>> } : never> | undefined;
}

/** The options of `unlink`. */
export interface UnlinkOptions<S, K> extends OperationOptions {
  /** Takes out only the edges that have these properties. */
  readonly edge?: LinkOptions<S, K>['edge'];
}
