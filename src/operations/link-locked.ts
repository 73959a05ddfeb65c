import type { Operation } from '../session/operation.js';
import { aggregateOf, withOwned } from '../state/aggregates.js';
import { everyLink } from '../state/edges.js';
import { holdMembers, targetsOf } from '../state/held.js';
import { memberKey } from '../state/other-ends.js';
import { slotOf } from '../state/slots.js';
import type { Link } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { assign, takeBack, type UndoLog } from '../state/undo.js';
import { shareDeletion } from '../writing/deleted.js';
import { together } from '../writing/locked.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { pushIn } from '../writing/push.js';
import { keepWhole } from '../writing/whole.js';
import { catchUpWith } from './catch-up.js';
import { checkSameObjects, memberCopies, notStored, parentCopies, parentModel, storedIds } from './link-copies.js';
import {
  addMembers,
  hasProperties,
  heldAmong,
  heldById,
  idOf,
  isNew,
  type Linking,
  type List,
  linksOnce,
  type Target,
} from './link-list.js';
import { forgetCopy, showCut, showLinked, showUnlinked } from './link-show.js';

/** One parent: the object that is pushed, and the caller's own instance, or else that same object. */
interface Parent {
  readonly copy: Stateful;
  readonly list: List;
  /** The caller has no instance of it. */
  readonly isUnheld: boolean;
  /** The stored edges that the copy has read. */
  readonly before: readonly Link[];
  readonly catchUp: (undo: UndoLog) => void;
}

function parentsOf({ named, relation, parents }: Linking, copies: readonly Stateful[]): Parent[] {
  const held = heldById(named, parents);
  return copies.map((copy) => {
    const object = isNew(copy) ? copy : (held.get(idOf(copy)) ?? copy);
    const before = everyLink(slotOf(copy, relation).links!);
    const catchUp = object === copy ? () => {} : catchUpWith(copy, object);
    return { copy, list: { object, relation }, isUnheld: object === copy && !isNew(copy), before, catchUp };
  });
}

/** A member that moves within the aggregate changes it through both copies, which then must count as one. */
function joinAggregates({ copy, list }: Parent, members: readonly Target[]): void {
  const ours = aggregateOf(list.object);
  const within = members.some((each) => typeof each === 'object' && stateOf(each).heldBy && aggregateOf(each) === ours);
  if (within && ours?.version === aggregateOf(copy)?.version) stateOf(copy).aggregate = ours;
}

/** The caller's own instances of the members of some links. */
const heldEnds = ({ list }: Parent, given: readonly Target[], links: readonly Link[]): Stateful[] =>
  heldAmong(list, given, new Set(links.map(({ target }) => idOf(target))));

/** Shows that a parent has lost every edge to the members of some links. `gone` are the caller's instances of them. */
function showLost(undo: UndoLog, { list }: Parent, lost: readonly Link[], gone: readonly Stateful[]): void {
  if (!list.relation.owned) {
    showUnlinked(undo, list, gone);
    return;
  }
  const keyOf = (each: Stateful): string => JSON.stringify([stateOf(each).model.base.label, idOf(each)]);
  const [before, held] = [withOwned(targetsOf(lost)), withOwned(gone)];
  const kept = new Set(before.filter((each) => stateOf(each).status === 'stored').map(keyOf));
  shareDeletion(before, held);
  showUnlinked(undo, list, gone, new Set(held.filter((each) => kept.has(keyOf(each)))));
}

/** A parent that was new has been pushed itself, with a copy of the member. It is to hold the caller's instance. */
function holdOwn(undo: UndoLog, { object, relation }: List, copy: Stateful, own: Stateful): void {
  const slot = slotOf(object, relation);
  const links = slot.links!.map((link) => (link.target === copy ? { ...link, target: own } : link));
  assign(undo, slot, { links });
  holdMembers(undo, slot, relation, targetsOf(links), relation.edge && links.map(({ edge }) => edge!));
}

function showAdded(undo: UndoLog, linking: Linking, parent: Parent, members: readonly Stateful[]): void {
  const { relation } = linking;
  const { copy, list, before } = parent;
  const [wanted, once] = [new Set(members.map(memberKey)), linksOnce(linking)];
  const after = slotOf(copy, relation).links!;
  const isLost = ({ target }: Link): boolean => !after.some((link) => idOf(link.target) === idOf(target));
  const replaced = relation.list ? [] : before.filter(isLost);
  if (replaced.length > 0) showUnlinked(undo, list, heldEnds(parent, [], replaced));
  // With `once`, the first edge to each member is the one that the call has made or changed.
  const isWanted = ({ target }: Link): boolean => !once || wanted.delete(memberKey(target));
  const held = heldById(list, relation.owned ? [] : linking.members);
  const links = after
    .filter(isWanted)
    .map(({ target, position, edge }): Link => ({ target: held.get(idOf(target)) ?? target, position, edge }));
  // A copy that stays in the caller's `@Parent` must not seem to have only the members that were read.
  if (parent.isUnheld) stateOf(copy).slots[relation.position] = undefined;
  showLinked(undo, list, links, once);
}

