import { decodeNumber } from '../../cypher/decode.js';
import type { Wanted } from '../../cypher/read/frontier.js';
import { covers, type Selection } from '../../cypher/read/selection.js';
import type { LinkShape, Shape } from '../../cypher/read/shape.js';
import { modelForLabels } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Home, Id } from '../entity/state.js';
import { createStored, fieldsOf, type Stateful, stateOf } from '../entity/stateful.js';
import { LimitError } from '../errors.js';
import { type OpenLink, openLink } from './links.js';

/** What was read of one relation of one object. */
export interface ReadRelation {
  readonly shape: LinkShape;
  readonly links: OpenLink[];
  readonly totals: unknown;
}

/** What was read of one object. Nothing reaches the object until the whole read has succeeded. */
export interface Entry {
  readonly object: Stateful;
  /** It was made by this read, not given to it. */
  readonly fresh: boolean;
  /** Each row that stood for it, with its shape; the first one gives the properties. */
  readonly rows: [Shape, unknown[]][];
  /** By position. */
  readonly relations: (ReadRelation | undefined)[];
  home: Home | null;
}

interface Reference {
  readonly link: OpenLink;
  readonly shape: LinkShape;
  readonly owner: Stateful;
  readonly id: Id;
}

export function tooManyObjects(maxObjects: number): LimitError {
  const fix = 'Narrow it with depth or include, read it with stream, or raise maxObjects.';
  return new LimitError(`The read would load more than ${maxObjects} objects. ${fix}`);
}

/** Turns rows into a graph in which each stored object is one instance. */
export class Assembly {
  readonly entries: Entry[] = [];
  readonly #identity = new Map<ModelSchema, Map<Id, Entry>>();
  readonly #offered = new Map<Selection, Map<Id, [Shape, unknown[]]>>();
  #waiting: Reference[] = [];

  /** `given` are objects already in memory, which stand for their stored objects. */
  constructor(
    private readonly maxObjects: number,
    given: Iterable<Stateful> = [],
  ) {
    for (const object of given) {
      const { model, id } = stateOf(object);
      const [known, key] = [this.#known(model), id ?? (fieldsOf(object).id as Id)];
      if (!known.has(key)) known.set(key, { object, fresh: false, rows: [], relations: [], home: null });
    }
  }

  /** Takes in the row of an object that is part of the result. */
  add(shape: Shape, row: unknown[]): Entry {
    const entry = this.#entryFor(shape, row);
    if (entry.rows.some(([other]) => other === shape)) return entry;
    if (entry.rows.push([shape, row]) === 1 && this.entries.push(entry) > this.maxObjects) {
      throw tooManyObjects(this.maxObjects);
    }
    const { relations } = stateOf(entry.object).model;
    for (const link of shape.links) {
      const { relation } = link.step;
      // The shape covers a whole family, and this object may be of a class without that relation.
      if (relations[relation.position] !== relation) continue;
      const links = (row[link.at] as unknown[]).map((member) => this.#addMember(entry.object, link, member));
      entry.relations[relation.position] ??= { shape: link, links, totals: row[link.totalsAt] };
    }
    return entry;
  }

  /** Keeps a row for when another one points at its object. */
  offer(shape: Shape, row: unknown[]): void {
    const { selection } = shape;
    const rows = this.#offered.get(selection) ?? this.#offered.set(selection, new Map()).get(selection)!;
    rows.set(decodeNumber(row[shape.idAt]) as Id, [shape, row]);
  }

  /** Follows every reference that has a row, and returns those that have none. */
  resolve(): Wanted[] {
    const unresolved: Reference[] = [];
    // Taking in a row adds references, which this same loop then meets; so no chain deepens the stack.
    for (const reference of this.#waiting) {
      const { to, relation } = reference.shape.step;
      let entry = this.#known(to.model).get(reference.id);
      if (!entry?.rows.some(([{ selection }]) => covers(selection, to))) {
        const offered = this.#offered.get(to)?.get(reference.id);
        entry = offered && this.add(...offered);
      }
      if (!entry) unresolved.push(reference);
      else {
        reference.link.target = entry.object;
        if (relation.owned) entry.home ??= { owner: reference.owner, relation };
      }
    }
    this.#waiting = unresolved;
    const wanted = new Map<Selection, { anchored: boolean; ids: Set<Id> }>();
    for (const { shape, id } of unresolved) {
      const { to, relation } = shape.step;
      const group = wanted.get(to) ?? wanted.set(to, { anchored: false, ids: new Set() }).get(to)!;
      group.anchored ||= !relation.owned;
      group.ids.add(id);
    }
    return [...wanted].map(([selection, { anchored, ids }]) => ({ selection, anchored, ids: [...ids] }));
  }

  /** Gives up on objects that were asked for and not found. It returns whether any of them was owned. */
  abandon({ selection, ids }: Wanted): boolean {
    const offered = this.#offered.get(selection);
    const missing = new Set(ids.filter((id) => !offered?.has(id)));
    if (missing.size === 0) return false;
    this.#waiting = this.#waiting.filter(({ shape, id }) => shape.step.to !== selection || !missing.has(id));
    return !selection.model.persistent;
  }

  /** The ids of the objects that need no further row for this selection. */
  satisfied(selection: Selection): Id[] {
    const ids = new Set(this.#offered.get(selection)?.keys());
    for (const [id, { rows }] of this.#known(selection.model)) {
      if (rows.some(([shape]) => covers(shape.selection, selection))) ids.add(id);
    }
    return [...ids];
  }

  #known({ base }: ModelSchema): Map<Id, Entry> {
    return this.#identity.get(base) ?? this.#identity.set(base, new Map()).get(base)!;
  }

  #entryFor({ selection: { model }, idAt, labelsAt }: Shape, row: unknown[]): Entry {
    const id = decodeNumber(row[idAt]) as Id | null;
    const known = this.#known(model);
    let entry = id === null ? undefined : known.get(id);
    if (!entry) {
      const object = createStored(labelsAt < 0 ? model : modelForLabels(model, row[labelsAt] as string[]));
      stateOf(object).id = id;
      fieldsOf(object).id = id;
      entry = { object, fresh: true, rows: [], relations: [], home: null };
      if (id !== null) known.set(id, entry);
    }
    return entry;
  }

  #addMember(owner: Stateful, shape: LinkShape, member: unknown): OpenLink {
    const link = openLink(shape, member);
    if (shape.inline) {
      const entry = this.add(shape.inline, member as unknown[]);
      entry.home ??= { owner, relation: shape.step.relation };
      link.target = entry.object;
    } else {
      const id = decodeNumber(shape.hasPosition || shape.edge ? (member as unknown[])[0] : member) as Id | null;
      if (id !== null) this.#waiting.push({ link, shape, owner, id });
    }
    return link;
  }
}
