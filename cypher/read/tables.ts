import type { Scope } from '../query/scope.js';
import { idOf } from '../statement.js';
import { type Column, rowsOf } from './chunks.js';
import { edgeColumns, isOrdered, membersPattern, orderedMembers } from './row.js';
import { type Selection, selectionsFrom } from './selection.js';
import { type LinkShape, type Shape, shapeOf } from './shape.js';

/**
 * The edges of one relation, each as `[owner's place in its table, target's id, position, ...properties]`. An owning
 * relation has a table of nodes to itself, whose nth row is the target of its nth edge, and so names no id.
 */
export interface EdgeTable {
  readonly link: LinkShape;
  readonly from: number;
  readonly to: number;
}

/** Clauses that take the roots in `stage0` and bind the lists of the other columns. */
export interface Bound {
  readonly clauses: string;
  readonly columns: readonly Column[];
  readonly edges: readonly EdgeTable[];
}

/** More would take longer to plan than the nested rows do. */
const MAX_EDGE_TABLES = 16;

/** Whether a selection that was not spelt out comes back to its own hierarchy. */
function isRecursive({ listed, model, steps }: Selection): boolean {
  return !listed && steps.some(({ to }) => selectionsFrom(to)!.some((each) => each.model.base === model.base));
}

/** The tables of nodes, each after all that lead to it, and those of the edges between them. */
function layOut(root: Selection, restricted: boolean): { nodes: Shape[]; edges: EdgeTable[] } | null {
  let left = selectionsFrom(root);
  if (!left || left.length > MAX_EDGE_TABLES + 1 || left.some(isRecursive)) return null;
  const [nodes, edges] = [[] as Shape[], [] as EdgeTable[]];
  while (left.length > 0) {
    const steps = left.flatMap((each) => each.steps);
    const selection: Selection = left.find((each) => !steps.some(({ to }) => to === each))!;
    const add = (anchored: boolean): number => nodes.push(shapeOf(selection, 'flat', restricted, anchored)) - 1;
    const entries = nodes.flatMap(({ links }, from) =>
      links.flatMap((link) => (link.step.to === selection ? [{ link, from }] : [])),
    );
    const distinct = selection === root || entries.some(({ link }) => !link.step.relation.owned) ? add(true) : -1;
    for (const entry of entries) edges.push({ ...entry, to: entry.link.step.relation.owned ? add(false) : distinct });
    if (edges.length > MAX_EDGE_TABLES) return null;
    left = left.filter((each) => each !== selection);
  }
  return { nodes, edges };
}

/** Follows one relation from every node of a table. It binds the edges, and their targets as `list`. */
function follow(scope: Scope, owner: Shape, { link, from }: EdgeTable, at: number, list: string): string {
  const { step } = link;
  const { owned, target } = step.relation;
  const members = membersPattern(scope, owner.selection.model, step, 'owner');
  const { node, edge } = members;
  const match = isOrdered(step)
    ? `CALL (owner) { ${orderedMembers(scope, step, members)} RETURN ${node}, ${edge} }`
    : `MATCH ${members.pattern}`;
  const parts = ['at', ...(owned ? [] : [idOf(node, target)]), ...edgeColumns(link, edge)];
  const owners = `stage${from}`;
  return `CALL (${owners}) { UNWIND range(0, size(${owners}) - 1) AS at WITH at, ${owners}[at] AS owner
  ${match}
  RETURN collect(${owned ? '' : 'DISTINCT '}${node}) AS ${list}, collect([${parts.join(', ')}]) AS edges${at} }\n`;
}

/**
 * Binds a selection as tables of nodes and of edges, or gives `null` if it is recursive or very wide. Each edge is
 * followed once, where nested rows follow it for the row and again to find the distinct targets.
 */
export function bindTables(scope: Scope, root: Selection): Bound | null {
  const layout = layOut(root, scope.visibility !== null);
  if (!layout) return null;
  const { nodes, edges } = layout;
  let clauses = '';
  for (let to = 1; to < nodes.length; to++) {
    const entries = edges.flatMap((edge, at) => (edge.to === to ? [at] : []));
    for (const at of entries) {
      clauses += follow(
        scope,
        nodes[edges[at].from],
        edges[at],
        at,
        entries.length > 1 ? `targets${at}` : `stage${to}`,
      );
    }
    const all = entries.map((at) => `targets${at}`).join(' + ');
    if (entries.length > 1) clauses += `WITH *, COLLECT { UNWIND ${all} AS n RETURN DISTINCT n } AS stage${to}\n`;
  }
  const columns = nodes.map((shape, at): Column => rowsOf(scope, `stage${at}`, shape));
  return { clauses, columns: columns.concat(edges.map((_, at) => ({ list: `edges${at}` }))), edges };
}
