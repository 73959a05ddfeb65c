import type { ModelSchema } from '../../../decorators/schema.js';
import type { Statement } from '../../statement.js';
import type { WritePlan } from '../plan.js';
import { shortCreation } from './creation.js';
import { shortRemoval } from './removal.js';
import { shortUpdate } from './update.js';

/**
 * A cheaper statement for the commonest plans, or `null`. It writes, and returns one row of `null`, only where all is
 * plainly as expected. Otherwise it writes nothing and returns no row, and the full statement decides.
 * `conditions` are for a plan that only updates: see `shortUpdate`.
 */
export function compileShort(
  plan: WritePlan,
  models: readonly ModelSchema[],
  conditions?: readonly string[],
): Statement | null {
  const { stored, created, relations, edges, removed } = plan;
  if (stored.length === 0 || relations.length > 0 || plan.restored) return null;
  if (created.length > 0) return removed.length === 0 ? shortCreation(plan) : null;
  if (edges.length > 0) return null;
  if (removed.length === 0) return shortUpdate(stored, conditions);
  return stored.length === 1 && removed.length === 1 ? shortRemoval(plan, models) : null;
}
