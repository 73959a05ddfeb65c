import { decodeNumber } from '../../cypher/decode.js';
import { buildId } from '../../decorators/build-id.js';
import type { ModelSchema, NodeKind } from '../../decorators/schema.js';
import type { Aggregate, Id, ObjectState } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';

const unmodelled = new Map<string, NodeKind>();

/** The kind of a node that has no registered class. Its id is in `id`. */
export function kindForLabel(label: string): NodeKind {
  if (!unmodelled.has(label)) unmodelled.set(label, { label, id: buildId(label) });
  return unmodelled.get(label)!;
}

export function newAggregate(kind: NodeKind, id: Id, version: unknown, root: Stateful | null): Aggregate {
  return { kind, id, version: (decodeNumber(version) as number | null) ?? 0, root, pendingPush: null };
}

/** The same for records of one aggregate at one version. */
export function keyOf({ kind, id, version }: Aggregate): string {
  return `${version} ${typeof id} ${kind.label}\0${id}`;
}

const ofSeveralClasses = new WeakSet<Aggregate>();

/** The record of a root that has been pulled. While the version holds, the classes of one node go on sharing theirs. */
export function refreshedAggregate(before: Aggregate | null, read: Aggregate): Aggregate {
  if (!before || !ofSeveralClasses.has(before) || before.version !== read.version) return read;
  before.root ??= read.root;
  return before;
}

/** The aggregate that a row names. A root that cannot be named cannot be locked, so the object stands in for it. */
function anchorOf({ model, id: own }: ObjectState, anchor: unknown, models: readonly ModelSchema[]): Aggregate {
  const [labels, rawId, version] = anchor as [string[], unknown, unknown];
  const id = decodeNumber(rawId) as Id | null;
  if (id === null || labels.length === 0) return newAggregate(model.base, own!, 0, null);
  const root = models.find(({ kind, label }) => kind === 'entity' && labels.includes(label));
  return newAggregate(root?.base ?? kindForLabel(labels[0]), id, version, null);
}

/** What `shareAggregates` needs to know of an object that was read. */
interface Read {
  readonly object: Stateful;
  readonly anchor: unknown;
  readonly other: boolean;
  readonly draft: { readonly merge: string } | null;
}

/**
 * Gives their aggregate to the owned objects that were not reached through their owner. Objects that were read at the
 * same version of the same aggregate then share one record, so that pushing one does not make the others stale: an
 * owned object and its root, or one node as two classes.
 */
export function shareAggregates(
  read: readonly Read[],
  inMemory: Iterable<Stateful> | undefined,
  models: readonly ModelSchema[],
): void {
  if (!inMemory && !read.some(({ anchor, other }) => anchor || other)) return;
  const filled = new Map(
    read.flatMap(({ object, anchor, draft }) => (draft?.merge === 'add' ? [] : [[object, anchor]])),
  );
  const known = new Map<string, Aggregate>();
  for (const object of inMemory ?? []) {
    const { aggregate, model } = stateOf(object);
    if (aggregate && !(model.persistent && filled.has(object))) known.set(keyOf(aggregate), aggregate);
  }
  for (const [object, anchor] of filled) {
    const state = stateOf(object);
    const own = anchor ? anchorOf(state, anchor, models) : state.model.persistent && state.aggregate;
    if (!own) continue;
    const shared = known.get(keyOf(own)) ?? known.set(keyOf(own), own).get(keyOf(own))!;
    const [first, second] = [shared.root, own.root].map((root) => root && stateOf(root).model);
    // Two copies of one class stay apart, so that the one that is pushed later is found to be stale.
    if (first && first === second) continue;
    if (first && second) ofSeveralClasses.add(shared);
    state.aggregate = shared;
    shared.root ??= own.root;
  }
}
