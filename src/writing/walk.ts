import type { PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { describeObject, ownersOf } from '../entity/aggregates.js';
import { membersOf } from '../entity/slots.js';
import type { ObjectState, Slot } from '../entity/state.js';
import { fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';
import { UsageError } from '../errors.js';
import { changedProperties, diffRelation, fits, isIdle, type RelationChange } from './diff.js';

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
  readonly properties: readonly PropertySchema[];
  relations: RelationChange[] = [];
  /** It, or something that it owns, changes. */
  dirty = false;

  constructor(
    readonly object: Stateful,
    /** Where the walk first met it; `null` for an object that the push was given. */
    readonly place: Placement | null,
    /** A stored owned object that has left its home for `place`. */
    readonly moved: boolean,
  ) {
    this.state = stateOf(object);
    this.create = this.state.status !== 'stored';
    this.before = this.create ? null : this.state.stored;
    this.owner = place?.relation.owned ? place.from : null;
    this.top = this.owner?.top ?? this;
    this.properties = changedProperties(object);
  }

  /** The dotted path to one of its fields, from the object that the push was given. */
  pathTo(field?: string): string {
    const segments = field ? [field] : [];
    for (let place = this.place; place; place = place.from.place) {
      segments.push(place.relation.list ? `${place.relation.name}.${place.index}` : place.relation.name);
    }
    return segments.reverse().join('.');
  }
}

/** The loaded graph of some objects, each met once, and how it differs from what is stored. */
export class Walk {
  readonly visits = new Map<Stateful, Visit>();
  /** The dirty visits, owners before what they own. */
  readonly changed: Visit[];
  /** Places that hold an owned object which belongs somewhere else, and so need a copy. */
  readonly copies: (Placement & { readonly object: Stateful })[] = [];
  /** Places that newly hold a removed object. */
  readonly gone: (Placement & { readonly object: Stateful })[] = [];
  readonly #queue: Visit[] = [];
  #done = 0;
  /** Stored owned objects in a new place. Whether they move or are copied depends on the rest of the graph. */
  #undecided: (Placement & { readonly object: Stateful })[] = [];
  #relocates = false;
  readonly #held = new Map<Slot, Set<Stateful>>();

  /** A walk with no visits for idle objects, unless one of them may be the very object that is in a new place. */
  static lean(starts: readonly Stateful[]): Walk {
    const walk = new Walk(starts, true);
    return walk.#relocates ? new Walk(starts) : walk;
  }

  constructor(
    readonly starts: readonly Stateful[],
    private readonly skipsIdle = false,
  ) {
    // An owned object that was given along with its owner is to be met through that owner.
    const isShared = (object: Stateful): boolean => stateOf(object).model.persistent;
    for (const object of starts) if (isShared(object)) this.#meet(object, null);
    this.#drain();
    const owned = starts.filter((object) => !isShared(object));
    for (const object of [...owned.filter((each) => stateOf(each).status === 'stored'), ...owned]) {
      this.#meet(object, null);
      this.#drain();
    }
    this.changed = this.#queue.filter(({ dirty }) => dirty);
  }

  #meet(object: Stateful, place: Placement | null, moved = false): void {
    if (!place && this.visits.has(object)) return;
    const visit = new Visit(object, place, moved);
    this.visits.set(object, visit);
    this.#queue.push(visit);
  }

  #drain(): void {
    while (this.#done < this.#queue.length) {
      while (this.#done < this.#queue.length) this.#inspect(this.#queue[this.#done++]);
      const undecided = this.#undecided;
      this.#undecided = [];
      for (const place of undecided) {
        if (this.visits.has(place.object) || !this.#hasLeftHome(place.object)) this.copies.push(place);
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
      const held = slot && relation.kind === 'child' ? membersOf(object, relation) : undefined;
      if (!slot || !held) continue;
      const change = diffRelation(object, relation, slot, held, create);
      if (change) visit.relations.push(change);
      const members = change?.members ?? held;
      const skips = this.skipsIdle && !change && !create;
      for (let index = 0; index < members.length; index++) {
        if (skips && isIdle(members[index])) continue;
        this.#follow(members[index], visit, relation, index, !change || change.matched[index] !== undefined);
      }
    }
    const idChanged = !create && (fieldsOf(object).id ?? null) !== state.id;
    if (!create && !idChanged && visit.properties.length === 0 && visit.relations.length === 0) return;
    for (let each: Visit | null = visit; each && !each.dirty; each = each.owner) each.dirty = true;
  }

  #follow(object: Stateful, from: Visit, relation: RelationSchema, index: number, stored: boolean): void {
    if (!fits(object, relation)) return;
    const { status } = stateOf(object);
    const met = this.visits.get(object);
    if (status === 'removed' || (stored && status === 'dropped')) {
      if (!stored) this.gone.push({ from, relation, index, object });
    } else if (!met && relation.owned && !stored && status === 'stored') {
      this.#relocates = true;
      this.#undecided.push({ from, relation, index, object });
    } else if (!met) this.#meet(object, { from, relation, index });
    else if (relation.owned && (!stored || met.moved)) this.copies.push({ from, relation, index, object });
  }

  /** Whether it, or one of its owners, has been taken out of the place where it is stored. */
  #hasLeftHome(object: Stateful): boolean {
    for (const each of ownersOf(object)) {
      const { home } = stateOf(each);
      const slot = home && stateOf(home.owner).slots[home.relation.position];
      if (!home || !slot || this.visits.get(each)?.moved) return false;
      if (!this.#held.has(slot)) this.#held.set(slot, new Set(membersOf(home.owner, home.relation)));
      if (!this.#held.get(slot)!.has(each)) return slot.links?.some(({ target }) => target === each) ?? false;
    }
    return false;
  }
}
