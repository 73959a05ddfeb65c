import type { RelationSchema } from '../../decorators/schema.js';
import { type Appearance, addTo, appearancesIn } from './appearances.js';
import { isUntouched, makeOnFirstUse } from './first-use.js';
import { appearancesFor } from './held.js';
import { NO_LINKS, slotOf } from './slots.js';
import type { Id, Link, Slot } from './state.js';
import { isModelObject, type Stateful, stateOf } from './stateful.js';

/** Links, each followed by its parallel ones. */
export function everyLink(links: readonly Link[]): readonly Link[] {
  return links.some(({ parallel }) => parallel)
    ? links.flatMap((link) => [link, ...(link.parallel ?? NO_LINKS)])
    : links;
}

/** One link for each member, in the place of its first, with the others as its parallel ones. `order` sorts each member's. */
export function onePerMember(links: readonly Link[], order?: (a: Link, b: Link) => number): readonly Link[] {
  const groups = new Map<Stateful, Link[]>();
  for (const link of links) addTo(groups, link.target, link);
  if (groups.size === links.length) return links;
  if (order) for (const group of groups.values()) group.sort(order);
  return Array.from(groups.values(), ([first, ...parallel]) => (parallel.length > 0 ? { ...first, parallel } : first));
}

/**
 * For each member, the stored link that it continues. With `edges` that is the link of its edge object. Otherwise
 * the nth time an object is listed matches its nth link.
 */
export function matchLinks(
  members: readonly Stateful[],
  links: readonly Link[],
  edges: readonly Stateful[] | null = null,
): (Link | undefined)[] {
  if (links.length === 0) return members.map(() => undefined);
  if (edges) {
    const byEdge = new Map(links.map((link) => [link.edge, link]));
    return members.map((member, at) => {
      const link = byEdge.get(edges[at]);
      return link && isSameMember(link.target, member) ? link : undefined;
    });
  }
  const waiting = new Map<Stateful, Link[]>();
  for (let at = links.length - 1; at >= 0; at--) addTo(waiting, links[at].target, links[at]);
  const matched = members.map((member) => waiting.get(member)?.pop());
  if (matched.includes(undefined)) matchById(members, links, matched);
  return matched;
}

/** The id of a stored shared object, by which its instances from other finds are known. */
export function sharedId(member: unknown): Id | null {
  if (!isModelObject(member)) return null;
  const { model, status, id } = stateOf(member);
  return model.persistent && status === 'stored' ? id : null;
}

export function isSameMember(a: Stateful, b: Stateful): boolean {
  return a === b || (sharedId(a) !== null && sharedId(a) === sharedId(b));
}

/** Another instance of a linked object continues its link, so that the edge and its properties stay. */
function matchById(members: readonly Stateful[], links: readonly Link[], matched: (Link | undefined)[]): void {
  const taken = new Set(matched);
  const waiting = new Map<Id | null, Link[]>();
  for (const link of links.toReversed()) {
    const id = taken.has(link) ? null : sharedId(link.target);
    if (id !== null) addTo(waiting, id, link);
  }
  if (waiting.size === 0) return;
  for (const [at, member] of members.entries()) matched[at] ??= waiting.get(sharedId(member))?.pop();
}

/** The edge objects that the loaded fields at both ends of their edge hold. */
export const atBothEnds = new WeakSet<Stateful>();

/** An edge object that was made only so that a member has one, and that the application has never had. */
export const isBlank = (edge: Stateful): boolean => stateOf(edge).status === 'new' && isUntouched(edge);

/**
 * Gives each appearance an edge object: the one that it has had, else a stored one that its member has to spare,
 * else a new one.
 */
