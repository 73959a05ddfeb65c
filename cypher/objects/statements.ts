import { nameProblem } from '../../decorators/names.js';
import type { ModelSchema, NodeKind, RelationSchema } from '../../decorators/schema.js';
import { encodeId, integer } from '../encode.js';
import { doomedNodes } from '../ownership.js';
import { orderClause } from '../query/order.js';
import { predicate } from '../query/predicate.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { idOf, labelsOf, type Names, nodeById, quote, type Statement } from '../statement.js';
import { lock } from '../write/locks.js';
import { climbAll, directOwners, isModelled, listClimbs, owns } from './owners.js';
import { edgeConditions, isUsers, storedBases } from './reach.js';

/** A part of a list. */
export interface Paging {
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
  /** For children: the types of the edges by which some point at their owner. */
  readonly inwardTypes: readonly string[];
  readonly name: string | null;
  readonly kind: string | null;
  readonly as: 'out' | 'in' | 'both' | 'children' | 'parents';
  readonly fields: readonly string[] | null;
}

function paging(names: Names, { limit, offset }: Paging): string {
  const skip = offset === null ? '' : ` SKIP ${names.parameter(integer(offset))}`;
  return limit === null ? skip : `${skip} LIMIT ${names.parameter(integer(limit))}`;
}

function matchClassless(scope: Scope, { model, where }: Query): string {
  const conditions = [
    'n.id IS NOT NULL',
    predicate({ ...scope, visibility: null }, where, 'n'),
    isUsers('n'),
    `NOT ${isModelled(scope, 'n')}`,
  ];
  return `MATCH (n:${quote(model.label)}) WHERE ${conditions.join(' AND ')}`;
}

function nodePattern(names: Names, variable: string, { kind, id }: NodeKey): string {
  return nodeById(kind, variable, names.parameter(encodeId(id)));
}

function anyId({ models }: Scope, node: string): string {
  const others = storedBases(models).filter(({ id }) => id.storedName !== 'id');
  const cases = others.map((base) => `WHEN ${node}:${quote(base.label)} THEN ${idOf(node, base)}`);
  return cases.length > 0 ? `CASE ${cases.join(' ')} ELSE ${node}.id END` : `${node}.id`;
}

/** `[element id, its own version, [[name, value], …]]` */
function content({ names }: Scope, node: string, fields: readonly string[] | null): string {
  const keys = `[key IN keys(${node}) WHERE coalesce(key IN ${names.parameter(fields)}, true) | [key, ${node}[key]]]`;
  return `[elementId(${node}), ${node}._version, ${keys}]`;
}

/** Ends a statement: its first row holds the `listClimbs` of the nodes in `node`, and each further one a `row`. */
function withClimbs(scope: Scope, node: string, row: string): string[] {
  return [
    `WITH collect(${row}) AS rows, collect(${node}) AS found`,
    listClimbs(scope),
    'UNWIND [climbs] + rows AS row RETURN row',
  ];
}

/** One row: the climbs of the nodes with these element ids. */
export function findClimbs(scope: Scope, elementIds: readonly unknown[]): Statement {
  return scope.names.statement([
    `UNWIND ${scope.names.parameter({ elementIds })}.elementIds AS elementId MATCH (n) WHERE elementId(n) = elementId`,
    'WITH collect(DISTINCT n) AS found',
    listClimbs(scope),
    'RETURN climbs',
  ]);
}

/** The climbs, then `[id, content]` for each object of a kind that has no class. */
export function findClassless(scope: Scope, query: Query, fields: readonly string[] | null): Statement {
  const order = orderClause({ ...scope, visibility: null }, query.model, query.order, 'n');
  return scope.names.statement([
    matchClassless(scope, query),
    `WITH n ORDER BY ${order}${paging(scope.names, query)}`,
    ...withClimbs(scope, 'n', `[n.id, ${content(scope, 'n', fields)}]`),
  ]);
}

/** One row: how many there are and, `withOwners`, whether an object that has a model owns any of them. */
export function countClassless(scope: Scope, query: Query, withOwners: boolean): Statement {
  if (!withOwners) return scope.names.statement([matchClassless(scope, query), 'RETURN count(n)']);
  return scope.names.statement([
    matchClassless(scope, query),
    'WITH collect(n) AS found',
    `CALL (found) { ${climbAll(scope)}`,
    `  UNWIND owners AS owner WITH owner WHERE ${isModelled(scope, 'owner')} RETURN count(owner) AS modelled }`,
    'RETURN size(found), modelled > 0',
  ]);
}

/** Locks the aggregates of such objects, and gives their element ids. */
export function lockClassless(scope: Scope, query: Query): Statement {
  return scope.names.statement([
    matchClassless(scope, query),
    'WITH collect(n) AS found',
    `CALL (found) { ${climbAll(scope)}`,
    '  WITH part, parts, coalesce(last(owners), part) AS root WHERE root = part OR NOT root IN parts',
    `  WITH DISTINCT root ORDER BY root.id ${lock('root')} }`,
    'UNWIND found AS n RETURN elementId(n)',
  ]);
}

