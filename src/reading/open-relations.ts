import { decodeNumber } from '../../cypher/decode.js';
import { isOrdered } from '../../cypher/read/row.js';
import type { LinkShape } from '../../cypher/read/shape.js';
import { onePerMember } from '../state/edges.js';
import { NO_LINKS, newSlot } from '../state/slots.js';
import type { Link } from '../state/state.js';
import { createStored, type Stateful } from '../state/stateful.js';
import type { Entry } from './entries.js';
import { compareLinks, compareParents, fillProperties, sortedLinks } from './links.js';

/** What a link points at while a read is under way. It is `null` for a node that has no id to be known by. */
type Target = { readonly entry: Entry | undefined } | null;

/** A link while a read is under way. At the end, its object takes the place of its target. */
export interface OpenLink extends Omit<Link, 'target'> {
  target: Target | Stateful;
}

/** One relation of one object, while a read is under way. */
export interface OpenRelation {
  owner: Entry | null;
  readonly shape: LinkShape;
  links: OpenLink[] | null;
  /** `[count, highest position]` of all stored members, where the statement may have left some out. */
  totals: unknown;
}

/** The link for one member, whose position and edge properties begin at `at`. */
export function openLink(
  target: Target,
  { hasPosition, edge: model }: LinkShape,
  member: unknown[],
  at: number,
): OpenLink {
  const edge = model && createStored(model);
  if (edge) fillProperties(edge, member.slice(hasPosition ? at + 1 : at));
  return { target, position: hasPosition ? (decodeNumber(member[at]) as number | null) : null, edge };
}

/** Gives a relation's owner its slot, with the members in stored order. Call it once all rows are in. */
export function closeRelation({ owner, shape: { step }, links: open, totals }: OpenRelation): void {
  const { relation, filter } = step;
  const { object, state, draft } = owner!;
  const heldBy = relation.owned ? { owner: object, relation } : null;
  let count = open?.length ?? 0;
  let highest = -1;
  let kept = 0;
  let lacksId = false;
  for (let at = 0; at < count; at++) {
    const link = open![at];
    const entry = (link.target as Target)?.entry;
    if (link.position !== null && link.position > highest) highest = link.position;
    if (!entry) lacksId ||= link.target === null;
    else {
      if (heldBy) entry.state.heldBy ??= heldBy;
      link.target = entry.object;
      open![kept++] = link;
    }
  }
  if (state.slots[relation.position]) return;
  if (kept < count) open!.length = kept;
  let links = (open ?? NO_LINKS) as readonly Link[];
  if (kept > 1 && !isOrdered(step))
    links = relation.kind === 'parent' ? links.toSorted(compareParents) : sortedLinks(links);
  // A page is cut by member, and comes with each one's edges in no order.
  const isPage = filter !== null && (filter.limit !== null || filter.offset !== null);
  if (kept > 1 && relation.unique) links = onePerMember(links, isPage ? compareLinks : undefined);
  const slot = newSlot(links);
  slot.filtered = filter !== null;
  if (totals) [count, highest] = (totals as unknown[]).map(decodeNumber) as number[];
  if (relation.kind === 'child' && (count !== kept || filter?.order.length)) slot.nextPosition = highest + 1;
  if (filter?.memberIds) slot.nextPosition = 0;
  if (lacksId) slot.lacksId = true;
  state.slots[relation.position] = slot;
  if (draft) draft.steps[relation.position] = step;
}
