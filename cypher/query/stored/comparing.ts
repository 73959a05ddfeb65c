import type { Names } from '../../statement.js';

/** Writes an expression from a stored value's, which it may repeat. */
export type Rewrite = (stored: string, names: Names) => string;

/** Several stored types that read as one. An index holds each in a range of its own. */
export interface Forms {
  /** Their names, Holon's own first. */
  readonly types: readonly string[];
  /** For each, the sort key of a value that is known to have that form. */
  readonly keys: readonly ((stored: string) => string)[];
  /** For each, the least stored value that reads as at least this one, or with `past` as more. */
  starts(value: never, past: boolean): unknown[];
  /** For each, a stored value that none exceeds which reads as at most this one. It is for types with no next value. */
  readonly ends?: (value: never) => unknown[];
  /** Whether `read` takes a stored text, where that is not so for all that the type accepts. */
  readonly readsText?: (text: string) => boolean;
  /** Whether all that is stored between two starts reads as a value between them. */
  readonly exact: boolean;
  /** For each, a bound on the stored values that have this sort key. Without a key, a bound on them all. */
  bounds(key: string | null, upper: boolean): string[];
}

/** How Cypher compares the values of a field as they read, where its own operators would judge otherwise. */
export interface Comparing {
  /** One value for all that read alike. */
  readonly read?: Rewrite;
  /** What orders the values, at their full precision. */
  readonly sortKey?: Rewrite;
  /** Neither `<` nor an index knows the order, so both sides of a comparison become sort keys. */
  readonly unordered?: boolean;
  readonly forms?: Forms;
  /** Conditions that an index serves, of which one holds for any value that `read` changes. */
  readonly others?: (stored: string) => string[];
  /** For a test of equality, the stored values of another type that read as an operand does. */
  readonly alike?: (value: unknown) => unknown[];
  /** `read`, for an accepted value in memory. */
  readonly canonical?: (value: never) => unknown;
  /** The value for an operand that is given as text, or `null`, and how such text must look. */
  readonly text?: { parse(text: string): unknown; readonly wanted: string };
}

/** `Comparing.read` for one value, or for each member of a list. */
export function readOf({ read }: Comparing, list: boolean): Rewrite | undefined {
  if (!read || !list) return read;
  return (stored, names) => {
    const member = names.variable('x');
    return `[${member} IN ${stored} | ${read(member, names)}]`;
  };
}
