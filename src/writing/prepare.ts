import { buildSelection } from '../../cypher/read/include.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { ConflictError, NotFoundError, UsageError } from '../errors.js';
import { hasHook } from '../hooks/call-hooks.js';
import { loadSelection } from '../reading/load.js';
import type { Operation } from '../session/operation.js';
import { describeObject, withOwned } from '../state/aggregates.js';
import { fits, lostLinks } from '../state/diff.js';
import { checkReplaced, hasReplaced } from '../state/replaced.js';
import { membersOf } from '../state/slots.js';
import type { Link } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { readsToReplace } from '../state/withheld.js';
import { checkWhole, placeCopies } from './copy.js';
import { deletedContent, sparedAmong } from './deleted.js';
import { UnseenParts } from './unseen-parts.js';
import { pathIn } from './validate-graph.js';
import type { Walk } from './walk.js';
import { checkHooksCanSee, isIncomplete, loadWhole } from './whole.js';
import { readWholeOrders } from './whole-order.js';

const NONE: ReadonlySet<Stateful> = new Set();
const UNLIMITED = { maxObjects: Number.POSITIVE_INFINITY };

/** The owned objects that a push deletes, as far as they are in memory. */
export function droppedBy({ changed, visits, onlyAdds }: Walk): ReadonlySet<Stateful> {
  if (onlyAdds) return NONE;
  const lost: Link[] = [];
  for (const { relations } of changed) {
    for (const each of relations) if (each.relation.owned) for (const link of lostLinks(each)) lost.push(link);
  }
  if (lost.length === 0) return NONE;
  const isMoved = (object: Stateful): boolean => visits.get(object)?.moved === true;
  const left = lost.map(({ target }) => target).filter((each) => !isMoved(each));
  return new Set(withOwned(left, isMoved));
}

/** The objects and all that they now own in memory. */
function withMembers(objects: readonly Stateful[]): Set<Stateful> {
  const found = new Set(objects);
  for (const object of found) {
    for (const relation of stateOf(object).model.relations) {
      for (const member of (relation.owned && membersOf(object, relation)) || [])
        if (fits(member, relation)) found.add(member);
    }
  }
  return found;
}

/** Refuses a new link to a removed object. */
export function checkNoneGone(walk: Walk): void {
  for (const { from, relation, index, object } of walk.gone) {
    const path = pathIn(walk, from, relation.list ? `${relation.name}.${index}` : relation.name);
    throw new NotFoundError(`${path}: ${describeObject(object)} was removed, so nothing can link to it.`);
  }
}

/** Refuses what no push can write. */
export function checkPushable({ connection }: Operation, walk: Walk): void {
  checkNoneGone(walk);
  for (const { object, state, place } of walk.all) {
    const { status, model } = state;
    if (!place && (status === 'removed' || status === 'dropped'))
      throw new NotFoundError(`${describeObject(object)} was removed.`);
    if (hasReplaced(object)) checkReplaced(object, (child) => walk.visits.has(child));
    if (status === 'dropped' && !deletedContent(object)) checkWhole(object);
    if (!place && status === 'new' && !model.persistent) {
      throw new UsageError(
        `${model.name} is owned, so a new one cannot be pushed alone. Put it in a parent and push that.`,
      );
    }
    if (
      status === 'stored' &&
      state.connection &&
      state.connection !== connection &&
      state.connection.target !== connection.target &&
      !state.connection.closed
    ) {
      throw new UsageError(
        `${describeObject(object)} was read from another database than the one that this push writes to.`,
      );
    }
  }
}

/** Gets a graph ready to be planned: what the push needs is loaded, and each owned object is in one place. */
export class Preparation {
  /** Objects that are dropped, and that another parent keeps. */
  #spared = NONE;
  readonly #unseen: UnseenParts;
  /** Old members of relations that the application never loaded, and so cannot put anywhere. */
  readonly #unheld = new Set<Stateful>();
  readonly #completed = new Set<Stateful>();
  #asked = NONE;

  /**
   * `watched`: hooks or observers need to see every object that is deleted. `caller` is the call outside any
   * transaction that was opened only for this push.
   */
  constructor(
    private readonly operation: Operation,
    private readonly watched: boolean,
    private readonly undo: (() => void)[],
    private readonly caller = operation,
  ) {
    this.#unseen = new UnseenParts(operation, ['beforeRemove', 'afterRemove', 'afterCommit']);
  }

  /** Reads or copies what is needed next. It returns `false` if nothing is needed, and waits only to read. */
  step(walk: Walk): Promise<unknown> | boolean {
    const further = (!walk.onlyAdds || walk.copies.length > 0) && this.#fetch(walk);
    if (further) return further;
    checkPushable(this.operation, walk);
    return false;
  }

