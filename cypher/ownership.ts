import { familyOf } from '../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../decorators/schema.js';
import { labelsOf, type Names, quote } from './statement.js';

/** The declared relations that can own an object of this model, or of one of its subclasses. */
export function owningRelations(model: ModelSchema, models: readonly ModelSchema[]): RelationSchema[] {
  const family = familyOf(model);
  const holds = ({ target }: RelationSchema): boolean => family.includes(target) || familyOf(target).includes(model);
  return [...new Set(models.flatMap(({ relations }) => relations.filter((each) => each.owned && holds(each))))];
}

/** The declared relations through which an object of this model can be owned, at any depth. */
export function relationsAbove(model: ModelSchema, models: readonly ModelSchema[]): RelationSchema[] {
  const found = new Set(owningRelations(model, models));
  for (const relation of found) for (const next of owningRelations(relation.model, models)) found.add(next);
  return [...found];
}

/** The shared models whose aggregates can hold an object of this owned model. */
export function rootModels(model: ModelSchema, models: readonly ModelSchema[]): ModelSchema[] {
  return [...new Set(relationsAbove(model, models).flatMap((each) => (each.model.persistent ? [each.model] : [])))];
}

/** The declared relations through which objects of these models own others, at any depth. */
export function relationsBelow(start: Iterable<ModelSchema>): RelationSchema[] {
  const found = new Set<RelationSchema>();
  const add = (model: ModelSchema): void => {
    for (const { relations } of familyOf(model)) for (const each of relations) if (each.owned) found.add(each);
  };
  for (const model of start) add(model);
  for (const { target } of found) add(target);
  return [...found];
}

/** True where `edge` carries the mark that `owner` owns its other end. */
function marked(owner: string, edge: string): string {
  return `CASE startNode(${edge}) WHEN ${owner} THEN ${edge}._owned ELSE ${edge}._owner END`;
}

/** True where `edge` is one of this relation's, between these two nodes. */
function declared(relation: RelationSchema, owner: string, edge: string, owned: string): string {
  const start = relation.direction === 'out' ? owner : owned;
  const ends = `${owner}${labelsOf(relation.model)} AND ${owned}${labelsOf(relation.target)}`;
  return `${edge}:${quote(relation.edgeType)} AND startNode(${edge}) = ${start} AND ${ends}`;
}

/** True where any node, other than `owner` if given, holds `owned`, by a marked edge or by one that a model declares. */
export function heldElsewhere(
  names: Names,
  owner: string | null,
  owned: string,
  model: ModelSchema,
  models: readonly ModelSchema[],
): string {
  const [other, edge] = [names.variable('o'), names.variable('r')];
  const holds = [
    marked(other, edge),
    ...owningRelations(model, models).map((each) => declared(each, other, edge, owned)),
  ];
  return `EXISTS { (${owned})-[${edge}]-(${other}) WHERE ${owner ? `${other} <> ${owner} AND ` : ''}(${holds.join(' OR ')}) }`;
}

/**
 * A pattern from `from` to itself and everything that it owns, bound to `to`. It follows the marks, and the
 * unmarked edges of `relations` unless another parent holds the same node.
 */
export function ownedPattern(
  names: Names,
  from: string,
  to: string,
  relations: readonly RelationSchema[],
  models: readonly ModelSchema[],
): string {
  const [owner, edge, owned] = [names.variable('a'), names.variable('r'), names.variable('b')];
  const unmarked = relations.map(
    (each) =>
      `WHEN ${declared(each, owner, edge, owned)} THEN NOT ${heldElsewhere(names, owner, owned, each.target, models)}`,
  );
  const mark = marked(owner, edge);
  const owns = unmarked.length === 0 ? mark : `CASE WHEN ${mark} THEN true ${unmarked.join(' ')} END`;
  return `(${from}) ((${owner})-[${edge}]-(${owned}) WHERE ${owns})* (${to})`;
}

/** An expression for the root of the aggregate that holds an owned node. A node with no owner is its own root. */
export function rootExpression(names: Names, node: string, model: ModelSchema, models: readonly ModelSchema[]): string {
  const [owned, edge, owner, root] = ['b', 'r', 'a', 'root'].map((stem) => names.variable(stem));
  const holds = [
    marked(owner, edge),
    ...relationsAbove(model, models).map((each) => declared(each, owner, edge, owned)),
  ];
  const stops = rootModels(model, models).map((each) => `NOT ${owned}:${quote(each.label)} AND `);
  const step = `((${owned})-[${edge}]-(${owner}) WHERE ${stops.join('')}(${holds.join(' OR ')}))*`;
  return `head(COLLECT { MATCH (${node}) ${step} (${root}) RETURN ${root} ORDER BY size(${edge}) DESC LIMIT 1 })`;
}
