import type { Scope } from '../query/scope.js';
import { labelsOf, Names, quote, type Statement } from '../statement.js';
import { EACH, eachPart, MAX_OBJECTS, type NodeColumn, partsOf, returning } from './chunks.js';
import { rowExpression } from './row.js';
import type { Selection } from './selection.js';
import { loneShapeOf, type Shape, shapeOf } from './shape.js';
import { entryQuery, planStages, type Source } from './stages.js';

/** Everything after the roots are known. It does not depend on the filter, so it is compiled once. */
export interface Projection {
  readonly models: Scope['models'];
  readonly shapes: readonly Shape[];
  readonly parameters: Statement['parameters'];
  /** Takes the roots in `stage0`, and binds a list for each further stage and the record's part of them. */
  readonly clauses: string;
  readonly columns: readonly string[];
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
  const pattern = `(stage0)${direction === 'out' ? `-${edge}->` : `<-${edge}-`}(member)`;
  const wanted = `member <> stage0 AND member${labelsOf(root.model)}`;
  return `MATCH ${pattern} WITH DISTINCT member WHERE ${wanted} RETURN member LIMIT $${MAX_OBJECTS}`;
}

/** With `lone`, `stage0` is the one root and not a list of them. */
function build(outer: Scope, selection: Selection, lone: boolean): Projection {
  const scope = { ...outer, names: new Names('g') };
  const restricted = scope.visibility !== null;
  const circle = lone ? circleOf(selection) : null;
  const root = lone && !circle ? loneShapeOf(selection) : shapeOf(selection, restricted, true);
  const stages = planStages(root);
  const sources = stages.map((_, at): Source => ({ list: `stage${at}` }));
  const listed: NodeColumn[] = [];
  const lines: string[] = [];
  const addColumn = (list: string, shape: Shape): void => {
    listed.push({ list, shape, row: rowExpression(scope, shape, EACH), lone: lone && listed.length === 0 });
  };
  addColumn(lone ? '[stage0]' : 'stage0', root);
  if (lone) sources[0] = circle ? { list: '[stage0] + circle' } : { node: 'stage0' };
  if (circle) {
    lines.push(`WITH *, COLLECT { ${circle} } AS circle`);
    addColumn('circle', root);
  }
  for (const [at, { selection, entries }] of stages.entries()) {
    if (at === 0) continue;
    const queries = entries.map(({ from, exit }) =>
      entryQuery(scope, sources[stages.indexOf(from)], from.selection.model, exit),
    );
    lines.push(`WITH *, COLLECT { ${queries.join('\n  UNION ')} } AS stage${at}`);
    const anchored = entries.some(({ exit }) => !exit.path.at(-1)!.relation.owned);
    addColumn(`stage${at}`, shapeOf(selection, restricted, anchored));
  }
  const alone = lone && listed.length === 1;
  if (!alone) lines.push(eachPart(listed, true));
  const columns = alone ? [`[${rowExpression(scope, root, 'stage0')}]`] : partsOf(listed);
  const shapes = listed.map(({ shape }) => shape);
  const clauses = lines.map((line) => `${line}\n`).join('');
  const { models, names } = scope;
  return { models, shapes, parameters: names.parameters, clauses, columns, text: clauses + returning(columns) };
}

const projections = [new WeakMap<Selection, Projection>(), new WeakMap<Selection, Projection>()];

/** The rows, with their relations inside, for a selection. */
export function project(scope: Scope, selection: Selection, lone: boolean): Projection {
  if (scope.visibility) return build(scope, selection, lone);
  const known = projections[lone ? 1 : 0];
  let projection = known.get(selection);
  if (projection?.models !== scope.models) {
    projection = build(scope, selection, lone);
    known.set(selection, projection);
  }
  return projection;
}
