import type { Stateful } from '../entity/stateful.js';
import type { Invalid, Offer, Unbox } from './checked.js';
import type { Completions, Walk, WrongPath } from './path.js';
import type { One, Place } from './places.js';
import type { CheckedString } from './query-string.js';
import type { Connective, declaredFor, Filter, Quantifier } from './where.js';

// Each type here takes what was written (`W`) and gives what the compiler should expect in its place.

/** What is not an object literal. */
export type NotPlain = string | number | bigint | boolean | null | undefined | readonly unknown[] | Date | Stateful;

/** The model that a value's type was declared for. */
export type DeclaredModel<W> = Exclude<W[typeof declaredFor & keyof W], undefined>;

type Paths<P extends Place, K> = K extends string ? Completions<Walk<P, K>, K> : never;

/** The next segments of the keys that are not fields, for the editor. */
export type KeyCompletions<P extends Place, W> = Paths<P, Extract<keyof W, `${string}.${string}`>>;

type Keyed<End extends Place, Key extends string, W> = End['kind'] extends 'stuck'
  ? WrongPath<End, Key>
  : End['kind'] extends 'unchecked'
    ? unknown
    : CheckedTests<End, Key, W>;

type WrongValue<Key extends string> = Invalid<`wrong value for '${Key}'`>;

type Words<P extends Place> =
  P['names'] | (keyof P['operators'] & string) | (P['kind'] extends 'many' | 'values' ? Quantifier : never);

type Operator<P extends Place, Key extends string, K extends string, W> = K extends keyof P['operators']
  ? P['operators'][K] | WrongValue<Key>
  : K extends Connective
    ? EachTest<P, Key, W>
    : [K, P['kind']] extends [Quantifier, 'many']
      ? CheckedWhere<P['member'], W>
      : [K, P['kind']] extends [Quantifier, 'values']
        ? CheckedTests<P['member'], Key, W>
        : P['kind'] extends 'value' | 'values'
          ? Invalid<`'${K}' is not an operator for '${Key}'`, Words<P>>
          : Walk<P, K>['kind'] extends 'stuck'
            ? WrongPath<Walk<P, K>, `${Key}.${K}`>
            : Keyed<Walk<P, K>, K, W>;

type TestKeys<P extends Place, Key extends string, W> = {
  readonly [K in keyof W]: K extends P['names']
    ? Keyed<P['next'][K], K, W[K]>
    : Operator<P, Key, `${K & (string | number)}`, W[K]>;
} & Offer<Words<P> | Connective | KeyCompletions<P, W>>;

type Tests<P extends Place, Key extends string, W> = W extends P['operand'] | null
  ? P['operand'] | null
  : W extends NotPlain
    ? P['operand'] | null | WrongValue<Key>
    : string extends keyof W
      ? W
      : typeof declaredFor extends keyof W
        ? DeclaredFilter<P, DeclaredModel<W>>
        : TestKeys<P, Key, W>;

type CheckedTests<P extends Place, Key extends string, W> = Unbox<
  W extends unknown ? { type: Tests<P, Key, W> } : never
>;

type EachTest<P extends Place, Key extends string, W> = W extends readonly unknown[]
  ? { readonly [At in keyof W]: CheckedTests<P, Key, W[At]> }
  : CheckedTests<P, Key, W>;

type EachFilter<P extends Place, W> = W extends readonly unknown[]
  ? { readonly [At in keyof W]: CheckedWhere<P, W[At]> }
  : CheckedWhere<P, W>;

type DeclaredFilter<P extends Place, M> = P['type'] extends M
  ? Filter<One<M>>
  : Invalid<'this filter is for another model', M>;

type FilterKeys<P extends Place, W> = {
  readonly [K in keyof W]: K extends Connective
    ? EachFilter<P, W[K]>
    : K extends string
      ? Keyed<Walk<P, K>, K, W[K]>
      : Invalid<'a key of a filter is a path'>;
} & Offer<P['names'] | Connective | KeyCompletions<P, W>>;

type Where<P extends Place, W> = W extends string
  ? CheckedString<P, W>
  : W extends NotPlain
    ? Invalid<'a filter is a query string or a plain object'>
    : typeof declaredFor extends keyof W
      ? DeclaredFilter<P, DeclaredModel<W>>
      : string extends keyof W
        ? W
        : FilterKeys<P, W> & object;

/** Either form of `where`, checked from the place `P`. */
export type CheckedWhere<P extends Place, W> = Unbox<W extends unknown ? { type: Where<P, W> } : never>;
