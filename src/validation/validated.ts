import { memoised } from '../../decorators/hierarchy.js';
import { sameValue } from '../../decorators/realms.js';
import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { snapshotOf } from '../state/copy-value.js';
import { edgeObjects } from '../state/edges.js';
import { isPropertyLoaded, valueIn } from '../state/lazy.js';
import { membersOf } from '../state/slots.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { rulesOf } from './rules.js';

/** Whether a model asks more of a value than its type, which is checked again when it is written. */
const hasRules = memoised((model: ModelSchema): boolean => {
  const inRelation = model.relations.some(({ required, edge }) => required || (edge && hasRules(edge)));
  return inRelation || rulesOf(model).size > 0 || model.properties.some((each) => each.required || each.enum);
});

/** What a field holds, in a form that later changes do not reach. */
interface Held {
  readonly members: readonly Stateful[];
  readonly values: unknown;
}

function heldIn(object: Stateful, field: FieldSchema): Held {
  if (field.kind === 'property') return { members: [], values: snapshotOf(field, valueIn(object, field)) };
  const members = [...((field.kind === 'child' && membersOf(object, field)) || [])];
  const edges = field.edge && members.length > 0 ? edgeObjects(object, field, members) : [];
  return { members, values: edges.map((edge) => field.edge!.properties.map((each) => heldIn(edge, each).values)) };
}

const isSame = (a: Held, b: Held): boolean =>
  a.members.length === b.members.length &&
  a.members.every((member, at) => member === b.members[at]) &&
  sameValue(a.values, b.values);

/**
 * The objects that a push has validated. While it waits, the application can change them, and such a change must be
 * validated too. What a hook assigns need not be, as a password's hash is no password.
 */
export class Validated {
  readonly #objects = new Map<Stateful, Map<FieldSchema, Held> | null>();
  readonly #unwatched: Stateful[] = [];
  #unlistened: Stateful[] = [];
  readonly #restore: (() => void)[] = [];

  has(object: Stateful): boolean {
    return this.#objects.has(object);
  }

  add(object: Stateful): void {
    this.#objects.set(object, null);
    if (hasRules(stateOf(object).model)) this.#unwatched.push(object);
  }

  forget(object: Stateful): void {
    this.#objects.delete(object);
  }

  /** Call it before a wait. If that is for a hook, `inHook` tells whether the running code is a hook's. */
  watch(inHook?: () => boolean): void {
    for (const object of this.#unwatched.splice(0)) {
      if (!this.#objects.has(object)) continue;
      this.#objects.set(
        object,
        new Map(Array.from(stateOf(object).model.fields.values(), (each) => [each, heldIn(object, each)])),
      );
      this.#unlistened.push(object);
    }
    if (inHook) for (const object of this.#unlistened.splice(0)) this.#listen(object, inHook);
  }

  /** The fields of an object that have changed while it was watched. */
  changedIn(object: Stateful): FieldSchema[] {
    const held = this.#objects.get(object) ?? [];
    return [...held].flatMap(([field, before]) => (isSame(before, heldIn(object, field)) ? [] : [field]));
  }

  /** Counts what a field holds now as validated. */
  accept(object: Stateful, field: FieldSchema): void {
    this.#objects.get(object)?.set(field, heldIn(object, field));
  }

  /** Ends the watch. Until the next wait, only hooks can run. */
  rest(): void {
    for (const step of this.#restore.splice(0)) step();
    this.#unlistened = [];
    for (const [object, held] of this.#objects) if (held) this.add(object);
  }

  /** Only a setter can tell who assigns a field, so the fields are accessors for the time of the wait. */
  #listen(object: Stateful, inHook: () => boolean): void {
    for (const field of stateOf(object).model.fields.values()) {
      const own = Object.getOwnPropertyDescriptor(object, field.name);
      const settable = own
        ? own.configurable && own.writable !== false
        : field.name in object && Object.isExtensible(object);
      if (field.kind === 'parent' || !settable || (field.kind === 'property' && !isPropertyLoaded(object, field)))
        continue;
      const behind = Object.create(Object.getPrototypeOf(object), own ? { [field.name]: own } : {});
      const receiver = own && 'value' in own ? behind : object;
      const get = (): unknown => Reflect.get(behind, field.name, receiver);
      const set = (value: unknown): void => {
        Reflect.set(behind, field.name, value, receiver);
        if (inHook()) this.accept(object, field);
      };
      Object.defineProperty(object, field.name, { get, set, enumerable: own?.enumerable ?? false, configurable: true });
      this.#restore.push(() => {
        if (own) Reflect.defineProperty(object, field.name, Object.getOwnPropertyDescriptor(behind, field.name)!);
        else Reflect.deleteProperty(object, field.name);
      });
    }
  }
}
