import type { ModelSchema, NodeKind, RelationSchema, ValueType } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { EXAMPLES } from '../migrations/examples.js';
import { match, statement, type Target } from '../migrations/targets.js';
import { owningRelations } from '../ownership.js';
import { arrow, idOf, labelsOf, quote, type Statement } from '../statement.js';
import { isSafe } from './census.js';

/** A kind of fault: the condition on `x` under which it is present. */
export type Condition = string;

/** True where a property has a value that its type cannot hold. */
export function hasWrongType({ type, list }: ValueType, property: string): Condition {
  const value = `x.${quote(property)}`;
  const types = TYPES[type].storedAs.map((each) => (list ? `LIST<${each}>` : each)).join(' | ');
  if (TYPES[type].numeric !== 'number') return `NOT ${value} IS :: ${types}`;
  const large = `any(each IN [] + ${value} WHERE each IS :: INTEGER NOT NULL AND NOT ${isSafe('each')})`;
  return `(NOT ${value} IS :: ${types} OR ${large})`;
}

export function lacksId(model: ModelSchema): Condition {
  return `${idOf('x', model)} IS NULL`;
}

/** True where an owned node has no owner. */
export function isOrphan(model: ModelSchema, models: readonly ModelSchema[]): Condition {
  return `${ownerCount(model, models)} = 0`;
}

/** True where more edges own a node than its model allows: one if it is owned, none if it is shared. */
export function hasTooManyOwners(model: ModelSchema, models: readonly ModelSchema[]): Condition {
  return `${ownerCount(model, models)} > ${model.persistent ? 0 : 1}`;
}

/** The number of edges that own `x`: those with a mark, and those that a model declares as owning. */
function ownerCount(model: ModelSchema, models: readonly ModelSchema[]): string {
  const declared = owningRelations(model, models).map((each) => {
    const start = each.direction === 'out' ? 'owner' : 'x';
    return `e:${quote(each.edgeType)} AND startNode(e) = ${start} AND owner${labelsOf(each.model)} AND x${labelsOf(each.target)}`;
  });
  const marked = 'CASE startNode(e) WHEN x THEN e._owner ELSE e._owned END = true';
  return `COUNT { MATCH (x)-[e]-(owner) WHERE owner <> x AND (${[marked, ...declared].join(' OR ')}) }`;
}

/** True where a single child has more than one edge. */
export function hasSeveral(relation: RelationSchema): Condition {
  return `COUNT { (x)${arrow(relation)}(${labelsOf(relation.target)}) } > 1`;
}

/** True where more than one edge leads to the same member. */
export function repeatsMember(relation: RelationSchema): Condition {
  const edges = `MATCH (x)${arrow(relation, 'e')}(member${labelsOf(relation.target)})`;
  return `COUNT { ${edges} RETURN DISTINCT e } > COUNT { ${edges} RETURN DISTINCT member }`;
}

/** True where more than one object holds `x` through a field. */
export function hasSeveralParents(relation: RelationSchema): Condition {
  return `COUNT { MATCH (holder${labelsOf(relation.model)})${arrow(relation)}(x) RETURN DISTINCT holder } > 1`;
}

/** Rows of `[place of the condition, count, some ids]`, from one pass over the target. */
export function findFaults(target: Target, model: NodeKind, conditions: readonly Condition[]): Statement {
  return statement([
    match(target),
    `WITH ${idOf(target.holder, model)} AS id, [${conditions.join(', ')}] AS faults`,
    'UNWIND [at IN range(0, size(faults) - 1) WHERE faults[at]] AS at',
    'WITH at, id ORDER BY id',
    `RETURN at, count(*), collect(id)[..${EXAMPLES}] ORDER BY at`,
  ]);
}

/** Rows of `[count, some ids]` for the ids that more than one node has. No row means none. */
export function findRepeatedIds(model: ModelSchema): Statement {
  return statement([
    `MATCH (x:${quote(model.label)}) WITH ${idOf('x', model)} AS id, count(*) AS nodes WHERE id IS NOT NULL AND nodes > 1`,
    `WITH sum(nodes) AS count, collect(id)[..${EXAMPLES}] AS ids WHERE count > 0`,
    'RETURN count, ids',
  ]);
}

/** Rows of `[count, some ids]` for the nodes whose values another has too. No row means none. */
export function findRepeatedValues(model: ModelSchema, properties: readonly string[]): Statement {
  const values = properties.map((property) => `x.${quote(property)}`);
  return statement([
    `MATCH (x:${quote(model.label)}) WHERE ${values.map((value) => `${value} IS NOT NULL`).join(' AND ')}`,
    `WITH [${values.join(', ')}] AS values, collect([${idOf('x', model)}]) AS nodes WHERE size(nodes) > 1 AND values = values`,
    'UNWIND nodes AS node WITH node[0] AS id ORDER BY id',
    `WITH count(*) AS count, collect(id)[..${EXAMPLES}] AS ids WHERE count > 0`,
    'RETURN count, ids',
  ]);
}
