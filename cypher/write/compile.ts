import type { ModelSchema } from '../../decorators/schema.js';
import { decodeNumber } from '../decode.js';
import { integer } from '../encode.js';
import { CYPHER_5, idOf, Names, type Statement, type WriteStatement } from '../statement.js';
import { type Checks, compileChecks, hasSharedMembers, noChecks, readFault } from './check.js';
import { creations } from './creations.js';
import { deletion, restorations } from './deletion.js';
import { checkEdgeRules, findListEnds } from './edge-rules.js';
import type { Fault, StoredEdge, StoredNode, WritePlan } from './plan.js';
import { grouped, kindOf, labelOf, Sections } from './sections.js';
import { compileShort } from './short/choose.js';

/** A write as one statement. It locks, compares, and then writes everything or nothing. */
export interface CompiledWrite {
  readonly statement: WriteStatement;
  /** Why the statement wrote nothing, from its rows; `null` if it wrote. */
  faultIn(rows: readonly (readonly unknown[])[]): Fault | null;
}

/** What only the server can tell of a write that it has applied. */
export interface Answer {
  /** The element ids of the keyless nodes among those created, in their order. */
  readonly ids: readonly string[];
  /** By the index of each list end, how far its new members were moved on. */
  readonly shifts: readonly number[];
}

/** The answer in a statement's rows. It is empty where the write was only recognised as applied. */
export function answerIn(rows: readonly (readonly unknown[])[]): Answer {
  const [ids, shifts = []] = (rows[0]?.[2] ?? []) as [string[]?, unknown[]?];
  return { ids: ids ?? [], shifts: shifts.map(decodeNumber) as number[] };
}

interface Writing {
  readonly plan: WritePlan;
  readonly checks: Checks;
  readonly sections: Sections;
  readonly names: Names;
  readonly models: readonly ModelSchema[];
  readonly lines: string[];
}

/** The stored edges with this action, as `[list, place, whether the edge points at the member]`. */
function edgeRows({ relations }: Checks, action: StoredEdge['action']): unknown[][] {
  return relations.flatMap(({ relation, edges }, list) =>
    edges.flatMap((edge, at) =>
      edge.action === action ? [[integer(list), integer(at), relation.direction === 'out']] : [],
    ),
  );
}

/** The body of a subquery that deletes nodes, and returns the content of those that it deletes and spares. */
function deletions({ plan, checks, sections, names, models }: Writing, tops: ReadonlySet<ModelSchema>): string {
  const removed = plan.removed.map(({ node }) => integer(node.index));
  const drops = checks.relations.length > 0 ? sections.add('drop', edgeRows(checks, 'drop')) : null;
  const edge = 'edges[row[0]][row[1]]';
  const lost = drops
    ? `[row IN ${drops} | ${edge}] AS cut, [row IN ${drops} | CASE WHEN row[2] THEN endNode(${edge}) ELSE startNode(${edge}) END] AS dropped`
    : '[] AS cut, [] AS dropped';
  const report = sections.add('report', plan.reportsDeleted);
  return `WITH [row IN ${sections.add('remove', removed)} | nodes[row]] AS removed, ${lost}\n${deletion(names, tops, models, report)}`;
}

/** Counted ids come in runs: `[index, id, more]` gives `id` and the next `more` ids to the nodes from `index` on. */
function runsOf(nodes: readonly StoredNode[]): unknown[][] {
  const runs: number[][] = [];
  for (const { index, newId } of nodes) {
    const run = runs.at(-1);
    if (run && index === run[0] + run[2] + 1 && newId === run[1] + run[2] + 1) run[2]++;
    else runs.push([index, newId as number, 0]);
  }
  return runs.map((run) => run.map(integer));
}

function writeUpdates({ checks, sections, lines }: Writing): void {
  let updates = checks.nodes.filter(({ set }) => set).map(({ index, set }) => [integer(index), set]);
  const vacating = checks.nodes.filter(({ vacate }) => vacate);
  if (vacating.length > 1) updates = [...vacating.map(({ index, vacate }) => [integer(index), vacate]), ...updates];
  if (updates.length > 0) {
    lines.push(`FOREACH (row IN ${sections.add('set', updates)} | FOREACH (n IN [nodes[row[0]]] | SET n += row[1]))`);
  }
  const moved = checks.nodes.filter(({ nextVersion }) => nextVersion).map(({ index }) => integer(index));
  if (moved.length > 0) {
    const rows = sections.add('nextVersion', moved);
    lines.push(`FOREACH (n IN [row IN ${rows} | nodes[row]] | SET n._version = coalesce(n._version, 0) + 1)`);
  }
  const renumbered = checks.nodes.filter(({ newId }) => newId !== null);
  for (const [kind, group] of grouped(renumbered, kindOf, labelOf)) {
    const counted = kind.id.generator === 'counter';
    const rows = sections.add(
      'newId',
      counted ? runsOf(group) : group.map(({ index, newId }) => [integer(index), newId]),
    );
    lines.push(
      counted
        ? `FOREACH (row IN ${rows} | FOREACH (at IN range(0, row[2]) | FOREACH (n IN [nodes[row[0] + at]] | SET ${idOf('n', kind)} = row[1] + at)))`
        : `FOREACH (row IN ${rows} | FOREACH (n IN [nodes[row[0]]] | SET ${idOf('n', kind)} = row[1]))`,
    );
  }
  const edges = checks.relations.flatMap(({ edges }, list) =>
    edges.flatMap(({ set }, at) => (set ? [[integer(list), integer(at), set]] : [])),
  );
  const relabelled = checks.nodes.filter(({ labels }) => labels && labels.add.length + labels.remove.length > 0);
  if (relabelled.length > 0) {
    const rows = sections.add(
      'labels',
      relabelled.map(({ index, labels }) => [integer(index), labels!.add, labels!.remove]),
    );
    lines.push(`FOREACH (row IN ${rows} | FOREACH (n IN [nodes[row[0]]] | SET n:$(row[1]) REMOVE n:$(row[2])))`);
  }
  if (checks.relations.length > 0) {
    const rows = sections.add('setEdge', edges);
    lines.push(`FOREACH (row IN ${rows} | FOREACH (r IN [edges[row[0]][row[1]]] | SET r += row[2]))`);
  }
}

