import { relationsAbove } from '../../cypher/ownership.js';
import { decides, type Need } from '../../cypher/query/permission.js';
import { familyOf } from '../../decorators/hierarchy.js';
import { sameValue } from '../../decorators/realms.js';
import type { FieldSchema, ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { toStored } from '../../decorators/values.js';
import { isStamped } from '../hooks/timestamps.js';
import type { ObjectChange } from '../session/extensions.js';
import { changedProperties, diffRelation, lostLinks, type RelationChange } from '../state/diff.js';
import { membersOf, slotOf } from '../state/slots.js';
import { createObject, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import type { Demand } from './checks.js';

/** What a write must be allowed, on the state that it finds and on the state that it leaves. */
export interface Demands {
  readonly before: Demand[];
  readonly after: Demand[];
}

/** A demand on an object, under whatever id it has when the demand is checked. */
export function demandOn(object: Stateful, need: Need): Demand {
  return { model: stateOf(object).model, id: () => stateOf(object).id, need, object };
}

/** Whether a field has a write rule of its own. */
export const isGuarded = ({ access }: FieldSchema): boolean => access?.write !== undefined;

/** A converted value has no equality but that of its stored form, and labels have no order. */
function comparable(object: Stateful, property: PropertySchema): unknown {
  const value = toStored(property, fieldsOf(object)[property.name] ?? null);
  return property.labels ? [...((value as string[] | null) ?? [])].sort() : value;
}

/** The guarded fields of a new object that hold something else than what every new object starts with. */
function setOnCreate(
  object: Stateful,
  blanks: Map<ModelSchema, Stateful>,
  fields: readonly FieldSchema[],
): FieldSchema[] {
  const { model } = stateOf(object);
  // Emptying a field that has a default sets it too, so every property counts.
  const properties = model.properties.filter(isGuarded).filter((property) => {
    if (!blanks.has(model)) blanks.set(model, createObject(model));
    return !sameValue(comparable(object, property), comparable(blanks.get(model)!, property));
  });
  return [...properties, ...fields.filter((field) => field.kind !== 'property' && isGuarded(field))];
}

function changeOf(object: Stateful, relation: RelationSchema): RelationChange | null {
  const create = stateOf(object).status !== 'stored';
  return diffRelation(object, relation, slotOf(object, relation), membersOf(object, relation) ?? [], create);
}

/** Whether all that happens to an owning relation is that objects with rules of their own are created or removed. */
function isLeftToMembers(change: RelationChange, removed: ReadonlySet<Stateful>): boolean {
  const { members, matched, links, edges } = change;
  const places = new Map(links.map((link, at) => [link, at]));
  const kept = matched.flatMap((link) => (link ? [places.get(link)!] : []));
  const isCreated = (member: Stateful): boolean =>
    stateOf(member).status !== 'stored' && decides(stateOf(member).model);
  return (
    kept.every((place, at) => at === 0 || place > kept[at - 1]) &&
    members.every((member, at) =>
      matched[at] ? !edges || changedProperties(edges[at]).length === 0 : isCreated(member),
    ) &&
    lostLinks(change).every(({ target }) => removed.has(target) && decides(stateOf(target).model))
  );
}

/** An owned object that is removed by itself leaves its aggregate in a new state, which its root's rule must allow. */
function rootAfterRemoval({ object, aggregate }: ObjectChange, models: readonly ModelSchema[]): Demand[] {
  const { model } = stateOf(object);
  const between = relationsAbove(model, models).flatMap((each) => (each.model.persistent ? [] : familyOf(each.model)));
  const root = models.find((each) => each === aggregate?.kind && each.persistent);
  if (!root || decides(model) || between.some(decides)) return [];
  return [{ model: root, id: () => aggregate!.id, need: 'update' }];
}

/** Works out what the changes of one write call for. */
export function demandsOf(changes: readonly ObjectChange[], models: readonly ModelSchema[]): Demands {
  const before: Demand[] = [];
  const after: Demand[] = [];
  const removed = new Set(changes.flatMap(({ action, object }) => (action === 'remove' ? [object] : [])));
  const updated = new Set(changes.flatMap(({ action, object }) => (action === 'update' ? [object] : [])));
  const blanks = new Map<ModelSchema, Stateful>();
  const throughout = (object: Stateful, need: Need): void => {
    before.push(demandOn(object, need));
    if (!removed.has(object)) after.push(demandOn(object, need));
  };
  for (const change of changes) {
    const { action, object, fields, linked } = change;
    const { model, heldBy } = stateOf(object);
    if (action === 'remove') {
      // What is deleted with its owner goes by that owner's rule.
      if (heldBy && removed.has(heldBy.owner)) continue;
      before.push(demandOn(object, 'remove'));
      if (!model.persistent && !(heldBy && updated.has(heldBy.owner))) after.push(...rootAfterRemoval(change, models));
      continue;
    }
    for (const { target } of linked) if (stateOf(target).status === 'stored') before.push(demandOn(target, 'read'));
    const owning = fields
      .filter((field) => !isStamped(object, field))
      .map((field) => (field.kind === 'child' && field.owned ? changeOf(object, field) : null));
    for (const { members, matched } of owning.filter((each) => each !== null)) {
      const moved = members.filter((member, at) => !matched[at] && stateOf(member).status === 'stored');
      for (const member of moved) if (decides(stateOf(member).model)) throughout(member, 'update');
    }
    if (action === 'create') {
      if (decides(model)) after.push(demandOn(object, 'create'));
      for (const field of setOnCreate(object, blanks, fields)) after.push(demandOn(object, field));
    } else if (fields.length > 0) {
      throughout(object, owning.every((each) => each && isLeftToMembers(each, removed)) ? 'enter' : 'update');
      for (const field of fields.filter(isGuarded)) throughout(object, field);
    }
  }
  return { before, after };
}
