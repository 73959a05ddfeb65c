import type { RelationSchema } from '../../decorators/schema.js';
import { decodeNumber } from '../decode.js';
import { encodeId, integer } from '../encode.js';
import { arrow, labelsOf, nodeById } from '../statement.js';
import { edgeKey, edgeOrder, edgesTo } from './list-order.js';
import { lock } from './locks.js';
import type { CheckedRelation, Fault, Properties, StoredEdge, StoredNode, WritePlan } from './plan.js';
import { fieldOf, grouped, kindOf, labelOf, type Sections } from './sections.js';

/** The first half of a write. It binds `nodes`, `edges` (a list for each checked relation) and `faults`. */
export interface Checks {
  readonly lines: string[];
  readonly nodes: StoredNode[];
  readonly relations: CheckedRelation[];
  /** The faults that only a rule about edges can give. */
  readonly broken: Fault[];
}

const MISSING = 0;
const AMBIGUOUS = 1;
const CHANGED = 2;
const RELATION = 3;
/** The code of a fault that is given by its place in `broken`. */
export const BROKEN = 4;

export const noChecks = (): Checks => ({ lines: [], nodes: [], relations: [], broken: [] });

/**
 * The keys at which `entity` no longer holds the `expected` values. The keys are dynamic, so the planner cannot
 * read a value before the lock is taken. NaN differs from itself, and a missing version is 0.
 */
function changedKeys(entity: string, expected: string): string {
  const [now, was] = [`${entity}[key]`, `${expected}[key]`];
  const absent = `${now} IS NULL AND (${was} IS NULL OR (key = '_version' AND ${was} = 0))`;
  return `[key IN keys(${expected}) WHERE NOT coalesce(${now} = ${was} OR (${now} <> ${now} AND ${was} <> ${was}), ${absent})]`;
}

const byId = (a: StoredNode, b: StoredNode): number => (a.id < b.id ? -1 : 1);

function findNodes(plan: WritePlan, sections: Sections, { lines, nodes }: Checks): void {
  const found: string[] = [];
  const faults: string[] = [];
  for (const locked of [true, false]) {
    const wanted = plan.stored.filter((node) => node.lock === locked);
    for (const [kind, group] of grouped(wanted, kindOf, labelOf)) {
      // Locks are taken in one order everywhere, which makes deadlocks rare.
      if (locked) group.sort(byId);
      const first = nodes.length;
      for (const node of group) node.index = nodes.push(node) - 1;
      const rows = sections.add(locked ? 'lock' : 'find', [integer(first), group.map(({ id }) => encodeId(id))]);
      const at = found.length;
      lines.push(
        `CALL () { UNWIND ${rows}[1] AS id OPTIONAL MATCH ${nodeById(kind, 'n', 'id')}`,
        `  ${locked ? `${lock('n')} ` : ''}RETURN collect(n) AS found${at}, collect(CASE WHEN n IS NULL THEN id END) AS missing${at} }`,
      );
      found.push(`found${at}`);
      faults.push(
        `WHEN size(missing${at}) > 0 THEN [[${MISSING}, ${rows}[0], missing${at}[0]]]`,
        `WHEN size(found${at}) > size(${rows}[1]) THEN [[${AMBIGUOUS}, ${rows}[0]]]`,
      );
    }
  }
  lines.push(`WITH ${found.join(' + ')} AS nodes, CASE ${faults.join(' ')} ELSE [] END AS faults`);
}

/** Parallel edges that another program wrote have the same position and id, so this one goes by its properties. */
export interface ParallelEdge extends StoredEdge {
  readonly values: Properties;
  /** Which of those with these values it is. */
  readonly nth: number;
}

const isParallel = (edge: StoredEdge): edge is ParallelEdge => 'values' in edge;

/** A part of a list is found from its members, so that the rest is not read. */
const isFoundById = ({ partial, edges }: CheckedRelation): boolean =>
  partial && edges.every(({ targetId }) => targetId !== null);

