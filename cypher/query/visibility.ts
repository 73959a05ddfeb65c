import { familyOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { quote } from '../statement.js';
import { both, everyOwner } from './owners.js';
import { predicate } from './predicate.js';
import type { Scope, Verdict } from './scope.js';

/** A rule's own filter sees the whole graph: it may rest on what the actor cannot read. */
export function verdictText(scope: Scope, verdict: Verdict, node: string): string | null {
  if (typeof verdict === 'boolean') return verdict ? null : 'false';
  return predicate({ ...scope, visibility: null }, verdict, node);
}

/** The verdict of the class that a node really has, which may be any subclass of `model`. `null` means always. */
export function classVerdictText(
  scope: Scope,
  model: ModelSchema,
  node: string,
  verdictOf: (model: ModelSchema) => Verdict,
): string | null {
  const differing = familyOf(model).filter((each) => each !== model && verdictOf(each) !== verdictOf(each.superclass!));
  const otherwise = verdictText(scope, verdictOf(model), node);
  if (differing.length === 0) return otherwise;
  const cases = differing
    .sort((a, b) => b.labels.length - a.labels.length)
    .map((each) => `WHEN ${node}:${quote(each.label)} THEN ${verdictText(scope, verdictOf(each), node) ?? 'true'}`);
  return `CASE ${cases.join(' ')} ELSE ${otherwise ?? 'true'} END`;
}

/** What the read rule of a node's own class asks, leaving aside its owners. */
export function ownRule(scope: Scope, model: ModelSchema, node: string): string | null {
  return classVerdictText(scope, model, node, (each) => scope.visibility!.object(each));
}

/** True where the actor could come down to an owned node from the root of its aggregate, seeing every step. */
function ownersVisible(scope: Scope, model: ModelSchema, node: string): string | null {
  return everyOwner(scope, model, node, (relation, owner) =>
    both([ownRule(scope, relation.model, owner), fieldVisible(scope, relation, owner)]),
  );
}

/**
 * What must be true for the actor to see a node, or `null` if nothing. It may be unknown, which hides the node.
 * `via` is the relation that led here from a visible object, or `null` for a root.
 */
export function objectVisible(
  scope: Scope,
  model: ModelSchema,
  node: string,
  via: RelationSchema | null,
): string | null {
  if (scope.visibility === null) return null;
  return both([
    ownRule(scope, model, node),
    model.persistent || via?.owned ? null : ownersVisible(scope, model, node),
    // A @Parent shows the same edge as the @Child that it mirrors.
    via?.inverse ? fieldVisible(scope, via.inverse, node) : null,
  ]);
}

/** What must be true for the actor to see a field of a visible node (or edge), or `null` if nothing. */
export function fieldVisible(scope: Scope, field: FieldSchema, node: string): string | null {
  return scope.visibility === null ? null : verdictText(scope, scope.visibility.field(field), node);
}

export type { Visibility } from './scope.js';
