import type { ModelSchema } from '../../decorators/schema.js';
import type { Id } from '../state/state.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';

/** What a read does to objects that are already in memory: `add` what they lack, or `refresh` them whole. */
export type Merge = 'add' | 'refresh';

/** The stored objects that some lead to in memory, themselves first, so that a read can reuse them. */
export class InMemory {
  readonly objects: ReadonlySet<Stateful>;
  readonly #byModel = new Map<ModelSchema, Map<unknown, Stateful>>();

  /** `ends` are reused too, before any others, but what they lead to is not. */
  constructor(
    starts: Iterable<Stateful>,
    readonly merge: Merge,
    ends: ReadonlySet<Stateful> = new Set(),
  ) {
    const found = new Set([...ends, ...starts]);
    const add = (other: unknown): void => {
      if (isModelObject(other) && stateOf(other).status === 'stored') found.add(other);
    };
    let given = found.size;
    // What a second instance of an object owns must not be handed to the first.
    const apart = new Set<Stateful>();
    for (const object of found) {
      const { slots, heldBy } = stateOf(object);
      const isApart = given-- <= 0 && heldBy !== null && apart.has(heldBy.owner);
      if (isApart || !this.#index(object)) apart.add(object);
      if (ends.has(object)) continue;
      add(heldBy?.owner);
      for (const slot of slots) {
        for (const { target } of slot?.links ?? []) add(target);
        for (const member of [slot?.value].flat()) add(member);
      }
    }
    this.objects = found;
  }

  /** Returns whether it is the first instance of its class with its id. */
  #index(object: Stateful): boolean {
    const { model, id } = stateOf(object);
    const key = id ?? fieldsOf(object).id ?? null;
    const isFirst = key === null || !this.#byModel.get(model)?.has(key);
    for (let each: ModelSchema | null = model; each; each = each.superclass) {
      const byId = this.#byModel.get(each) ?? this.#byModel.set(each, new Map()).get(each)!;
      if (!byId.has(key)) byId.set(key, object);
    }
    return isFirst;
  }

  /** The first object with an id that is of a model, or of one of its subclasses. */
  find(model: ModelSchema, id: Id): Stateful | undefined {
    return this.#byModel.get(model)?.get(id);
  }
}