/** Locks and reads the parents, and pushes those copies with the new members. */
export function linkLocked(outer: Operation, linking: Linking): Promise<void> {
  const { named, relation } = linking;
  return oneAtATime(outer, async (operation) => {
    const { undo } = operation.current!;
    const [copies, members] = await together(
      parentCopies(operation, linking, linksOnce(linking) ? storedIds(linking.members) : []),
      memberCopies(operation, linking),
    );
    const parents = parentsOf(
      linking,
      linking.parents.map((each) => {
        const copy = isNew(each) ? each : copies.get(idOf(each));
        if (!copy) throw notStored(parentModel(linking), each);
        return copy;
      }),
    );
    const [created, pushed] = [
      parents.filter(({ copy }) => isNew(copy)),
      members.filter((each) => relation.owned || isNew(each)),
    ];
    // A parent that is new is the caller's own object, so what is added to it must go if the push fails.
    const added: (() => void)[] = [];
    undo.push(() => takeBack(added));
    try {
      for (const parent of parents) {
        if (relation.owned) joinAggregates(parent, linking.members);
        addMembers(isNew(parent.copy) ? added : null, parent.copy, linking, members);
      }
      await pushIn(
        operation,
        parents.map(({ copy }) => copy),
      );
    } catch (error) {
      takeBack(added);
      throw error;
    }
    for (const { list } of created) holdOwn(undo, list, members[0], named.object);
    for (const parent of parents) {
      parent.catchUp(undo);
      // An owned member of which a copy was linked is still where it was.
      const linked = new Set(targetsOf(slotOf(parent.copy, relation).links!));
      if (parent.copy !== parent.list.object)
        forgetCopy(
          undo,
          parent.copy,
          relation,
          pushed.filter((each) => linked.has(each)),
        );
      showAdded(undo, linking, parent, members);
    }
  });
}

/** Makes the copy of a parent lose some of its edges, and keep the others as they are. */
function takeOutOfCopy({ copy, list: { relation }, before }: Parent, cut: readonly Link[]): void {
  const slot = slotOf(copy, relation);
  const lost = cut.map((link) => ({ ...link, parallel: undefined }));
  // In a list, the edges that stay count as not loaded. All those of a single child are compared, and where another
  // program has stored several, the first that stays keeps the others as its parallel ones.
  const [first, ...parallel] = relation.list ? [] : before.filter((link) => !cut.includes(link));
  slot.links = first ? [...lost, { ...first, parallel }] : lost;
  holdMembers(null, slot, relation, first ? [first.target] : [], first?.edge && [first.edge]);
}

/** Locks and reads the parents with these members, and pushes those copies without them. */
export function unlinkLocked(outer: Operation, linking: Linking): Promise<void> {
  const { named, relation, members, edge } = linking;
  const ids = storedIds(members);
  return oneAtATime(outer, async (operation) => {
    const copies = await parentCopies(operation, linking, ids);
    if (copies.size === 0 && !named.relation.inverse) throw notStored(parentModel(linking), named.object);
    const isCut = (link: Link): boolean =>
      (relation.list || ids.includes(idOf(link.target)!)) && hasProperties(link, edge);
    const changes = parentsOf(linking, [...copies.values()]).flatMap((parent) => {
      const cut = parent.before.filter(isCut);
      return cut.length > 0 ? [{ parent, cut, gone: heldEnds(parent, members, cut) }] : [];
    });
    for (const { parent, cut, gone } of changes) {
      checkSameObjects(members, new Map(cut.map(({ target }) => [idOf(target), target])));
      takeOutOfCopy(parent, cut);
      if (relation.owned) await keepWhole(operation, gone);
    }
    await pushIn(
      operation,
      changes.map(({ parent }) => parent.copy),
    );
    const { undo } = operation.current!;
    for (const { parent, cut, gone } of changes) {
      parent.catchUp(undo);
      if (edge.length > 0 && !relation.owned) showCut(undo, parent.list, gone, cut, edge);
      else showLost(undo, parent, cut, gone);
    }
  });
}
