import { buildSelection } from '../../cypher/read/include.js';
import { sameValue } from '../../decorators/realms.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { gone, loadSelection } from '../reading/load.js';
import type { Operation } from '../session/operation.js';
import { describeObject } from '../state/aggregates.js';
import { addTo } from '../state/appearances.js';
import { snapshotOf } from '../state/copy-value.js';
import { onePerMember } from '../state/edges.js';
import { sameMembers } from '../state/held.js';
import { isLoaded, NO_LINKS, slotOf } from '../state/slots.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { takeBack } from '../state/undo.js';
import { readsToReplace } from '../state/withheld.js';
import { rulesOf } from '../validation/rules.js';
import { Ends } from './ends.js';
import { GrantedWishes } from './grant-wishes.js';
import {
  checkParentWritable,
  linksFromOwner,
  ownerFields,
  type ParentField,
  pathOf,
  type Wish,
  wishesOf,
} from './parent-wishes.js';
import { dropRepeats, joinUndirected } from './same-edges.js';
import { pathIn } from './validate-graph.js';
import type { Walk } from './walk.js';

type Reads = Map<RelationSchema, Stateful[]>;

/** What some wishes ask for, in a form that shows whether a hook has changed that since. */
function summaryOf(wishes: readonly Wish[]): { objects: unknown[]; values: unknown[] } {
  const edges = wishes.flatMap(({ edge, known }) =>
    [edge, ...known.map((link) => link.edge)].filter((each) => each !== null),
  );
  return {
    objects: wishes.flatMap(({ action, parent, field }) => [action, parent, field.child]),
    values: edges.map((edge) =>
      stateOf(edge).model.properties.map((each) => snapshotOf(each, fieldsOf(edge)[each.name])),
    ),
  };
}

/** A `@Parent` that was assigned without having been loaded. Its owner in memory may tell what it held. */
function noteUnread(reads: Reads, { child, relation }: ParentField): void {
  const { heldBy, status, slots } = stateOf(child);
  const slot = slotOf(child, relation);
  const isOwned = relation.inverse!.owned;
  const fromOwner = isOwned ? linksFromOwner(child) : undefined;
  if (status !== 'stored') slot.links ??= NO_LINKS;
  else if (fromOwner) slot.links ??= heldBy!.relation === relation.inverse ? onePerMember(fromOwner) : NO_LINKS;
  else if (!isOwned || !ownerFields(child).some(({ position }) => slots[position]?.links?.length)) {
    for (const each of isOwned ? ownerFields(child) : [relation])
      if (!slots[each.position]?.links) addTo(reads, each, child);
  } else slot.links ??= NO_LINKS;
}

/** A validator can judge only the whole of a list, and a shared single child may have edges beside the known one. */
function needsReading({ parent, relation, known }: Wish): boolean {
  if (isLoaded(parent, relation)) return false;
  const mayHaveMore = !relation.list && !relation.owned && known.length > 0;
  return mayHaveMore || relation.required || rulesOf(stateOf(parent).model).has(relation.name);
}

/**
 * Brings the graph of one push to the form that is planned: each change to a `@Parent` stands in the parent's own
 * `@Child`, and each edge of a unique relation stands once. What it does can be taken back.
 */
export class Settlement {
  readonly ends = new Ends();
  /** A field stays here once it has been met, since granting its wishes may take its object out of the graph. */
  readonly #fields = new Map<Stateful, ParentField[]>();
  readonly #undo: (() => void)[] = [];
  #granted: GrantedWishes[] = [];
  #summary = summaryOf([]);

  /** Does what is needed next. It returns `false` if the walk is settled, and waits only to read. */
  step(operation: Operation, walk: Walk): Promise<unknown> | boolean {
    let changed = false;
    for (const visit of walk.unsettled) {
      const { object: child, relations, parents } = visit;
      for (const change of [...relations, ...parents]) {
        if (!change.relation.unique) continue;
        if (
          dropRepeats(this.#undo, change) ||
          (change.relation.direction === 'both' && joinUndirected(this.#undo, child, change))
        )
          changed = true;
      }
      for (const { relation } of parents) {
        if (this.#fields.get(child)?.some((each) => each.relation === relation)) continue;
        const field = { child, relation, path: pathIn(walk, visit) };
        checkParentWritable(operation, relation);
        addTo(this.#fields, child, field);
      }
    }
    if (changed || this.#fields.size === 0) return changed;
    const reads: Reads = new Map();
    for (const field of [...this.#fields.values()].flat()) noteUnread(reads, field);
    const wishes = reads.size > 0 ? [] : this.#wishes();
    for (const wish of wishes) if (needsReading(wish)) addTo(reads, wish.relation, wish.parent);
    if (reads.size > 0) return this.#read(operation, reads);
    const [was, now] = [this.#summary, summaryOf(wishes)];
    const holds = sameMembers(was.objects, now.objects) && sameValue(was.values, now.values);
    if (!holds || this.#granted.some(({ isInPlace }) => !isInPlace)) return this.#grant(wishes);
    for (const [object, gains] of this.ends.placed) {
      if (gains && !walk.visits.has(object))
        throw new UsageError(`${describeObject(object)} cannot be put inside something that it owns.`);
    }
    return false;
  }

  /** Leaves the objects as the application had them. */
  takeBack(): void {
    this.#ungrant();
    takeBack(this.#undo);
  }

  #ungrant(): void {
    for (const each of this.#granted.splice(0)) each.takeBack();
    this.ends.clear();
    this.#summary = summaryOf([]);
  }

  /** Call it once the changes are stored. */
  release(): void {
    for (const each of this.#granted) each.release();
  }

  #wishes(): Wish[] {
    return [...this.#fields.values()].flat().flatMap(wishesOf);
  }

  async #read(operation: Operation, reads: Reads): Promise<void> {
    this.#ungrant();
    const reader = operation.with({ useCache: false });
    for (const [relation, objects] of reads) {
      const selection = buildSelection(relation.model, { include: [relation.name] });
      for (const [group, options] of readsToReplace(relation, objects)) {
        const [missing] = await loadSelection(reader.with(options), group, () => selection, {
          maxObjects: Number.POSITIVE_INFINITY,
        });
        if (missing) throw gone(missing);
      }
    }
  }

  #grant(wishes: readonly Wish[]): true {
    this.#ungrant();
    const { names, placed } = this.ends;
    const byParent = new Map<Stateful, Map<RelationSchema, Wish[]>>();
    for (const wish of wishes) {
      const { action, parent, relation, field } = wish;
      if (stateOf(parent).status === 'dropped') continue;
      addTo(byParent.get(parent) ?? byParent.set(parent, new Map()).get(parent)!, relation, wish);
      if (!names.has(parent)) names.set(parent, pathOf(field));
      if (!relation.owned || action === 'edit') names.set(field.child, field.path);
      else if (action === 'add' && placed.get(field.child)) {
        throw new UsageError(
          `${pathOf(field)}: ${describeObject(field.child)} is owned, so it can have only one parent.`,
        );
      } else placed.set(field.child, action === 'add' || placed.get(field.child) === true);
    }
    const again = (): void => void this.#grant(this.#wishes());
    for (const [parent, byRelation] of byParent) {
      for (const [relation, own] of byRelation) {
        const granted = new GrantedWishes(parent, relation, own, again);
        this.#granted.push(granted);
        granted.grant();
        for (const { field } of own) this.ends.ask(granted.slot, field.child);
      }
    }
    this.#summary = summaryOf(wishes);
    return true;
  }
}
