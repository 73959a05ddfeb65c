import { memoised } from '../../decorators/hierarchy.js';
import type { RelationSchema } from '../../decorators/schema.js';
import type { Scope } from '../query/scope.js';
import { arrow, idOf, labelsOf, Names } from '../statement.js';
import { type Column, EACH, eachPart, partsOf, returning } from './chunks.js';
import { rowExpression } from './row.js';
import { type Selection, toDepth } from './selection.js';
import { type Shape, selectionsFrom, shapeOf } from './shape.js';

/** The distinct objects of a shared model, or the owned ones that one step leads to. Their rows hold no relations. */
export interface NodeTable {
  readonly selection: Selection;
  readonly shape: Shape;
}

/**
 * The edges of one relation, each as `[owner's place in its table, target's id, position]`. The position is there only
 * on a list. The id is there only for a shared target: the nth edge of an owned relation leads to the nth row.
 */
export interface EdgeTable {
  readonly relation: RelationSchema;
  readonly from: number;
  readonly to: number;
}

/** A read whose records each hold a part of every table of nodes, and then of every table of edges. */
export interface Tables {
  /** The roots come first. */
  readonly nodes: readonly NodeTable[];
  readonly edges: readonly EdgeTable[];
  /** Takes the roots as the list `stage0`, and binds the other tables and the record's part of them. */
  readonly clauses: string;
  readonly columns: readonly string[];
  /** The clauses, and the return of the columns. */
  readonly text: string;
}

/** More would take longer to plan than the nested rows do. */
const MAX_EDGE_TABLES = 16;

/** The selections, each after all that lead to it, or `null` if they go round a cycle. */
function inOrder(selections: readonly Selection[]): Selection[] | null {
  const ordered: Selection[] = [];
  for (let left = selections; left.length > 0; left = left.filter((each) => !ordered.includes(each))) {
    const next = left.filter((each) => !left.some(({ steps }) => steps.some(({ to }) => to === each)));
    if (next.length === 0) return null;
    ordered.push(...next);
  }
  return ordered;
}

function layOut(root: Selection): Pick<Tables, 'nodes' | 'edges'> | null {
  const ordered = inOrder(selectionsFrom(root) ?? []);
  if (!ordered?.length) return null;
  const nodes: NodeTable[] = [];
  const edges: EdgeTable[] = [];
  for (const selection of ordered) {
    const add = (): number => nodes.push({ selection, shape: shapeOf(toDepth(selection.model, 0), false, false) }) - 1;
    const entries = nodes.flatMap((table, from) =>
      table.selection.steps.flatMap(({ relation, to }) => (to === selection ? [{ relation, from }] : [])),
    );
    const shared = selection.model.persistent ? add() : null;
    for (const entry of entries) edges.push({ ...entry, to: shared ?? add() });
    if (edges.length > MAX_EDGE_TABLES) return null;
  }
  return { nodes, edges };
}

/** Follows one relation from every node of a table. It binds the edges, and their targets as `list`. */
function follow({ relation, from }: EdgeTable, at: number, list: string): string {
  const { owned, target } = relation;
  const parts = ['at', ...(owned ? [] : [idOf('n', target)]), ...(relation.list ? ['r._position'] : [])];
  const owners = `stage${from}`;
  return `CALL (${owners}) { UNWIND range(0, size(${owners}) - 1) AS at WITH at, ${owners}[at] AS owner
  MATCH (owner)${arrow(relation, 'r')}(n${labelsOf(target)})
  RETURN collect(${owned ? '' : 'DISTINCT '}n) AS ${list}, collect([${parts.join(', ')}]) AS edges${at} }\n`;
}

/**
 * The tables of a selection whose steps are whole `@Child` relations, or `null` if it is recursive or very wide. Each
 * edge is followed once, where nested rows follow it for the row and again to find the distinct targets.
 */
export const tablesOf = memoised((root: Selection): Tables | null => {
  const layout = layOut(root);
  if (!layout) return null;
  const { nodes, edges } = layout;
  let clauses = '';
  for (let to = 1; to < nodes.length; to++) {
    const entries = edges.flatMap((edge, at) => (edge.to === to ? [at] : []));
    for (const at of entries) clauses += follow(edges[at], at, entries.length > 1 ? `targets${at}` : `stage${to}`);
    const all = entries.map((at) => `targets${at}`).join(' + ');
    if (entries.length > 1) clauses += `WITH *, COLLECT { UNWIND ${all} AS n RETURN DISTINCT n } AS stage${to}\n`;
  }
  const scope: Scope = { names: new Names('g'), models: [], visibility: null };
  const listed: Column[] = [
    ...nodes.map(({ shape }, at) => ({ list: `stage${at}`, shape, row: rowExpression(scope, shape, EACH) })),
    ...edges.map((_, at) => ({ list: `edges${at}` })),
  ];
  clauses += `${eachPart(listed, true)}\n`;
  const columns = partsOf(listed);
  return { nodes, edges, clauses, columns, text: clauses + returning(columns) };
});