/** `[index, owner, keys, partial, parallel, ids]`. `parallel` is empty, or has `[values, nth]` or `null` for each key. */
function relationRow(checked: CheckedRelation, index: number): unknown[] {
  const { owner, edges, partial } = checked;
  const ids = isFoundById(checked) ? [...new Set(edges.map(({ targetId }) => targetId!))].map(encodeId) : [];
  const keys = edges.map(({ position, targetId }) => [integer(position ?? -1), encodeId(targetId ?? '')]);
  const parallel = edges.some(isParallel)
    ? edges.map((edge) => (isParallel(edge) ? [edge.values, integer(edge.nth)] : null))
    : [];
  return [integer(index), integer(owner.index), keys, partial, parallel, ids];
}

/**
 * Binds `found`, the edge for each of a row's keys, and `differs`. A shared member that has been removed took its
 * edges with it, which is no change to the list: its place is in `gone`, and its edge is `null`.
 */
function findEdges(relation: RelationSchema, byId: boolean, hopeful: boolean, uncommitted: boolean): string[] {
  const { edge, owned, target } = relation;
  const places = 'range(0, size(row[2]) - 1)';
  const hasValues = (r: string): string => `size(${changedKeys(r, 'row[4][at][0]')}) = 0`;
  const listed = edge
    ? `(edgeKey IN row[2] AND any(at IN ${places} WHERE row[2][at] = edgeKey AND (row[4][at] IS NULL OR ${hasValues('r')})))`
    : 'edgeKey IN row[2]';
  const removed = `row[2][at][1] <> '' AND NOT EXISTS { ${nodeById(target.base, '', 'row[2][at][1]')} }`;
  const gone = `CASE WHEN size(stored) < size(row[2]) THEN [at IN ${places} WHERE ${removed}] ELSE [] END`;
  const parallel = `WHEN row[4][at] IS NOT NULL THEN [each IN stored WHERE each[0] = row[2][at] AND ${hasValues('each[1]')}][row[4][at][1]][1]`;
  const edges = byId ? edgesTo(relation, 'row[5]') : `MATCH (n)${arrow(relation, 'r')}(m${labelsOf(target)})`;
  const stored = [
    `  WITH row, COLLECT { ${edges} WITH r, ${edgeKey(relation)} AS edgeKey`,
    `    WHERE NOT row[3] OR ${listed} RETURN [edgeKey, r] ORDER BY ${edgeOrder(relation, 'edgeKey', uncommitted)} } AS stored`,
  ];
  if (owned || hopeful) {
    const found = edge ? `[at IN ${places} | CASE ${parallel} ELSE stored[at][1] END]` : '[each IN stored | each[1]]';
    return [...stored, `  WITH row, 0 AS missing, [each IN stored | each[0]] <> row[2] AS differs, ${found} AS found`];
  }
  return [
    ...stored,
    `  WITH row, stored, ${gone} AS gone`,
    `  WITH row, size(gone) AS missing, [each IN stored | each[0]] <> [at IN ${places} WHERE NOT at IN gone | row[2][at]] AS differs,`,
    `    [at IN ${places} | CASE WHEN at IN gone THEN null ${edge ? `${parallel} ` : ''}ELSE stored[at - size([each IN gone WHERE each < at])][1] END] AS found`,
  ];
}