  /** The objects whose remove hooks fire, as far as that is known before the write. */
  deletedBy(walk: Walk): Stateful[] {
    const dropped = droppedBy(walk);
    return [...[...dropped].filter((object) => !this.#spared.has(object)), ...this.unseenBelow(dropped)];
  }

  /** What is deleted with these objects, and is not in memory. */
  unseenBelow(dropped: Iterable<Stateful>): Stateful[] {
    return this.#unseen.of(dropped).filter((object) => !this.#spared.has(object));
  }

  /** Whether the application may hold one of these objects. */
  mayHold(objects: ReadonlySet<Stateful>): boolean {
    for (const object of objects) if (!this.#unheld.has(object)) return true;
    return false;
  }

  #fetch(walk: Walk): Promise<unknown> | boolean {
    const unread = this.#unread(walk);
    const sources = withMembers(walk.copies.map(({ object }) => object));
    const dropped = [...droppedBy(walk)];
    const partial = [...sources, ...dropped.filter((each) => this.watched || !this.#unheld.has(each))].filter(
      (each) => !this.#completed.has(each) && isIncomplete(each),
    );
    if (partial.length > 0) return this.#complete(partial, sources);
    if (unread.size > 0) return this.#readReplaced(unread);
    if (this.watched) for (const each of dropped) checkHooksCanSee(this.operation, each);
    placeCopies(walk, this.undo);
    if (walk.copies.length > 0) return true;
    const orders = readWholeOrders(this.operation, walk.changed);
    return orders ?? (this.watched && (this.#unseen.read(dropped) ?? this.#findSpared(walk, dropped)));
  }

  /** `beforeRemove` must not fire for an object that stays. Of the unseen ones, the write does not tell which do. */
  #findSpared({ changed }: Walk, shown: readonly Stateful[]): Promise<void> | false {
    const { caller, operation } = this;
    const { listeners } = operation.connection;
    const unseen = this.#unseen.of(shown);
    const inDoubt = [...shown.filter((each) => hasHook(each, 'beforeRemove', listeners)), ...unseen];
    if (inDoubt.every((each) => this.#asked.has(each))) return false;
    const dropped = [...shown, ...unseen];
    this.#asked = new Set(dropped);
    const lost = changed.flatMap(({ state, relations }) =>
      relations.flatMap((change) =>
        lostLinks(change)
          .filter(({ target }) => this.#asked.has(target) && stateOf(target).id !== null)
          .map(({ target }) => ({ relation: change.relation, ownerId: state.id!, targetId: stateOf(target).id! })),
      ),
    );
    return sparedAmong(operation.current?.locking ? operation : caller, dropped, [], lost).then((spared) => {
      this.#spared = spared;
    });
  }

  /** Relations that were assigned without having been loaded. */
  #unread({ changed }: Walk): Map<RelationSchema, Stateful[]> {
    const unread = new Map<RelationSchema, Stateful[]>();
    for (const { object, relations, create } of changed) {
      for (const { relation, slot } of relations) {
        if (!create && !slot.links) (unread.get(relation) ?? unread.set(relation, []).get(relation)!).push(object);
      }
    }
    return unread;
  }

  async #complete(objects: readonly Stateful[], sources: ReadonlySet<Stateful>): Promise<void> {
    for (const object of objects) this.#completed.add(object);
    const missing = (await loadWhole(this.operation, objects)).find((each) => sources.has(each));
    if (missing)
      throw new ConflictError(`${describeObject(missing)} has changed since it was read, so it cannot be copied.`);
  }

  async #readReplaced(unread: ReadonlyMap<RelationSchema, Stateful[]>): Promise<void> {
    const reader = this.operation.with({ useCache: false });
    for (const [relation, owners] of unread) {
      if (owners.some((owner) => stateOf(owner).id === null)) {
        const { name, id } = relation.model;
        throw new UsageError(`A stored ${name} has no ${id.storedName}, so its ${relation.name} cannot be changed.`);
      }
      const selection = buildSelection(relation.model, { include: [relation.name] });
      let missing: Stateful | undefined;
      for (const [group, options] of readsToReplace(relation, owners))
        missing ??= (await loadSelection(reader.with(options), group, () => selection, UNLIMITED))[0];
      if (missing && stateOf(missing).model.keepId) throw new NotFoundError(`${describeObject(missing)} was removed.`);
      if (missing) throw new ConflictError(`${describeObject(missing)} has changed since it was read.`);
      const links = owners.flatMap((owner) => stateOf(owner).slots[relation.position]!.links!);
      for (const each of withOwned(links.map(({ target }) => target))) this.#unheld.add(each);
    }
  }
}
