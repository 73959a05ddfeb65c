import type { RelationSchema } from '../../decorators/schema.js';
import { NotLoadedError, UsageError } from '../errors.js';
import { aggregateOf } from './aggregates.js';
import { modelObject, relationNamed } from './arguments.js';
import { edgeAt, edgeObjects } from './edges.js';
import { valueIn } from './lazy.js';
import { isLoaded, membersOf, readRelation, slotOf } from './slots.js';
import { fieldsOf, type Stateful, stateOf } from './stateful.js';

/** Whether the object has never been stored. */
export function isNew(object: Stateful): boolean {
  return stateOf(modelObject('isNew', object)).status === 'new';
}

/** Whether a field is loaded and holds something. It never makes a child, and never throws `NotLoadedError`. */
export function has(object: Stateful, field: string): boolean {
  const { model } = stateOf(modelObject('has', object));
  const property = model.fields.get(field);
  if (property?.kind === 'property') return valueIn(object, property) !== null;
  if (field === 'id') return (fieldsOf(object).id ?? null) !== null;
  return (membersOf(object, relationNamed(model, field))?.length ?? 0) > 0;
}

/** The version of the object's aggregate as it was last read or written; `null` if it is not stored. */
export function versionOf(object: Stateful): number | null {
  return stateOf(modelObject('versionOf', object)).status === 'stored' ? (aggregateOf(object)?.version ?? null) : null;
}

/** The size of a relation: that of the loaded list if it is whole, else the count that was included. */
export function countOf(object: Stateful, field: string): number {
  const { model, counts, slots } = stateOf(modelObject('countOf', object));
  const relation = relationNamed(model, field);
  const loaded = membersOf(object, relation)?.length;
  const slot = slots[relation.position];
  const whole = relation.kind === 'child' ? slot?.nextPosition === undefined : !slot?.filtered;
  const count = whole ? (loaded ?? counts?.get(field)) : (counts?.get(field) ?? loaded);
  if (count !== undefined) return count;
  throw new NotLoadedError(`${model.name}.${field} is not counted. Find it with { include: ['${field}.$count'] }.`);
}

function withEdges(call: string, object: Stateful, field: string): RelationSchema {
  const { model } = stateOf(modelObject(call, object));
  const relation = relationNamed(model, field);
  if (relation.edge) return relation;
  const child = relation.inverse ? `${relation.target.name}.${relation.inverse.name}` : `${model.name}.${field}`;
  throw new UsageError(`${child} is not a @Child with an edge option.`);
}

function shownMembers(object: Stateful, relation: RelationSchema): Stateful[] {
  const value = readRelation(object, relation);
  return Array.isArray(value) ? value : value ? [value] : [];
}

/** The properties of the edge to a child or a parent. For a list, name the member or its index. */
export function edgeOf(object: Stateful, field: string, member?: Stateful | number): Stateful {
  const relation = withEdges('edgeOf', object, field);
  const where = `${stateOf(object).model.name}.${field}`;
  if (relation.list && member === undefined) throw new UsageError(`${where} is a list: name a member or its index.`);
  const members = shownMembers(object, relation);
  const index = typeof member === 'object' ? members.indexOf(member) : (member ?? 0);
  if (!members[index]) throw new UsageError(`${where} has no such member, so there is no edge.`);
  return edgeAt(object, relation, members, index);
}

/** Every edge of a loaded relation, parallel ones too, in the order of its members. */
export function edgesOf(object: Stateful, field: string): { member: Stateful; edge: Stateful }[] {
  const relation = withEdges('edgesOf', object, field);
  const members =
    !relation.list && isLoaded(object, relation) ? membersOf(object, relation)! : shownMembers(object, relation);
  const parallel = new Map(slotOf(object, relation).links?.map((link) => [link.edge, link.parallel]));
  return edgeObjects(object, relation, members).flatMap((edge, at) => {
    // The application has it now, so it must stay this member's.
    stateOf(edge).pristine = null;
    const others = parallel.get(edge)?.map((link) => link.edge!) ?? [];
    return [edge, ...others].map((each) => ({ member: members[at], edge: each }));
  });
}
