import type { Class } from '../../decorators/options.js';
import { schemaOf } from '../../decorators/resolve.js';
import { finishConstruction, type ModelSchema } from '../../decorators/schema.js';
import { excludeHidden } from './hidden-fields.js';
import { idAccessor } from './key.js';
import { isPropertyLoaded, lazyAccessor } from './lazy.js';
import { readRelation, writeRelation } from './slots.js';
import { ObjectState } from './state.js';

/** An object's fields, for code that knows them only from the schema. */
export type Fields = Record<string, unknown>;

const prepared = new WeakMap<object, ModelSchema>();
/** The state of an object that is being made only to be filled from stored data, and so skips its defaults. */
let blank: ObjectState | null = null;

/** The mapper's record of an object. It is private, so it shows in no listing or comparison. */
export let stateOf: (object: Stateful) => ObjectState;
/** Whether a value is an instance of any model. */
export let isModelObject: (value: unknown) => value is Stateful;

/** The root of every model class: it holds the state, and the accessors of relations. */
export class Stateful {
  readonly #state: ObjectState = blank!;

  constructor() {
    let state = blank;
    if (state?.model.class === new.target) blank = null;
    else {
      state = new ObjectState(preparedModel(new.target));
      this.#state = state;
    }
    const { model } = state;
    if ((model.kind === 'entity' && !model.key) || model.kind === 'file') fieldsOf(this).id = null;
  }

  static {
    stateOf = (object) => object.#state;
    isModelObject = (value): value is Stateful => typeof value === 'object' && value !== null && #state in value;
  }

  /** @internal */
  static [finishConstruction](object: Stateful, level: Class): void {
    const { model, status } = object.#state;
    if (model.class !== level) return;
    const fields = fieldsOf(object);
    // Deleting any property but the latest would turn the object into a slow dictionary.
    for (let at = model.relations.length - 1; at >= 0; at--) {
      const { name } = model.relations[at];
      if (!Object.hasOwn(object, name)) continue;
      const initial = fields[name];
      delete fields[name];
      if (initial !== undefined) fields[name] = initial;
    }
    if (model.key && Object.hasOwn(object, 'id')) delete fields.id;
    if (status !== 'new') {
      for (let at = model.lazyProperties.length - 1; at >= 0; at--) delete fields[model.lazyProperties[at].name];
      return;
    }
    for (const each of model.lazyProperties) if (!isPropertyLoaded(object, each)) fields[each.name] = undefined;
    if (Object.hasOwn(object, 'id')) fields.id ??= null;
    for (const { name, makeDefault } of model.properties) {
      if (fields[name] === undefined) fields[name] = makeDefault?.() ?? null;
    }
  }
}

// Relations are accessors, which Node would not print.
Object.defineProperty(Stateful.prototype, Symbol.for('nodejs.util.inspect.custom'), { value: inspected });

/** The schema of a class, whose prototype is given its accessors the first time. */
export function preparedModel(type: object): ModelSchema {
  let model = prepared.get(type);
  if (!model) {
    model = schemaOf(type);
    if (!prepared.has(model.class)) prepare(model);
    prepared.set(model.class, model).set(type, model);
  }
  return model;
}

function prepare(model: ModelSchema): void {
  for (const relation of model.relations) {
    Object.defineProperty(model.class.prototype, relation.name, {
      configurable: true,
      get(this: Stateful) {
        return isModelObject(this) ? readRelation(this, relation) : undefined;
      },
      set(this: Stateful, value: unknown) {
        writeRelation(this, relation, value);
      },
    });
  }
  const { prototype } = model.class;
  for (const each of model.lazyProperties) Object.defineProperty(prototype, each.name, lazyAccessor(model, each));
  if (model.key) Object.defineProperty(prototype, 'id', idAccessor(model.key));
  excludeHidden(model);
}

/** One view for each object, so that Node recognises a cycle. */
const views = new WeakMap<Stateful, Fields>();

function inspected(this: Stateful): unknown {
  if (!isModelObject(this)) return this;
  const { model, slots, status } = stateOf(this);
  const view: Fields = views.get(this) ?? (new { [model.name]: class {} }[model.name]() as Fields);
  views.set(this, Object.assign(view, this));
  for (const { name, position, list } of model.relations) {
    const { value, links } = (!slots[position]?.borrowed && slots[position]) || {};
    const stored = (status === 'new' ? [] : links)?.map(({ target }) => target);
    if (value === undefined && !stored) delete view[name];
    else view[name] = value !== undefined ? value : list ? stored : (stored?.[0] ?? null);
  }
  return view;
}

export function fieldsOf(object: Stateful): Fields {
  return object as unknown as Fields;
}

/** A new object, as `new Model()` gives. */
export function createObject(model: ModelSchema): Stateful {
  return new (model.class as unknown as new () => Stateful)();
}

/** An object to fill from stored data. What field initialisers put in its relations is forgotten. */
export function createStored(model: ModelSchema): Stateful {
  return createWith(new ObjectState(preparedModel(model.class)));
}

/** As `createStored`, around a new state that the caller keeps. Its model must have been through `preparedModel`. */
export function createWith(state: ObjectState): Stateful {
  const { model, slots } = state;
  state.status = 'stored';
  blank = state;
  try {
    const object = createObject(model);
    for (let at = 0; at < slots.length; at++) slots[at] = undefined;
    return object;
  } finally {
    blank = null;
  }
}
