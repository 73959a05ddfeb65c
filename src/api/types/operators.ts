import type { Point } from '../../../decorators/options.js';

/** The operators of every field. `Whole` is a list, where the field holds one. */
export interface Equality<V, Whole = never> {
  readonly eq: V | Whole | null;
  readonly ne: V | Whole | null;
  readonly in: readonly (V | null)[];
  readonly notIn: readonly (V | null)[];
}

/** A bound need not be one of an enum's values, so it has a type of its own. */
interface Ordered<V, Whole, Bound> extends Equality<V, Whole> {
  readonly lt: Bound;
  readonly lte: Bound;
  readonly gt: Bound;
  readonly gte: Bound;
  readonly between: readonly [Bound, Bound];
}

interface Textual<V, Whole> extends Ordered<V, Whole, string> {
  readonly like: string;
  readonly ilike: string;
  readonly contains: string;
  readonly startsWith: string;
  readonly endsWith: string;
}

interface Near<V> {
  /** With `within`: the point to measure from. */
  readonly near: V;
  /** The greatest distance from `near`: in metres for geographic points. */
  readonly within: number;
}

interface Placed<V, Whole> extends Equality<V, Whole>, Near<Point> {}

/** The compiler cannot see what a converter stores, so the run time checks that an operator suits it. */
interface Converted<V, Whole> extends Ordered<V, Whole, V>, Near<V> {}

// biome-ignore lint/complexity/noBannedTypes: the compiler matches it without comparing signatures
type MethodsOf<V> = Extract<V[keyof V], Function>;

/** Whether a field holds a class of the application's own, which only a converter can give. JSON has no methods. */
export type IsConverted<V> = [V] extends [Sortable | Point | Uint8Array]
  ? false
  : [V] extends [readonly unknown[]]
    ? false
    : [V] extends [object]
      ? 0 extends 1 & V[keyof V]
        ? false
        : MethodsOf<V> | null extends null
          ? false
          : true
      : false;

/** JSON can only be tested for null. */
interface NullTests {
  readonly eq: null;
  readonly ne: null;
}

/** The values that have an order. */
export type Sortable = string | number | bigint | boolean | Date;

/** What a field of type `V` may be compared with. */
export type OperandOf<V> = [V] extends [bigint]
  ? V | number
  : [V] extends [Sortable | Point | Uint8Array]
    ? V
    : IsConverted<V> extends true
      ? V
      : never;

/** The operators of a field of type `V`, each with what it takes. */
export type OperatorsOf<V, Whole = never> = [V] extends [string]
  ? Textual<V, Whole>
  : [V] extends [number]
    ? Ordered<V, Whole, number>
    : [V] extends [bigint]
      ? Ordered<V | number, Whole, bigint | number>
      : [V] extends [Date | string | number]
        ? Ordered<V, Whole, V>
        : [V] extends [boolean | Uint8Array]
          ? Equality<V, Whole>
          : [V] extends [Point]
            ? Placed<V, Whole>
            : IsConverted<V> extends true
              ? Converted<V, Whole>
              : NullTests;
