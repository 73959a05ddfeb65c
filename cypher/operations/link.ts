import { locksMembers } from '../../decorators/hierarchy.js';
import type { ModelSchema, NodeKind, RelationSchema } from '../../decorators/schema.js';
import { encodeId, integer } from '../encode.js';
import type { Scope } from '../query/scope.js';
import { returnObject } from '../read/find.js';
import type { Layout } from '../read/projection.js';
import { toDepth } from '../read/selection.js';
import { arrow, idOf, labelsOf, nodeById, type Statement } from '../statement.js';
import { creations, edgePattern } from '../write/creations.js';
import { deletion } from '../write/deletion.js';
import { edgesTo, memberById } from '../write/list-order.js';
import { lock } from '../write/locks.js';
import { isNewNode, type NewEdge, type StoredNode, type WritePlan } from '../write/plan.js';
import { grouped, kindOf, labelOf, Sections } from '../write/sections.js';
import { CONFIRM_LEADER } from '../write/write-mark.js';
import { type Change, STAMPING } from './changes.js';
import { CLOCK, endOfList } from './list-end.js';
import { lockInOrder, rootOf } from './lock.js';
import {
  type Attempt,
  cancel,
  inquiredState,
  markedStatement,
  marking,
  markingChanges,
  notCancelled,
  rootState,
  withRoot,
} from './marks.js';

type Id = number | string;

/** The list that a statement changes. */
export interface StoredList {
  readonly model: ModelSchema;
  readonly id: Id;
  readonly relation: RelationSchema;
  /** A member that is there already gets no further edge. */
  readonly once: boolean;
  /** The root of the object's aggregate, as it was when the object was read. */
  readonly root: { readonly kind: NodeKind; readonly id: Id; readonly version: number };
  /** What any change to the object requires of it, and its update times. */
  readonly change: Change;
}

/** What `link` adds: `edges` from the list's object, and a plan of the rest, whose stored nodes are only to be found. */
export interface Appending {
  readonly edges: readonly NewEdge[];
  readonly plan: WritePlan;
  /** The id of the member of each edge. */
  readonly ids: readonly Id[];
  /** The members to return as objects. */
  readonly returned: readonly Id[];
}

/** Its one extra is `[rootState, update times, outcome]`. It has a layout if it returns objects too. */
export interface ListStatement extends Statement {
  readonly layout: Layout | null;
}

/** How a statement ends. */
interface Ending {
  readonly outcome: string;
  readonly rows?: object;
  readonly returned?: readonly Id[];
  readonly state?: string;
}

function lockWithMembers({ root, relation }: StoredList, ids: readonly Id[], sections: Sections): string[] {
  return lockInOrder([root, ...ids.map((id) => ({ kind: relation.target.base, id }))], sections);
}

/**
 * Locks the aggregate, binds `n` and its root, and ends in a WHERE. Going through a list keeps Neo4j from using what it
 * read before. `more` are further items of the last WITH.
 */
function lockOwner(scope: Scope, { model, root }: StoredList, more = ''): string[] {
  const locking = `MATCH ${nodeById(root.kind, 'found', '$rows.root')} ${lock('found')} WITH collect(found) AS locked`;
  const isThere = `size(locked) = 1 AND ${idOf('n', model)} = $rows.id${model.superclass ? ` AND n${labelsOf(model)}` : ''}`;
  if (model.persistent) return [locking, `WITH locked[0] AS n${more} WHERE ${isThere}`];
  // The way up to the root leads past every edge of the list, so it is taken only if the object may have moved.
  const isUnderRoot = `CASE coalesce(root._version, 0) WHEN $rows.version THEN true ELSE root = ${rootOf(scope, model, 'n')} END`;
  return [
    locking,
    `WITH locked, COLLECT { MATCH ${nodeById(model.base, 'each', '$rows.id')} RETURN each } AS owners WHERE size(owners) = 1`,
    `WITH owners[0] AS n, locked[0] AS root${more} WHERE ${isThere} AND ${isUnderRoot}`,
  ];
}

function lockToWrite(scope: Scope, list: StoredList, more?: string): string[] {
  return [...lockOwner(scope, list, more), `  AND ${[notCancelled('n'), ...list.change.plain].join('\n  AND ')}`];
}

