import type { ModelSchema } from '../../decorators/schema.js';
import { labelsOf } from '../statement.js';
import type { Clause } from './clauses.js';
import { farStart, Joins, walkBack } from './joins.js';
import type { Scope } from './scope.js';
import { searchStart, startsAtIndex } from './search.js';
import { sourcesOf } from './selectivity.js';
import type { Frame } from './steps.js';
import { type Column, conjunctsOf, type IndexSearch, type Query } from './tree.js';
import { objectVisible } from './visibility.js';

/** The visible objects that match a query, before they are made distinct, ordered and paged. */
export interface Candidates {
  readonly frame: Frame;
  /** For a search, an expression that is higher for a better match. */
  readonly score: string | null;
  /** Whether the filter follows a relation, and whether it can leave an object in several rows. */
  readonly joins: boolean;
  readonly repeats: boolean;
  /** The clauses, with further conditions. */
  clauses(conditions: readonly (string | null)[]): Clause[];
}

/** Whether a model's read rule tests only its own properties, so that an index may serve it. */
function hasPlainRule({ visibility }: Scope, model: ModelSchema): boolean {
  const verdict = visibility?.object(model) ?? true;
  return (
    model.persistent && (typeof verdict === 'boolean' || sourcesOf(verdict).every(({ steps }) => steps.length === 0))
  );
}

/** Matches a query's filter and its search of one index. The holder of `sought` must exist, and `form` is as in `Frame.byForm`. */
export function candidates(scope: Scope, query: Query, sought?: Column, form?: string): Candidates {
  const { model } = query;
  const search = query.search as IndexSearch | null;
  const parts = conjunctsOf(query.where);
  const far = search && startsAtIndex(scope, query, search) ? undefined : farStart(parts);
  const back = far && walkBack(scope, model, far);
  const node = back?.node ?? scope.names.variable();
  const searched = search && searchStart(scope, query, search, node);
  const frame: Frame = { node, joined: new Map() };
  const joins = new Joins(scope);
  const holder = joins.follow(frame, sought?.steps ?? []);
  if (sought && form) holder.byForm = { leaf: sought.leaf, form };
  joins.require(far ? parts.filter((part) => part !== far) : parts, [frame]);
  const visible = objectVisible(scope, model, node, null);
  const [early, late] = hasPlainRule(scope, model) ? [visible, null] : [null, visible];
  return {
    clauses: (conditions) => [
      ...(back?.clauses ?? []),
      ...(searched?.clauses ?? []),
      ...joins.from(`(${node}${labelsOf(model)})`, [...(searched?.conditions ?? []), early, ...conditions], [late]),
    ],
    frame,
    score: searched?.score ?? null,
    joins: joins.matches > 0,
    repeats: joins.lists > 0,
  };
}
