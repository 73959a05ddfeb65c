import { memoised } from '../../decorators/hierarchy.js';
import type { Scope } from '../query/scope.js';
import { labelsOf, Names, pointing, quote, type Statement } from '../statement.js';
import { type Column, EACH, eachPart, MAX_OBJECTS, partsOf, returning, rowsAt, rowsOf } from './chunks.js';
import type { Selection } from './selection.js';
import { type Shape, shapeOf } from './shape.js';
import { entryQuery, planStages, type Source } from './stages.js';
import { type Bound, bindTables, type EdgeTable } from './tables.js';

/**
 * What each record of a read holds: one list of columns, each with a part of its rows. First come the objects of each
 * shape, then the tables of edges, then one column of extras if there are any. A record past `maxObjects` has nulls.
 */
export interface Layout {
  readonly shapes: readonly Shape[];
  readonly edges: readonly EdgeTable[];
}

/** Everything after the roots are known. It does not depend on the filter, so it is compiled once. */
export interface Projection extends Layout, Bound {
  readonly models: Scope['models'];
  readonly parameters: Statement['parameters'];
  /** The clauses, and the return of the columns. */
  readonly text: string;
}

/**
 * All others of its kind that a lone shared root leads to, by one breadth-first search. From several roots the
 * searches would overlap, so those go on in further statements. A row that no other points at is not used.
 */
function circleOf(root: Selection): string | null {
  const loops = root.steps.filter(({ to, relation }) => to === root && !relation.owned).map(({ relation }) => relation);
  if (loops.length === 0) return null;
  const { direction } = loops.find((each) => each.direction === 'out') ?? loops[0];
  const types = new Set(loops.flatMap((each) => (each.direction === direction ? [quote(each.edgeType)] : [])));
  const edge = `[:${[...types].join('|')}*0..]`;
  const pattern = `(stage0)${pointing(direction, edge)}(member)`;
  const wanted = `member <> stage0 AND member${labelsOf(root.model)}`;
  return `MATCH ${pattern} WITH DISTINCT member WHERE ${wanted} RETURN member LIMIT $${MAX_OBJECTS}`;
}

/** Binds the lists of rows that hold their relations. */
function bindNested(scope: Scope, selection: Selection, lone: boolean): Bound {
  const restricted = scope.visibility !== null;
  // What the actor may not read must not count towards maxObjects.
  const circle = lone && !restricted ? circleOf(selection) : null;
  const root = shapeOf(selection, lone && !circle ? 'lone' : 'nested', restricted, true);
  const stages = planStages(root);
  const sources = stages.map((_, at): Source => ({ list: `stage${at}` }));
  const columns: Column[] = [rowsOf(scope, lone ? '[stage0]' : 'stage0', root, lone)];
  let clauses = '';
  if (lone) sources[0] = circle ? { list: '[stage0] + circle' } : { node: 'stage0' };
  if (circle) {
    clauses += `WITH *, COLLECT { ${circle} } AS circle\n`;
    columns.push(rowsOf(scope, 'circle', root));
  }
  for (const [at, { selection, entries }] of stages.entries()) {
    if (at === 0) continue;
    const queries = entries.map(({ from, exit }) =>
      entryQuery(scope, sources[stages.indexOf(from)], from.selection.model, exit),
    );
    clauses += `WITH *, COLLECT { ${queries.join('\n  UNION ')} } AS stage${at}\n`;
    const anchored = entries.some(({ exit }) => !exit.path.at(-1)!.relation.owned);
    columns.push(rowsOf(scope, `stage${at}`, shapeOf(selection, 'nested', restricted, anchored)));
  }
  return { clauses, columns, edges: [] };
}

/** A last column: a row for each root, or the items of a list that is bound already. */
export type Extras = { readonly row: string } | { readonly list: string };

/** The end of a statement that has bound the roots as `stage0`. */
export function ending({ clauses, columns }: Bound, extras?: Extras): string {
  const listed = extras && 'list' in extras ? [...columns, extras] : columns;
  const [root] = columns;
  if (columns.length === 1 && 'row' in root && root.lone) {
    return `WITH *, stage0 AS ${EACH} ${returning([`[${root.row}]`, ...listed.slice(1).map(({ list }) => list)])}`;
  }
  const last = extras && 'row' in extras ? [rowsAt(0, extras.row)] : [];
  return `${clauses}${eachPart(listed, true)}\n${returning([...partsOf(listed), ...last])}`;
}

function build(outer: Scope, selection: Selection, lone: boolean): Projection {
  const scope = { ...outer, names: new Names('g') };
  const bound = (!lone && bindTables(scope, selection)) || bindNested(scope, selection, lone);
  const shapes = bound.columns.flatMap((column) => ('shape' in column ? [column.shape] : []));
  return { ...bound, shapes, models: scope.models, parameters: scope.names.parameters, text: ending(bound) };
}

const projections = memoised((_selection: Selection): Projection[] => []);

/** How the rows of a selection are read. With `lone`, `stage0` is the one root and not a list of them. */
export function project(scope: Scope, selection: Selection, lone: boolean): Projection {
  if (scope.visibility) return build(scope, selection, lone);
  const [known, at] = [projections(selection), (scope.uncommitted ? 2 : 0) + (lone ? 1 : 0)];
  if (known[at]?.models !== scope.models) known[at] = build(scope, selection, lone);
  return known[at];
}
