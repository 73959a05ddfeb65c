import { encodeId, integer } from '../../cypher/encode.js';
import { rowWidth } from '../../cypher/write/nesting.js';
import {
  emptyPlan,
  type NewNode,
  type NodeRef,
  type StoredNode,
  storedNode,
  type WritePlan,
} from '../../cypher/write/plan.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import type { Touched } from '../connection/extensions.js';
import { newToken, type Witness } from '../connection/witness.js';
import { aggregateOf, describeObject } from '../entity/aggregates.js';
import type { Aggregate, Id, Link, Slot } from '../entity/state.js';
import { fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';
import { ConflictError, UsageError } from '../errors.js';
import { encodeFields, encodeStored } from './encode-fields.js';
import { planRelation, planTaken } from './plan-relation.js';
import { droppedBy } from './prepare.js';
import { pathIn } from './validate-graph.js';
import type { Visit, Walk } from './walk.js';

/** What one object is like once the write is applied. */
export interface Outcome {
  readonly visit: Visit;
  readonly node: StoredNode | NewNode;
  stored: readonly unknown[] | null;
  /** `null` until it has been reserved. */
  id: Id | null;
}

export interface SlotOutcome {
  readonly slot: Slot;
  readonly links: readonly Link[];
  readonly nextPosition: number | undefined;
}

/** An owned object that is moved out of an owner which is not itself part of the push. */
export interface Taken {
  readonly owner: Stateful;
  readonly relation: RelationSchema;
  readonly moved: Set<Stateful>;
}

/** A walk as a write: the plan for the compiler, and what the objects adopt if it is applied. */
export class ChangeSet {
  readonly plan: WritePlan = emptyPlan();
  readonly outcomes: Outcome[] = [];
  readonly slots: SlotOutcome[] = [];
  readonly edges: [edge: Stateful, stored: readonly unknown[]][] = [];
  readonly taken = new Map<Slot, Taken>();
  readonly dropped: ReadonlySet<Stateful>;
  /** The stored aggregates that get a new version. */
  readonly locks = new Map<Aggregate, StoredNode>();
  /** The outcomes that need a generated id, by hierarchy. */
  readonly unnumbered = new Map<ModelSchema, Outcome[]>();
  /** The nodes of objects that have no visit to hold theirs. */
  #unvisited: Map<Stateful, NodeRef> | undefined;
  readonly #token = newToken();
  /** The aggregates of `locks` by kind and id, once there is more than one. */
  #locked: Set<string> | undefined;
  readonly #models: ModelSchema[] = [];

  constructor(readonly walk: Walk) {
    this.dropped = droppedBy(walk);
    for (const visit of walk.all) {
      visit.node = null;
      if (visit.top.dirty && !visit.top.create && visit.top === visit) this.#lock(visit.object);
    }
    for (const visit of walk.all) {
      if (visit.create) this.#create(visit);
      else if (visit.top.dirty) this.#update(visit);
    }
    for (const visit of walk.changed) for (const change of visit.relations) planRelation(this, visit, change);
    for (const [slot, taken] of this.taken) {
      this.#lock(taken.owner);
      planTaken(this, slot, taken);
    }
  }

  /** The object that a node stands for, if the write has one. */
  objectOf(node: NodeRef): Stateful | undefined {
    const visit = this.walk.all.find((each) => each.node === node);
    return visit?.object ?? [...(this.#unvisited ?? [])].find(([, each]) => each === node)?.[0];
  }

  /** Gives the generated ids of one hierarchy to the objects that wait for them. */
  number(base: ModelSchema, ids: readonly Id[]): void {
    const outcomes = this.unnumbered.get(base)!;
    for (let at = 0; at < outcomes.length; at++) {
      const outcome = outcomes[at];
      outcome.id = ids[at];
      if ('row' in outcome.node) outcome.node.row[0] = encodeId(ids[at]);
      else outcome.node.newId = ids[at];
    }
  }

  /** Chooses the root that stores the write's token. A stored one is better: its version also shows a failure. */
  markWitness(): Witness {
    const token = this.#token;
    for (const [{ kind, id, version }, node] of this.locks) {
      node.set!._write = token;
      return { kind, id, version: version + 1, token };
    }
    const { node, id, visit } = this.outcomes.find((each) => each.visit.state.model.persistent)!;
    (node as NewNode).row[visit.state.model.properties.length + 1] = token;
    return { kind: visit.state.model.base, id: id!, version: 1, token };
  }

  get touched(): Touched {
    if (this.dropped.size > 0) return 'all';
    const touched: string[] = [];
    for (const { labels } of this.#models) for (const label of labels) touched.push(label);
    for (const { kind } of this.locks.keys()) touched.push(kind.label);
    return touched;
  }

  #lock(object: Stateful): void {
    const aggregate = aggregateOf(object);
    if (!aggregate)
      throw new ConflictError(`${describeObject(object)} is no longer part of what was read. Find it again.`);
    if (this.locks.has(aggregate)) return;
    const { kind, id, version } = aggregate;
    if (this.locks.size > 0) this.#refuseSecondCopy(aggregate);
    const node = storedNode(kind, id, true);
    // The id shows a node that was deleted while the statement waited for its lock.
    node.expect = { _version: integer(version) };
    node.expect[kind.id.storedName] = encodeId(id);
    node.set = { _version: integer(version + 1) };
    this.locks.set(aggregate, node);
    this.plan.stored.push(node);
  }

  #refuseSecondCopy(aggregate: Aggregate): void {
    const keyOf = ({ kind, id }: Aggregate): string => JSON.stringify([kind.label, id]);
    this.#locked ??= new Set(Array.from(this.locks.keys(), keyOf));
    const { size } = this.#locked;
    if (this.#locked.add(keyOf(aggregate)).size > size) return;
    const name = `${aggregate.kind.label} ${JSON.stringify(aggregate.id)}`;
    throw new ConflictError(`Two copies of ${name} were changed, and one would overwrite the other.`);
  }

  /** The node of an object that the write has so far, or else that of a stored one, which the statement then finds. */
  nodeOf(object: Stateful): NodeRef {
    return this.walk.visits.get(object)?.node ?? this.#unvisited?.get(object) ?? this.#storedNode(object);
  }

  #place(object: Stateful, model: ModelSchema, node: NodeRef, visit = this.walk.visits.get(object)): void {
    if (!this.#models.includes(model)) this.#models.push(model);
    if (visit) visit.node = node;
    else {
      this.#unvisited ??= new Map();
      this.#unvisited.set(object, node);
    }
  }

  #storedNode(object: Stateful, visit?: Visit): StoredNode {
    const { model, id, aggregate } = visit?.state ?? stateOf(object);
    if (id === null)
      throw new UsageError(`A stored ${model.name} has no ${model.id.storedName}, so it cannot be changed.`);
    let node = aggregate?.kind === model.base && aggregate.id === id ? this.locks.get(aggregate) : undefined;
    if (!node) {
      node = storedNode(model.base, id, false);
      this.plan.stored.push(node);
    }
    this.#place(object, model, node, visit);
    return node;
  }

  #add(outcome: Outcome): void {
    const { visit } = outcome;
    // Adopting the id would fail only after the commit.
    if ((visit.create || outcome.id === null) && Object.isFrozen(visit.object)) {
      throw new UsageError(
        `${pathIn(this.walk, visit, 'id')}: ${describeObject(visit.object)} is frozen, so it cannot be given an id.`,
      );
    }
    this.outcomes.push(outcome);
    if (outcome.id !== null) return;
    const { base } = visit.state.model;
    (this.unnumbered.get(base) ?? this.unnumbered.set(base, []).get(base)!).push(outcome);
  }

  #create(visit: Visit): void {
    const { object, state, properties } = visit;
    const { model, status } = state;
    const stored = encodeStored(object, properties, null, (field) => pathIn(this.walk, visit, field));
    const id = status === 'new' ? ((fieldsOf(object).id ?? null) as Id | null) : model.keepId ? state.id : null;
    const row = new Array(rowWidth(model));
    row[0] = id === null ? null : encodeId(id);
    for (let at = 0; at < stored.length; at++) row[at + 1] = stored[at];
    const node: NewNode = { index: -1, model, row };
    this.plan.created.push(node);
    this.#place(object, model, node, visit);
    this.#add({ visit, node, stored, id });
  }

  #update(visit: Visit): void {
    const { object, state, properties, before, owner, moved } = visit;
    const renumbered = owner !== null && !state.model.keepId && state.id !== null;
    if (!renumbered && !moved && !visit.dirty) return;
    if ((fieldsOf(object).id ?? null) !== state.id) {
      throw new UsageError(`${pathIn(this.walk, visit, 'id')}: the id of ${describeObject(object)} cannot be changed.`);
    }
    const node = this.#storedNode(object, visit);
    const outcome: Outcome = { visit, node, stored: null, id: renumbered ? null : state.id };
    if (properties.length > 0) {
      node.set ??= {};
      node.expect ??= {};
      const pathTo = (field: string): string => pathIn(this.walk, visit, field);
      outcome.stored = encodeFields(object, properties, before, pathTo, node.set, node.expect).stored;
      for (const { unique, storedName } of properties) if (unique) node.vacate = { ...node.vacate, [storedName]: null };
    }
    this.#add(outcome);
    if (moved) this.#take(visit);
  }

  /** An owner that is part of the push loses the edge through its own changes. */
  #take({ object, state }: Visit): void {
    const { owner, relation } = state.home!;
    if (this.walk.visits.has(owner)) return;
    const slot = stateOf(owner).slots[relation.position]!;
    if (!this.taken.has(slot)) this.taken.set(slot, { owner, relation, moved: new Set() });
    this.taken.get(slot)!.moved.add(object);
  }
}
