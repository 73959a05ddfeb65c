import type { NodeRef } from '../../cypher/write/plan.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { describeObject, ownersOf } from '../state/aggregates.js';
import { changedProperties, diffRelation, fits, type RelationChange } from '../state/diff.js';
import { checkHandedOut } from '../state/reload.js';
import { membersIn } from '../state/slots.js';
import type { ObjectState, Slot } from '../state/state.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import type { Ends } from './ends.js';
import { holdsItsLinks, isUnchanged } from './unchanged.js';

const NO_CHANGES: readonly RelationChange[] = [];

/** One place in a relation. */
export interface Placement {
  readonly from: Visit;
  readonly relation: RelationSchema;
  readonly index: number;
}

/** What a push would do to one object. */
export class Visit {
  readonly state: ObjectState;
  /** Its properties as they were stored before the push. */
  readonly before: readonly unknown[] | null;
  readonly create: boolean;
  /** The visit of its owner, if it was reached through it. */
  readonly owner: Visit | null;
  /** The highest owner in the walk, or itself. */
  readonly top: Visit;
  /** How many relations lie between it and the object that the push was given. */
  readonly depth: number;
  readonly properties: readonly PropertySchema[];
  relations: readonly RelationChange[] = NO_CHANGES;
  /** Its `@Parent` fields that have changed. They are written as changes to the parents. */
  parents: readonly RelationChange[] = NO_CHANGES;
  /** It, or something that it owns, changes. */
  dirty = false;
  /** What stands for it in the plan of the walk's change set. */
  node: NodeRef | null = null;

  constructor(
    readonly object: Stateful,
    /** Where the walk first met it; `null` for an object that the push was given. */
    readonly place: Placement | null,
    /** A stored owned object that has left its owner for `place`. */
    readonly moved: boolean,
  ) {
    this.state = stateOf(object);
    this.create = this.state.status !== 'stored';
    this.before = this.create ? null : this.state.stored;
    this.owner = place?.relation.owned ? place.from : null;
    this.top = this.owner?.top ?? this;
    this.depth = place ? place.from.depth + 1 : 0;
    this.properties = changedProperties(object, this.state);
  }
}

/** The loaded graph of some objects, each met once, and how it differs from what is stored. */
export class Walk {
  readonly visits = new Map<Stateful, Visit>();
  /** The visits in the order in which they were made. */
  readonly all: Visit[] = [];
  /** The dirty visits, owners before what they own. */
  readonly changed: Visit[] = [];
  /** Places that hold an owned object which belongs somewhere else, and so need a copy. */
  readonly copies: (Placement & { readonly object: Stateful })[] = [];
  /** Places that newly hold a removed object. */
  readonly gone: (Placement & { readonly object: Stateful })[] = [];
  /** The visits with a changed `@Parent`, unique list or undirected relation, which `Settlement` must look at. */
  readonly unsettled: Visit[] = [];
  /** The models of the changed objects. */
  readonly models: ModelSchema[] = [];
  /** Every relation that it has met holds what its type allows. */
  wellTyped = true;
  /** No changed relation has stored members, or may have: the push only adds to what it knows. */
  onlyAdds = true;
  /** A stored owned object is in a new place, to be moved or copied. */
  relocates = false;
  #done = 0;
  /** Stored owned objects in a new place. Whether they move or are copied depends on the rest of the graph. */
  #undecided: (Placement & { readonly object: Stateful })[] = [];
  /** Objects in a `@Parent`. They are met last, so that whatever a child field leads to is met there. */
  #parents: (Placement & { readonly object: Stateful })[] = [];
  #held: Map<Slot, Set<Stateful>> | undefined;

  /** A walk with no visits for unchanged objects, unless one of them may be the very object that is in a new place. */
  static lean(starts: readonly Stateful[], ends?: Ends): Walk {
    const walk = new Walk(starts, true, undefined, ends);
    return walk.relocates ? new Walk(starts, false, undefined, ends) : walk;
  }

  constructor(
    readonly starts: readonly Stateful[],
    private readonly skipsUnchanged = false,
    /** Limits the walk: whether to go on to an object that it has not met. */
    private readonly enters?: (object: Stateful, place: Placement) => boolean,
    /** The objects that changes to `@Parent` fields have brought into the push. */
    readonly ends?: Ends,
  ) {
    // An owned object that was given along with its owner is to be met through that owner.
    const owned: Stateful[] = [];
    for (const object of ends?.names.size ? [...ends.names.keys(), ...starts] : starts) {
      if (stateOf(object).model.persistent) this.#meet(object, null);
      else if (!ends?.placed.has(object)) owned.push(object);
    }
    this.#drain();
    if (owned.length > 0) this.#meetOwned(owned);
    while (this.#parents.length > 0) this.#meetParents();
    for (const visit of this.all) {
      if (!visit.dirty) continue;
      this.changed.push(visit);
      if (!this.models.includes(visit.state.model)) this.models.push(visit.state.model);
    }
  }

  /** The same graph as it is now. */
  again(): Walk {
    return new Walk(this.starts, false, undefined, this.ends);
  }

  #meetOwned(owned: readonly Stateful[]): void {
    for (const object of [...owned.filter((each) => stateOf(each).status === 'stored'), ...owned]) {
      this.#meet(object, null);
      this.#drain();
    }
  }

