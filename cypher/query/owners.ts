import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { relationsAbove, rootModels } from '../ownership.js';
import { labelsOf, quote } from '../statement.js';
import type { Scope } from './scope.js';

/** What must hold of one step from an owned node up to its owner, or `null` if nothing. */
export type StepTest = (relation: RelationSchema, owner: string, owned: string) => string | null;

/** The conditions that are given, joined by AND, or `null` if there are none. */
export function both(conditions: readonly (string | null)[]): string | null {
  const given = conditions.filter((condition) => condition !== null);
  return given.length < 2 ? (given[0] ?? null) : `(${given.join(' AND ')})`;
}

/** A pattern from an owned node up to `top`, through one or more owners. `tested` says whether any step has a test. */
export function climb(
  scope: Scope,
  model: ModelSchema,
  node: string,
  top: string,
  test: StepTest,
): { pattern: string; tested: boolean } {
  const relations = relationsAbove(model, scope.models);
  const [owned, edge, owner] = ['b', 'r', 'a'].map((stem) => scope.names.variable(stem));
  const tests = relations.map((each) => test(each, owner, owned));
  const steps = relations.map((each, at) =>
    both([
      `${edge}:${quote(each.edgeType)} AND startNode(${edge}) = ${each.direction === 'out' ? owner : owned}`,
      `${owner}${labelsOf(each.model)} AND ${owned}${labelsOf(each.target)}`,
      tests[at],
    ]),
  );
  const types = [...new Set(relations.map(({ edgeType }) => quote(edgeType)))].join('|');
  const pattern = `(${node}) ((${owned})-[${edge}:${types}]-(${owner}) WHERE ${steps.join(' OR ')})+ (${top})`;
  return { pattern, tested: tests.some((each) => each !== null) };
}

/**
 * True where every step from an owned node up to the root of its aggregate passes a test, or `null` if no step has
 * one. A node that has no root fails.
 */
export function everyOwner(scope: Scope, model: ModelSchema, node: string, test: StepTest): string | null {
  const roots = rootModels(model, scope.models).map(({ label }) => quote(label));
  const { pattern, tested } = climb(scope, model, node, `:${roots.join('|')}`, test);
  if (!tested) return null;
  return roots.length === 0 ? 'false' : `EXISTS { MATCH ${pattern} }`;
}
