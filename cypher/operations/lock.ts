import type { ModelSchema, NodeKind } from '../../decorators/schema.js';
import { encodeId } from '../encode.js';
import { doomedNodes, rootExpression } from '../ownership.js';
import { predicate } from '../query/predicate.js';
import { hasOneRoot, matchRoots, matchUnordered } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import { sourcesOf } from '../query/selectivity.js';
import type { Query } from '../query/tree.js';
import { objectVisible } from '../query/visibility.js';
import { idOf, labelsOf, Names, nodeById, quote, type Statement } from '../statement.js';
import { lock } from '../write/locks.js';
import { grouped, labelOf, Sections } from '../write/sections.js';

/** An expression for the root of the aggregate that holds a node. */
export function rootOf({ names, models }: Scope, model: ModelSchema, node: string): string {
  return model.persistent ? node : rootExpression(names, node, model, models);
}

/** What must hold of `n` for a query to find it. */
export function stillMatches(scope: Scope, { model, where }: Query): string {
  const conditions = [
    `n${labelsOf(model)}`,
    `${idOf('n', model)} IS NOT NULL`,
    where && predicate(scope, where, 'n'),
    objectVisible(scope, model, 'n', null),
  ];
  return conditions.filter((each) => each !== null).join(' AND ');
}

/** Tested on each node by itself, a recursive step would walk a chain once for each of its members. */
function isRecursive({ where }: Query): boolean {
  return where !== null && sourcesOf(where).some(({ steps }) => steps.some(({ range }) => range !== null));
}

/**
 * Clauses that lock the aggregates of what a query finds, and leave a row for each node `n` that still matches then,
 * with the `root` that was locked. Going through a list keeps Neo4j from using a value that it read before the lock.
 */
export function lockAndMatch(scope: Scope, query: Query): string[] {
  const { model } = query;
  const { lines, node } = matchUnordered(scope, query);
  // Locks are taken in one order everywhere, which makes deadlocks rare.
  const locking = [
    ...lines,
    `WITH ${node}, ${rootOf(scope, model, node)} AS root ORDER BY ${model.persistent ? idOf(node, model) : 'root.id'}`,
    lock('root'),
    `WITH collect([${node}, root]) AS locked`,
  ];
  if (!isRecursive(query)) {
    return [...locking, `UNWIND locked AS pair WITH pair[0] AS n, pair[1] AS root WHERE ${stillMatches(scope, query)}`];
  }
  const again = matchUnordered(scope, { ...query, limit: null, offset: null });
  return [
    ...locking,
    `UNWIND locked + COLLECT { ${again.lines.join(' ')} RETURN [${again.node}] } AS pair`,
    'WITH pair[0] AS n, head(collect(pair[1])) AS root, count(*) AS times WHERE times = 2',
  ];
}

/**
 * As `lockAndMatch`, for a query that names one object. It goes on only if that is one node, and ends in a WHERE that
 * has yet to test it. A shared `n` is its own root, which then has no variable.
 */
export function lockOne(scope: Scope, query: Query): string[] {
  const { lines, node } = (hasOneRoot(query) ? matchRoots : matchUnordered)(scope, query);
  const alone = 'WHERE size(locked) = 1';
  if (query.model.persistent)
    return [...lines, `${lock(node)} WITH collect(${node}) AS locked`, `WITH locked[0] AS n ${alone}`];
  return [
    ...lines,
    `WITH ${node}, ${rootOf(scope, query.model, node)} AS root ${lock('root')} WITH collect([${node}, root]) AS locked`,
    `WITH locked[0][0] AS n, locked[0][1] AS root ${alone}`,
  ];
}

/** A root or a shared object. */
interface Lockable {
  readonly kind: NodeKind;
  readonly id: number | string;
}

/** Clauses that lock nodes in the order that every write keeps: by label, and then by id. */
export function lockInOrder(nodes: readonly Lockable[], sections: Sections): string[] {
  return grouped(nodes, ({ kind }) => kind, labelOf).map(([kind, group], at) => {
    const sorted = group.map(({ id }) => id).sort((a, b) => (a < b ? -1 : 1));
    const each = `UNWIND ${sections.add('lock', sorted.map(encodeId))} AS id MATCH ${nodeById(kind, 'm', 'id')}`;
    return `CALL () { ${each} ${lock('m')} RETURN count(*) AS locks${at} }`;
  });
}

/** Takes the locks of `lockInOrder`. */
export function lockNodes(nodes: readonly Lockable[]): Statement {
  const [names, sections] = [new Names(), new Sections()];
  names.parameters.rows = sections.rows;
  return names.statement([...lockInOrder(nodes, sections), 'RETURN null']);
}

/** The values, in the driver's form, of the properties that one constraint on `label` makes unique. */
export interface KeyValues {
  readonly label: string;
  readonly storedNames: readonly string[];
  readonly values: readonly unknown[];
}

/** `(n:Seat {row: …, number: …})`, where `values` is an expression for the list of them. */
export function keyPattern(node: string, { label, storedNames }: KeyValues, values: string): string {
  return `(${node}:${quote(label)} {${storedNames.map((name, at) => `${quote(name)}: ${values}[${at}]`).join(', ')}})`;
}

/**
 * Makes every other transaction that locks the same key wait, whether or not a node has it: MERGE takes the lock of
 * the constraint's index entry, which lasts until commit.
 */
export function lockKey(key: KeyValues): Statement {
  const names = new Names();
  const node = keyPattern('n', key, `${names.parameter({ values: key.values })}.values`);
  return names.statement([`MERGE ${node} ON CREATE SET n._lock = true`, 'WITH n WHERE n._lock DELETE n']);
}

/** Locks the aggregates of what a query finds. Each row is the id and the element id of an object that matches. */
export function lockObjects(scope: Scope, query: Query): Statement {
  return scope.names.statement([...lockAndMatch(scope, query), `RETURN ${idOf('n', query.model)} AS id, elementId(n)`]);
}

/** The ids that some nodes have now. */
export function currentIds({ names }: Scope, model: ModelSchema, elementIds: readonly unknown[]): Statement {
  return names.statement([
    `UNWIND ${names.parameter({ elementIds })}.elementIds AS elementId`,
    `MATCH (n${labelsOf(model)}) WHERE elementId(n) = elementId RETURN ${idOf('n', model)}`,
  ]);
}

/** Gives one row if removing what a query finds would leave nothing to another parent: the ids of what it finds. */
export function idsIfNoneSpared(scope: Scope, query: Query): Statement {
  const { names, models } = scope;
  const { lines, node } = matchUnordered(scope, query);
  return names.statement([
    ...lines,
    `WITH collect(${node}) AS found`,
    'CALL (found) { WITH found AS removed, [] AS cut, [] AS dropped',
    ...doomedNodes(names, [query.model], models),
    'RETURN size(spared) AS kept }',
    `WITH found, kept WHERE kept = 0 RETURN [n IN found | ${idOf('n', query.model)}]`,
  ]);
}
