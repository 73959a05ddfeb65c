import type { Stateful } from '../../state/stateful.js';
import type { IsDynamic, None, Unbox } from './checked.js';
import type { EdgeIn } from './edge.js';
import type { ModelOf } from './loaded.js';
import type { ReadOptions } from './options.js';
import type { Step } from './path.js';
import type { FieldName, One, Place } from './places.js';
import type { Params } from './query-string.js';

/** The options of `shortestPath`. Those that are `unknown` here are checked in checked-options.ts. */
export interface PathOptions extends ReadOptions {
  /** A dotted path of relations that leads back to the model, or a list of them. */
  readonly via?: unknown;
  /** The most repeats of `via`. */
  readonly maxLength?: number | undefined;
  /** What must hold for each object of the model on the way, the two ends aside. */
  readonly where?: unknown;
  /** The values of the `:names` in a query string. */
  readonly params?: Params | undefined;
  /** Which relations to load for the objects of the model. */
  readonly include?: unknown;
}

/** The options of `shortestPaths`. */
export interface PathsOptions extends PathOptions {
  /** The most paths to give. The default is 100. */
  readonly limit?: number | undefined;
}

/** Asks for `via`. */
export interface ViaGiven {
  readonly via: NonNullable<unknown>;
}

/** One edge of a path: the field that was followed, and the values of its `Edge` class. */
export interface PathEdge<Field extends string = string, Properties = Record<string, unknown>> {
  field: Field;
  properties: Properties;
}

/** A path through the graph. `edges[n]` leads from `objects[n]` to `objects[n + 1]`. */
export interface GraphPath<T = Stateful, E = PathEdge> {
  objects: T[];
  edges: E[];
}

type Vias<O> = O extends { readonly via: infer V } ? (V extends readonly unknown[] ? V[number] : V) & string : string;

/** For each segment of a path, the place that it starts from and its name. */
type Legs<P extends Place, Path> = Path extends `${infer Segment}.${infer Rest}`
  ? [P, Segment] | Legs<Step<P, Segment>, Rest>
  : [P, Path];

type Reached<Leg> = Leg extends [infer P extends Place, infer Name extends string]
  ? Step<P, Name>['kind'] extends 'one' | 'many'
    ? Step<P, Name>['type']
    : Stateful
  : never;

/** A `@Parent` has the edges of its `@Child`, whose class the compiler knows only if it is typed `WithEdge` too. */
type EdgeValues<E> = E | null extends null ? Record<string, unknown> : Pick<E, FieldName<E> & keyof E> & None;

type EdgeOn<Leg> = Leg extends [infer P extends Place, infer Name extends string]
  ? IsDynamic<Name> extends true
    ? PathEdge
    : PathEdge<Name, EdgeValues<EdgeIn<NonNullable<P['type'][Name & keyof P['type']]>>>>
  : never;

/** What a search for paths from a `T` gives, with the options `O`. */
export type FoundPath<T, O> = GraphPath<T | Reached<Legs<One<T>, Vias<O>>>, EdgeOn<Legs<One<T>, Vias<O>>>>;

type LastReached<P extends Place, Path> = Path extends `${infer Segment}.${infer Rest}`
  ? LastReached<Step<P, Segment>, Rest>
  : Reached<[P, Path]>;

/** The objects at which a path from `S` can end. */
export type PathEnd<S, O> = Unbox<
  S extends unknown ? (O extends unknown ? { type: ModelOf<S> | LastReached<One<ModelOf<S>>, Vias<O>> } : never) : never
>;
