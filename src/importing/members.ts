import { isKindOf } from '../../decorators/hierarchy.js';
import type { HookName } from '../../decorators/options.js';
import type { PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { valueProblem } from '../../decorators/values.js';
import { holds } from '../documents/field-value.js';
import { isChanged, isStoredAs } from '../state/dirty.js';
import { edgeObjects } from '../state/edges.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { membersOf } from '../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { isProperty, type Key, keysOf, type Reference, referenceBy } from './key.js';
import { type Children, type Member, type Row, referenceIn } from './row.js';

/** One place in a relation as it is now. */
export interface Held {
  readonly object: Stateful;
  readonly edge: Stateful | null;
}

/** The shared object that a reference names, if it is in memory. */
export type Find = (reference: Reference) => Stateful | undefined;

/** For each member that a row gives, the present one that it continues. */
type Matches = (Held | undefined)[];

const TIDYING: readonly HookName[] = ['beforeValidate', 'afterValidate', 'beforeUpdate'];

/** What a relation holds. */
export function heldIn(object: Stateful, relation: RelationSchema): Held[] {
  const members = membersOf(object, relation) ?? [];
  const edges = relation.edge && members.length > 0 ? edgeObjects(object, relation, members) : null;
  return members.map((member, at) => ({ object: member, edge: edges?.[at] ?? null }));
}

const valueIn = (object: Stateful, property: PropertySchema): unknown =>
  isPropertyLoaded(object, property) ? (fieldsOf(object)[property.name] ?? null) : undefined;

/** The reference that an object's present values make with a key, if it has them all. */
export function referenceOf(object: Stateful, key: Key): Reference | null {
  if (!isKindOf(stateOf(object).model, key.model)) return null;
  return referenceBy(key, (part) => {
    const value = (isProperty(part) ? valueIn(object, part) : fieldsOf(object).id) ?? null;
    return value === null || valueProblem(part, value) ? null : value;
  });
}

/** Whether an object can be the one that a row is about. An id that Holon generates says nothing against it. */
function mayBe(object: Stateful, row: Row): boolean {
  const { model } = stateOf(object);
  if (!isKindOf(model, row.model)) return false;
  if (model.id.generator !== null || model.id.keyless) return true;
  const [key] = keysOf(model);
  const given = referenceIn(row, key);
  return !given || given.text === referenceOf(object, key)?.text;
}

/** The members without those that a unique list has already. The last says what is on the edge. */
export function distinctMembers({ relation, members }: Children, find: Find): readonly Member[] {
  if (!relation.unique || members.length < 2) return members;
  return [...new Map(members.map((each) => [find(each.row.reference!) ?? each.row.reference!.text, each])).values()];
}

/** Whether an object is already as a row says. */
export function isAsGiven(object: Stateful, row: Row, find: Find): boolean {
  const hasValue = (property: PropertySchema): boolean => {
    const given = row.values[property.position];
    if (given === undefined || holds(object, property, given)) return true;
    // One value may have several spellings.
    const { stored } = stateOf(object);
    return stored !== null && !isChanged(object, property) && isStoredAs(property, given, stored[property.position]);
  };
  const hasMembers = (children: Children): boolean => {
    const { relation } = children;
    const [held, members] = [heldIn(object, relation), distinctMembers(children, find)];
    if (held.length !== members.length) return false;
    if (relation.ordered) return members.every((member, at) => isSame(held[at], member, find));
    return !matchSame(relation, held, members, [], find).includes(undefined);
  };
  return (
    mayBe(object, row) &&
    row.model.properties.every(hasValue) &&
    row.children.every((each) => !each || hasMembers(each))
  );
}

function isSame({ object, edge }: Held, member: Member, find: Find): boolean {
  const { row } = member;
  if (row.model.persistent ? find(row.reference!) !== object : !isAsGiven(object, row, find)) return false;
  return !member.edge || isAsGiven(edge!, member.edge, find);
}

/** How to look for a match without comparing each member with each. `undefined` matches nothing. */
interface Search {
  ofHeld(object: Stateful): unknown;
  ofGiven(row: Row): unknown;
  accepts(held: Held, member: Member): boolean;
}

/** Gives each member that has no match yet the first free one that a search accepts. */
function matchBy(held: readonly Held[], members: readonly Member[], matches: Matches, search: Search): void {
  const taken = new Set(matches);
  const free = new Map<unknown, Held[]>();
  for (const each of held) {
    const mark = taken.has(each) ? undefined : search.ofHeld(each.object);
    if (mark !== undefined) (free.get(mark) ?? free.set(mark, []).get(mark)!).push(each);
  }
  if (free.size === 0) return;
  for (const [at, member] of members.entries()) {
    const candidates = (!matches[at] && free.get(search.ofGiven(member.row))) || [];
    const found = candidates.findIndex((each) => search.accepts(each, member));
    if (found >= 0) [matches[at]] = candidates.splice(found, 1);
  }
}

/** Matches the members that are in the list already, just as they are given. */
function matchSame(
  relation: RelationSchema,
  held: readonly Held[],
  members: readonly Member[],
  earlier: Matches,
  find: Find,
): Matches {
  const taken = new Set(earlier);
  const accepts = (each: Held, member: Member): boolean => isSame(each, member, find);
  const matches = members.map(
    (member, at) =>
      earlier[at] ?? (held[at] && !taken.has(held[at]) && accepts(held[at], member) ? held[at] : undefined),
  );
  if (!matches.includes(undefined)) return matches;
  if (!relation.owned) {
    matchBy(held, members, matches, { ofHeld: (object) => object, ofGiven: (row) => find(row.reference!), accepts });
    return matches;
  }
  const telling = relation.target.properties.filter(
    ({ type, list, convert, position }) =>
      ['string', 'integer', 'float', 'number'].includes(type) &&
      !list &&
      !convert &&
      members.every(({ row }) => row.values[position] !== undefined),
  );
  matchBy(held, members, matches, {
    ofHeld: (object) => telling.map((property) => valueIn(object, property)).join(),
    ofGiven: ({ values }) => telling.map(({ position }) => values[position]).join(),
    accepts,
  });
  return matches;
}

/** Whether the application's code may have made an object differ from this very row, which leaves nothing of it out. */
function mayBeTidied(object: Stateful, row: Row): boolean {
  const { model } = stateOf(object);
  const { prototype } = model.class;
  const isTidied = TIDYING.some((hook) => hook in prototype) || model.properties.some(({ name }) => name in prototype);
  const isCovered = (property: PropertySchema): boolean =>
    row.values[property.position] !== undefined || valueIn(object, property) === null;
  const isGiven = ({ kind, position }: RelationSchema): boolean =>
    kind === 'parent' || row.children[position] !== undefined;
  return isTidied && mayBe(object, row) && model.properties.every(isCovered) && model.relations.every(isGiven);
}

/**
 * Decides which of a relation's present members a row means. A member of an owned list is known by a key, or by
 * being as the row says. Any other is new, so that it takes over nothing that belongs to another.
 */
export function matchMembers(
  relation: RelationSchema,
  held: readonly Held[],
  members: readonly Member[],
  find: Find,
): Matches {
  if (held.length === 0) return members.map(() => undefined);
  if (!relation.owned) {
    const matches = matchSame(relation, held, members, [], find);
    matchBy(held, members, matches, {
      ofHeld: (object) => object,
      ofGiven: (row) => find(row.reference!),
      accepts: () => true,
    });
    return matches;
  }
  if (!relation.list) return members.map(({ row }) => (mayBe(held[0].object, row) ? held[0] : undefined));
  // The ids in a file may be those of another database.
  if (held.length === members.length && members.every((member, at) => isSame(held[at], member, find))) return [...held];
  const byKey: Matches = [];
  for (const key of keysOf(relation.target)) {
    matchBy(held, members, byKey, {
      ofHeld: (object) => referenceOf(object, key)?.text,
      ofGiven: (row) => referenceIn(row, key)?.text,
      accepts: ({ object }, { row }) => mayBe(object, row),
    });
  }
  const matches = matchSame(relation, held, members, byKey, find);
  const taken = new Set(matches);
  const tidied = (at: number): boolean =>
    held[at] && !taken.has(held[at]) && mayBeTidied(held[at].object, members[at].row);
  return matches.map((match, at) => match ?? (tidied(at) ? held[at] : undefined));
}
