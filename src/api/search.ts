import * as scores from '../reading/scores.js';
import type { Stateful } from '../state/stateful.js';

/**
 * How well an object matched the search that found it: higher is better. It throws for any other object.
 *
 * @example
 * const [best] = await Passage.findAll({ search: { field: 'text', text: 'graph' }, limit: 1 });
 * console.log(scoreOf(best));
 */
export function scoreOf(object: Stateful): number {
  return scores.scoreOf(object);
}
