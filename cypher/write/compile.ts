import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { heldElsewhere, ownedPattern, relationsBelow } from '../ownership.js';
import { CYPHER_5, idOf, Names, type Statement, type WriteStatement } from '../statement.js';
import { type Checks, compileChecks, readFault } from './check.js';
import { creations } from './creations.js';
import type { Fault, StoredEdge, StoredNode, WritePlan } from './plan.js';
import { fieldOf, grouped, kindOf, labelOf, Sections } from './sections.js';
import { compileShort } from './short/choose.js';

/** A write as one statement. It locks, compares, and then writes everything or nothing. */
export interface CompiledWrite {
  readonly statement: WriteStatement;
  /** Why the statement wrote nothing, from its rows; `null` if it wrote. */
  faultIn(rows: readonly (readonly unknown[])[]): Fault | null;
}

interface Writing {
  readonly plan: WritePlan;
  readonly checks: Checks;
  readonly sections: Sections;
  readonly names: Names;
  readonly models: readonly ModelSchema[];
  readonly lines: string[];
}

/** A quantified path takes time with the square of its depth, so a plain search goes as far as it can first. */
function cascade({ names, models }: Writing, model: ModelSchema): string {
  const pattern = ownedPattern(names, 'near', 'owned', relationsBelow([model]), models, true);
  return `CALL (n) { CALL (n) { MATCH (n)-[*0.. {_owned: true}]->(near) RETURN DISTINCT near }
  MATCH ${pattern} WITH DISTINCT owned DETACH DELETE owned }`;
}

/** Deletions come first, so that a replacement may take a unique value. */
function writeDeletions(writing: Writing): void {
  const { plan, checks, sections, names, models, lines } = writing;
  const withAction = (action: StoredEdge['action']): { relation: RelationSchema; row: unknown[] }[] =>
    checks.relations.flatMap(({ relation, edges }, list) =>
      edges.flatMap((edge, at) => (edge.action === action ? [{ relation, row: [integer(list), integer(at)] }] : [])),
    );
  const eachEdge = (stem: string, items: readonly { row: unknown[] }[]): string =>
    `CALL (edges) { UNWIND ${sections.add(
      stem,
      items.map(({ row }) => row),
    )} AS row WITH edges[row[0]][row[1]] AS r`;
  // Cheap sections stand even when empty, so that appending, removing and reordering share their plans.
  if (checks.relations.length > 0) lines.push(`${eachEdge('unlink', withAction('unlink'))} DELETE r }`);
  for (const [{ direction, target }, group] of grouped(withAction('drop'), ({ relation }) => relation, fieldOf)) {
    lines.push(
      `${eachEdge('drop', group)} WITH r, ${direction === 'out' ? 'endNode' : 'startNode'}(r) AS n DELETE r`,
      `  WITH DISTINCT n WHERE NOT ${heldElsewhere(names, null, 'n', target, models)}`,
      `  ${cascade(writing, target)} }`,
    );
  }
  for (const [model, group] of grouped(plan.removed, ({ model }) => model.base, labelOf)) {
    const rows = sections.add(
      'remove',
      group.map(({ node }) => integer(node.index)),
    );
    lines.push(`CALL (nodes) { UNWIND ${rows} AS row WITH nodes[row] AS n`, `  ${cascade(writing, model)} }`);
  }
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
  if (checks.relations.length > 0) {
    const rows = sections.add('setEdge', edges);
    lines.push(`FOREACH (row IN ${rows} | FOREACH (r IN [edges[row[0]][row[1]]] | SET r += row[2]))`);
  }
}

/** The statement that can do any plan, and says why if it writes nothing. */
function compileFull(plan: WritePlan, models: readonly ModelSchema[]): { statement: Statement; checks: Checks } {
  const sections = new Sections();
  const guarded = plan.stored.length > 0;
  const checks: Checks = guarded ? compileChecks(plan, sections) : { lines: [], nodes: [], relations: [] };
  const writing: Writing = { plan, checks, sections, names: new Names(), models, lines: [] };
  writeDeletions(writing);
  writeUpdates(writing);
  const { lines, names } = writing;
  if (plan.created.length > 0 && lines.at(-1)?.startsWith('FOREACH')) lines.push('WITH nodes');
  const writes = [...lines, ...creations(plan, sections, checks.nodes.length)].join('\n');
  const imported = plan.relations.length > 0 ? 'nodes, edges' : 'nodes';
  const text = guarded
    ? `${checks.lines.join('\n')}\nCALL (${imported}, faults) { WITH 1 AS go WHERE size(faults) = 0\n${writes}\nFINISH }\nRETURN faults[0]`
    : `${writes}\nFINISH`;
  const parameters = { ...names.parameters, rows: sections.rows };
  return { statement: { text: `${CYPHER_5}\n${text}`, parameters }, checks };
}

/**
 * Compiles a plan. The text depends on which models and relations are touched, and how; never on which fields
 * changed, and on a number of objects only as one or several. A failed check is a result, not an error, so the
 * transaction can go on.
 */
export function compileWrite(plan: WritePlan, models: readonly ModelSchema[]): CompiledWrite {
  let full: ReturnType<typeof compileFull> | undefined;
  const otherwise = (): Statement => {
    full ??= compileFull(plan, models);
    return full.statement;
  };
  const short = compileShort(plan);
  return {
    statement: short ? { text: short.text, parameters: short.parameters, otherwise } : otherwise(),
    faultIn: (rows) => (rows[0]?.[0] ? readFault(full!.checks, rows[0][0] as unknown[]) : null),
  };
}
