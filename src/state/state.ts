import type { ModelSchema, NodeKind, RelationSchema } from '../../decorators/schema.js';
import type { Stateful } from './stateful.js';

export type Id = number | string;

/** The connection that read or stored an object, as far as this layer knows it. */
export interface Origin {
  readonly closed: boolean;
  /** The same for all connections to one database. */
  readonly target: string;
}

/** A push that is under way, which this layer knows only by its identity. */
export type PushUnderWay = object;

/** One stored edge, as it was last read or written. */
export interface Link {
  readonly target: Stateful;
  /** `_position`, or `null` on a single child and on an edge that another program wrote. */
  readonly position: number | null;
  /** The edge's own properties, where the relation declares them. */
  readonly edge: Stateful | null;
  /** In a relation that shows each member once, the further edges to the same member. */
  readonly parallel?: readonly Link[] | undefined;
}

/** One relation of one object. With neither `value` nor `links`, it is not loaded. */
export interface Slot {
  /** What the field holds. `undefined` until it is first read or assigned, which means "as in `links`". */
  value: Stateful | Stateful[] | null | undefined;
  /** What is stored, or `undefined` if that has not been read. The list is replaced, never changed. */
  links: readonly Link[] | undefined;
  /** Set when `links` may be only a part of what is stored: the first `_position` after all stored members. */
  nextPosition: number | undefined;
  /** It was loaded through an `include` with options. Unlike `nextPosition`, this says nothing of hidden members. */
  filtered: boolean;
  /** A stored member was left out because it has no id. */
  lacksId: boolean;
  /** The edge objects of members whose edge is not stored yet, by member. */
  edges: Map<Stateful, Stateful[]> | undefined;
  /** What the application holds of a relation that is no longer loaded, as after a pull. */
  handedOut: HandedOut | undefined;
  /** The order of all of a partly loaded list, where a push has had to read it. */
  wholeOrder: WholeOrder | undefined;
  /**
   * Set where a push has put this slot in place of one that is not loaded, to write a change to a `@Parent`. The
   * application never sees it. Call this after putting a slot that was read in its place.
   */
  borrowed: (() => void) | undefined;
}

/** A value that no push can write. It is kept to refuse a change to it, and to be filled by the next read. */
export interface HandedOut {
  /** A list, or a child that was made on first use. */
  readonly value: Stateful | Stateful[] | undefined;
  /** What the list held when the mapper last saw it. */
  readonly members: readonly Stateful[];
  /** The links as they were, for their edge objects. */
  readonly links: readonly Link[];
}

/** Every stored edge of a list, in stored order. It holds as long as the slot has these `links`. */
export interface WholeOrder {
  readonly links: readonly Link[];
  readonly edges: readonly EdgeRow[];
}

/** A stored edge, without its objects. */
export interface EdgeRow {
  readonly targetId: Id | null;
  readonly position: number | null;
  /** Its own properties in the driver's form, by `position`. */
  readonly values: readonly unknown[];
}

/** The root of an aggregate and its version. Every loaded object of the aggregate shares one of these. */
export interface Aggregate {
  /** A `ModelSchema`, unless an owned object was found whose root has no registered class. */
  readonly kind: NodeKind;
  id: Id;
  version: number;
  /** The root object, if it is in memory. */
  root: Stateful | null;
  /** The push that is writing it. */
  pendingPush: PushUnderWay | null;
}

/** Where an owned object is stored. */
export interface HeldBy {
  readonly owner: Stateful;
  readonly relation: RelationSchema;
}

/** A new object as its constructor left it. `values` and `members` go by the position of the field. */
export interface Pristine {
  readonly object: Stateful;
  readonly id: unknown;
  readonly values: readonly unknown[];
  readonly members: readonly (readonly unknown[])[];
}

/**
 * `dropped` is an owned object that was deleted with, or by, its owner: it can be put somewhere else, which stores
 * it again. `removed` is final.
 */
export type Status = 'new' | 'stored' | 'dropped' | 'removed';

/** Shared by the objects that have no relations. */
const NO_SLOTS: (Slot | undefined)[] = [];

let passes = 0;

/** Starts a pass over some objects, which must end before the next one starts. It costs less than a set of them. */
export const newPass = (): number => ++passes;

/** What the mapper knows about one object. */
export class ObjectState {
  status: Status = 'new';
  /** The id as it is stored. The object's `id` field is the application's to read and, while new, to set. */
  id: Id | null = null;
  /** The properties as last read or written, in the driver's form, by `position`. Replaced, never changed. */
  stored: readonly unknown[] | null = null;
  /** By `position`. A missing slot is empty on a new object, and not loaded on any other. */
  slots: (Slot | undefined)[];
  /** For a shared object its own; for an owned one, `null` whenever `heldBy` leads to it. */
  aggregate: Aggregate | null = null;
  heldBy: HeldBy | null = null;
  connection: Origin | null = null;
  /** On a child that was made on first use: how it and the new objects in it were then. */
  pristine: readonly Pristine[] | null = null;
  /** Fields that the access rules kept from the actor. Such a property reads as `null`. */
  withheld: ReadonlySet<string> | null = null;
  /** Counts that `include` asked for, by relation name. */
  counts: Map<string, number> | null = null;
  /** The push that is storing this object for the first time, or moving it. */
  pendingPush: PushUnderWay | null = null;
  #met = 0;

  constructor(readonly model: ModelSchema) {
    // An empty array would grow to 17 places for its first member.
    this.slots = model.relations.length === 0 ? NO_SLOTS : new Array(model.relations.length);
  }

  /** Whether this is the first time that a pass meets the object. */
  isNewTo(pass: number): boolean {
    if (this.#met === pass) return false;
    this.#met = pass;
    return true;
  }
}
