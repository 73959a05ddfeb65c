import type { Invalid, IsDynamic } from './checked.js';
import type { Walk, WrongPath } from './path.js';
import type { Place } from './places.js';

// The compiler stops a loop after 1,000 rounds. Each loop here counts its own and stops well before, at a size
// that the run time refuses anyway, or else leaves the rest of the text to the run time.
type Rounds = readonly 0[];
type Spent = { readonly length: 300 };

type After<Quote extends string, Text> = Text extends `${string}${Quote}${infer Rest}` ? Rest : '';

/** A quote that is written twice ends one text and starts the next, which comes to the same. */
type Unquoted<Text, Done extends string = '', N extends Rounds = []> = N extends Spent
  ? Done
  : Text extends `${infer Code}'${infer Rest}`
    ? Code extends `${infer Before}"${infer Inside}`
      ? Unquoted<After<'"', `${Inside}'${Rest}`>, `${Done}${Before} `, [...N, 0]>
      : Unquoted<After<"'", Rest>, `${Done}${Code} `, [...N, 0]>
    : Text extends `${infer Code}"${infer Rest}`
      ? Unquoted<After<'"', Rest>, `${Done}${Code} `, [...N, 0]>
      : `${Done}${Text & string}`;

type Sign = '=' | '!' | '<' | '>' | '(' | ')' | '\n' | '\r' | '\t' | '&' | '|' | ':' | ',';

type UpToSign<Text, Done extends string = '', N extends Rounds = []> = N extends Spent
  ? string
  : Text extends `{${infer Bounds}}${infer Rest}`
    ? UpToSign<Rest, `${Done}{${Bounds}}`, [...N, 0]>
    : Text extends `${infer Letter}${infer Rest}`
      ? Letter extends Sign | ' '
        ? Done
        : UpToSign<Rest, `${Done}${Letter}`, [...N, 0]>
      : Done;

/** The path or name that a text starts with. Most end at a space, which is far cheaper to find. */
type FirstWord<Text extends string> = `${Text} ` extends `${infer Word} ${string}`
  ? Word extends `${string}${Sign}${string}`
    ? UpToSign<Text>
    : Word
  : never;

type WordsAfter<Mark extends string, Text, Found = never, N extends Rounds = []> = N extends Spent
  ? Found
  : Text extends `${string}${Mark}${infer Rest}`
    ? WordsAfter<Mark, Rest, Found | FirstWord<Rest>, [...N, 0]>
    : Found;

type PathFault<P extends Place, Path> = Path extends string
  ? Walk<P, Path>['kind'] extends 'stuck'
    ? WrongPath<Walk<P, Path>, `this.${Path}`>
    : Walk<P, Path>['kind'] extends 'edge'
      ? Invalid<`'this.${Path}' must go on to a field of the edge`, Walk<P, Path>['names']>
      : never
  : never;

type UnlessWrong<Text extends string, Faults> = [Faults] extends [never]
  ? Text
  : IsDynamic<Text> extends true
    ? Text
    : Faults;

/** A query string if all its paths exist, or else the errors of those that do not. */
export type CheckedString<P extends Place, Text extends string> = UnlessWrong<
  Text,
  PathFault<P, WordsAfter<'this.', Unquoted<Text>>>
>;

/** The names of the `:parameters` in a literal query string. */
export type ParameterName<Where> = Where extends `${string}:${string}`
  ? IsDynamic<Where> extends true
    ? never
    : WordsAfter<':', Unquoted<Where>> & string
  : never;

/** Values for the `:parameters` of a query string. */
export type Params = object;

/** Given parameters, if they have a value for each of `Name`. */
export type CheckedParams<Name extends string, Given> = string extends keyof Given
  ? Params
  : { readonly [K in Name]: NonNullable<unknown> | null } & { readonly [K in keyof Given]: unknown };
