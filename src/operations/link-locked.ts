import { decodeNumber } from '../../cypher/decode.js';
import { nextPositions } from '../../cypher/operations/list-end.js';
import { idQuery, idsQuery } from '../../cypher/query/build.js';
import { type Selection, toDepth } from '../../cypher/read/selection.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { NotFoundError } from '../errors.js';
import { readSelection } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { aggregateOf, describeObject, withOwned } from '../state/aggregates.js';
import { holdMembers, targetsOf } from '../state/held.js';
import { slotOf } from '../state/slots.js';
import type { Id, Link } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { shareDeletion } from '../writing/deleted.js';
import { lockedObject, together } from '../writing/locked.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { pushIn } from '../writing/push.js';
import { keepWhole } from '../writing/whole.js';
import type { Assignment } from './assignment.js';
import { catchUpWith } from './catch-up.js';
import { addMembers, heldAmong, idOf, type List, showLinked, showUnlinked, type Target } from './link-list.js';

/** A fresh, locked copy of the list's object that has loaded only the members with these ids. */
async function lockedCopy(
  operation: Operation,
  { object, relation }: List,
  memberIds: readonly Id[],
): Promise<Stateful> {
  const { model, id } = stateOf(object);
  const filter = { where: null, order: [], limit: null, offset: null, memberIds };
  const steps = [{ relation, to: toDepth(relation.target, 0), filter }];
  const selection: Selection = { model, depth: null, listed: true, steps, counts: [] };
  const [copy, end] = await together(
    lockedObject(operation, idQuery(model, id), selection),
    operation.with({ useCache: false }).read(nextPositions(model, [id!], relation)),
  );
  if (!copy) throw new NotFoundError(`${describeObject(object)} is not stored.`);
  slotOf(copy, relation).nextPosition = decodeNumber(end[0][1]) as number;
  return copy;
}

/** Fresh copies of the stored shared targets, so that a link does not also write their unpushed changes. */
async function resolveTargets(
  operation: Operation,
  relation: RelationSchema,
  targets: readonly Target[],
): Promise<Stateful[]> {
  const isTaken = (each: Target): each is Stateful =>
    typeof each === 'object' && (relation.owned || stateOf(each).status === 'new');
  const ids = targets.filter((each) => !isTaken(each)).map(idOf);
  const reader = operation.with({ useCache: false });
  const found =
    ids.length === 0 ? [] : await readSelection(reader, idsQuery(relation.target, ids), toDepth(relation.target, 0));
  const byId = new Map(found.map((each) => [stateOf(each).id, each]));
  return targets.map((each) => {
    const target = isTaken(each) ? each : byId.get(idOf(each));
    if (!target)
      throw new NotFoundError(
        `${relation.target.name} ${JSON.stringify(idOf(each))} is not stored, so nothing can link to it.`,
      );
    return target;
  });
}

/** A member that moves within the aggregate changes it through both copies, which then must count as one. */
function joinAggregates(fresh: Stateful, held: Stateful, targets: readonly Target[]): void {
  const ours = aggregateOf(held);
  const within = targets.some((each) => typeof each === 'object' && stateOf(each).heldBy && aggregateOf(each) === ours);
  if (within && ours?.version === aggregateOf(fresh)?.version) stateOf(fresh).aggregate = ours;
}

/** Locks and reads the list's object, and pushes that copy with the new members. */
export function linkLocked(outer: Operation, list: List, targets: readonly Target[], edge: Assignment): Promise<void> {
  const { object, relation } = list;
  return oneAtATime(outer, async (operation) => {
    const [copy, members] = await together(
      lockedCopy(operation, list, []),
      resolveTargets(operation, relation, targets),
    );
    const catchUp = catchUpWith(copy, object);
    if (relation.owned) joinAggregates(copy, object, targets);
    const slot = addMembers(copy, relation, members, edge);
    await pushIn(operation, [copy]);
    const { undo } = operation.current!;
    catchUp(undo);
    const given = new Map(
      targets.flatMap((each) => (typeof each === 'object' && !relation.owned ? [[idOf(each), each]] : [])),
    );
    const added = slot.links!.map((link): Link => ({ ...link, target: given.get(idOf(link.target)) ?? link.target }));
    showLinked(undo, list, added, slot.nextPosition!);
  });
}

/** Locks and reads the list's object with these members, and pushes that copy without them. */
export function unlinkLocked(
  outer: Operation,
  list: List,
  targets: readonly Target[],
  ids: readonly Id[],
): Promise<void> {
  const { object, relation } = list;
  return oneAtATime(outer, async (operation) => {
    const copy = await lockedCopy(operation, list, ids);
    const catchUp = catchUpWith(copy, object);
    const slot = slotOf(copy, relation);
    const members = targetsOf(slot.links!);
    holdMembers(null, slot, relation, []);
    const gone = heldAmong(list, targets, new Set(members.map(idOf)));
    if (relation.owned) await keepWhole(operation, gone);
    await pushIn(operation, [copy]);
    const { undo } = operation.current!;
    catchUp(undo);
    if (!relation.owned) return showUnlinked(undo, list, gone);
    const keyOf = (each: Stateful): string => JSON.stringify([stateOf(each).model.base.label, idOf(each)]);
    const [before, held] = [withOwned(members), withOwned(gone)];
    const kept = new Set(before.filter((each) => stateOf(each).status === 'stored').map(keyOf));
    shareDeletion(before, held);
    showUnlinked(undo, list, gone, new Set(held.filter((each) => kept.has(keyOf(each)))));
  });
}
