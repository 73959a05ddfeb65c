import { isKindOf } from '../../decorators/hierarchy.js';
import type { PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { isChanged } from './dirty.js';
import { edgeObjects, everyLink, matchLinks } from './edges.js';
import { targetsOf } from './held.js';
import { NO_LINKS } from './slots.js';
import type { Link, Slot } from './state.js';
import { isModelObject, type Stateful, stateOf } from './stateful.js';

/** How a relation differs from what is stored. */
export interface RelationChange {
  readonly relation: RelationSchema;
  readonly slot: Slot;
  /** What is stored, in the order in which it was loaded. */
  readonly links: readonly Link[];
  readonly members: readonly Stateful[];
  /** By the member's place, the link that it continues, if any. */
  readonly matched: readonly (Link | undefined)[];
  /** For each member, its edge's properties, where the relation declares them. */
  readonly edges: readonly Stateful[] | null;
}

const NO_PROPERTIES: readonly PropertySchema[] = Object.freeze([]);

export function changedProperties(object: Stateful, state = stateOf(object)): readonly PropertySchema[] {
  const { properties } = state.model;
  let changed: PropertySchema[] | undefined;
  for (let at = 0; at < properties.length; at++) {
    if (!isChanged(object, properties[at], state)) continue;
    if (changed) changed.push(properties[at]);
    else changed = [properties[at]];
  }
  // The list that was grown has room to spare, and a bulk push keeps one for each object.
  return !changed ? NO_PROPERTIES : changed.length === properties.length ? properties : changed;
}

/** Whether a value may stand in a relation. Validation reports those that may not. */
export function fits(member: unknown, { target }: RelationSchema): member is Stateful {
  return isModelObject(member) && isKindOf(stateOf(member).model, target);
}

const isRemoved = ({ target }: Link): boolean => stateOf(target).status === 'removed';

/** Where no order is stored, another order is no change. Nor is another instance of the same parent. */
function onlyLooksChanged(
  { kind, list, ordered }: RelationSchema,
  links: readonly Link[],
  members: readonly Stateful[],
  matched: RelationChange['matched'],
): boolean {
  if (kind === 'parent') return list ? !matched.includes(undefined) : matched[0] === links[0];
  return list && !ordered && members.every((member, at) => matched[at]?.target === member);
}

/** Compares a relation's members with its links. With `create`, nothing counts as stored. */
export function diffRelation(
  object: Stateful,
  relation: RelationSchema,
  slot: Slot,
  held: readonly Stateful[],
  create: boolean,
): RelationChange | null {
  let links = slot.links ?? NO_LINKS;
  let members = held;
  if (links.length === 0 && !relation.edge) {
    if (held.length === 0 && (slot.links || create)) return null;
    return { relation, slot, links, members, matched: NO_LINKS, edges: null };
  }
  // Removing an object deleted its edges, so it has left both sides.
  if (links.some(isRemoved)) {
    const removed = new Set(links.filter(isRemoved).map(({ target }) => target));
    const lostChild = !relation.list && !create && members[0] === links[0].target && removed.has(members[0]);
    links = links.filter(({ target }) => !removed.has(target));
    // If another program has given a single child further edges, the next of those is the child now.
    members = lostChild ? targetsOf(links.slice(0, 1)) : members.filter((member) => !removed.has(member));
  }
  if (create) links = NO_LINKS;
  // Another program may have stored several edges for a single child; the first one is the child.
  const shown = relation.list ? links.length : Math.min(links.length, 1);
  const edges = relation.edge && edgeObjects(object, relation, members);
  const same =
    members.length === shown &&
    members.every((member, at) => member === links[at].target && (!edges || edges[at] === links[at].edge));
  const isEdited = (edge: Stateful | null): boolean => edge !== null && changedProperties(edge).length > 0;
  const edgeChanged =
    edges && (edges.some(isEdited) || (relation.unique && everyLink(links).some(({ edge }) => isEdited(edge))));
  const mayBeSame = !edgeChanged && (slot.links !== undefined || create);
  if (same && mayBeSame) return null;
  const matched = matchLinks(members, links, edges);
  if (mayBeSame && members.length === shown && onlyLooksChanged(relation, links, members, matched)) return null;
  return { relation, slot, links, members, matched, edges };
}

/** The further edges of a single relation whose member stays. They are not shown, and stay too. */
export function spareLinks({ relation, links, matched }: RelationChange): readonly Link[] {
  return !relation.list && links.length > 1 && matched[0] === links[0] ? links.slice(1) : NO_LINKS;
}

/** The links that no member continues. */
export function lostLinks(change: RelationChange): Link[] {
  const { links, matched } = change;
  if (links.length === 0 || spareLinks(change).length > 0) return [];
  const kept = new Set(matched);
  return links.filter((link) => !kept.has(link));
}
