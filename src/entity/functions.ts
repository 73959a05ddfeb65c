import { load as loadObjects } from '../reading/load.js';
import type { Loose } from '../types/loose.js';
import { includeOf } from './query-options.js';

export { link, unlink } from '../operations/link.js';
export { matches } from '../queries/matches.js';
export { changes, countOf, edgeOf, has, isNew, versionOf } from './inspect.js';

/** Loads relations of many objects at once. */
export async function load<T>(
  objects: readonly T[],
  paths: string | readonly string[] | Loose,
  options?: Loose,
): Promise<T[]> {
  await loadObjects(objects as never, includeOf(paths) as never, options as never);
  return [...objects];
}
