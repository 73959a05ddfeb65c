import { familyOf, memoised } from '../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../decorators/schema.js';
import { type Names, quote } from './statement.js';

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

/** Writes the condition that `edge`, between these two nodes, belongs to one of some relations. */
type Declared = (owner: string, edge: string, owned: string) => string;

/**
 * The relations travel as a parameter. Spelt out, they would make the statement's text, and the time that it takes
 * to plan, grow with the models.
 */
function declaredBy(names: Names, relations: readonly RelationSchema[]): Declared {
  const rows = relations.map((each) => [each.edgeType, each.direction === 'out', each.model.label, each.target.label]);
  const [list, row] = [names.parameter({ rows }), names.variable('d')];
  return (owner, edge, owned) =>
    `any(${row} IN ${list}.rows WHERE type(${edge}) = ${row}[0] AND (startNode(${edge}) = ${owner}) = ${row}[1]` +
    ` AND ${row}[2] IN labels(${owner}) AND ${row}[3] IN labels(${owned}))`;
}

function held(names: Names, owner: string | null, owned: string, declared: Declared): string {
  const [other, edge, pair] = [names.variable('o'), names.variable('r'), names.variable('h')];
  const [holder, by] = [`${pair}[0]`, `${pair}[1]`];
  const holds = `coalesce(${marked(holder, by)}, ${declared(holder, by, owned)})`;
  const neighbours = `[(${owned})-[${edge}]-(${other}) | [${other}, ${edge}]]`;
  return `any(${pair} IN ${neighbours} WHERE ${owner ? `${holder} <> ${owner} AND ` : ''}${holds})`;
}

/** True where any node, other than `owner` if given, holds `owned`, by a marked edge or by one that a model declares. */
export function heldElsewhere(
  names: Names,
  owner: string | null,
  owned: string,
  model: ModelSchema,
  models: readonly ModelSchema[],
): string {
  return held(names, owner, owned, declaredBy(names, owningRelations(model, models)));
}

const allOwning = memoised((models: readonly ModelSchema[]) => relationsBelow(models));

/**
 * A pattern from `from` to itself and everything that it owns, bound to `to`. It follows the marks, and the
 * unmarked edges of `relations` unless another parent holds the same node. With `irregular`, it does not leave `from`
 * by an edge that points at what it owns and says so.
 */
export function ownedPattern(
  names: Names,
  from: string,
  to: string,
  relations: readonly RelationSchema[],
  models: readonly ModelSchema[],
  irregular = false,
): string {
  const [owner, edge, owned] = [names.variable('a'), names.variable('r'), names.variable('b')];
  let owns = marked(owner, edge);
  if (relations.length > 0) {
    const bases = new Set(relations.map(({ target }) => target.base));
    const declared = declaredBy(
      names,
      allOwning(models).filter(({ target }) => bases.has(target.base)),
    );
    const alone = `NOT ${held(names, owner, owned, declared)}`;
    owns = `CASE WHEN ${owns} THEN true WHEN ${declared(owner, edge, owned)} THEN ${alone} END`;
  }
  if (irregular)
    owns = `CASE WHEN ${owner} = ${from} AND ${edge}._owned AND startNode(${edge}) = ${from} THEN false ELSE ${owns} END`;
  return `(${from}) ((${owner})-[${edge}]-(${owned}) WHERE ${owns})* (${to})`;
}

/** An expression for the root of the aggregate that holds an owned node. A node with no owner is its own root. */
export function rootExpression(names: Names, node: string, model: ModelSchema, models: readonly ModelSchema[]): string {
  const [owned, edge, owner, root] = ['b', 'r', 'a', 'root'].map((stem) => names.variable(stem));
  const declared = declaredBy(names, relationsAbove(model, models));
  const stops = rootModels(model, models).map((each) => `NOT ${owned}:${quote(each.label)} AND `);
  const holds = `coalesce(${marked(owner, edge)}, ${declared(owner, edge, owned)})`;
  const step = `((${owned})-[${edge}]-(${owner}) WHERE ${stops.join('')}${holds})*`;
  return `head(COLLECT { MATCH (${node}) ${step} (${root}) RETURN ${root} ORDER BY size(${edge}) DESC LIMIT 1 })`;
}
