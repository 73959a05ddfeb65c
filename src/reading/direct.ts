import { decodeNumber, decodeValue } from '../../cypher/decode.js';
import type { Wanted } from '../../cypher/read/frontier.js';
import type { Selection } from '../../cypher/read/selection.js';
import { type LinkShape, type Shape, selectionsFrom } from '../../cypher/read/shape.js';
import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Connection } from '../connection/connection.js';
import { NO_LINKS, newSlot } from '../entity/slots.js';
import { type Id, type Link, ObjectState, type Slot } from '../entity/state.js';
import { createWith, fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';
import { type Collector, type References, tooManyObjects } from './collector.js';
import { buildSlot } from './fill.js';
import type { OpenLink } from './links.js';
import { newAggregate } from './roots.js';

/** One object of the read. It is made when it is first pointed at, and is empty until its row comes. */
interface Made {
  readonly object: Stateful;
  readonly state: ObjectState;
  /** That of its row, once that has come. */
  shape: Shape | null;
}

type Table = Map<Id, Made>;

/**
 * The models of a selection, if `DirectAssembly` can build it: each is loaded in one way only and has no subclasses,
 * and the steps are whole `@Child` relations with no edge properties.
 */
export const directModels = memoised((root: Selection): readonly ModelSchema[] | null => {
  const selections = root.model.persistent && selectionsFrom(root);
  if (!selections) return null;
  const isPlain = ({ model, steps, counts }: Selection): boolean =>
    familyOf(model.base).length === 1 &&
    counts.length === 0 &&
    steps.every(({ relation, filter }) => relation.kind === 'child' && !relation.edge && !filter);
  const models = new Set(selections.map(({ model }) => model));
  return models.size === selections.length && selections.every(isPlain) ? [...models] : null;
});

/**
 * Builds each object straight from its row, with none of the notes that `Assembly` keeps. It serves the reads in which
 * nobody can see an object before the end: none is in memory already, and no hook or access rule takes part.
 */
export class DirectAssembly implements Collector {
  readonly #all: Made[] = [];
  readonly #tables = new Map<Selection, Table>();
  /** How many objects are still empty. */
  #empty = 0;
  /** Relations that are not simply their members at the positions from 0. */
  readonly #irregular: References[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly maxObjects: number,
  ) {}

  get size(): number {
    return this.#all.length - this.#empty;
  }

  addRoot(shape: Shape, row: unknown[]): Stateful {
    return this.#fill(this.#table(shape.selection), shape, row).object;
  }

  offer(shape: Shape, rows: readonly unknown[][]): void {
    if (rows.length === 0) return;
    const table = this.#table(shape.selection);
    for (const row of rows) if (row[shape.idAt] !== null) this.#fill(table, shape, row);
  }

  resolve(): Wanted[] {
    const wanted: Wanted[] = [];
    if (this.#empty === 0) {
      for (const { owner, shape, links } of this.#irregular) {
        stateOf(owner).slots[shape.step.relation.position] = buildSlot({ shape, links: [...links], totals: null });
      }
      return wanted;
    }
    for (const [selection, table] of this.#tables) {
      const ids: Id[] = [];
      for (const [id, { shape }] of table) if (!shape) ids.push(id);
      if (ids.length > 0) wanted.push({ selection, anchored: false, ids });
    }
    return wanted;
  }

  abandon({ selection, ids }: Wanted): boolean {
    const table = this.#table(selection);
    const missing = ids.filter((id) => !table.get(id)!.shape);
    if (missing.length === 0) return false;
    if (!selection.model.persistent) return true;
    this.#unlink(new Set(missing.map((id) => table.get(id)!.object)));
    for (const id of missing) table.delete(id);
    this.#empty -= missing.length;
    return false;
  }

  satisfied(selection: Selection): Id[] {
    const ids: Id[] = [];
    for (const [id, { shape }] of this.#table(selection)) if (shape) ids.push(id);
    return ids;
  }

  /** Empties the links to objects that were removed between two statements. */
  #unlink(gone: ReadonlySet<unknown>): void {
    for (const { object: owner, shape, state } of this.#all) {
      for (const link of shape?.links ?? []) {
        const links = state.slots[link.step.relation.position]!.links as readonly OpenLink[];
        if (!links.some(({ target }) => gone.has(target))) continue;
        for (const each of links) if (gone.has(each.target)) each.target = null;
        this.#irregular.push({ links, shape: link, owner });
      }
    }
  }

  #table(selection: Selection): Table {
    return this.#tables.get(selection) ?? this.#tables.set(selection, new Map()).get(selection)!;
  }

  #made(table: Table, model: ModelSchema, id: Id | null): Made {
    let made = table.get(id!);
    if (made) return made;
    if (this.#all.length >= this.maxObjects) throw tooManyObjects(this.maxObjects);
    const state = new ObjectState(model);
    made = { object: createWith(state), state, shape: null };
    state.id = id;
    state.connection = this.connection;
    if (id !== null) table.set(id, made);
    this.#all.push(made);
    this.#empty++;
    return made;
  }

  #fill(table: Table, shape: Shape, row: unknown[]): Made {
    const { properties, links, versionAt, selection } = shape;
    const id = decodeNumber(row[shape.idAt]) as Id | null;
    const made = this.#made(table, selection.model, id);
    if (made.shape) return made;
    made.shape = shape;
    this.#empty--;
    const { object, state } = made;
    const fields = fieldsOf(object);
    fields.id = id;
    for (let at = 0; at < properties.length; at++) fields[properties[at].name] = decodeValue(properties[at], row[at]);
    // Keeping a row with relations would keep all the rows inside it.
    state.stored = links.length === 0 ? row : row.slice(0, properties.length);
    if (versionAt >= 0) state.aggregate = newAggregate(selection.model, id!, row[versionAt], object);
    for (const link of links) state.slots[link.step.relation.position] = this.#slot(object, link, row[link.at] as []);
    return made;
  }

  #slot(owner: Stateful, shape: LinkShape, members: readonly unknown[]): Slot {
    const count = members.length;
    if (count === 0) return newSlot(NO_LINKS);
    const { inline, hasPosition, step } = shape;
    const { relation, to } = step;
    const table = this.#table(to);
    const home = relation.owned ? { owner, relation } : null;
    const links = new Array<OpenLink>(count);
    let regular = hasPosition || count === 1;
    let free = 0;
    for (let at = 0; at < count; at++) {
      const member = members[at] as unknown[];
      const id = inline ? member[inline.idAt] : hasPosition ? member[0] : member;
      // Only an owned object that is inside its owner's row can do without an id.
      let made: Made | null = null;
      if (inline && (home || id !== null)) made = this.#fill(table, inline, member);
      else if (id !== null) made = this.#made(table, to.model, decodeNumber(id) as Id);
      if (!made) regular = false;
      else if (home) made.state.home ??= home;
      const position = hasPosition ? (decodeNumber(member[inline ? inline.width : 1]) as number | null) : null;
      // Each link goes straight to its place, if it has one. The others take what is left, and are sorted later.
      let place = hasPosition ? position : at;
      if (typeof place !== 'number' || place >>> 0 !== place || place >= count || links[place] !== undefined) {
        regular = false;
        while (links[free] !== undefined) free++;
        place = free;
      }
      links[place] = { target: made?.object ?? null, position, edge: null };
    }
    if (!regular) this.#irregular.push({ links, shape, owner });
    return newSlot(links as Link[]);
  }
}
