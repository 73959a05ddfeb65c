import { checkOptions } from '../../decorators/checks.js';
import type { Class } from '../../decorators/options.js';
import type { Database } from '../api/database.js';
import { UsageError } from '../errors.js';

/** What one request may cost. Past a limit it gets a 4xx reply. */
export interface RestLimits {
  /** The size of a body, in bytes. The default is 1 MB. */
  readonly bodyBytes: number;
  /** The levels of a body. The default is 64. */
  readonly bodyDepth: number;
  /** The largest `limit`. The default is 100. */
  readonly pageSize: number;
  /** The largest `depth`, and the most relations in one path. The default is 4. */
  readonly depth: number;
  /** The objects in one body or reply. The default is 10,000. */
  readonly objects: number;
  /** The characters of the query string. The default is 4,096. */
  readonly queryLength: number;
  /** The time for one request, in milliseconds. The default is 10,000. */
  readonly timeout: number;
}

/** The options of `createRestHandler`. */
export interface RestOptions {
  readonly db: Database;
  /** The models that get routes, under their labels or, in an object, under its keys. Owned models get none. */
  readonly models: readonly Class[] | Readonly<Record<string, Class>>;
  /**
   * Gives the actor of a request, or nothing for an anonymous one. A throw is answered with 401, and a `Response`
   * that it returns is sent as it is.
   */
  readonly authenticate?: (request: Request) => unknown;
  /** What every path starts with, where the server does not take it off before it calls the handler. */
  readonly basePath?: string;
  readonly limits?: Partial<RestLimits>;
  /** Refuse a body with unknown keys, instead of ignoring them. */
  readonly strict?: boolean;
  /** Let clients search the full-text and vector indexes. A score depends on objects that the actor may not read too. */
  readonly search?: boolean;
  /** The title and version in `/openapi.json`. */
  readonly info?: { readonly title?: string; readonly version?: string; readonly description?: string };
  /** Gets each error whose cause the reply keeps from the client. The default writes it to the console. */
  readonly onError?: (error: unknown, request: Request) => void;
}

const OPTIONS = ['db', 'models', 'authenticate', 'basePath', 'limits', 'strict', 'search', 'info', 'onError'];

const DEFAULT_LIMITS: RestLimits = {
  bodyBytes: 1024 * 1024,
  bodyDepth: 64,
  pageSize: 100,
  depth: 4,
  objects: 10_000,
  queryLength: 4096,
  timeout: 10_000,
};

/** Checks the options, and gives the limits with their defaults. A misspelt `authenticate` must not pass. */
export function checkedLimits(options: RestOptions): RestLimits {
  checkOptions('createRestHandler', options, OPTIONS);
  checkOptions('createRestHandler (limits)', options.limits ?? {}, Object.keys(DEFAULT_LIMITS));
  if (typeof options.db?.as !== 'function') throw new UsageError('db must be what connect() resolved to.');
  if (typeof options.models !== 'object' || options.models === null) throw new UsageError('models must be a list.');
  const given = Object.entries(options.limits ?? {}).filter(([, limit]) => limit !== undefined);
  for (const [name, limit] of given) {
    const least = name === 'depth' ? 0 : 1;
    if (Number.isInteger(limit) && limit >= least && limit < 2 ** 31) continue;
    throw new UsageError(`limits.${name} must be a whole number from ${least} to 2^31 - 1.`);
  }
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(given) };
}