  #meetParents(): void {
    for (const place of this.#parents.splice(0)) {
      const { object } = place;
      if (!this.visits.has(object) && stateOf(object).status === 'stored' && !this.ends?.placed.has(object))
        this.#meet(object, place);
    }
    this.#drain();
  }

  #meet(object: Stateful, place: Placement | null, moved = false): void {
    if (place ? this.enters?.(object, place) === false : this.visits.has(object)) return;
    const visit = new Visit(object, place, moved);
    this.visits.set(object, visit);
    this.all.push(visit);
  }

  #drain(): void {
    while (this.#done < this.all.length) {
      while (this.#done < this.all.length) this.#inspect(this.all[this.#done++]);
      const undecided = this.#undecided;
      if (undecided.length === 0) return;
      this.#undecided = [];
      for (const place of undecided) {
        if (this.visits.has(place.object) || !this.#wasTakenOut(place.object)) this.copies.push(place);
        else if (!place.from.top.create && ownersOf(place.from.top.object).has(place.object)) {
          throw new UsageError(`${describeObject(place.object)} cannot be put inside something that it owns.`);
        } else this.#meet(place.object, place, true);
      }
    }
  }

  #inspect(visit: Visit): void {
    const { object, state, create } = visit;
    for (const relation of state.model.relations) {
      const slot = state.slots[relation.position];
      if (!slot) continue;
      if (slot.handedOut) checkHandedOut(object, relation, slot);
      if (relation.kind === 'parent') this.#compareParents(visit, relation, slot);
      else if (create || !this.#followLinks(visit, relation, slot)) this.#compare(visit, relation, slot);
    }
    if (visit.parents.length > 0 || visit.relations.some(({ relation }) => relation.unique)) this.unsettled.push(visit);
    const idChanged = !create && (fieldsOf(object).id ?? null) !== state.id;
    if (!create && !idChanged && visit.properties.length === 0 && visit.relations.length === 0) return;
    for (let each: Visit | null = visit; each && !each.dirty; each = each.owner) each.dirty = true;
  }

  #compareParents(visit: Visit, relation: RelationSchema, slot: Slot): void {
    const held = membersIn(slot, relation);
    if (!held) return;
    for (const [index, object] of held.entries())
      if (fits(object, relation)) this.#parents.push({ from: visit, relation, index, object });
    const change = holdsItsLinks(slot, relation) ? null : diffRelation(visit.object, relation, slot, held, false);
    if (change) visit.parents = [...visit.parents, change];
  }

  /** Follows a relation if it plainly holds what is stored, and returns whether it does. */
  #followLinks(visit: Visit, relation: RelationSchema, slot: Slot): boolean {
    if (!holdsItsLinks(slot, relation)) return false;
    const links = slot.links!;
    for (let at = 0; at < links.length; at++) {
      const { target } = links[at];
      if (!this.skipsUnchanged || !isUnchanged(target)) this.#follow(target, visit, relation, at, true);
    }
    return true;
  }

  #compare(visit: Visit, relation: RelationSchema, slot: Slot): void {
    const held = membersIn(slot, relation);
    if (!held) return;
    const change = diffRelation(visit.object, relation, slot, held, visit.create);
    if (change) visit.relations = visit.relations === NO_CHANGES ? [change] : [...visit.relations, change];
    if (change && (change.links.length > 0 || !(visit.create || slot.links))) this.onlyAdds = false;
    if (relation.list && slot.value !== undefined && !Array.isArray(slot.value)) this.wellTyped = false;
    const members = change?.members ?? held;
    const skips = this.skipsUnchanged && !change && !visit.create;
    for (let index = 0; index < members.length; index++) {
      if (skips && isUnchanged(members[index])) continue;
      this.#follow(members[index], visit, relation, index, !change || change.matched[index] !== undefined);
    }
  }

  #follow(object: Stateful, from: Visit, relation: RelationSchema, index: number, stored: boolean): void {
    const met = this.visits.get(object);
    const state = met?.state ?? (isModelObject(object) ? stateOf(object) : null);
    if (!state || !isKindOf(state.model, relation.target)) {
      this.wellTyped = false;
      return;
    }
    const { status } = state;
    if (status === 'removed' || (stored && status === 'dropped')) {
      if (!stored) this.gone.push({ from, relation, index, object });
    } else if (!met && relation.owned && !stored && status === 'stored') {
      this.relocates = true;
      this.#undecided.push({ from, relation, index, object });
    } else if (!met) this.#meet(object, { from, relation, index });
    else if (relation.owned && (!stored || met.moved)) this.copies.push({ from, relation, index, object });
  }

  /** Whether it, or one of its owners, has been taken out of the place where it is stored. */
  #wasTakenOut(object: Stateful): boolean {
    for (const each of ownersOf(object)) {
      const { heldBy } = stateOf(each);
      const slot = heldBy && stateOf(heldBy.owner).slots[heldBy.relation.position];
      if (!heldBy || !slot || this.visits.get(each)?.moved) return false;
      this.#held ??= new Map();
      if (!this.#held.has(slot)) this.#held.set(slot, new Set(membersIn(slot, heldBy.relation)));
      if (!this.#held.get(slot)!.has(each)) return slot.links?.some(({ target }) => target === each) ?? false;
    }
    return false;
  }
}
