import type { RelationSchema } from '../../decorators/schema.js';
import { edgeObjects } from '../state/edges.js';
import { membersOf } from '../state/slots.js';
import { isModelObject, type Stateful, stateOf } from '../state/stateful.js';

/** What Jest and vitest give an equality tester as `this`. */
export interface EqualityContext {
  equals(a: unknown, b: unknown, testers?: never[]): boolean;
}

/** The members of a relation and then their edges' properties, or `undefined` if it is not loaded. */
function contentOf(object: Stateful, relation: RelationSchema): readonly unknown[] | undefined {
  const members = membersOf(object, relation);
  const hasEdges = members && relation.kind === 'child' && relation.edge && members.every(isModelObject);
  return hasEdges ? [...members, ...edgeObjects(object, relation, members)] : members;
}

/**
 * An equality tester for Jest and vitest, which do not see relations by themselves. Two objects of a model are equal
 * when their properties, their loaded relations and the properties of those edges are.
 *
 * @example
 * expect.addEqualityTesters([modelEquality]);
 */
export function modelEquality(this: EqualityContext, a: unknown, b: unknown, testers?: unknown[]): boolean | undefined {
  if (!isModelObject(a) || !isModelObject(b)) return undefined;
  const equals = (left: unknown, right: unknown): boolean => this.equals(left, right, testers as never[]);
  // A list of pairs and no recursion, so that a cycle or a long chain is no trouble.
  const pairs: [unknown, unknown][] = [[a, b]];
  const compared = new Map<Stateful, Set<Stateful>>();
  for (const [left, right] of pairs) {
    if (!isModelObject(left) || !isModelObject(right)) {
      if (equals(left, right)) continue;
      return false;
    }
    if (left === right || compared.get(left)?.has(right)) continue;
    compared.set(left, (compared.get(left) ?? new Set<Stateful>()).add(right));
    const { model } = stateOf(left);
    if (model !== stateOf(right).model || !equals({ ...left }, { ...right })) return false;
    for (const relation of model.relations) {
      const [ours, theirs] = [contentOf(left, relation), contentOf(right, relation)];
      if (ours?.length !== theirs?.length) return false;
      for (const [at, each] of ours?.entries() ?? []) pairs.push([each, theirs![at]]);
    }
  }
  return true;
}
