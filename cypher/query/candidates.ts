import { labelsOf } from '../statement.js';
import { farStart, Joins, walkBack } from './joins.js';
import type { Scope } from './scope.js';
import { searchStart } from './search.js';
import { type Frame, filtered } from './steps.js';
import { conjunctsOf, type Query, type Step } from './tree.js';
import { objectVisible } from './visibility.js';

/** The visible objects that match a query, before they are made distinct, ordered and paged. */
export interface Candidates {
  readonly frame: Frame;
  /** For a search, an expression that is higher for a better match. */
  readonly score: string | null;
  /** Whether the filter can leave an object in several rows. */
  readonly repeats: boolean;
  /** The clauses, with further conditions. */
  lines(conditions: readonly (string | null)[]): string[];
}

/** Matches a query's filter and search. The single children in `through` must exist, and are bound in the frame. */
export function candidates(scope: Scope, query: Query, through: readonly Step[] = []): Candidates {
  const { model, search } = query;
  const parts = conjunctsOf(query.where);
  const far = search?.kind === 'fulltext' ? undefined : farStart(parts);
  const back = far && walkBack(scope, model, far);
  const node = back?.node ?? scope.names.variable();
  const searched = search && searchStart(scope, query, search, node);
  const frame: Frame = { node, joined: new Map() };
  const joins = new Joins(scope);
  joins.follow(frame, through);
  const followed = joins.lines.length;
  joins.require(far ? parts.filter((part) => part !== far) : parts, [frame]);
  const start = [...(back?.lines ?? []), ...(searched?.lines ?? []), `MATCH (${node}${labelsOf(model)})`];
  const required = [...joins.conditions, ...(searched?.conditions ?? []), objectVisible(scope, model, node, null)];
  return {
    frame,
    score: searched?.score ?? null,
    repeats: joins.lines.length > followed,
    lines: (conditions) => filtered([...start, ...joins.lines], [...required, ...conditions]),
  };
}
