import type { Invalid, IsDynamic } from './checked.js';
import type { Arrived, IsOpen, Many, Place, Stuck, Unchecked } from './places.js';

type Bounds<Gap extends string> = `${number}` | `${number},` | `${number},${Gap}${number}`;

/** What makes a step recursive: `friends+`, `friends*`, `friends{2}`, `friends{1,3}` or `friends{2,}`. */
export type Repetition = '+' | '*' | `{${Bounds<'' | ' '>}}`;

/** A segment without its mark of repetition. */
export type Unrepeated<Segment> = Segment extends `${infer Name}${'+' | '*'}`
  ? Name
  : Segment extends `${infer Name}{${string}}`
    ? Name
    : Segment;

/** Whether a path of relations from `P`, which ends at `Target`, can be taken again from there. */
export type LeadsBack<P extends Place, Path extends string, Target extends Place> = Target['kind'] extends
  | 'one'
  | 'many'
  ? (Path extends `${infer First}.${string}` ? First : Path) extends Target['names']
    ? true
    : P['type'] extends Target['type']
      ? true
      : false
  : false;

type Repeat<P extends Place, Path extends string, Target extends Place> =
  LeadsBack<P, Path, Target> extends true ? Many<Target['type']> : never;

type RepeatedStep<P extends Place, Segment extends string, Name = Unrepeated<Segment>> = Name extends P['names']
  ? Segment extends `${Name}${Repetition}`
    ? Repeat<P, Name, P['next'][Name]>
    : never
  : Segment extends `(${infer Group})${Repetition}`
    ? Group extends `${string}${'+' | '*' | '{' | '('}${string}`
      ? never
      : Repeat<P, Group, Walk<P, Group>>
    : never;

/** The first segment of a path and the rest, or `[]` if it has one segment. A group in brackets is one. */
export type Split<Path> = Path extends `(${infer Group})${infer Tail}`
  ? Tail extends `${infer Mark}.${infer Rest}`
    ? [`(${Group})${Mark}`, Rest]
    : []
  : Path extends `${infer Segment}.${infer Rest}`
    ? [Segment, Rest]
    : [];

type OtherStep<P extends Place, Segment extends string, Rest extends string> = P['kind'] extends 'stuck' | 'unchecked'
  ? P
  : true extends IsDynamic<Segment> | IsOpen<P>
    ? Unchecked
    : RepeatedStep<P, Segment> | null extends null
      ? Stuck<P, Segment, Rest>
      : RepeatedStep<P, Segment>;

/** The place that one segment leads to. `Rest` is the path from that segment on. */
export type Step<
  P extends Place,
  Segment extends string,
  Rest extends string = Segment,
> = P['next'][Segment] extends Arrived ? P['next'][Segment] : OtherStep<P, Segment, Rest>;

type Follow<P extends Place, Path extends string> =
  Split<Path> extends [infer Segment extends string, infer Rest extends string]
    ? Follow<Step<P, Segment, Path>, Rest>
    : Step<P, Path>;

/** Follows plain fields in few steps. Any other segment leads to `unknown`, and `Follow` then starts again. */
type Hurry<P extends Place, Path> = Path extends `${infer Segment}.${infer Rest}`
  ? Hurry<P['fields'][Segment], Rest>
  : P['fields'][Path & string];

/** Tells the compiler that `X` is a place. `X extends Place` would make it visit every model that `X` reaches. */
type AsPlace<X, Key extends string> = (Record<string, Place> & Record<Key, X>)[Key];

type End<P extends Place, Path, Reached> = Reached extends Arrived ? Reached : Follow<P, Path & string>;

/** The place that a dotted path leads to. Only the segments that were written are looked at. */
export type Walk<P extends Place, Path> = Path extends unknown
  ? AsPlace<End<P, Path, Hurry<P, Path>>, Path extends unknown ? 'end' : never>
  : never;

/** Whether a path goes through a list, and so has many values for one object. A list's `$count` does not. */
export type Fans<P extends Place, Path> =
  Split<Path> extends [infer Segment, infer Rest]
    ? Rest extends '$count'
      ? false
      : FansFrom<Walk<P, Segment>, Rest>
    : false;

type FansFrom<P extends Place, Rest> = P['kind'] extends 'many' ? true : Fans<P, Rest>;

/** `Spelt<Names>[0]` is `Names`, but the compiler prints its members and not the name of its alias. */
export type Spelt<Names> = Names extends unknown ? [Names] : never;

type Fault<From extends Place, Segment extends string> = [From['names']] extends [never]
  ? `'${Segment}' follows a value, which has no fields`
  : Unrepeated<Segment> extends From['names']
    ? `'${Segment}' is not a recursive step of a relation that leads back to its own model`
    : Segment extends `(${string}`
      ? `'${Segment}' is not a repeated group of relations that lead back to their model`
      : `there is no field '${Segment}'`;

/** The error for a path that got stuck. It lists the segments that could stand there. */
export type WrongPath<End, Path extends string> =
  End extends Stuck<infer From, infer Segment, infer _>
    ? Invalid<
        Path extends Segment ? Fault<From, Segment> : `in '${Path}', ${Fault<From, Segment>}`,
        Spelt<From['names']>[0]
      >
    : never;

/** The paths that the editor offers for an unfinished one: what was right so far, and one segment more. */
export type Completions<End extends Place, Path extends string> =
  End extends Stuck<infer From, infer _, infer Rest>
    ? Path extends `${infer Start}${Rest}`
      ? `${Start}${From['names']}`
      : never
    : `${Path}.${End['names']}`;
