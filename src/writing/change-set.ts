import { UNREAD } from '../../cypher/decode.js';
import { encodeId, integer } from '../../cypher/encode.js';
import type { Answer } from '../../cypher/write/compile.js';
import { rowWidth } from '../../cypher/write/nesting.js';
import { emptyPlan, type NewNode, type NodeRef, type StoredNode, storedNode } from '../../cypher/write/plan.js';
import { sameValue } from '../../decorators/realms.js';
import type { ModelSchema, NodeKind, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { ConflictError, UsageError, ValidationError } from '../errors.js';
import type { Touched } from '../session/extensions.js';
import type { OperationOptions } from '../session/operation.js';
import { newToken, type WriteMark } from '../session/write-mark.js';
import { aggregateOf, describeObject } from '../state/aggregates.js';
import { snapshotOf } from '../state/copy-value.js';
import { valueIn } from '../state/lazy.js';
import type { EdgeChange } from '../state/other-ends.js';
import type { Aggregate, HeldBy, Id, Slot } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { relationProblem } from '../validation/field-problems.js';
import { encodeFields, encodeStored } from './encode-fields.js';
import { checkExclusive } from './exclusive.js';
import { expectAsRead } from './keyless.js';
import { labelsOfNode, planLabels } from './plan-labels.js';
import { planRelation, planTaken } from './plan-relation.js';
import { Restorer } from './plan-restored.js';
import { droppedBy } from './prepare.js';
import { pathIn } from './validate-graph.js';
import type { Visit, Walk } from './walk.js';
import type { Outcome, SlotOutcome, Taken, Write } from './write.js';

/** An option of a push, for callers whose clients name owned objects by id: all keep theirs, as with `keepId`. */
export const keepsOwnedIds = Symbol('keepsOwnedIds');

/** The same text for every copy of one stored object. */
export const keyOfNode = ({ label }: NodeKind, id: Id): string => JSON.stringify([label, id]);

function newHolder({ create, moved, place }: Visit): HeldBy | null {
  return (create || moved) && place?.relation.owned ? { owner: place.from.object, relation: place.relation } : null;
}

function isConstrained({ groupIndexes }: ModelSchema, property: PropertySchema): boolean {
  return (
    property.unique ||
    groupIndexes.some(({ index, properties }) => index.kind === 'unique' && properties.includes(property))
  );
}

function twoCopies({ label }: NodeKind, id: Id): ConflictError {
  return new ConflictError(
    `Two copies of ${label} ${JSON.stringify(id)} were changed, and one would overwrite the other.`,
  );
}

/** One push as it is sent: the plan for the compiler, and what the objects adopt if it is applied. */
export class ChangeSet implements Write {
  readonly plan = emptyPlan();
  readonly outcomes: Outcome[] = [];
  readonly slots: SlotOutcome[] = [];
  readonly edges: [edge: Stateful, stored: readonly unknown[]][] = [];
  readonly otherEnds: EdgeChange[] = [];
  readonly taken = new Map<Slot, Taken>();
  readonly locks = new Map<Aggregate, StoredNode>();
  dropped: ReadonlySet<Stateful>;
  /** The outcomes that need a generated id, by hierarchy. */
  readonly unnumbered = new Map<ModelSchema, Outcome[]>();
  readonly #token = newToken();
  readonly #models: ModelSchema[] = [];
  readonly #keepsIds: boolean;
  /** The nodes of objects that have no visit to hold theirs. */
  #unvisited: Map<Stateful, NodeRef> | undefined;
  /** The first of `locks` for each kind and id, once there is more than one. */
  #locked: Map<string, Aggregate> | undefined;
  /** The aggregates that are changed through objects from several reads. */
  #readTwice: Set<string> | undefined;

  constructor(
    readonly walk: Walk,
    options: OperationOptions,
  ) {
    this.#keepsIds = keepsOwnedIds in options;
    this.dropped = droppedBy(walk);
    for (const visit of walk.changed) if (!visit.create && visit.top === visit) this.#lock(visit.object);
    let restorer: Restorer | undefined;
    for (const visit of walk.all) {
      if (visit.create) this.#create(visit);
      else if (visit.top.dirty) this.#update(visit);
      if (visit.state.status === 'dropped') restorer ??= new Restorer(this);
    }
    for (const visit of walk.changed) {
      for (const change of visit.relations) {
        const from = this.plan.edges.length;
        if (!walk.wellTyped) this.#refuseMisfit(visit, change.relation);
        planRelation(this, visit, change);
        restorer?.addToEdges(visit, change, from);
      }
    }
    if (restorer) for (const visit of walk.changed) restorer.addToNode(visit);
    for (const [slot, taken] of this.taken) {
      this.#lock(taken.owner);
      planTaken(this, slot, taken);
    }
    checkExclusive(this);
    if (this.#readTwice) this.#refuseCopies(this.#readTwice);
  }

  get touched(): Touched {
    if (this.dropped.size > 0 || this.plan.restored) return 'all';
    const touched: string[] = [];
    for (const { labels } of this.#models) for (const label of labels) touched.push(label);
    for (const { kind } of this.locks.keys()) touched.push(kind.label);
    return touched;
  }

  /** The node of an object that the write has so far, or else that of a stored one, which the statement then finds. */
  nodeOf(object: Stateful): NodeRef {
    const visit = this.walk.visits.get(object);
    return visit?.node ?? this.#unvisited?.get(object) ?? this.#storedNode(object, visit);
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
      if (outcome.create) (outcome.node as NewNode).row[0] = encodeId(ids[at]);
      else (outcome.node as StoredNode).newId = ids[at];
    }
  }

  /** Whether it creates keyless objects, whose ids only the statement's answer can tell. */
  get awaitsIds(): boolean {
    return this.outcomes.some(({ id }) => id === null);
  }

  /** Takes what the statement has told, and gives the write mark its id if that was still unknown. */
  takeAnswer({ ids, shifts }: Answer, writeMark: WriteMark): void {
    const unnamed = ids.length > 0 ? this.outcomes.filter(({ id }) => id === null) : [];
    for (const [at, outcome] of unnamed.entries()) outcome.id = ids[at];
    const marked =
      writeMark.kind.id.keyless && writeMark.id === '' && unnamed.find(({ state }) => state.model.persistent);
    if (marked) Object.assign(writeMark, { id: marked.id });
    for (const outcome of shifts.length > 0 ? this.slots : []) {
      const { end, links } = outcome;
      if (!end) continue;
      // The links are the ones that the other ends are shown too.
      for (const link of links)
        if (link.position !== null && link.position >= end.position)
          Object.assign(link, { position: link.position + shifts[end.index] });
      outcome.nextPosition! += shifts[end.index];
    }
  }

  /** Chooses the root that stores the write's token. A stored one is better: its version also shows a failure. */
  placeWriteMark(): WriteMark {
    const token = this.#token;
    for (const [{ kind, id, version }, node] of this.locks) {
      node.set!._write = token;
      const renamed = (kind as ModelSchema).key && this.outcomes.find((each) => each.node === node);
      return { kind, id: renamed?.id ?? id, version: version + 1, token };
    }
    const roots = this.outcomes.filter((each) => each.state.model.persistent);
    const { node, id, state } = roots.find((each) => each.id !== null) ?? roots[0];
    (node as NewNode).row[state.model.properties.length + 1] = token;
    return { kind: state.model.base, id: id ?? '', version: 1, token };
  }

  /** Notes the dropped objects that another parent has kept. */
  spare(spared: ReadonlySet<Stateful>): void {
    if (spared.size > 0) this.dropped = new Set([...this.dropped].filter((object) => !spared.has(object)));
  }

  /** A hook may have spoilt what validation has passed. */
  #refuseMisfit(visit: Visit, relation: RelationSchema): void {
    const problem = relationProblem(visit.object, relation);
    if (problem?.rule === 'type')
      throw new ValidationError([{ ...problem, path: pathIn(this.walk, visit, problem.path) }]);
  }

  #lock(object: Stateful): void {
    const aggregate = aggregateOf(object);
    if (!aggregate)
      throw new ConflictError(`${describeObject(object)} is no longer part of what was read. Find it again.`);
    if (this.locks.has(aggregate) || (this.locks.size > 0 && this.#sharesLock(aggregate))) return;
    const { kind, id, version } = aggregate;
    const node = storedNode(kind, id, true);
    // The id shows a node that was deleted while the statement waited for its lock.
    node.expect = { _version: integer(version) };
    if (kind.id.keyless) labelsOfNode(node).expect.push(kind.label);
    else node.expect[kind.id.storedName] = encodeId(id);
    node.set = { _version: integer(version + 1) };
    this.locks.set(aggregate, node);
    this.plan.stored.push(node);
  }

  /** Several reads of one aggregate at one version, as a stream of owned objects makes, have one lock. */
  #sharesLock(aggregate: Aggregate): boolean {
    this.#locked ??= new Map(Array.from(this.locks.keys(), (each) => [keyOfNode(each.kind, each.id), each]));
    const key = keyOfNode(aggregate.kind, aggregate.id);
    const other = this.#locked.get(key);
    if (!other) this.#locked.set(key, aggregate);
    else if (other.version !== aggregate.version) throw twoCopies(aggregate.kind, aggregate.id);
    else {
      this.locks.set(aggregate, this.locks.get(other)!);
      this.#readTwice = (this.#readTwice ?? new Set()).add(key);
    }
    return other !== undefined;
  }

  /** Each owned object of such an aggregate may change through one instance, and its root, which stands for all, through none. */
  #refuseCopies(roots: ReadonlySet<string>): void {
    const seen = new Set<string>();
    for (const { model, id } of [
      ...this.outcomes.flatMap(({ state, create }) => (create ? [] : [state])),
      ...Array.from(this.dropped, stateOf),
    ]) {
      const key = keyOfNode(model.base, id!);
      if (id !== null && (roots.has(key) || (!model.persistent && seen.has(key)))) throw twoCopies(model.base, id);
      seen.add(key);
    }
  }

  #storedNode(object: Stateful, visit: Visit | undefined): StoredNode {
    const { model, id, aggregate } = visit?.state ?? stateOf(object);
    if (id === null)
      throw new UsageError(`A stored ${model.name} has no ${model.id.storedName}, so it cannot be changed.`);
    if (!this.#models.includes(model)) this.#models.push(model);
    let node = aggregate?.kind === model.base && aggregate.id === id ? this.locks.get(aggregate) : undefined;
    if (!node) {
      node = storedNode(model.base, id, false);
      this.plan.stored.push(node);
    }
    if (model.id.keyless) expectAsRead(node, object);
    if (visit) visit.node = node;
    else this.#unvisited = (this.#unvisited ?? new Map()).set(object, node);
    return node;
  }

  #add(visit: Visit, node: Outcome['node'], stored: Outcome['stored'], id: Id | null): Outcome {
    const { object, state, create, properties } = visit;
    // Adopting the id would fail only after the commit.
    if ((create || id === null) && !Object.isExtensible(object) && Object.isFrozen(object)) {
      throw new UsageError(
        `${pathIn(this.walk, visit, 'id')}: ${describeObject(object)} is frozen, so it cannot be given an id.`,
      );
    }
    const outcome = { object, state, create, heldBy: newHolder(visit), properties, node, stored, id };
    this.outcomes.push(outcome);
    const { base } = state.model;
    if (id === null && !base.id.keyless)
      (this.unnumbered.get(base) ?? this.unnumbered.set(base, []).get(base)!).push(outcome);
    return outcome;
  }

  #create(visit: Visit): void {
    const { object, state, properties } = visit;
    const { model, status } = state;
    const stored = encodeStored(object, properties, null, (field) => pathIn(this.walk, visit, field));
    const keepsId = !model.id.keyless && (model.keepId || this.#keepsIds);
    const id = status === 'new' || model.key ? ((fieldsOf(object).id ?? null) as Id | null) : keepsId ? state.id : null;
    this.#refuseNoKey(visit, id);
    const row = new Array(rowWidth(model));
    row[0] = id === null ? null : encodeId(id);
    for (let at = 0; at < stored.length; at++) row[at + 1] = stored[at] === UNREAD ? null : stored[at];
    const node: NewNode = { index: -1, model, row };
    if (!this.#models.includes(model)) this.#models.push(model);
    this.plan.created.push(node);
    visit.node = node;
    this.#add(visit, node, stored, id);
  }

  #update(visit: Visit): void {
    const { object, state, properties, before, owner, moved } = visit;
    const renumbered = owner !== null && !state.model.keepId && !this.#keepsIds && state.id !== null;
    if (!renumbered && !moved && !visit.dirty) return;
    const id = (fieldsOf(object).id ?? null) as Id | null;
    this.#refuseNoKey(visit, id);
    if (id !== state.id && !state.model.key) {
      throw new UsageError(`${pathIn(this.walk, visit, 'id')}: the id of ${describeObject(object)} cannot be changed.`);
    }
    const node = this.#storedNode(object, visit);
    if (node.lock && state.model.superclass && state.aggregate!.root !== object) this.#refuseOverlap(visit);
    const outcome = this.#add(visit, node, null, renumbered ? null : id);
    if (moved) this.#take(visit);
    if (properties.length === 0) return;
    node.set ??= {};
    node.expect ??= {};
    const pathTo = (field: string): string => pathIn(this.walk, visit, field);
    outcome.stored = encodeFields(object, properties, before, pathTo, node.set, node.expect).stored;
    for (const property of properties) {
      if (property.labels) planLabels(node, property, before!, outcome.stored);
      if (isConstrained(state.model, property)) node.vacate = { ...node.vacate, [property.storedName]: null };
    }
  }

  /** A hook may have emptied a key after it was validated. */
  #refuseNoKey(visit: Visit, id: Id | null): void {
    const { key } = visit.state.model;
    if (!key || id !== null) return;
    const { name, label } = key;
    throw new ValidationError([
      { path: pathIn(this.walk, visit, name), label, rule: 'required', message: `${label} is required.` },
    ]);
  }

  /** A node with the labels of two classes is an instance of each. They must not write one field in two ways. */
  #refuseOverlap({ object, state, properties, relations }: Visit): void {
    for (const other of this.walk.changed) {
      if (other.object === object || other.state.aggregate !== state.aggregate || !other.state.model.persistent)
        continue;
      const differs = other.properties.some((theirs) =>
        properties.some(
          (own) =>
            own.storedName === theirs.storedName &&
            !sameValue(snapshotOf(own, valueIn(object, own)), snapshotOf(theirs, valueIn(other.object, theirs))),
        ),
      );
      if (differs || other.relations.some(({ relation }) => relations.some((own) => own.relation === relation)))
        throw twoCopies(state.model.base, state.id!);
    }
  }

  /** An owner that is part of the push loses the edge through its own changes. */
  #take({ object, state }: Visit): void {
    const { owner, relation } = state.heldBy!;
    if (this.walk.visits.has(owner)) return;
    const slot = stateOf(owner).slots[relation.position]!;
    if (!this.taken.has(slot)) this.taken.set(slot, { owner, relation, moved: new Set() });
    this.taken.get(slot)!.moved.add(object);
  }
}
