import { UNREAD } from '../../cypher/decode.js';
import { memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { AccessError } from '../errors.js';
import { isPropertyLoaded } from './lazy.js';
import type { Slot } from './state.js';
import { fieldsOf, type Stateful, stateOf } from './stateful.js';

// A property that the actor may not read holds null, so only a setter can tell that null was put there to clear it.

/** The values behind the accessors. */
const values = new WeakMap<Stateful, Map<string, unknown>>();
/** For an object whose hook is running: the withheld properties that the hook has read. */
const readByHook = new WeakMap<Stateful, Set<string>>();

function noteAssignment(object: Stateful, { name, position }: PropertySchema, value: unknown): void {
  const state = stateOf(object);
  const raw = state.stored?.[position] ?? null;
  if (!state.stored || !state.withheld?.has(name) || (raw !== null && raw !== UNREAD)) return;
  // `this.key = this.key && tidy(this.key)` puts back what it found, and does not mean to clear anything.
  if (value === null && readByHook.get(object)?.has(name)) return;
  const stored = [...state.stored];
  stored[position] = value === null ? UNREAD : null;
  state.stored = stored;
}

/** The class's own getter and setter, if the property is such a pair. */
export function declaredAccessor(model: ModelSchema, name: string): PropertyDescriptor | undefined {
  for (let at = model.class.prototype; at; at = Object.getPrototypeOf(at)) {
    const descriptor = Object.getOwnPropertyDescriptor(at, name);
    if (descriptor) return descriptor.set && descriptor;
  }
  return undefined;
}

const accessorsOf = memoised((model: ModelSchema) =>
  model.properties.map((property): PropertyDescriptor => {
    const { name } = property;
    const declared = declaredAccessor(model, name);
    return {
      configurable: true,
      enumerable: !declared,
      get(this: Stateful) {
        readByHook.get(this)?.add(name);
        return declared ? declared.get?.call(this) : (values.get(this)?.get(name) ?? null);
      },
      set(this: Stateful, value: unknown) {
        if (declared) declared.set!.call(this, value);
        else values.get(this)!.set(name, value);
        noteAssignment(this, property, value);
      },
    };
  }),
);

/** Records fields that the access rules kept from the actor. Call it once the object has its values. */
export function withhold(object: Stateful, names: readonly string[]): void {
  const state = stateOf(object);
  const held = values.get(object) ?? values.set(object, new Map()).get(object)!;
  state.withheld = new Set([...(state.withheld ?? []), ...names]);
  for (const name of names) {
    const field = state.model.fields.get(name);
    if (field?.kind !== 'property' || held.has(name)) continue;
    held.set(name, fieldsOf(object)[name]);
    Object.defineProperty(object, name, accessorsOf(state.model)[field.position]);
  }
}

/**
 * A field's value, to be assigned again when a change is taken back. It is `undefined` for a withheld property that
 * nobody has assigned, since assigning `null` would clear that. It is `UNREAD` for a lazy property that is not
 * loaded. Give it to `putValue`.
 */
export function valueToRestore(object: Stateful, name: string): unknown {
  const { withheld, model, stored } = stateOf(object);
  if (model.lazyProperties.some((each) => each.name === name && !isPropertyLoaded(object, each))) return UNREAD;
  const value = fieldsOf(object)[name];
  if (value !== null || !withheld?.has(name)) return value;
  return (stored?.[model.fields.get(name)!.position] ?? null) === null ? undefined : null;
}

/** Runs the hooks of an object that has withheld fields. One that only writes back the `null` it read clears nothing. */
export async function whileHookRuns(object: Stateful, run: () => Promise<void>): Promise<void> {
  const outer = readByHook.get(object);
  readByHook.set(object, new Set());
  try {
    await run();
  } finally {
    if (outer) readByHook.set(object, outer);
    else readByHook.delete(object);
  }
}

/** The key of an internal option: one read for which this field's own read rule is lifted. */
export const readsField: unique symbol = Symbol('holon.readsField');

/** Relations that were emptied without having been seen. */
const emptied = new WeakSet<Slot>();

/**
 * Call it before a value is assigned to a relation. Emptying one that the actor may not read makes it unloaded, so
 * that the push finds out what it holds.
 */
export function noteRelationAssignment(object: Stateful, relation: RelationSchema, slot: Slot, value: unknown): void {
  if (relation.access?.read === undefined) return;
  const { withheld, model, status } = stateOf(object);
  const isEmpty = value === null || (Array.isArray(value) && value.length === 0);
  if (!isEmpty || status !== 'stored' || (slot.links && !withheld?.has(relation.name))) return;
  const wasRead = slot.value !== undefined && slot.links !== undefined;
  if (wasRead && (readByHook.has(object) || (value !== null && value === slot.value))) return;
  if (wasRead && value !== null) {
    // It may be what a filter left of the list as the actor sees it, which says nothing of the stored members.
    if ((slot.value as unknown[]).length > 0) return;
    throw new AccessError(
      `${model.name}.${relation.name} may not be read, and only looks empty. To clear it, assign null.`,
    );
  }
  emptied.add(slot);
  slot.links = slot.nextPosition = undefined;
}

/** Whether a relation was emptied, and its push has yet to read what it holds. A read that may not see that must leave it. */
export function awaitsClearing(slot: Slot | undefined): boolean {
  return slot !== undefined && !slot.links && emptied.has(slot);
}

/** The reads, by their objects and options, that find what a relation holds before a push replaces it. */
export function readsToReplace(relation: RelationSchema, owners: readonly Stateful[]): [Stateful[], object][] {
  const isEmptied = (owner: Stateful): boolean => awaitsClearing(stateOf(owner).slots[relation.position]);
  const reads: [Stateful[], object][] = [
    [owners.filter((owner) => !isEmptied(owner)), {}],
    [owners.filter(isEmptied), { [readsField]: relation }],
  ];
  return reads.filter(([objects]) => objects.length > 0);
}
