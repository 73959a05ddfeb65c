import type { RelationSchema } from '../../decorators/schema.js';
import { modelObject } from './arguments.js';
import { isEmptyChild, makeOnFirstUse } from './first-use.js';
import { holdStored, holdValue } from './held.js';
import { notLoaded } from './lazy.js';
import type { Link, Slot } from './state.js';
import { isModelObject, type Stateful, stateOf } from './stateful.js';
import { noteRelationAssignment } from './withheld.js';

export const NO_LINKS: readonly Link[] = Object.freeze([]);

export function newSlot(links: Slot['links']): Slot {
  return {
    value: undefined,
    links,
    nextPosition: undefined,
    filtered: false,
    lacksId: false,
    edges: undefined,
    handedOut: undefined,
    wholeOrder: undefined,
    borrowed: undefined,
  };
}

/** The relation's slot, made if need be. */
export function slotOf(object: Stateful, relation: RelationSchema): Slot {
  const { slots, status } = stateOf(object);
  slots[relation.position] ??= newSlot(status === 'new' ? NO_LINKS : undefined);
  return slots[relation.position]!;
}

/** Whether reading the field would succeed. */
export function isLoaded(object: Stateful, relation: RelationSchema): boolean {
  const { slots, status } = stateOf(object);
  const slot = slots[relation.position];
  return slot ? !slot.borrowed && (slot.value !== undefined || slot.links !== undefined) : status === 'new';
}

/** The getter of a relation. */
export function readRelation(object: Stateful, relation: RelationSchema): Stateful | Stateful[] | null {
  if (!isLoaded(object, relation)) throw notLoaded(stateOf(object).model, relation.name);
  const slot = slotOf(object, relation);
  if (slot.value === undefined) holdStored(slot, relation);
  if (slot.value === null && !relation.nullable) slot.value = makeOnFirstUse(relation.target);
  return slot.value as Stateful | Stateful[] | null;
}

/** The setter of a relation. What is assigned is checked when it is pushed, with its path. */
export function writeRelation(object: Stateful, relation: RelationSchema, value: unknown): void {
  if (!isModelObject(object)) modelObject(`Setting ${relation.name}`, object);
  const { slots } = stateOf(object);
  if (slots[relation.position]?.borrowed) slots[relation.position] = undefined;
  const slot = slotOf(object, relation);
  noteRelationAssignment(object, relation, slot, value);
  holdValue(slot, relation, (value as Slot['value']) ?? (relation.list ? [] : null));
}

/**
 * What a relation holds now, or `undefined` if it is not loaded. It makes nothing, and leaves out an untouched
 * child. The members are as the application assigned them, so they may not be model objects yet.
 */
export function membersOf(object: Stateful, relation: RelationSchema): readonly Stateful[] | undefined {
  const { slots, status } = stateOf(object);
  const slot = slots[relation.position];
  if (!slot) return status === 'new' ? [] : undefined;
  return slot.borrowed ? undefined : membersIn(slot, relation);
}

/** As `membersOf`, for any slot. */
export function membersIn({ value, links }: Slot, relation: RelationSchema): readonly Stateful[] | undefined {
  if (value === undefined) return (relation.list ? links : links?.slice(0, 1))?.map(({ target }) => target);
  if (Array.isArray(value)) return relation.list ? value : [value as never];
  return isEmptyChild(value) ? [] : [value!];
}