function finished(
  scope: Scope,
  list: StoredList,
  attempt: Attempt,
  lines: readonly string[],
  { outcome, rows, returned = [], state = rootState(scope, list.model) }: Ending,
): ListStatement {
  const { id, relation, root, change } = list;
  const times = change.stamped ? '[row IN $rows.stamps | [row[0], n[row[0]]]]' : '[]';
  const extra = `[${state}, ${times}, ${outcome}]`;
  const objects = returned.length > 0 ? returnObject(scope, toDepth(relation.target, 0), 'm', ['extra']) : null;
  const members = `UNWIND $rows.returned AS id MATCH ${memberById(relation, 'id')}`;
  const text = objects ? `WITH ${extra} AS extra ${members}\n${objects.text}` : `RETURN [[${extra}]]`;
  const own = { root: encodeId(root.id), id: encodeId(id), version: integer(root.version) };
  const all = { ...change.rows, ...rows, ...own, returned: returned.map(encodeId) };
  return { ...markedStatement(scope, [...lines, text], attempt, all), layout: objects?.layout ?? null };
}

/** Waits for a write whose answer was lost, and keeps it from arriving later. */
function inquiry(scope: Scope, list: StoredList, attempt: Attempt, ending: Ending): ListStatement {
  const { model } = list;
  const lines = [...lockOwner(scope, list), cancel(model), `WITH ${withRoot(model)}`, CONFIRM_LEADER];
  return finished(scope, list, attempt, lines, { ...ending, state: inquiredState(scope, model) });
}

/** An expression for a list of some nodes, with null for one that is missing. It gives the nodes their indexes. */
function findStored(stored: readonly StoredNode[], sections: Sections): string {
  let index = 0;
  const lists = grouped(stored, kindOf, labelOf).map(([kind, group]) => {
    for (const node of group) node.index = index++;
    const ids = group.map(({ id }) => encodeId(id));
    return `COLLECT { UNWIND ${sections.add('find', ids)} AS id OPTIONAL MATCH ${nodeById(kind, 'm', 'id')} RETURN m }`;
  });
  return lists.join(' + ') || '[]';
}

/** What must hold of the nodes that were looked for, and of those among them that are to be members. */
function foundConditions({ relation }: StoredList, { edges, plan }: Appending, sections: Sections): string {
  const { target, exclusive, model } = relation;
  const ofMembers = [
    ...(target.superclass ? [`m${labelsOf(target)}`] : []),
    ...(exclusive ? [`all(holder IN [(other${labelsOf(model)})${arrow(relation)}(m) | other] WHERE holder = n)`] : []),
  ];
  const count = sections.add('count', integer(plan.stored.length));
  const found = `size(nodes) = ${count} AND all(m IN nodes WHERE m IS NOT NULL)`;
  if (ofMembers.length === 0) return found;
  const indexes = edges.flatMap(({ target }) => (isNewNode(target) ? [] : [integer(target.index)]));
  return `${found} AND all(m IN [at IN ${sections.add('members', indexes)} | nodes[at]] WHERE ${ofMembers.join(' AND ')})`;
}

/** The position of an edge from `n` to `m`: -1 if it has none, and null if there is no edge. */
const positionOf = (relation: RelationSchema): string =>
  `head([(n)${arrow(relation, 'r')}(m) | coalesce(r._position, -1)])`;

/**
 * Locks an object, creates what is new, and adds edges at the end of its list. The outcome is their first position,
 * and then, with `once`, the `positionOf` each member that was there already. Such a member is left as it is,
 * and if its edge has properties, so is everything else.
 */
