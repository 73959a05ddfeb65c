import type { ModelSchema, NodeKind } from '../../decorators/schema.js';
import { encodeId, integer } from '../encode.js';
import { ownedPattern, relationsBelow, rootExpression } from '../ownership.js';
import { orderClause } from '../query/order.js';
import { predicate } from '../query/predicate.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { idOf, type Names, quote, type Statement } from '../statement.js';
import { classless } from './kind.js';
import { edgeConditions, isModelled, nodeConditions, ownersPattern, owns, storedBases } from './reach.js';

interface Paging {
  readonly limit: number | null;
  readonly offset: number | null;
}

/** One stored node. */
export interface NodeKey {
  readonly kind: NodeKind;
  readonly id: number | string;
}

/** Which edges of a node to list. `as` goes by who holds whom, which for an owning edge its mark says. */
export interface EdgeQuery extends Paging {
  readonly name: string | null;
  readonly kind: string | null;
  readonly as: 'out' | 'in' | 'both' | 'children' | 'parents';
  readonly fields: readonly string[] | null;
}

const ANY_KIND = classless('Classless');

function paging(names: Names, { limit, offset }: Paging): string {
  const skip = offset === null ? '' : ` SKIP ${names.parameter(integer(offset))}`;
  return limit === null ? skip : `${skip} LIMIT ${names.parameter(integer(limit))}`;
}

function matchClassless(scope: Scope, { model, where }: Query): string {
  const conditions = [
    'n.id IS NOT NULL',
    predicate({ ...scope, visibility: null }, where, 'n'),
    ...nodeConditions(scope, 'n', 'without models'),
  ];
  return `MATCH (n:${quote(model.label)}) WHERE ${conditions.join(' AND ')}`;
}

function nodePattern(names: Names, variable: string, { kind, id }: NodeKey): string {
  return `(${variable}:${quote(kind.label)} {${quote(kind.id.storedName)}: ${names.parameter(encodeId(id))}})`;
}

function anyId({ models }: Scope, node: string): string {
  const others = storedBases(models).filter(({ id }) => id.storedName !== 'id');
  const cases = others.map((base) => `WHEN ${node}:${quote(base.label)} THEN ${idOf(node, base)}`);
  return cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${node}.id END` : `${node}.id`;
}

/** `[version, [[name, value], …]]` */
function content({ names, models }: Scope, node: string, fields: readonly string[] | null): string {
  const keys = `[key IN keys(${node}) WHERE coalesce(key IN ${names.parameter(fields)}, true) | [key, ${node}[key]]]`;
  return `[coalesce(${rootExpression(names, node, ANY_KIND, models)}._version, 0), ${keys}]`;
}

/** Rows of `[id, content]` for the objects of a kind that has no class. */
export function findClassless(scope: Scope, query: Query, fields: readonly string[] | null): Statement {
  const order = orderClause({ ...scope, visibility: null }, query.model, query.order, 'n');
  const sorted = `WITH n ORDER BY ${order}${paging(scope.names, query)}`;
  return scope.names.statement([matchClassless(scope, query), sorted, `RETURN n.id, ${content(scope, 'n', fields)}`]);
}

/** One row: how many there are. */
export function countClassless(scope: Scope, query: Query): Statement {
  return scope.names.statement([matchClassless(scope, query), 'RETURN count(n)']);
}

/**
 * Where such objects stand, as rows of `[id, labels of the root, its id, its version, the labels of each owner that
 * has a model, the ids of the owners of the same kind]`.
 */
export function placeClassless(scope: Scope, query: Query): Statement {
  const { names, models } = scope;
  return names.statement([
    matchClassless(scope, query),
    `WITH n, ${rootExpression(names, 'n', ANY_KIND, models)} AS root,`,
    `  COLLECT { MATCH ${ownersPattern(names, 'n', 'owner')} RETURN DISTINCT owner } AS owners`,
    `RETURN n.id, labels(root), root.id, coalesce(root._version, 0), [each IN owners WHERE ${isModelled(scope, 'each')} | labels(each)],`,
    `  [each IN owners WHERE each:${quote(query.model.label)} | each.id]`,
  ]);
}

/** Rows of `[labels, id]`, the deepest first, for the objects with a model that a cascade would reach through one without. */
export function modelledBelow(scope: Scope, model: ModelSchema, ids: readonly (number | string)[]): Statement {
  const { names, models } = scope;
  return names.statement([
    `MATCH (n:${quote(model.label)}) WHERE ${idOf('n', model)} IN ${names.parameter(ids.map(encodeId))}`,
    `CALL (n) { MATCH ${ownedPattern(names, 'n', 'holder', relationsBelow([model]), models)} RETURN DISTINCT holder }`,
    `WITH DISTINCT holder WHERE NOT ${isModelled(scope, 'holder')}`,
    `MATCH (holder)-[r]-(m) WHERE ${owns('holder', 'r')} AND ${isModelled(scope, 'm')}`,
    `WITH DISTINCT m ORDER BY COUNT { ${ownersPattern(names, 'm', 'above')} } DESC`,
    `RETURN labels(m), ${anyId(scope, 'm')}`,
  ]);
}

/** One row: the next free position in a named relation, and `[position, _owned, _owner]` for its edges to `to`. */
export function edgesBetween({ names }: Scope, from: NodeKey, name: string, to: NodeKey | null): Statement {
  const isTarget = to
    ? `m:${quote(to.kind.label)} AND ${idOf('m', to.kind)} = ${names.parameter(encodeId(to.id))}`
    : 'false';
  return names.statement([
    `MATCH ${nodePattern(names, 'n', from)}-[r:${quote(name)}]->(m) WITH r, m ORDER BY coalesce(r._position, -1)`,
    `RETURN coalesce(max(r._position), -1) + 1, collect(CASE WHEN ${isTarget} THEN [r._position, r._owned, r._owner] END)`,
  ]);
}

/** Rows of `[name, is outgoing, is owning, labels, id, content]`. An object that has a model gets no content here. */
export function listEdges(scope: Scope, start: NodeKey, query: EdgeQuery): Statement {
  const { names } = scope;
  const owning = `(${owns('n', 'r')} OR ${owns('m', 'r')})`;
  const holds = (node: string): string => `CASE WHEN ${owning} THEN ${owns(node, 'r')} ELSE startNode(r) = ${node} END`;
  const sides = {
    out: 'startNode(r) = n',
    in: 'endNode(r) = n',
    both: 'true',
    children: holds('n'),
    parents: holds('m'),
  };
  const conditions = [
    sides[query.as],
    "NOT type(r) STARTS WITH '_Holon'",
    `size(labels(m)) > 0 AND ${anyId(scope, 'm')} IS NOT NULL`,
    ...nodeConditions(scope, 'm', 'with models'),
    ...edgeConditions(scope, 'r', ['n', 'm']),
  ];
  const [name, kind] = [query.name, query.kind].map((each) => (each === null ? '' : `:${quote(each)}`));
  return names.statement([
    `MATCH ${nodePattern(names, 'n', start)}-[r${name}]-(m${kind}) WHERE ${conditions.join(' AND ')}`,
    `WITH DISTINCT n, r, m, ${anyId(scope, 'm')} AS id`,
    `ORDER BY type(r), startNode(r) <> n, CASE WHEN ${holds('n')} THEN coalesce(r._position, -1) END, labels(m), id${paging(names, query)}`,
    `RETURN type(r), startNode(r) = n, ${owning}, labels(m), id,`,
    `  CASE WHEN NOT ${isModelled(scope, 'm')} THEN ${content(scope, 'm', query.fields)} END`,
  ]);
}