function assignEdges(
  slot: Slot,
  relation: RelationSchema,
  appearances: readonly Appearance[],
  links: readonly Link[],
): Stateful[] {
  const stored = new Map(links.map(({ edge, target }) => [edge, target]));
  const used = new Set<Stateful | null>();
  const unstored = (member: Stateful): Stateful[] => slot.edges?.get(member) ?? [];
  // An edge that a member once had may since have been stored for its copy.
  const isOwn = (edge: Stateful, member: Stateful): boolean =>
    (stored.has(edge) && isSameMember(stored.get(edge)!, member)) || unstored(member).includes(edge);
  const had = ({ member, edges }: Appearance): Stateful | undefined =>
    edges.findLast((edge) => !used.has(edge) && isOwn(edge, member));
  const found = appearances.map((appearance) => {
    const edge = had(appearance);
    if (!edge || isBlank(edge)) return undefined;
    used.add(edge);
    return edge;
  });
  const open = [...found.keys()].filter((at) => !found[at]);
  if (open.length === 0) return found as Stateful[];
  const spare = matchLinks(
    open.map((at) => appearances[at].member),
    links.filter(({ edge }) => !used.has(edge)),
  );
  for (const [nth, at] of open.entries()) {
    const { member, edges } = appearances[at];
    const isFree = (edge: Stateful): boolean => !used.has(edge) && !stored.has(edge);
    let edge = spare[nth]?.edge ?? unstored(member).find((each) => isFree(each) && !isBlank(each));
    edge ??= had(appearances[at]) ?? unstored(member).find(isFree);
    if (!edge) {
      edge = makeOnFirstUse(relation.edge!);
      slot.edges ??= new Map();
      addTo(slot.edges, member, edge);
    }
    used.add(edge);
    if (edges.at(-1) !== edge) edges.push(edge);
    found[at] = edge;
  }
  return found as Stateful[];
}

/** The `Edge` object of each of these members, if the relation held them. Those that are missing are made. */
export function edgeObjects(object: Stateful, relation: RelationSchema, members: readonly Stateful[]): Stateful[] {
  const slot = slotOf(object, relation);
  const links = slot.links ?? NO_LINKS;
  const appearances = appearancesIn(members);
  // Every push asks, and mostly of a list that is as it is stored.
  const isAsStored = ({ target, edge }: Link, at: number): boolean =>
    members[at] === target && (appearances ? appearances[at].edges.at(-1) === edge : slot.value === undefined);
  if (members.length === links.length && links.every(isAsStored)) return links.map(({ edge }) => edge!);
  return assignEdges(slot, relation, appearancesFor(slot, members), links);
}

/** One of `edgeObjects`. It builds nothing for the other members, since it may be called for each of a long list. */
export function edgeAt(object: Stateful, relation: RelationSchema, members: readonly Stateful[], at: number): Stateful {
  const slot = slotOf(object, relation);
  const appearances = appearancesFor(slot, members);
  const { member, edges } = appearances[at];
  const links = slot.links ?? NO_LINKS;
  const last = edges.at(-1);
  if (last && links.some(({ edge, target }) => edge === last && isSameMember(target, member))) return last;
  const id = sharedId(member);
  const isSame = (other: Stateful): boolean => other === member || (id !== null && sharedId(other) === id);
  const same = appearances.filter((each) => isSame(each.member));
  const own = links.filter(({ target }) => isSame(target));
  const edge = assignEdges(slot, relation, same, own)[same.indexOf(appearances[at])];
  // The application has it now, so it must stay this member's.
  stateOf(edge).pristine = null;
  return edge;
}

/** What `edgeOf` has made for present members and no push has stored, as it was asked for during one. */
export function unstoredEdges({ edges, value }: Slot): Slot['edges'] {
  if (!edges) return undefined;
  const held = new Set([value].flat());
  const waiting = [...edges]
    .map(([member, made]) => [member, made.filter((edge) => stateOf(edge).status === 'new')] as const)
    .filter(([member, made]) => held.has(member) && made.length > 0);
  return waiting.length > 0 ? new Map(waiting) : undefined;
}
