import type { Invalid, IsDynamic } from './checked.js';
import type { Spelt, Walk, WrongPath } from './path.js';
import type { Place } from './places.js';

// The compiler stops a loop after 1,000 rounds. Each loop here keeps a tally and stops at 300, at a size
// that the run time refuses anyway, or else leaves the rest of the text to the run time.
type Times5<Tally extends string> = `${Tally}${Tally}${Tally}${Tally}${Tally}`;
type Spent = Times5<Times5<'||||||||||||'>>;

type After<Quote extends string, Text> = Text extends `${string}${Quote}${infer Rest}` ? Rest : '';

/** A quote that is written twice ends one text and starts the next, which comes to the same. */
type Unquoted<Text, Done extends string = '', N extends string = ''> = N extends Spent
  ? Done
  : Text extends `${infer Code}'${infer Rest}`
    ? Code extends `${infer Before}"${infer Inside}`
      ? Unquoted<After<'"', `${Inside}'${Rest}`>, `${Done}${Before} `, `${N}|`>
      : Unquoted<After<"'", Rest>, `${Done}${Code} `, `${N}|`>
    : Text extends `${infer Code}"${infer Rest}`
      ? Unquoted<After<'"', Rest>, `${Done}${Code} `, `${N}|`>
      : `${Done}${Text & string}`;

type Sign = '=' | '!' | '<' | '>' | '(' | ')' | '\n' | '\r' | '\t' | '&' | '|' | ':' | ',';

type UpToSign<Text, Done extends string = '', N extends string = ''> = N extends Spent
  ? string
  : Text extends `{${infer Bounds}}${infer Rest}`
    ? UpToSign<Rest, `${Done}{${Bounds}}`, `${N}|`>
    : `${Done extends '' | `${string}.` ? Text & string : ''}` extends `(${infer Group})${infer Rest}`
      ? UpToSign<Rest, `${Done}(${Group})`, `${N}|`>
      : Text extends `${infer Letter}${infer Rest}`
        ? Letter extends Sign | ' '
          ? Done
          : UpToSign<Rest, `${Done}${Letter}`, `${N}|`>
        : Done;

/** The path or name that a text starts with. Most end at a space, which is far cheaper to find. */
type FirstWord<Text extends string> = `${Text} ` extends `${infer Word} ${string}`
  ? Word extends `${string}${Sign}${string}`
    ? UpToSign<Text>
    : Word
  : never;

type WordsAfter<Mark extends string, Text, Found = never, N extends string = ''> = N extends Spent
  ? Found
  : Text extends `${string}${Mark}${infer Rest}`
    ? WordsAfter<Mark, Rest, Found | FirstWord<Rest>, `${N}|`>
    : Found;

type Fault<End extends Place, Path extends string> = End['kind'] extends 'stuck'
  ? WrongPath<End, `this.${Path}`>
  : End['kind'] extends 'edge'
    ? Invalid<`'this.${Path}' must go on to a field of the edge`, Spelt<End['names']>[0]>
    : never;

type PathFault<P extends Place, Path> = Path extends string ? Fault<Walk<P, Path>, Path> : never;

type UnlessWrong<Text extends string, Faults> = Faults | null extends null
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