function checkRelations(plan: WritePlan, sections: Sections, { lines, relations }: Checks, hopeful: boolean): void {
  const groups = grouped(plan.relations, ({ relation }) => relation, fieldOf);
  for (const [at, [relation, group]] of groups.entries()) {
    const rows = group.map((checked) => relationRow(checked, relations.push(checked) - 1));
    const changed = relation.edge ? 'differs OR size([each IN found WHERE each IS NULL]) > missing' : 'differs';
    lines.push(
      `CALL (nodes) { UNWIND ${sections.add('list', rows)} AS row WITH row, nodes[row[1]] AS n`,
      ...findEdges(relation, group.every(isFoundById), hopeful, plan.uncommitted),
      `  RETURN collect(found) AS edges${at}, collect(CASE WHEN ${changed} THEN [${RELATION}, row[0]] END) AS faults${at} }`,
    );
  }
  const all = (stem: string): string => groups.map((_, at) => `${stem}${at}`).join(' + ');
  lines.push(`WITH nodes, ${all('edges')} AS edges, faults + ${all('faults')} AS faults`);
}

/** Whether a plan compares a relation from which a member may have been removed without a change to its parent. */
export function hasSharedMembers({ relations }: WritePlan): boolean {
  return relations.some(({ relation }) => !relation.owned);
}

/**
 * Compiles the locks, look-ups and comparisons of a plan that has stored nodes. Looking for removed members doubles
 * the time to plan, so a `hopeful` statement does not: it gives no row if a relation differs.
 */
export function compileChecks(plan: WritePlan, sections: Sections, hopeful = false): Checks {
  const checks: Checks = noChecks();
  findNodes(plan, sections, checks);
  const labelled = checks.nodes.flatMap(({ index, labels }) =>
    labels?.expect.length ? [[integer(index), labels.expect]] : [],
  );
  if (labelled.length > 0) {
    // A keyless node has no stored id, so its labels show whether it was deleted. The empty key stands for them.
    const lacks = 'any(label IN row[1] WHERE NOT label IN labels(nodes[row[0]]))';
    const rows = sections.add('expectLabels', labelled);
    checks.lines.push(`WITH nodes, faults + [row IN ${rows} WHERE ${lacks} | [${CHANGED}, row[0], ['']]] AS faults`);
  }
  const expectations = checks.nodes.filter(({ expect }) => expect).map(({ index, expect }) => [integer(index), expect]);
  if (expectations.length > 0) {
    const compared = `[row IN ${sections.add('expect', expectations)} | [${CHANGED}, row[0], ${changedKeys('nodes[row[0]]', 'row[1]')}]]`;
    checks.lines.push(`WITH nodes, faults + [fault IN ${compared} WHERE size(fault[2]) > 0] AS faults`);
  }
  if (plan.relations.length === 0) return checks;
  checkRelations(plan, sections, checks, hopeful);
  const edgeExpectations = checks.relations.flatMap(({ edges }, list) =>
    edges.flatMap(({ expect }, at) => (expect ? [[integer(list), integer(at), expect]] : [])),
  );
  if (edgeExpectations.length > 0) {
    const changed = `edges[row[0]][row[1]] IS NOT NULL AND size(${changedKeys('edges[row[0]][row[1]]', 'row[2]')}) > 0`;
    const rows = sections.add('expectEdge', edgeExpectations);
    checks.lines.push(
      `WITH nodes, edges, faults + [row IN ${rows} WHERE ${changed} | [${RELATION}, row[0]]] AS faults`,
    );
  }
  if (hopeful) checks.lines.push(`  WHERE coalesce(faults[0][0], -1) <> ${RELATION}`);
  return checks;
}

/** Reads the first fault that a statement returned. After a missing node, later ones would mean nothing. */
export function readFault({ nodes, relations, broken }: Checks, raw: readonly unknown[]): Fault {
  const [code, index, detail] = raw.map(decodeNumber) as [number, number, unknown];
  if (code === BROKEN) return broken[index];
  if (code === RELATION) return { kind: 'relation', relation: relations[index] };
  if (code === CHANGED) return { kind: 'changed', node: nodes[index], keys: detail as string[] };
  if (code === AMBIGUOUS) return { kind: 'ambiguous', node: nodes[index] };
  return { kind: 'missing', node: nodes.find((node, at) => at >= index && node.id === detail) ?? nodes[index] };
}
