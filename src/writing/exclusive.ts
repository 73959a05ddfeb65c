import { isNewNode, type NewEdge, type NodeRef, type StoredNode } from '../../cypher/write/plan.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { UniqueError } from '../errors.js';
import { describeObject } from '../state/aggregates.js';
import type { ChangeSet } from './change-set.js';
import { pathIn } from './validate-graph.js';

/** The error for a second parent in an exclusive relation. It does not name the first, which the actor may not know of. */
export function secondParent(relation: RelationSchema, member: string, path = relation.name): UniqueError {
  const { label, model, name } = relation;
  const message = `${member} is held by another ${model.name} through ${name}, which is exclusive.`;
  return new UniqueError({ path, label, rule: 'unique', message });
}

/** As `secondParent`, for an edge of a change set. */
export function secondParentIn(changeSet: ChangeSet, { owner, relation, target }: NewEdge): UniqueError {
  const visit = changeSet.walk.visits.get(changeSet.objectOf(owner)!)!;
  return secondParent(
    relation,
    describeObject(changeSet.objectOf(target)!),
    pathIn(changeSet.walk, visit, relation.name),
  );
}

const keyOf = (node: NodeRef): unknown => (isNewNode(node) ? node : (node as StoredNode).id);

/** Refuses a push that itself gives a member two parents. The statement looks for those that are stored. */
export function checkExclusive(changeSet: ChangeSet): void {
  let parents: Map<RelationSchema, Map<unknown, unknown>> | undefined;
  for (const edge of changeSet.plan.edges) {
    const { relation, owner, target } = edge;
    if (!relation.exclusive) continue;
    parents ??= new Map();
    const known = parents.get(relation) ?? parents.set(relation, new Map()).get(relation)!;
    const pairs =
      relation.direction === 'both'
        ? [
            [target, owner],
            [owner, target],
          ]
        : [[target, owner]];
    for (const [member, parent] of pairs.map((pair) => pair.map(keyOf))) {
      if ((known.get(member) ?? parent) !== parent) throw secondParentIn(changeSet, edge);
      known.set(member, parent);
    }
  }
}