export function linkStatement(scope: Scope, list: StoredList, appending: Appending, attempt: Attempt): ListStatement {
  const { model, relation, once, change } = list;
  const { edges, plan, ids, returned } = appending;
  const { ordered, direction } = relation;
  const sections = new Sections();
  const storedIds = ids.filter((_, at) => !isNewNode(edges[at].target));
  const bound = `${findStored(plan.stored, sections)} AS nodes, ${ordered ? endOfList(relation) : 'null'} AS start`;
  const lines = [
    ...(locksMembers(relation) ? lockWithMembers(list, storedIds, sections) : []),
    ...lockToWrite(scope, list, ordered ? `, ${CLOCK}` : ''),
    `WITH ${withRoot(model)}, ${bound}`,
    `WHERE ${foundConditions(list, appending, sections)}`,
  ];
  if (once) {
    const absent = relation.edge ? ' WHERE all(each IN present WHERE each IS NULL)' : '';
    lines.push(`WITH *, [m IN nodes | ${positionOf(relation)}] AS present${absent}`);
  }
  const added = once ? '[row IN $rows.links WHERE present[row[0]] IS NULL]' : '$rows.links';
  const isConditional = once || change.stamped;
  if (isConditional) lines.push(`WITH *, ${added} AS changes`);
  const edge = edgePattern(direction === 'both' ? { ...relation, direction: 'out' } : relation, 'r', 'start + row[1]');
  const create = (nodes: string): string =>
    `FOREACH (row IN ${isConditional ? 'changes' : added} | FOREACH (m IN [${nodes}[row[0]]] | CREATE (n)${edge}(m)${relation.edge ? ' SET r += row[2]' : ''}))`;
  if (plan.created.length === 0) lines.push(create('nodes'));
  else lines.push('CALL (*) {', ...creations(plan, sections, plan.stored.length, true), `${create('ends')} }`);
  if (change.stamped) lines.push(STAMPING);
  lines.push(once ? markingChanges(model) : marking(model));
  const links = edges.map(({ target, properties }, at) => [integer(target.index), integer(at), properties]);
  const outcome = once ? '[start] + [row IN $rows.links | present[row[0]]]' : '[start]';
  return finished(scope, list, attempt, lines, { outcome, rows: { ...sections.rows, links }, returned });
}

/** For a `linkStatement` whose answer was lost. If that was applied, the last member that it added is still the last. */
export function inquireLink(scope: Scope, list: StoredList, appending: Appending, attempt: Attempt): ListStatement {
  const { relation } = list;
  const { ids, returned } = appending;
  const last = `COLLECT { ${edgesTo(relation, '$rows.ids[-1..]')} RETURN r._position ORDER BY coalesce(r._position, -1) DESC }[0]`;
  const outcome = list.once
    ? `[null] + COLLECT { UNWIND $rows.ids AS id OPTIONAL MATCH ${memberById(relation, 'id')} RETURN ${positionOf(relation)} }`
    : `[${last} - size($rows.ids) + 1]`;
  return inquiry(scope, list, attempt, { outcome, rows: { ids: ids.map(encodeId) }, returned });
}

/**
 * Locks an object, and deletes its edges to some members, with those members if it owns them. The outcome is their
 * ids, then with `reports` the content of what was deleted, and that of what another parent keeps.
 */
export function unlinkStatement(
  scope: Scope,
  list: StoredList,
  ids: readonly Id[],
  reports: boolean,
  attempt: Attempt,
): ListStatement {
  const { names, models } = scope;
  const { model, relation, change } = list;
  const { owned, target } = relation;
  const sections = new Sections();
  const lines = [
    // Either end of an undirected edge may be deleting it.
    ...(relation.direction === 'both' ? lockWithMembers(list, ids, sections) : []),
    ...lockToWrite(scope, list),
    `CALL (n) { ${edgesTo(relation, '$rows.ids')} RETURN collect([r, m, id]) AS changes }`,
  ];
  if (owned) {
    lines.push(
      'CALL (changes) { WITH [] AS removed, [each IN changes | each[0]] AS cut, [each IN changes | each[1]] AS dropped',
      `${deletion(names, [target], models, '$rows.reports')} }`,
    );
  } else lines.push('FOREACH (r IN [each IN changes | each[0]] | DELETE r)');
  lines.push(...(change.stamped ? [STAMPING] : []), markingChanges(model));
  const outcome = `[[each IN changes | each[2]]${owned ? ', deleted' : ''}]`;
  const rows = { ...sections.rows, ids: ids.map(encodeId), reports };
  return finished(scope, list, attempt, lines, { outcome, rows });
}

/** For an `unlinkStatement` whose answer was lost. It cannot tell which members there were, so it has no outcome. */
export function inquireUnlink(scope: Scope, list: StoredList, attempt: Attempt): ListStatement {
  return inquiry(scope, list, attempt, { outcome: 'null' });
}