/** Rows of `[labels, id]`, the deepest first, for the objects with a model that a cascade would reach through one without. */
export function modelledBelow(scope: Scope, model: ModelSchema, ids: readonly (number | string)[]): Statement {
  const { names, models } = scope;
  return names.statement([
    `MATCH (n:${quote(model.label)}) WHERE ${idOf('n', model)} IN ${names.parameter({ ids: ids.map(encodeId) })}.ids`,
    'WITH collect(n) AS found UNWIND found AS n',
    // The search from an owner takes in what it owns.
    `CALL (n, found) { ${directOwners(scope, 'n', 'owner')} AND owner <> n RETURN count(CASE WHEN owner IN found THEN 1 END) AS inner }`,
    'WITH collect(CASE WHEN inner = 0 THEN n END) AS removed, [] AS cut, [] AS dropped',
    ...doomedNodes(names, [model], models),
    `UNWIND doomed AS holder WITH holder WHERE NOT ${isModelled(scope, 'holder')}`,
    `MATCH (holder)-[r]-(m) WHERE ${owns('holder', 'r')} AND ${isModelled(scope, 'm')}`,
    'WITH collect(DISTINCT m) AS nearestFirst UNWIND reverse(nearestFirst) AS m',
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

/**
 * One row: the node's state as text, how many edges point at it, and the types of those that are marked as pointing at
 * an owner. The types are null, and no edge is read, if the state is the `known` one. A node with no version has none.
 */
export function findInwardTypes({ names }: Scope, node: NodeKey, known: unknown): Statement {
  const state =
    "elementId(n) + ' ' + toStringOrNull(n._version) + ' ' + coalesce(toStringOrNull(n._write), '') + ' ' + edges";
  const types = 'COLLECT { MATCH (n)<-[r]-() WHERE r._owner RETURN DISTINCT type(r) }';
  return names.statement([
    `MATCH ${nodePattern(names, 'n', node)} WITH n, COUNT { (n)<--() } AS edges WITH n, edges, ${state} AS state`,
    `RETURN state, edges, CASE WHEN state = ${names.parameter(known)} THEN null ELSE ${types} END`,
  ]);
}

/** The undirected relations that a node of some kind may have. Each end holds the other. */
function undirectedAt({ models }: Scope, { label }: NodeKind): RelationSchema[] {
  const own = models.filter(({ kind, labels }) => kind === 'entity' && labels.includes(label));
  return [...new Set(own.flatMap(({ relations }) => relations.filter(({ direction }) => direction === 'both')))];
}

/** The searches for the edges `r` from `n` to `m`. */
function edgeSearches({ as, name, kind, inwardTypes }: EdgeQuery, undirected: readonly RelationSchema[]): string[] {
  const [type, end] = [name, kind].map((each) => (each === null ? '' : `:${quote(each)}`));
  const [out, incoming] = [`MATCH (n)-[r${type}]->(m${end})`, `MATCH (n)<-[r${type}]-(m${end})`];
  if (as === 'out' || as === 'in') return [as === 'out' ? out : incoming];
  if (as !== 'children') return [out, incoming];
  const isAsked = (each: string): boolean => each === (name ?? each);
  const mutual = [...new Set(undirected.map(({ edgeType }) => edgeType))].filter(isAsked);
  const searches = mutual.length > 0 ? [out, `MATCH (n)<-[r:${mutual.map(quote).join('|')}]-(m${end})`] : [out];
  const types = inwardTypes.filter(isAsked);
  if (types.length === 0) return searches;
  // Another program may have chosen a type that cannot be quoted.
  const inward = types.some(nameProblem) ? type : `:${types.map(quote).join('|')}`;
  return [...searches, `MATCH (n)<-[r${inward}]-(m${end}) WHERE r._owner`];
}

/**
 * `[name, is outgoing, is owning, labels, id, content, element id]` for each edge of a node that no field's rule hides,
 * and with `climbs`, those before them. An object that has a model gets no content here.
 */
export function listEdges(scope: Scope, start: NodeKey, query: EdgeQuery, climbs: boolean): Statement {
  const { names } = scope;
  const undirected = undirectedAt(scope, start.kind);
  const mutual = undirected.map(
    ({ edgeType, model, target }) => ` OR (r:${quote(edgeType)} AND n${labelsOf(model)} AND m${labelsOf(target)})`,
  );
  const holds = (node: 'n' | 'm'): string =>
    `CASE WHEN r._owned OR r._owner THEN ${owns(node, 'r')} ELSE startNode(r) = ${node}${mutual.join('')} END`;
  const conditions = [
    ...(query.as === 'children' || query.as === 'parents' ? [holds(query.as === 'children' ? 'n' : 'm')] : []),
    "NOT type(r) STARTS WITH '_Holon'",
    `size(labels(m)) > 0 AND ${anyId(scope, 'm')} IS NOT NULL`,
    isUsers('m'),
    ...edgeConditions(scope, 'r', ['n', 'm']),
  ];
  const searches = edgeSearches(query, undirected).map((search) => `${search} RETURN r, m`);
  const order = `type(r), startNode(r) <> n, CASE WHEN ${holds('n')} THEN coalesce(r._position, -1) END, labels(m), id`;
  const classless = (value: string): string => `CASE WHEN NOT ${isModelled(scope, 'm')} THEN ${value} END`;
  const row = `[type(r), startNode(r) = n, coalesce(r._owned OR r._owner, false), labels(m), id, ${classless(content(scope, 'm', query.fields))}, elementId(m)]`;
  return names.statement([
    `MATCH ${nodePattern(names, 'n', start)}`,
    `CALL (n) { ${searches.join('\n  UNION ')} }`,
    `WITH n, r, m, ${anyId(scope, 'm')} AS id WHERE ${conditions.join(' AND ')}`,
    `WITH n, r, m, id ORDER BY ${order}${paging(names, query)}`,
    ...(climbs ? withClimbs(scope, scope.visibility ? 'm' : classless('m'), row) : [`RETURN ${row}`]),
  ]);
}
