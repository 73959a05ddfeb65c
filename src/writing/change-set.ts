import { encodeId, integer } from '../../cypher/encode.js';
import {
  emptyPlan,
  type NewNode,
  type NodeRef,
  type StoredEdge,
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
import { AccessError, ConflictError, UsageError, ValidationError } from '../errors.js';
import { compareLinks } from '../reading/links.js';
import { relationProblem } from '../validation/field-problems.js';
import { changedProperties, type RelationChange } from './diff.js';
import { encodeFields, encodeStored } from './encode-fields.js';
import { positionsFor } from './positions.js';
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
  readonly links: Link[];
}

const KEEP = { action: 'keep', expect: null, set: null } as const;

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
  readonly nodes = new Map<Stateful, NodeRef>();
  readonly #token = newToken();
  readonly #locked = new Set<string>();

  constructor(readonly walk: Walk) {
    this.dropped = droppedBy(walk);
    for (const visit of walk.visits.values()) {
      if (visit.top.dirty && !visit.top.create && visit.top === visit) this.#lock(visit.object);
    }
    for (const visit of walk.visits.values()) {
      if (visit.create) this.#create(visit);
      else if (visit.top.dirty) this.#update(visit);
    }
    for (const visit of walk.changed) for (const change of visit.relations) this.#relate(visit, change);
    for (const { owner, relation, links } of this.taken.values()) {
      const edges = links.sort(compareLinks).map((link): StoredEdge => ({ ...storedEdge(link), action: 'unlink' }));
      this.#lock(owner);
      this.plan.relations.push({ owner: this.#stored(owner), relation, edges, partial: true });
    }
  }

  /** Gives the generated ids of one hierarchy to the objects that wait for them. */
  number(base: ModelSchema, ids: readonly Id[]): void {
    for (const [at, outcome] of this.unnumbered.get(base)!.entries()) {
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
    const models = new Set([...this.nodes.keys()].map((object) => stateOf(object).model));
    return new Set([
      ...[...models].flatMap(({ labels }) => labels),
      ...[...this.locks.keys()].map(({ kind }) => kind.label),
    ]);
  }

  #lock(object: Stateful): void {
    const aggregate = aggregateOf(object);
    if (!aggregate)
      throw new ConflictError(`${describeObject(object)} is no longer part of what was read. Find it again.`);
    if (this.locks.has(aggregate)) return;
    const { kind, id, version } = aggregate;
    const key = JSON.stringify([kind.label, id]);
    if (this.#locked.has(key)) {
      throw new ConflictError(
        `Two copies of ${kind.label} ${JSON.stringify(id)} were changed, and one would overwrite the other.`,
      );
    }
    this.#locked.add(key);
    const node = storedNode(kind, id, true);
    // The id shows a node that was deleted while the statement waited for its lock.
    node.expect = { [kind.id.storedName]: encodeId(id), _version: integer(version) };
    node.set = { _version: integer(version + 1) };
    this.locks.set(aggregate, node);
    this.plan.stored.push(node);
  }

  #stored(object: Stateful): StoredNode {
    let node = this.nodes.get(object) as StoredNode | undefined;
    if (node) return node;
    const { model, id, aggregate } = stateOf(object);
    if (id === null)
      throw new UsageError(`A stored ${model.name} has no ${model.id.storedName}, so it cannot be changed.`);
    node = aggregate?.kind === model.base && aggregate.id === id ? this.locks.get(aggregate) : undefined;
    if (!node) {
      node = storedNode(model.base, id, false);
      this.plan.stored.push(node);
    }
    this.nodes.set(object, node);
    return node;
  }

  #add(outcome: Outcome): void {
    this.outcomes.push(outcome);
    if (outcome.id !== null) return;
    const { base } = outcome.visit.state.model;
    (this.unnumbered.get(base) ?? this.unnumbered.set(base, []).get(base)!).push(outcome);
  }

  #create(visit: Visit): void {
    const { object, state, properties } = visit;
    const { model, status } = state;
    const stored = encodeStored(object, properties, null, (field) => pathIn(this.walk, visit, field));
    const id = status === 'new' ? ((fieldsOf(object).id ?? null) as Id | null) : model.keepId ? state.id : null;
    const node: NewNode = { index: -1, model, row: [id === null ? null : encodeId(id), ...stored] };
    this.plan.created.push(node);
    this.nodes.set(object, node);
    this.#add({ visit, node, stored, id });
  }

  #update(visit: Visit): void {
    const { object, state, properties, before, owner, moved } = visit;
    const renumbered = owner !== null && !state.model.keepId && state.id !== null;
    if (!renumbered && !moved && !visit.dirty) return;
    if ((fieldsOf(object).id ?? null) !== state.id) {
      throw new UsageError(`${pathIn(this.walk, visit, 'id')}: the id of ${describeObject(object)} cannot be changed.`);
    }
    const node = this.#stored(object);
    const outcome: Outcome = { visit, node, stored: null, id: renumbered ? null : state.id };
    if (properties.length > 0) {
      const { stored, set, expect } = encodeFields(object, properties, before, (field) =>
        pathIn(this.walk, visit, field),
      );
      node.set = Object.assign(set, node.set);
      node.expect = Object.assign(expect, node.expect);
      outcome.stored = stored;
    }
    this.#add(outcome);
    if (moved) this.#take(visit);
  }

  /** An owner that is part of the push loses the edge through its own changes. */
  #take({ object, state }: Visit): void {
    const { owner, relation } = state.home!;
    if (this.walk.visits.has(owner)) return;
    const slot = stateOf(owner).slots[relation.position]!;
    if (!this.taken.has(slot)) this.taken.set(slot, { owner, relation, links: [] });
    this.taken.get(slot)!.links.push(...slot.links!.filter(({ target }) => target === object));
  }

  #relate(visit: Visit, change: RelationChange): void {
    const { relation, slot, members, matched } = change;
    const problem = relationProblem(visit.object, relation);
    if (problem?.rule === 'type')
      throw new ValidationError([{ ...problem, path: pathIn(this.walk, visit, problem.path) }]);
    const partial = slot.nextPosition !== undefined;
    if (partial && !relation.list) {
      throw new AccessError(
        `${pathIn(this.walk, visit, relation.name)} cannot be replaced, as what it holds may not be read.`,
      );
    }
    const owner = this.nodes.get(visit.object)!;
    const positions = positionsFor(change);
    const kept = new Map<Link, StoredEdge>();
    const links = members.map((target, at): Link => {
      const [link, position, edge] = [matched[at], positions.of[at], change.edges?.[at] ?? null];
      const fields =
        edge &&
        this.#encodeEdge(edge, link !== undefined, (field) =>
          pathIn(this.walk, visit, `${relation.name}.$edge.${field}`),
        );
      if (!link) {
        const node = this.nodes.get(target) ?? this.#stored(target);
        this.plan.edges.push({ owner, target: node, relation, position, properties: fields?.set ?? null });
      } else {
        const set = position === link.position ? fields?.set : { ...fields?.set, _position: integer(position!) };
        kept.set(link, set ? { ...storedEdge(link), set, expect: fields?.expect ?? null } : storedEdge(link));
      }
      return link?.position === position ? link : { target, position, edge };
    });
    this.slots.push({ slot, links, nextPosition: positions.next });
    if (visit.create || (partial && change.links.length === 0)) return;
    const lost = (link: Link): StoredEdge => ({
      ...storedEdge(link),
      action: this.dropped.has(link.target) ? 'drop' : 'unlink',
    });
    const edges = change.links.toSorted(compareLinks).map((link) => kept.get(link) ?? lost(link));
    this.plan.relations.push({ owner: owner as StoredNode, relation, edges, partial });
  }

  #encodeEdge(
    edge: Stateful,
    stored: boolean,
    pathTo: (field: string) => string,
  ): ReturnType<typeof encodeFields> | null {
    const state = stateOf(edge);
    const changed = stored ? changedProperties(edge) : state.model.properties;
    if (changed.length === 0) return null;
    const fields = encodeFields(edge, changed, stored ? state.stored : null, pathTo);
    this.edges.push([edge, fields.stored]);
    return fields;
  }
}

function storedEdge({ target, position }: Link): StoredEdge {
  return { targetId: stateOf(target).id, position, ...KEEP };
}
