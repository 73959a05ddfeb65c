import { LimitError, UsageError } from '../errors.js';

const DEFAULTS = { maxBytes: 256 * 1024 * 1024, maxDepth: 500 };

/** The limit that the options give, or its default. */
export function limitOf(
  options: { readonly maxBytes?: number; readonly maxDepth?: number },
  name: keyof typeof DEFAULTS,
): number {
  const limit = options[name] ?? DEFAULTS[name];
  if (typeof limit !== 'number' || !(limit >= 1)) throw new UsageError(`${name} must be a number of at least 1.`);
  return limit;
}

/** The error for a document that nests too deeply. */
export function tooDeep(maxDepth: number): LimitError {
  return new LimitError(`The document nests more than ${maxDepth} levels deep, which is the limit (maxDepth).`);
}
