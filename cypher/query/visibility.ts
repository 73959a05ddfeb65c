import { familyOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { relationsAbove } from '../ownership.js';
import { labelsOf, quote } from '../statement.js';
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

function both(conditions: readonly (string | null)[]): string | null {
  const given = conditions.filter((condition) => condition !== null);
  return given.length < 2 ? (given[0] ?? null) : `(${given.join(' AND ')})`;
}

const ownRule = (scope: Scope, model: ModelSchema, node: string): string | null =>
  classVerdictText(scope, model, node, (each) => scope.visibility!.object(each));

/** True where the actor could come down to an owned node from the root of its aggregate, seeing every step. */
function ownersVisible(scope: Scope, model: ModelSchema, node: string): string | null {
  const { names, visibility } = scope;
  const relations = relationsAbove(model, scope.models);
  const open = (each: RelationSchema): boolean =>
    visibility!.field(each) === true && familyOf(each.model).every((owner) => visibility!.object(owner) === true);
  if (relations.every(open)) return null;
  const [owned, edge, owner, root] = ['b', 'r', 'a', 'root'].map((stem) => names.variable(stem));
  const steps = relations.map((each) =>
    both([
      `${edge}:${quote(each.edgeType)} AND startNode(${edge}) = ${each.direction === 'out' ? owner : owned}`,
      `${owner}${labelsOf(each.model)} AND ${owned}${labelsOf(each.target)}`,
      ownRule(scope, each.model, owner),
      fieldVisible(scope, each, owner),
    ]),
  );
  const types = [...new Set(relations.map(({ edgeType }) => quote(edgeType)))].join('|');
  const roots = new Set(relations.flatMap((each) => (each.model.persistent ? [quote(each.model.label)] : [])));
  if (roots.size === 0) return 'false';
  const climb = `((${owned})-[${edge}:${types}]-(${owner}) WHERE ${steps.join(' OR ')})+`;
  return `EXISTS { MATCH (${node}) ${climb} (${root}:${[...roots].join('|')}) }`;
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
