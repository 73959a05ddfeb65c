import type { RelationSchema } from '../../decorators/schema.js';
import { ConflictError, UsageError } from '../errors.js';
import { describeObject } from '../state/aggregates.js';
import { addTo } from '../state/appearances.js';
import { edgeObjects, everyLink, onePerMember } from '../state/edges.js';
import { append, holdMembers } from '../state/held.js';
import { factsOf, memberKey, placeAmong, showAtOtherEnds } from '../state/other-ends.js';
import { isLoaded, membersIn, NO_LINKS, newSlot, slotOf } from '../state/slots.js';
import type { Link, Slot } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { assign, takeBack } from '../state/undo.js';
import { type ParentField, pathOf, type Wish } from './parent-wishes.js';
import { copyEdgeChanges } from './same-edges.js';

function disagreement(parent: Stateful, field: ParentField): ConflictError {
  const both = `${describeObject(parent)} and ${describeObject(field.child)}`;
  return new ConflictError(
    `${pathOf(field)}: ${both} were read at different times, and disagree. Pull them, and make the change again.`,
  );
}

/** The wishes for one `@Child` of one parent, made as changes to its slot. */
export class GrantedWishes {
  readonly slot: Slot;
  readonly #undo: (() => void)[] = [];
  /** The slot in whose place a borrowed one stands. */
  readonly #unloaded: Slot | undefined;
  #links: Slot['links'];

  /** `onReplaced` is called if a read puts a loaded slot in place of a borrowed one. */
  constructor(
    private readonly parent: Stateful,
    private readonly relation: RelationSchema,
    private readonly wishes: readonly Wish[],
    onReplaced: () => void,
  ) {
    const { slots } = stateOf(parent);
    const present = slots[relation.position];
    // A single child that gains a member is read by the push, like any that is assigned without having been loaded.
    const borrows =
      !isLoaded(parent, relation) &&
      !present?.borrowed &&
      (relation.list || wishes.some(({ known }) => known.length > 0));
    this.#unloaded = present;
    if (borrows) {
      const part = relation.list && { nextPosition: 0, filtered: true };
      slots[relation.position] = { ...newSlot(NO_LINKS), ...part, borrowed: onReplaced };
    }
    this.slot = slotOf(parent, relation);
  }

  /** Whether the parent still has the slot that was changed. */
  get isInPlace(): boolean {
    return stateOf(this.parent).slots[this.relation.position] === this.slot;
  }

  grant(): void {
    try {
      this.#changeMembers(this.#matchEdges());
    } finally {
      this.#links = this.slot.links;
    }
  }

  /** Takes the changes back, unless a push that a hook made has stored them. */
  takeBack(): void {
    if (!this.#links || this.slot.links === this.#links) takeBack(this.#undo);
    this.release();
  }

  /** Makes a borrowed relation not loaded again. */
  release(): void {
    if (this.slot.borrowed && this.isInPlace) stateOf(this.parent).slots[this.relation.position] = this.#unloaded;
  }

  /** Finds the parent's own link for each edge that a child knows, or else adds one. It returns the links by member. */
  #matchEdges(): Map<unknown, Link[]> {
    const { slot, relation, parent } = this;
    const stored = new Map<unknown, Link[]>();
    for (const link of everyLink(slot.links ?? NO_LINKS)) addTo(stored, memberKey(link.target), link);
    const missing: Link[] = [];
    for (const { field, known, action } of slot.links ? this.wishes : []) {
      const { child } = field;
      const [first, second] = relation.list ? NO_LINKS : slot.links!;
      if (second && (action === 'lose' || (action === 'edit' && memberKey(first.target) !== memberKey(child)))) {
        const fix = `Assign its ${relation.name}, which replaces them all.`;
        throw new UsageError(
          `${pathOf(field)}: ${describeObject(parent)} has several edges for its single ${relation.name}. ${fix}`,
        );
      }
      const waiting = [...(stored.get(memberKey(child)) ?? [])];
      const isWhole = slot.nextPosition === undefined && !slot.borrowed;
      for (const link of known) {
        const at = placeAmong(waiting, factsOf(link));
        const [own] = at >= 0 || isWhole ? waiting.splice(Math.max(at, 0), 1) : [];
        if (!own && isWhole) throw disagreement(parent, field);
        if (!own) missing.push({ target: child, position: link.position, edge: link.edge });
        else if (action === 'edit' && link.edge) copyEdgeChanges(this.#undo, relation, link.edge, own.edge!);
      }
      const state = stateOf(child);
      if (relation.owned && action === 'lose' && state.heldBy?.owner !== parent)
        assign(this.#undo, state, { heldBy: { owner: parent, relation } });
    }
    if (missing.length > 0) append(this.#undo, slot, relation.unique ? onePerMember(missing) : missing);
    return stored;
  }

  #changeMembers(stored: ReadonlyMap<unknown, Link[]>): void {
    const { slot, relation, parent } = this;
    const held = membersIn(slot, relation) ?? [];
    const heldEdges = relation.edge && edgeObjects(parent, relation, held);
    const lost = new Set(
      this.wishes.flatMap(({ action, field }) => (action === 'lose' ? [memberKey(field.child)] : [])),
    );
    let members = held.flatMap((member, at) =>
      lost.has(memberKey(member)) ? [] : [{ member, edge: heldEdges?.[at] ?? null }],
    );
    let changed = members.length < held.length;
    const present = new Map(members.toReversed().map((each) => [memberKey(each.member), each]));
    let added = 0;
    for (const { action, field, edge } of this.wishes) {
      if (action !== 'add') continue;
      const [key, member] = [memberKey(field.child), field.child];
      const there = present.get(key);
      if (!relation.list && added++ > 0) {
        throw new ConflictError(
          `${pathOf(field)}: two objects were given ${describeObject(parent)}, whose ${relation.name} holds one.`,
        );
      }
      if (there?.edge && edge) copyEdgeChanges(this.#undo, relation, edge, there.edge);
      const [link] = (there && stored.get(key)) || [];
      if (link && !slotOf(member, field.relation).filtered) throw disagreement(parent, field);
      // The child's side has only a part of its parents, and this edge is among the others.
      if (link) showAtOtherEnds(null, [{ owner: parent, relation, member, before: null, after: link, asked: true }]);
      if (there) continue;
      if (!relation.list) members = [];
      members.push({ member, edge });
      present.set(key, members.at(-1)!);
      changed = true;
    }
    if (changed)
      holdMembers(
        this.#undo,
        slot,
        relation,
        members.map(({ member }) => member),
        relation.edge && members.map(({ edge }) => edge!),
      );
  }
}
