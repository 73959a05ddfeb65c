import { sameValue } from '../../decorators/realms.js';
import type { ModelSchema, PropertySchema } from '../../decorators/schema.js';
import { snapshotOf } from './copy-value.js';
import { valueIn } from './lazy.js';
import type { Pristine, Slot } from './state.js';
import { createObject, fieldsOf, isModelObject, type Stateful, stateOf } from './stateful.js';

const heldIn = (slot: Slot | undefined): readonly unknown[] => [slot?.value ?? []].flat();

/** Makes a missing child or edge object, and notes how it begins, with the new objects that its initialisers gave it. */
export function makeOnFirstUse(model: ModelSchema): Stateful {
  const child = createObject(model);
  const made = new Set([child]);
  const pristine: Pristine[] = [];
  for (const object of made) {
    const {
      model: { relations, properties },
      slots,
    } = stateOf(object);
    const fields = fieldsOf(object);
    const members = relations.map(({ position }) => heldIn(slots[position]));
    const values = properties.map((each) => snapshotOf(each, fields[each.name] ?? null));
    pristine.push({ object, id: fields.id ?? null, values, members });
    for (const member of members.flat())
      if (isModelObject(member) && stateOf(member).status === 'new') made.add(member);
  }
  stateOf(child).pristine = pristine;
  return child;
}

function isAsItBegan({ object, id, values, members }: Pristine, seen: Set<Stateful>): boolean {
  const { model, slots } = stateOf(object);
  const fields = fieldsOf(object);
  if ((fields.id ?? null) !== id) return false;
  const isSame = (each: PropertySchema, at: number): boolean =>
    sameValue(each.convert ? snapshotOf(each, valueIn(object, each)) : valueIn(object, each), values[at]);
  if (!model.properties.every(isSame)) return false;
  return members.every((before, position) => {
    const value = slots[position]?.value;
    if (before.length === 0 && isModelObject(value)) return seen.has(value) || isUntouched(value, seen);
    const now = heldIn(slots[position]);
    return now.length === before.length && now.every((member, at) => member === before[at]);
  });
}

/** Whether this is a child that was made on first use, and that nobody has written to. */
export function isUntouched(object: Stateful, seen?: Set<Stateful>): boolean {
  const { pristine } = stateOf(object);
  if (!pristine) return false;
  const visited = (seen ?? new Set()).add(object);
  // A shared object that an initialiser gave it may have been stored since, which is no write to the child.
  const isStored = (each: Pristine): boolean => each.object !== object && stateOf(each.object).status !== 'new';
  return pristine.every((each) => isStored(each) || isAsItBegan(each, visited));
}

/** Whether the value of a single child's field stands for no child. */
export function isEmptyChild(value: unknown): boolean {
  return value === null || (isModelObject(value) && isUntouched(value));
}
