import { didYouMean } from '../../decorators/names.js';
import { describeValue } from '../../decorators/values.js';
import { UsageError } from '../errors.js';

/** The bounds of a connection's cache. */
export interface CacheOptions {
  /** For how many milliseconds a result is served, and so how late another process's write shows. The default is 10,000. */
  readonly ttl?: number;
  /** About how much memory the results may take. The default is 32 MiB. */
  readonly maxBytes?: number;
}

const DEFAULTS: Required<CacheOptions> = { ttl: 10_000, maxBytes: 32 * 2 ** 20 };

/** Checks the `cache` option, and adds the defaults. */
export function cacheBounds(given: CacheOptions = {}): Required<CacheOptions> {
  if (typeof given !== 'object' || given === null) {
    throw new UsageError('cache takes { ttl, maxBytes }. To turn it on for every call, pass useCache: true.');
  }
  const known = Object.keys(DEFAULTS);
  for (const [name, value] of Object.entries(given)) {
    if (!known.includes(name)) throw new UsageError(`"${name}" is not an option of cache.${didYouMean(name, known)}`);
    if (value === undefined || (Number.isSafeInteger(value) && value >= 1)) continue;
    throw new UsageError(`cache.${name} must be a whole number from 1, not ${describeValue(value)}.`);
  }
  return { ttl: given.ttl ?? DEFAULTS.ttl, maxBytes: given.maxBytes ?? DEFAULTS.maxBytes };
}
