import { QueryError } from '../errors.js';
import { QUERY_LIMITS } from './limits.js';

/** One piece of a query string. `text` is as written, and `start` counts from 0. */
export interface Token {
  readonly kind: 'word' | 'parameter' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
  readonly start: number;
}

const NAME = String.raw`[\p{ID_Continue}$]`;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['number', new RegExp(String.raw`[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?(?!${NAME})`, 'uy')],
  // A word takes in the whole of a path, with its groups and the marks of its recursive steps.
  [
    'word',
    new RegExp(
      String.raw`${NAME}(?:[\p{ID_Continue}$.+*]|\{[\d, ]{0,24}\}|(?<=\.)\([\p{ID_Continue}$.+*{},]*\))*`,
      'uy',
    ),
  ],
  ['parameter', new RegExp(`:${NAME}+`, 'uy')],
  ['symbol', /<=|>=|<>|!=|==|&&|\|\||[=<>(),]/y],
];
const SPACE = /\s*/y;

/** Throws a `QueryError` that shows the place in a query string. */
export function refuseAt(source: string, offset: number, message: string): never {
  const from = Math.max(0, offset - 40);
  const excerpt = source.slice(from, offset + 40).replace(/[\s\p{Cc}]/gu, ' ');
  const place = `At column ${offset + 1}:\n  ${excerpt}\n  ${' '.repeat(offset - from)}^`;
  throw new QueryError(`${message} ${place}`, { column: offset + 1 });
}

/** As in SQL, a quote is written twice to stand for itself, and a backslash is an ordinary character. */
function endOfString(source: string, start: number): number {
  const quote = source[start];
  let end = source.indexOf(quote, start + 1);
  while (end >= 0 && source[end + 1] === quote) end = source.indexOf(quote, end + 2);
  if (end < 0) refuseAt(source, start, `This text is never closed. Write a quote inside text twice, as in 'O''Brien'.`);
  return end + 1;
}

/** The token that starts at an offset, or after the spaces there. */
export function tokenAt(source: string, offset: number): Token {
  if (source.length > QUERY_LIMITS.length) {
    throw new QueryError(`A query string may have at most ${QUERY_LIMITS.length} characters. Pass values as params.`);
  }
  SPACE.lastIndex = offset;
  SPACE.test(source);
  const start = SPACE.lastIndex;
  if (start === source.length) return { kind: 'end', text: '', start };
  if (source[start] === "'" || source[start] === '"') {
    return { kind: 'string', text: source.slice(start, endOfString(source, start)), start };
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    const match = pattern.exec(source);
    if (match) return { kind, text: match[0], start };
  }
  const character = JSON.stringify(String.fromCodePoint(source.codePointAt(start)!));
  return refuseAt(source, start, `The character ${character} is not expected here.`);
}

/** The value of a number or a string. A whole number past 2^53 is a bigint, so it is never rounded. */
export function literalOf({ kind, text }: Token): unknown {
  if (kind === 'string') return text.slice(1, -1).replaceAll(text[0] + text[0], text[0]);
  const number = Number(text);
  return /^[-+]?\d{16,40}$/.test(text) && !Number.isSafeInteger(number) ? BigInt(text) : number;
}
