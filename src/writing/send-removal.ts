import { encodeId } from '../../cypher/encode.js';
import { compileWrite } from '../../cypher/write/compile.js';
import { emptyPlan, type StoredNode, storedNode, type WritePlan } from '../../cypher/write/plan.js';
import { restrictingRelations } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { NotFoundError } from '../errors.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { newToken, type WriteMark } from '../session/write-mark.js';
import { aggregateOf, describeObject } from '../state/aggregates.js';
import type { Aggregate, Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { noteDeletion } from './deleted.js';
import { errorFor } from './faults.js';
import { expectAsRead } from './keyless.js';
import { type Observed, writeObserved } from './observed-write.js';
import { labelsOfNode } from './plan-labels.js';

/** The objects in memory that a remove concerns. */
export interface Removed {
  /** Those that were read for it, and the caller's own instances, each owners first. */
  readonly instances: readonly (readonly Stateful[])[];
  /** The application holds some of what they own, and may yet put that somewhere else. */
  readonly held: boolean;
  readonly observed?: Observed;
  /** The caller's instance of the one object, if that has not been read again. */
  readonly asRead?: Stateful | undefined;
  /** As `removedLater` in a plan. */
  readonly later?: readonly unknown[] | undefined;
  /** Gets those that another parent has kept. */
  readonly spared: Set<Stateful>;
}

/** Sends the statement. If a node was not there, nothing was deleted, and it returns that node. */
async function sendRemoval(
  operation: Operation,
  plan: WritePlan,
  writeMark: WriteMark,
  removed: Removed | undefined,
): Promise<StoredNode | null> {
  plan.reportsDeleted = removed?.held ?? false;
  plan.removedLater = removed?.later ?? [];
  const { statement, faultIn } = compileWrite(plan, operation.connection.models);
  const options = { writeMark, refused: (rows: Rows) => faultIn(rows) !== null };
  const rows = await (removed?.observed
    ? writeObserved(operation, statement, options, removed.observed)
    : operation.write(statement, options));
  const fault = faultIn(rows);
  if (!fault) {
    for (const objects of removed?.instances ?? [])
      for (const each of noteDeletion(rows, objects)) removed!.spared.add(each);
    return null;
  }
  const error = errorFor(fault);
  if (!('node' in fault) || !(error instanceof NotFoundError)) throw error;
  return fault.node;
}

/** Deletes those of some shared objects that are still there, and returns whether there were any. */
export async function removeShared(
  operation: Operation,
  model: ModelSchema,
  given: readonly Id[],
  removed?: Removed,
): Promise<boolean> {
  for (const relation of restrictingRelations(model)) operation.use(relation.model);
  for (let ids = given; ids.length > 0; ) {
    const plan = emptyPlan();
    for (const id of ids) {
      const node = storedNode(model.base, id, true);
      if (model.id.keyless) labelsOfNode(node).expect.push(model.base.label);
      else node.expect = { [model.id.storedName]: encodeId(id) };
      if (model.id.keyless && removed?.asRead) expectAsRead(node, removed.asRead);
      plan.stored.push(node);
      plan.removed.push({ node, model });
    }
    const missing = await sendRemoval(
      operation,
      plan,
      { kind: model.base, id: ids[0], version: null, token: '' },
      removed,
    );
    if (!missing) return true;
    ids = ids.filter((id) => id !== missing.id);
  }
  return false;
}

/** Removing an owned object is a change to its aggregate, which is locked already. */
export async function removeOwned(
  operation: Operation,
  model: ModelSchema,
  objects: readonly Stateful[],
  removed: Removed,
): Promise<void> {
  const plan = emptyPlan();
  const roots = new Map<Aggregate, StoredNode>();
  const token = newToken();
  for (const object of objects) {
    const aggregate = aggregateOf(object)!;
    const node = storedNode(model.base, stateOf(object).id!, false);
    plan.stored.push(node);
    plan.removed.push({ node, model });
    // An object with no owner is its own root, and there is no version to move.
    if (roots.has(aggregate) || (aggregate.kind === model.base && aggregate.id === node.id)) continue;
    const root = storedNode(aggregate.kind, aggregate.id, true);
    // A remove hook may have pushed the aggregate since it was read, so the version is not assumed.
    root.nextVersion = true;
    root.set = { _write: token };
    roots.set(aggregate, root);
    plan.stored.push(root);
  }
  const [first] = roots.keys();
  const { kind, id } = first ?? plan.stored[0];
  if (await sendRemoval(operation, plan, { kind, id, version: first ? first.version + 1 : null, token }, removed)) {
    throw new NotFoundError(`${describeObject(objects[0])} was removed or given a new id by a hook.`);
  }
}
