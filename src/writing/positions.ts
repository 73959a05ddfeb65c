import { isDeepStrictEqual } from 'node:util';
import { compareLinks } from '../reading/links.js';
import { addTo } from '../state/appearances.js';
import type { RelationChange } from '../state/diff.js';
import { everyLink } from '../state/edges.js';
import type { EdgeRow, Link } from '../state/state.js';
import { stateOf } from '../state/stateful.js';

/** A stored edge of a list whose whole order was read, with its link if it is loaded, or else its new position. */
export interface OrderedEdge {
  readonly row: EdgeRow;
  readonly link: Link | undefined;
  position: number | null;
}

/** The `_position` of each member, and the first one that is free afterwards if the list is partly loaded. */
export interface Positions {
  readonly of: readonly (number | null)[];
  readonly next: number | undefined;
  /** Set where the members that were left out are numbered too. */
  readonly all?: readonly OrderedEdge[];
}

const NO_VALUES: readonly unknown[] = [];

/** A link as the statement knows its edge. */
export function rowOf({ target, position, edge }: Link): EdgeRow {
  return { targetId: stateOf(target).id, position, values: (edge && stateOf(edge).stored) ?? NO_VALUES };
}

/**
 * For each member of a partly loaded list, the link whose place it takes; none if it is new. Members that were
 * reordered exchange their places, unless they now stand as they are stored, as the newest few do when reversed.
 */
function placesTaken({ links, matched }: RelationChange): readonly (Link | undefined)[] {
  const kept = matched.filter((link) => link !== undefined);
  if (kept.every((link, at) => at === 0 || compareLinks(kept[at - 1], link) < 0)) return matched;
  const continued = new Set(kept);
  const places = links.filter((link) => continued.has(link)).values();
  return matched.map((link) => link && places.next().value);
}

/** An actor who is not shown some members takes the list for whole, so a new member stays where it was put. */
const keepsInsertions = ({ slot }: RelationChange): boolean => !slot.filtered;

/** Whether the positions that are in memory leave no way to number the list. */
function lacksPositions(change: RelationChange, places: readonly (Link | undefined)[]): boolean {
  const firstNew = places.indexOf(undefined);
  if (keepsInsertions(change) && firstNew >= 0 && places.findLastIndex(Boolean) > firstNew) return true;
  if (places.every((place, at) => place === change.matched[at])) return false;
  const positions = change.links.map(({ position }) => position);
  return positions.includes(null) || new Set(positions).size < positions.length;
}

/** Whether a change has to number members that were left out, and their order has not been read. */
export function needsWholeOrder(change: RelationChange): boolean {
  const { relation, slot } = change;
  if (!relation.ordered || slot.nextPosition === undefined || slot.wholeOrder?.links === slot.links) return false;
  return lacksPositions(change, placesTaken(change));
}

function withLinks(rows: readonly EdgeRow[], links: readonly Link[]): OrderedEdge[] {
  const keyOf = ({ position, targetId }: EdgeRow): string => JSON.stringify([position, targetId]);
  const [stored, found] = [new Map<string, EdgeRow[]>(), new Map<EdgeRow, Link>()];
  for (const row of rows) addTo(stored, keyOf(row), row);
  for (const link of links) {
    const own = rowOf(link);
    const alike = stored.get(keyOf(own)) ?? [];
    const fits = ({ values }: EdgeRow): boolean => alike.length === 1 || isDeepStrictEqual(values, own.values);
    const row = alike.find((each) => !found.has(each) && fits(each));
    if (row) found.set(row, link);
  }
  return rows.map((row) => ({ row, link: found.get(row), position: row.position }));
}

/** Numbers all of a partly loaded list from 0. A member whose edge is gone keeps its position. */
function numberAll(change: RelationChange, places: readonly (Link | undefined)[], rows: readonly EdgeRow[]): Positions {
  const all = withLinks(rows, everyLink(change.links));
  const stored = new Set(all.map(({ link }) => link));
  const of = change.matched.map((link) => link?.position ?? null);
  const occupants = new Map<Link, number[]>();
  let waiting: number[] = [];
  for (const [at, place] of places.entries()) {
    if (place && stored.has(place) && keepsInsertions(change)) {
      occupants.set(place, [...waiting, at]);
      waiting = [];
    } else if (place && stored.has(place)) occupants.set(place, [at]);
    else if (!place || stored.has(change.matched[at])) waiting.push(at);
  }
  let next = 0;
  for (const edge of all) {
    if (!edge.link) edge.position = next++;
    else for (const at of occupants.get(edge.link) ?? []) of[at] = next++;
  }
  for (const at of waiting) of[at] = next++;
  return { of, next, all };
}

/**
 * A whole list is numbered from 0. A partly loaded one uses the places of its own members and new places at the
 * end, so that the members that were left out keep their order.
 */
export function positionsFor(change: RelationChange): Positions {
  const { relation, slot, members } = change;
  if (!relation.ordered) return { of: members.map(() => null), next: slot.nextPosition };
  if (slot.nextPosition === undefined) return { of: members.map((_, at) => at), next: undefined };
  const places = placesTaken(change);
  const order = slot.wholeOrder?.links === slot.links ? slot.wholeOrder : undefined;
  if (order && lacksPositions(change, places)) return numberAll(change, places, order.edges);
  let next = slot.nextPosition;
  return { of: members.map((_, at) => (places[at] ? places[at].position : next++)), next };
}
