import type { NodeKind } from '../../decorators/schema.js';
import type { Transaction } from '../session/transaction.js';
import { aggregateOf } from '../state/aggregates.js';
import { putValue } from '../state/lazy.js';
import { rememberSlot } from '../state/reload.js';
import type { Aggregate, Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { assign } from '../state/undo.js';
import { valueToRestore } from '../state/withheld.js';

const nameOf = (kind: NodeKind, id: Id): string => JSON.stringify([kind.label, id]);

const known = new WeakMap<Transaction, { pushes: number; readonly names: Set<string> }>();

/** The aggregates that a transaction has pushed so far. */
function pushedIn(transaction: Transaction): ReadonlySet<string> {
  const seen = known.get(transaction) ?? known.set(transaction, { pushes: 0, names: new Set() }).get(transaction)!;
  for (; seen.pushes < transaction.pushed.length; seen.pushes++) {
    const { locks, outcomes } = transaction.pushed[seen.pushes];
    for (const { kind, id } of locks.keys()) seen.names.add(nameOf(kind, id));
    for (const { create, state, id } of outcomes) if (create) seen.names.add(nameOf(state.model.base, id!));
  }
  return seen.names;
}

function remember(undo: (() => void)[], object: Stateful): void {
  const state = stateOf(object);
  const { stored, slots, aggregate, heldBy, withheld, counts } = state;
  assign(undo, state, { stored, slots, aggregate, heldBy, withheld, counts });
  for (const [at, slot] of slots.entries()) if (slot) rememberSlot(undo, state.model.relations[at], slot);
  const values = state.model.properties.map(({ name }) => [name, valueToRestore(object, name)] as const);
  undo.push(() => {
    for (const [name, value] of values) putValue(object, name, value);
  });
  if (aggregate) assign(undo, aggregate, { root: aggregate.root });
  for (const { target } of slots.flatMap((slot) => slot?.links ?? [])) {
    const member = stateOf(target);
    if (member.heldBy?.owner === object) assign(undo, member, { aggregate: member.aggregate, heldBy: member.heldBy });
  }
}

/**
 * Call it before objects are pulled in a transaction. Those that it has written would, after a rollback, take for
 * stored what never was; so a rollback puts them back as they are now.
 */
export function restoreOnRollback(transaction: Transaction, objects: readonly Stateful[]): void {
  const pushed = pushedIn(transaction);
  const aggregates = new Map<Stateful | undefined, Aggregate | null>();
  for (const object of pushed.size > 0 ? objects : []) {
    const aggregate = aggregates.get(stateOf(object).heldBy?.owner) ?? aggregateOf(object);
    aggregates.set(object, aggregate);
    if (aggregate && pushed.has(nameOf(aggregate.kind, aggregate.id))) remember(transaction.undo, object);
  }
}
