import type { NodeKind } from '../../../decorators/schema.js';
import { Choices } from '../../choices.js';
import { encodeId, integer } from '../../encode.js';
import { CYPHER_5, idOf, nodeById, quote, type Statement } from '../../statement.js';
import { lock } from '../locks.js';
import type { StoredNode } from '../plan.js';
import { grouped, kindOf, labelOf } from '../sections.js';

/** The parameters of the nodes that get a MATCH of their own. There are few, since each combination is a text to plan. */
const NAMES = [0, 1, 2, 3].map((at) => ({ id: `id${at}`, expect: `expect${at}`, set: `set${at}` }));

const updates = new Choices();

/**
 * A push numbers what it owns in order, so the next one finds those nodes as a range of the index. A run is
 * `[first id, last id, how far each moves]`.
 */
function runsOf(nodes: readonly StoredNode[]): unknown[][] | null {
  const runs: number[][] = [];
  let run: number[] | undefined;
  for (const { id, newId } of nodes) {
    if (!Number.isSafeInteger(id) || typeof newId !== 'number') return null;
    if (run && id === run[1] + 1 && newId === id + run[2]) run[1] = id;
    else {
      run = [id as number, id as number, newId - (id as number)];
      if (!Number.isSafeInteger(run[2])) return null;
      runs.push(run);
    }
  }
  return runs.map((each) => each.map(integer));
}

/** The keys are dynamic, so the planner cannot read a value before the lock is taken. */
function holds(node: string, expected: string): string {
  const [now, was] = [`${node}[key]`, `${expected}[key]`];
  return `all(key IN keys(${expected}) WHERE coalesce(${now} = ${was}, ${now} IS NULL AND ${was} IS NULL))`;
}

/**
 * Locks the first of some nodes, finds the others, and goes on only if each is one node with the expected values.
 * The node `n0` has the parameters `$id0` and `$expect0`, and so on.
 */
function findNamed(named: readonly StoredNode[], guard: string): string[] {
  const nodes = named.map((_, at) => `n${at}`);
  const [root, ...others] = named.map(({ kind }, at) => `MATCH ${nodeById(kind, nodes[at], `$id${at}`)}`);
  const expectations = named.flatMap(({ expect }, at) => (expect ? [` AND ${holds(nodes[at], `$expect${at}`)}`] : []));
  return [
    `${root} ${lock('n0')}`,
    ...(others.length > 0 ? [`WITH n0 ${others.join(' ')}`] : []),
    `WITH collect([${nodes.join(', ')}]) AS found`,
    `WITH ${nodes.map((node, at) => `found[0][${at}] AS ${node}`).join(', ')} WHERE size(found) = 1${expectations.join('')}${guard}`,
  ];
}

function updateText(named: readonly StoredNode[], ranged: readonly NodeKind[], guard: string | null): string {
  const lines = findNamed(named, guard ?? '');
  for (const [at, kind] of ranged.entries()) {
    const id = idOf('m', kind);
    lines.push(
      `WITH *, COLLECT { UNWIND $runs${at}.runs AS run MATCH (m:${quote(kind.label)}) WHERE run[0] <= ${id} <= run[1]`,
      `  RETURN [m, toInteger(${id}) + run[2]] } AS moving${at} WHERE size(moving${at}) = $runs${at}.count`,
    );
  }
  const changes = named.map(({ kind, set }, at) =>
    set ? `n${at} += $set${at}` : `${idOf(`n${at}`, kind)} = $set${at}`,
  );
  lines.push(`SET ${changes.join(', ')}`);
  for (const [at, kind] of ranged.entries()) {
    lines.push(`FOREACH (pair IN moving${at} | FOREACH (m IN [pair[0]] | SET ${idOf('m', kind)} = pair[1]))`);
  }
  return `${CYPHER_5}\n${lines.join('\n')}\nRETURN ${guard === null ? 'null' : 'count(*) > 0'}`;
}

/** The variable of the root, for the conditions of `shortUpdate`. */
export const ROOT = 'n0';

/**
 * New values and new ids within one aggregate, whose root comes first. With `conditions`, those must hold too, and the
 * statement always gives one row: whether it has written.
 */
export function shortUpdate(stored: readonly StoredNode[], conditions?: readonly string[]): Statement | null {
  const root = stored[0];
  if (!root.lock || !root.set || root.nextVersion || root.labels) return null;
  const named = [root];
  const renumbered: StoredNode[] = [];
  for (let at = 1; at < stored.length; at++) {
    const node = stored[at];
    if (node.lock || node.nextVersion || node.vacate || node.labels) return null;
    if (node.set) named.push(node);
    else if (node.expect || node.newId === null) return null;
    else renumbered.push(node);
  }
  const parameters: Record<string, unknown> = {};
  const ranged: NodeKind[] = [];
  let choices = updates;
  for (const [kind, group] of grouped(renumbered, kindOf, labelOf)) {
    if (group.length === 1) named.push(group[0]);
    else {
      const runs = runsOf(group);
      if (!runs) return null;
      parameters[`runs${ranged.length}`] = { runs, count: integer(group.length) };
      ranged.push(kind);
      choices = choices.after(kind).after(0);
    }
  }
  if (named.length > NAMES.length) return null;
  for (let at = 0; at < named.length; at++) {
    const { kind, id, expect, set, newId } = named[at];
    parameters[NAMES[at].id] = encodeId(id);
    if (expect) parameters[NAMES[at].expect] = expect;
    if (newId === null) parameters[NAMES[at].set] = set;
    else parameters[NAMES[at].set] = set ? { ...set, [kind.id.storedName]: encodeId(newId) } : encodeId(newId);
    choices = choices.after(kind).after(set ? (expect ? 1 : 2) : 3);
  }
  const guard = conditions?.map((each) => ` AND (${each})`).join('') ?? null;
  if (guard !== null) choices = choices.after(guard);
  choices.compiled ??= updateText(named, ranged, guard);
  return { text: choices.compiled, parameters };
}
