import { type Column, relationsOf, type Step } from '../../cypher/query/tree.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { toStored } from '../../decorators/values.js';
import { edgeObjects } from '../state/edges.js';
import { isLoaded, membersOf, readRelation } from '../state/slots.js';
import { fieldsOf, isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import { derive } from './derive.js';

/** An object that a path has come to, or the member of a list property. */
export interface Member {
  readonly value: unknown;
  /** The properties of the edge that led here. It is a function, since asking for them may make them. */
  readonly edge?: () => Stateful;
}

function follow(object: Stateful, relation: RelationSchema): Member[] {
  const { model, withheld } = stateOf(object);
  if (!isKindOf(model, relation.model) || withheld?.has(relation.name)) return [];
  // Reading a relation that is not loaded throws the error that says how to load it.
  const members = membersOf(object, relation) ?? (readRelation(object, relation) as never);
  let edges: Stateful[] | undefined;
  const edgeAt = (at: number): Stateful => {
    edges ??= edgeObjects(object, relation, members);
    return edges[at];
  };
  return members.flatMap((value, at) => (isModelObject(value) ? [{ value, edge: () => edgeAt(at) }] : []));
}

/** A parent once for each of its edges to an object. Only the parent's own field has those, so it must be loaded. */
function edgesFrom(object: Stateful, { inverse }: RelationSchema, parent: Member): Member[] {
  const isObject = ({ value }: Member): boolean =>
    value === object || (stateOf(object).id !== null && stateOf(value as Stateful).id === stateOf(object).id);
  return follow(parent.value as Stateful, inverse!).flatMap((member) =>
    isObject(member) ? [{ ...member, value: parent.value }] : [],
  );
}

const objectsOf = (members: readonly Member[]): Set<Stateful> => new Set(members.map(({ value }) => value as Stateful));

/** Breadth first, so each object is visited once whatever the cycles. */
function recurse(start: Set<Stateful>, step: Step): Set<Stateful> {
  const { min, max } = step.range!;
  const along = (from: Iterable<Stateful>, relation: RelationSchema): Set<Stateful> =>
    objectsOf([...from].flatMap((each) => follow(each, relation)));
  const next = (from: Iterable<Stateful>): Set<Stateful> => relationsOf(step).reduce(along, new Set(from));
  let found = start;
  for (let walked = 0; walked < min; walked++) found = next(found);
  let frontier = [...found];
  for (let walked = min; walked < max && frontier.length > 0; walked++) {
    frontier = [...next(frontier)].filter((each) => !found.has(each));
    for (const each of frontier) found.add(each);
  }
  return found;
}

/** What some steps reach from a member, through what is loaded. With `byEdge`, the last step's edges are needed. */
export function reached(start: Member, steps: readonly Step[], byEdge = false): Member[] {
  return steps.reduce(
    (members, step, at) => {
      const { relation, range } = step;
      if (range) return Array.from(recurse(objectsOf(members), step), (value) => ({ value }));
      const toParents = byEdge && at === steps.length - 1 && relation.inverse;
      return [...objectsOf(members)].flatMap((each) => {
        const found = follow(each, relation);
        if (!toParents) return found;
        const edges = found.flatMap((parent) => edgesFrom(each, relation, parent));
        return relation.list ? edges : edges.slice(0, 1);
      });
    },
    [start],
  );
}

function countOf(member: Member, step: Step): number {
  const object = member.value as Stateful;
  const { counts, slots } = stateOf(object);
  const { relation, range } = step;
  const whole = isLoaded(object, relation) && slots[relation.position]?.nextPosition === undefined;
  return (range || whole ? undefined : counts?.get(relation.name)) ?? reached(member, [step]).length;
}

/**
 * The value of a column as it would be stored, or `null`. `levels` holds the object being tested, and the member of
 * each quantifier.
 */
export function valueOfColumn({ level, steps, leaf }: Column, levels: readonly Member[]): unknown {
  const [member] = reached(levels[level], steps, leaf.kind === 'edge');
  if (!member) return null;
  if (leaf.kind === 'element') return derive(leaf.derived, member.value ?? null);
  if (leaf.kind === 'count') return countOf(member, leaf.step);
  const holder = leaf.kind === 'edge' ? member.edge!() : (member.value as Stateful);
  const fields = fieldsOf(holder);
  return derive(leaf.derived, (leaf.kind === 'id' ? fields.id : toStored(leaf.field, fields[leaf.field.name])) ?? null);
}