/** The statement that can do any plan, and says why if it writes nothing. For `hopeful`, see `compileChecks`. */
function compileFull(
  plan: WritePlan,
  models: readonly ModelSchema[],
  hopeful: boolean,
): { statement: Statement; checks: Checks } {
  const sections = new Sections();
  const guarded = plan.stored.length > 0;
  const checks: Checks = guarded ? compileChecks(plan, sections, hopeful) : noChecks();
  const writing: Writing = { plan, checks, sections, names: new Names(), models, lines: [] };
  const { lines, names } = writing;
  // Cheap sections stand even when empty, so that appending, removing and reordering share their plans.
  const unlinks = plan.relations.length > 0 ? sections.add('unlink', edgeRows(checks, 'unlink')) : null;
  checkEdgeRules(plan, checks, sections, names, models, unlinks);
  const shifts = findListEnds(plan, checks, sections);
  const imported = `nodes${unlinks ? ', edges' : ''}${shifts ? ', shifts' : ''}`;
  const unlessRefused = (body: string): string =>
    `CALL (${imported}, faults) { WITH 1 AS go WHERE size(faults) = 0\n${body} }`;
  const tops = new Set(plan.removed.map(({ model }) => model.base));
  for (const { relation, edges } of plan.relations)
    if (edges.some(({ action }) => action === 'drop')) tops.add(relation.target);
  if (unlinks) lines.push(`CALL (edges) { UNWIND ${unlinks} AS row WITH edges[row[0]][row[1]] AS r DELETE r }`);
  // Deletions come first, so that a replacement may take a unique value.
  const parts = tops.size > 0 ? [unlessRefused([...lines.splice(0), deletions(writing, tops)].join('\n'))] : [];
  const before = lines.length;
  writeUpdates(writing);
  if (plan.created.length > 0 && lines.length > before) lines.push('WITH nodes');
  const keyless = plan.created.filter(({ model }) => model.id.keyless);
  lines.push(...creations(plan, sections, checks.nodes.length, keyless.length > 0));
  if (plan.restored)
    lines.push(...restorations(plan.restored, checks.nodes.length + plan.created.length, sections, models));
  const ids =
    keyless.length > 0 &&
    `[at IN ${sections.add(
      'keyless',
      keyless.map(({ index }) => integer(index)),
    )} | elementId(ends[at])]`;
  const columns = [
    'faults[0]',
    tops.size > 0 ? 'deleted' : 'null AS deleted',
    `[${ids ? 'ids' : '[]'}, ${shifts ? 'shifts' : '[]'}]`,
  ];
  const returned = columns.slice(0, ids || shifts ? 3 : tops.size > 0 ? 2 : 1).join(', ');
  const ending = !ids
    ? 'FINISH'
    : guarded
      ? `RETURN collect(${ids})[0] AS ids`
      : `RETURN null AS fault, null AS deleted, [${ids}]`;
  const writes = `${lines.join('\n')}\n${ending}`;
  if (lines.length > 0) parts.push(unlessRefused(writes));
  const text = guarded ? [...checks.lines, ...parts, `RETURN ${returned}`].join('\n') : writes;
  const parameters = { ...names.parameters, rows: sections.rows };
  return { statement: { text: `${CYPHER_5}\n${text}`, parameters }, checks };
}

/**
 * Compiles a plan. The text depends on which models and relations are touched, and how; never on which fields
 * changed, and on a number of objects only as one or several. A failed check is a result, not an error, so the
 * transaction can go on.
 */
export function compileWrite(plan: WritePlan, models: readonly ModelSchema[]): CompiledWrite {
  let checks: Checks;
  const compile = (hopeful: boolean): Statement => {
    const full = compileFull(plan, models, hopeful);
    checks = full.checks;
    return full.statement;
  };
  const otherwise = (): Statement => compile(false);
  const first = compileShort(plan, models) ?? (hasSharedMembers(plan) ? compile(true) : null);
  return {
    statement: first ? { text: first.text, parameters: first.parameters, otherwise } : otherwise(),
    faultIn: (rows) => (rows[0]?.[0] ? readFault(checks, rows[0][0] as unknown[]) : null),
  };
}
