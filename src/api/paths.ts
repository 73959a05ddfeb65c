import type { FinderOptions } from '../queries/options.js';
import { findPaths } from '../queries/paths.js';
import type { Stateful } from '../state/stateful.js';
import type { None } from './types/checked.js';
import type { Options } from './types/checked-options.js';
import type { ModelOf } from './types/loaded.js';
import type { FoundPath, PathEnd, PathOptions, PathsOptions, ViaGiven } from './types/shortest.js';

export type { GraphPath, PathEdge } from './types/shortest.js';

/**
 * A path with the fewest repeats of `via` between two stored objects, or `null` if there is none.
 *
 * @example
 * const path = await shortestPath(kevin, meg, { via: 'movies.actors' });
 * path?.objects; // Kevin, a movie, an actor, a movie, Meg
 */
export async function shortestPath<S extends Stateful, const O = None>(
  from: S,
  to: PathEnd<S, O>,
  options: Options<ModelOf<S>, O, PathOptions, ViaGiven>,
): Promise<FoundPath<ModelOf<S>, O> | null> {
  return ((await findPaths('shortestPath', from, to, options as FinderOptions))[0] ?? null) as never;
}

/** All the paths that are as short as `shortestPath`'s, up to a `limit`, which is 100 unless given. */
export function shortestPaths<S extends Stateful, const O = None>(
  from: S,
  to: PathEnd<S, O>,
  options: Options<ModelOf<S>, O, PathsOptions, ViaGiven>,
): Promise<FoundPath<ModelOf<S>, O>[]> {
  return findPaths('shortestPaths', from, to, options as FinderOptions) as never;
}
