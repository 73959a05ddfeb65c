import type { FieldSchema, ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { type Data, put } from '../../decorators/types/parts/data.js';
import { describeValue } from '../../decorators/values.js';
import { NotLoadedError, UsageError } from '../errors.js';
import { edgeObjects } from '../state/edges.js';
import { isPropertyLoaded } from '../state/lazy.js';
import { membersOf } from '../state/slots.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import { documentValue } from './field-value.js';
import type { SerialiseOptions } from './options.js';
import { plainValue } from './plain-value.js';
import { type Entry, viewOf } from './view.js';

/** The relations to write for one object. */
export interface Selection {
  /** What to write for the members of a relation, or `undefined` to leave it out. */
  inside(relation: RelationSchema): Selection | undefined;
  counts(relation: RelationSchema): boolean;
}

/** How a caller inside Holon narrows what is written. */
export interface WriteOptions extends SerialiseOptions {
  /** Write only these relations. The default is all that are loaded. */
  readonly selection?: Selection;
  /** Leave out the fields that are not allowed. */
  allowsField?(field: FieldSchema): boolean;
}

/** One place where an object appears. */
export interface Mention {
  readonly outline: Outline;
  /** The class that a reader assumes here. */
  readonly declared: ModelSchema;
  readonly edge: Data | null;
  /** No mention of the object is nearer to the root. */
  readonly first: boolean;
}

/** What is written of one object, worked out once however often it appears. */
export interface Outline {
  readonly object: Stateful;
  readonly selection: Selection | undefined;
  /** Every key in its order. Those of relations are filled in later. */
  readonly values: Data;
  readonly relations: { readonly key: string; readonly list: boolean; readonly members: Mention[] }[];
  mentions: number;
}

function unmappedValue(object: Stateful, name: string): unknown {
  try {
    const value = fieldsOf(object)[name];
    return typeof value === 'function' ? value.call(object) : value;
  } catch (error) {
    if (error instanceof NotLoadedError) return undefined;
    throw error;
  }
}

/** The outlines of some objects and of all that they reach, found breadth first. */
export class Outlines {
  readonly roots: Mention[];
  /** How many mentions there are, counting each outline's members once. */
  mentions = 0;
  hasRepeats = false;
  readonly #known = new Map<Selection | undefined, Map<Stateful, Outline>>();
  readonly #waiting: Outline[] = [];

  constructor(
    objects: readonly Stateful[],
    readonly options: WriteOptions,
  ) {
    this.roots = objects.map((object) => this.#mention(object, stateOf(object).model.base, null, options.selection));
    for (const outline of this.#waiting) this.#describe(outline);
  }

  #mention(object: Stateful, declared: ModelSchema, edge: Data | null, selection: Selection | undefined): Mention {
    const known = this.#known.get(selection) ?? new Map<Stateful, Outline>();
    const outline = known.get(object) ?? { object, selection, values: {}, relations: [], mentions: 0 };
    this.#known.set(selection, known.set(object, outline));
    const first = outline.mentions++ === 0;
    if (first) this.#waiting.push(outline);
    else this.hasRepeats = true;
    this.mentions++;
    return { outline, declared, edge, first };
  }

  #describe(outline: Outline): void {
    const { object, values } = outline;
    const { model, withheld, counts } = stateOf(object);
    const counted: Data = {};
    for (const entry of viewOf(model, 'out', this.options.groups).entries) {
      const { key, name, field, transform } = entry;
      if (withheld?.has(name) || (field && this.options.allowsField?.(field) === false)) continue;
      if (field && field.kind !== 'property') {
        if (counts?.has(name) && (outline.selection?.counts(field) ?? true)) put(counted, key, counts.get(name));
        this.#describeRelation(outline, entry, field);
      } else if (!field || isPropertyLoaded(object, field)) {
        const own = field ? (fieldsOf(object)[name] ?? null) : unmappedValue(object, name);
        const value = transform ? transform(own, object) : own;
        if (value !== undefined)
          put(values, key, field && value === own ? documentValue(object, field) : plainValue(value));
      }
    }
    if (Object.keys(counted).length > 0) values.$counts = counted;
  }

  #describeRelation(outline: Outline, { key, name, transform }: Entry, relation: RelationSchema): void {
    const { object, values, selection } = outline;
    const { list, target } = relation;
    const inside = selection?.inside(relation);
    const loaded = selection && !inside ? undefined : membersOf(object, relation);
    if (!loaded) return;
    const value = transform ? transform(list ? [...loaded] : (loaded[0] ?? null), object) : loaded;
    const all: unknown[] = value === null ? [] : Array.isArray(value) ? value : [value];
    if (!all.every(isModelObject)) {
      const wrong = describeValue(all.find((each) => !isModelObject(each)));
      if (!transform) throw new UsageError(`${relation.model.name}.${name} must hold ${target.name}, not ${wrong}.`);
      if (value !== undefined) put(values, key, plainValue(value));
      return;
    }
    // A @Parent is loaded without the properties of its edges.
    const edges = relation.kind === 'child' && relation.edge ? edgeObjects(object, relation, all) : null;
    const members = all.map((member, at) => this.#mention(member, target, edges && this.#edge(edges[at]), inside));
    put(values, key, list ? [] : null);
    outline.relations.push({ key, list, members });
    // Not `nextPosition`, which would tell an actor that there are members that it may not see.
    if (list && stateOf(object).slots[relation.position]?.filtered) {
      values.$partial = [...((values.$partial as string[] | undefined) ?? []), key];
    }
  }

  #edge(object: Stateful): Data {
    const outline: Outline = { object, selection: undefined, values: {}, relations: [], mentions: 1 };
    this.#describe(outline);
    return outline.values;
  }
}
