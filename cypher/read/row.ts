import { isKindOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { encodeId, integer } from '../encode.js';
import { rootExpression, rootModels } from '../ownership.js';
import { orderClause } from '../query/order.js';
import { predicate } from '../query/predicate.js';
import type { Scope } from '../query/scope.js';
import { sortableId } from '../query/uncommitted.js';
import { fieldVisible, objectVisible } from '../query/visibility.js';
import { arrow, idOf, labelsOf, nodeById, propertyOf, quote } from '../statement.js';
import type { Step } from './selection.js';
import type { LinkShape, Shape } from './shape.js';

/** The members of a relation that the actor may see and that pass its filter. */
export interface Members {
  readonly owner: string;
  readonly edge: string;
  readonly node: string;
  /** The pattern, with its WHERE. */
  readonly pattern: string;
}

/** An owned object that has a row of its own and no id is pointed at by this and its element id. */
export const NO_ID = '_holon:element:';

const keyOf = (node: string, model: ModelSchema): string =>
  `coalesce(${idOf(node, model)}, '${NO_ID}' + elementId(${node}))`;

/** A subclass's relation applies only to nodes of that subclass. */
function ownerPattern(model: ModelSchema, relation: RelationSchema, owner: string): string {
  return isKindOf(model, relation.model) ? `(${owner})` : `(${owner}:${quote(relation.model.label)})`;
}

/** Only its owner can hold a node that has no id. `withIds` leaves out any other, where the client cannot. */
export function membersPattern(
  scope: Scope,
  model: ModelSchema,
  { relation, filter }: Pick<Step, 'relation' | 'filter'>,
  owner: string,
  withIds = filter !== null,
): Members {
  const [edge, node] = [scope.names.variable('r'), scope.names.variable()];
  const conditions = [
    // Without coalesce, the planner may scan the index of ids.
    withIds && !relation.owned ? `coalesce(${idOf(node, relation.target)}) IS NOT NULL` : null,
    fieldVisible(scope, relation, owner),
    objectVisible(scope, relation.target, node, relation),
    filter?.where ? predicate(scope, filter.where, node, edge) : null,
  ].filter((condition) => condition !== null);
  const where = conditions.length > 0 ? ` WHERE ${conditions.map((each) => `(${each})`).join(' AND ')}` : '';
  const target = `(${node}${labelsOf(relation.target)})`;
  return {
    owner,
    edge,
    node,
    pattern: `${ownerPattern(model, relation, owner)}${arrow(relation, edge)}${target}${where}`,
  };
}

/** Whether the server orders the members, rather than the client by their positions. A single child's edges have none. */
export function isOrdered({ relation, filter }: Step): boolean {
  if (!filter) return !relation.list && relation.kind === 'child' && relation.edge !== null;
  return filter.order.length > 0 || filter.limit !== null || filter.offset !== null || filter.memberIds !== undefined;
}

/** The subquery makes the planner look for edges between two known nodes, from the one that has fewer. */
function matchByIds({ names }: Scope, { relation, filter }: Step, { owner, edge, node, pattern }: Members): string {
  const [ids, id] = [names.parameter({ ids: filter!.memberIds!.map(encodeId) }), names.variable('id')];
  const member = `UNWIND ${ids}.ids AS ${id} MATCH ${nodeById(relation.target.base, node, id)}`;
  return `${member} CALL (${owner}, ${node}) { MATCH ${pattern} RETURN ${edge} }`;
}

/** The clauses that match, order and page the members of an ordered step. */
export function orderedMembers(scope: Scope, step: Step, members: Members): string {
  const [{ relation, filter }, { owner, edge, node, pattern }] = [step, members];
  const { order = [], limit = null, offset = null } = filter ?? {};
  const match = filter?.memberIds ? matchByIds(scope, step, members) : `MATCH ${pattern}`;
  const id = sortableId(scope, relation.target.id, `coalesce(${idOf(node, relation.target)}, '')`);
  const position = `coalesce(${edge}._position, -1)`;
  const stored = relation.ordered ? `${position}, ${id}` : `${id}, ${position}`;
  const keys = order.length > 0 ? `${orderClause(scope, relation.target, order, node, edge)}, ${position}` : stored;
  const skip = offset === null ? '' : ` SKIP ${scope.names.parameter(integer(offset))}`;
  const take = limit === null ? '' : ` LIMIT ${scope.names.parameter(integer(limit))}`;
  const sorted = `${match} WITH ${node}, ${edge} ORDER BY ${keys}`;
  if (!relation.unique || skip + take === '') return sorted + skip + take;
  // A member with several edges is still one member, at the place of its first edge.
  const each = scope.names.variable('r');
  const edges = `[(${owner})${arrow(relation, each)}(${node}) | ${each}]`;
  return `${sorted} WITH DISTINCT ${node}${skip}${take} UNWIND ${edges} AS ${edge}`;
}

/** What a member says of its edge: the position, then the properties. */
export function edgeColumns({ hasPosition, edge }: LinkShape, variable: string): string[] {
  const properties = edge?.properties.map(({ storedName }) => `${variable}.${quote(storedName)}`) ?? [];
  return hasPosition ? [`${variable}._position`, ...properties] : properties;
}

function membersColumn(scope: Scope, model: ModelSchema, link: LinkShape, owner: string): string {
  const { step, inline } = link;
  const { owned, target } = step.relation;
  const members = membersPattern(scope, model, step, owner);
  const parts = inline ? columns(scope, inline, members.node) : [(owned ? keyOf : idOf)(members.node, target)];
  parts.push(...edgeColumns(link, members.edge));
  const member = inline || link.hasPosition || link.edge ? `[${parts.join(', ')}]` : parts[0];
  return isOrdered(step)
    ? `COLLECT { ${orderedMembers(scope, step, members)} RETURN ${member} }`
    : `[${members.pattern} | ${member}]`;
}

function totalsColumn(scope: Scope, model: ModelSchema, relation: RelationSchema, owner: string): string {
  const any = scope.names.variable('r');
  const all = `${ownerPattern(model, relation, owner)}${arrow(relation, any)}(${labelsOf(relation.target)})`;
  // Neo4j takes an aggregate inside a row's subquery for one over the rows, so the totals are folded instead.
  const highest = 'CASE WHEN position > totals[1] THEN position ELSE totals[1] END';
  return `reduce(totals = [0, -1], position IN [${all} | ${any}._position] | [totals[0] + 1, ${highest}])`;
}

function countColumn(scope: Scope, model: ModelSchema, relation: RelationSchema, owner: string): string {
  const { pattern, node } = membersPattern(scope, model, { relation, filter: null }, owner, true);
  if (!relation.list) return `toInteger(EXISTS { MATCH ${pattern} })`;
  return `COUNT { MATCH ${pattern}${relation.unique ? ` RETURN DISTINCT ${node}` : ''} }`;
}

function rootColumn(scope: Scope, model: ModelSchema, node: string): string {
  const root = scope.names.variable('root');
  const others = [...rootModels(model, scope.models), model].filter(({ id }) => id.storedName !== 'id');
  const cases = others.map((each) => `WHEN ${root}:${quote(each.label)} THEN ${idOf(root, each)}`);
  const id = cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${root}.id END` : `${root}.id`;
  const found = rootExpression(scope.names, node, model, scope.models);
  return `head([${root} IN [${found}] | [labels(${root}), ${id}, ${root}._version]])`;
}

function columns(scope: Scope, shape: Shape, node: string): string[] {
  const { model } = shape.selection;
  const readable = (field: FieldSchema): string | null =>
    shape.guarded.includes(field) ? fieldVisible(scope, field, node) : null;
  const parts = shape.properties.map((property) => {
    if (shape.unloaded.includes(property)) return 'null';
    const [condition, value] = [readable(property), propertyOf(node, property)];
    return condition ? `CASE WHEN ${condition} THEN ${value} END` : value;
  });
  parts.push((shape.form === 'nested' && !model.persistent ? keyOf : idOf)(node, model));
  if (shape.versionAt >= 0) parts.push(`${node}._version`);
  if (shape.labelsAt >= 0) parts.push(`labels(${node})`);
  if (shape.rootAt >= 0) parts.push(rootColumn(scope, model, node));
  if (shape.readableAt >= 0) parts.push(`[${shape.guarded.map((field) => readable(field) ?? 'true').join(', ')}]`);
  for (const link of shape.links) {
    if (link.at >= 0) parts.push(membersColumn(scope, model, link, node));
    if (link.totalsAt >= 0) parts.push(totalsColumn(scope, model, link.step.relation, node));
  }
  for (const { relation } of shape.counts) parts.push(countColumn(scope, model, relation, node));
  return parts;
}

/** The list that stands for the object in `node`. Lists decode about three times as fast as maps or nodes. */
export function rowExpression(scope: Scope, shape: Shape, node: string): string {
  return `[${columns(scope, shape, node).join(', ')}]`;
}
