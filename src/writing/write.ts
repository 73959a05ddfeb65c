import type { ListEnd, NewNode, StoredNode } from '../../cypher/write/plan.js';
import type { PropertySchema, RelationSchema } from '../../decorators/schema.js';
import type { EdgeChange } from '../state/other-ends.js';
import type { Aggregate, HeldBy, Id, Link, ObjectState, Slot } from '../state/state.js';
import type { Stateful } from '../state/stateful.js';

/** What one object is like once the write is applied. */
export interface Outcome {
  readonly object: Stateful;
  readonly state: ObjectState;
  readonly create: boolean;
  /** Where an owned object comes to live, if it is created or moved. */
  readonly heldBy: HeldBy | null;
  /** Those that change. */
  readonly properties: readonly PropertySchema[];
  readonly node: StoredNode | NewNode;
  stored: readonly unknown[] | null;
  /** `null` until it has been reserved. */
  id: Id | null;
}

/** What one relation holds once the write is applied. */
export interface SlotOutcome {
  readonly slot: Slot;
  links: readonly Link[];
  nextPosition: number | undefined;
  /** Set where the new members have positions that the statement may move on. */
  readonly end?: ListEnd | undefined;
}

/** An owned object that is moved out of an owner which is not itself part of the push. */
export interface Taken {
  readonly owner: Stateful;
  readonly relation: RelationSchema;
  readonly moved: Set<Stateful>;
}

/** What the objects of one push adopt if it is applied. */
export interface Write {
  readonly outcomes: readonly Outcome[];
  readonly slots: readonly SlotOutcome[];
  readonly edges: readonly [edge: Stateful, stored: readonly unknown[]][];
  /** What the loaded objects at the other ends of the changed edges are to show. */
  readonly otherEnds: readonly EdgeChange[];
  readonly taken: ReadonlyMap<Slot, Taken>;
  readonly dropped: ReadonlySet<Stateful>;
  /** The stored aggregates that get a new version. */
  readonly locks: ReadonlyMap<Aggregate, StoredNode>;
}
