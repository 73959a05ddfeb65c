import { decodeNumber, UNREAD } from '../../cypher/decode.js';
import type { Step } from '../../cypher/read/selection.js';
import type { Shape } from '../../cypher/read/shape.js';
import { isKindOf, modelForLabels } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { LimitError } from '../errors.js';
import type { Connection } from '../session/connection.js';
import { type Id, ObjectState } from '../state/state.js';
import { createWith, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { withhold } from '../state/withheld.js';
import type { InMemory, Merge } from './in-memory.js';
import { fillLazy, fillProperties } from './links.js';
import { newAggregate } from './roots.js';

/** One object of a read. */
export interface Entry {
  readonly id: Id | null;
  readonly object: Stateful;
  /** Where the read puts what it finds: the object's own state, or the state of its draft. */
  readonly state: ObjectState;
  /** The read has the same node as another class too, which it does if its labels are those of several. */
  readonly other: boolean;
  /** `[labels, id, version]` of its aggregate's root, if a row named that. */
  anchor: unknown;
  readonly draft: Draft | null;
}

/**
 * An object that may not change before the whole read has succeeded, because the application holds it or a retrieve
 * hook is to see it empty, is read into a state of its own.
 */
export interface Draft {
  readonly merge: Merge | 'new';
  /** By position, the step that read each relation. */
  readonly steps: (Step | undefined)[];
}

export function tooManyObjects(maxObjects: number): LimitError {
  const fix = 'Narrow it with depth or include, read it with stream, or raise maxObjects.';
  return new LimitError(`The read would load more than ${maxObjects} objects. ${fix}`);
}

/** A shape covers a model and its subclasses, so a row may have fields that its object's class lacks. */
export function hasField({ state: { model } }: Entry, field: FieldSchema): boolean {
  return model === field.model || isKindOf(model, field.model);
}

function storedProperties(
  model: ModelSchema,
  { selection, form, properties, unloaded, links }: Shape,
  row: unknown[],
): unknown[] {
  if (unloaded.length > 0)
    return model.properties.map((each) => (unloaded.includes(each) ? UNREAD : row[properties.indexOf(each)]));
  if (model !== selection.model) return model.properties.map((property) => row[properties.indexOf(property)]);
  // Keeping a row with relations would keep all the rows inside it.
  return form === 'flat' || links.length === 0 ? row : row.slice(0, model.properties.length);
}

/** Takes from a row what another row of the same object may lack. */
export function addExtras(entry: Entry, shape: Shape, row: unknown[]): void {
  const [{ state, draft, object }, { rootAt, readableAt, guarded, counts, selection }] = [entry, shape];
  if (selection.lazy) {
    for (const each of selection.lazy)
      if (hasField(entry, each)) fillLazy(draft ? null : object, state, each, row[shape.properties.indexOf(each)]);
  }
  if (rootAt >= 0) entry.anchor ??= row[rootAt];
  if (readableAt >= 0) {
    const readable = row[readableAt] as unknown[];
    const names = guarded.flatMap((field, at) => (readable[at] || !hasField(entry, field) ? [] : [field.name]));
    if (names.length > 0 && entry.draft) state.withheld = new Set([...(state.withheld ?? []), ...names]);
    else if (names.length > 0) withhold(entry.object, names);
  }
  for (let at = 0; at < counts.length; at++) {
    if (!hasField(entry, counts[at].relation)) continue;
    state.counts ??= new Map();
    state.counts.set(counts[at].relation.name, decodeNumber(row[counts[at].at]) as number);
  }
}

/** The objects of one read, with their properties: one instance for each stored object. */
export class Entries {
  readonly all: Entry[] = [];
  readonly drafts: Entry[] = [];
  /** All that was in memory when the read began. */
  readonly given: ReadonlySet<Stateful> | undefined;

  constructor(
    private readonly connection: Connection,
    readonly maxObjects: number,
    /** The objects that stand for their stored ones, in place of new instances. */
    public inMemory: InMemory | null,
  ) {
    this.given = inMemory?.objects;
  }

  /** The entry of a row's object, which is made and filled unless it is among those that the read has for its node. */
  enter(known: readonly Entry[] | null, id: Id | null, shape: Shape, row: unknown[], hooked: boolean): Entry {
    const { model: declared } = shape.selection;
    const held = id === null ? undefined : this.inMemory?.find(declared, id);
    let model = held ? stateOf(held).model : declared;
    if (!held && shape.labelsAt >= 0) model = modelForLabels(declared, row[shape.labelsAt] as string[]);
    const same = known?.find(({ state }) => state.model === model);
    if (same) return same;
    if (this.all.length >= this.maxObjects) throw tooManyObjects(this.maxObjects);
    const object = held ?? this.#create(model, id);
    const draft: Draft | null = held || hooked ? { merge: held ? this.inMemory!.merge : 'new', steps: [] } : null;
    const state = draft ? new ObjectState(model) : stateOf(object);
    const entry: Entry = { id, object, state, other: known !== null, anchor: null, draft };
    this.all.push(entry);
    const stored = storedProperties(model, shape, row);
    if (draft) {
      state.stored = stored;
      this.drafts.push(entry);
    } else fillProperties(object, stored, state);
    if (shape.versionAt >= 0) state.aggregate = newAggregate(model.base, id!, row[shape.versionAt], object);
    return entry;
  }

  #create(model: ModelSchema, id: Id | null): Stateful {
    const state = new ObjectState(model);
    const object = createWith(state);
    state.id = fieldsOf(object).id = id;
    state.connection = this.connection;
    return object;
  }
}
