import type { Unbox } from './checked.js';
import type { Repetition, Walk } from './path.js';
import type { IsOpen, NamesOf, One, Place } from './places.js';

/** The key under which a declared filter, order or include keeps its model. It exists only for the compiler. */
export declare const declaredFor: unique symbol;

/** Marks a type as declared for the model `M`, so that it is accepted whole and not checked key by key. */
export interface Declared<M> {
  readonly [declaredFor]?: M;
}

/** The keys that join filters. */
export type Connective = 'AND' | 'OR' | 'NOT';

/** The keys that say how many members of a list must match. */
export type Quantifier = 'some' | 'every' | 'none';

type Beyond<P extends Place, K = NamesOf<P, 'one' | 'many' | 'edge'>> = K extends string
  ? `${K}.${string}` | `${K}${Repetition}${string}`
  : never;

type Second<P extends Place, K = NamesOf<P, 'one' | 'many' | 'edge'>> = K extends string
  ? `${K}.${P['next'][K]['names']}`
  : never;

type Longer<P extends Place, K = NamesOf<P, 'one' | 'many' | 'edge'>> = K extends string
  ? `${K}.${Beyond<P['next'][K]>}` | `${K}${Repetition}${string}`
  : never;

/** The paths of one or two segments. A declared type has no written path to check, so it lists these. */
export type ShortPath<P extends Place> = P['names'] | Second<P>;

/** The longer paths and the recursive ones, of which only the start is checked. */
export type LongPath<P extends Place> = IsOpen<P> extends true ? string : Longer<P>;

/** A path with a repeated group, which only a filter can have. */
type Grouped = `${string}(${string})${string}`;

type Keys<P extends Place> = { [K in ShortPath<P>]?: Tests<Walk<P, K>> } & { [K in LongPath<P> | Grouped]: unknown };

type Operators<P extends Place> = {
  -readonly [K in Exclude<keyof P['operators'], P['names']>]?: P['operators'][K];
};

interface Joined<P extends Place> {
  AND?: Tests<P> | readonly Tests<P>[];
  OR?: Tests<P> | readonly Tests<P>[];
  NOT?: Tests<P> | readonly Tests<P>[];
}

type Quantified<Member> = { [K in Quantifier]?: Member };

type Tests<P extends Place> = P['kind'] extends 'unchecked'
  ? unknown
  : P['kind'] extends 'edge'
    ? Keys<P>
    : P['operand'] | null | (Operators<P> & Joined<P> & Further<P>);

type Further<P extends Place> = P['kind'] extends 'many'
  ? Keys<P> & Quantified<Filter<P['member']> | string>
  : P['kind'] extends 'one'
    ? Keys<P>
    : P['kind'] extends 'values'
      ? Quantified<Tests<P['member']>>
      : unknown;

interface Connectives<P extends Place> extends Declared<P['type']> {
  AND?: (Filter<P> | string)[];
  OR?: (Filter<P> | string)[];
  NOT?: Filter<P> | string | (Filter<P> | string)[];
}

/** The object form of a filter that starts at `P`. */
export type Filter<P extends Place> = Connectives<P> & Keys<P>;

/**
 * A filter to build at run time, or to pass through generic code. Nested keys are checked at any depth, and dotted
 * keys for their first two segments.
 *
 * @example
 * const where: Where<User> = {};
 * if (zip) where['address.zip'] = zip;
 */
export type Where<T> = Unbox<T extends unknown ? { type: Filter<One<T>> } : never>;
