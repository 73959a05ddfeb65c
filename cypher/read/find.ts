import type { ModelSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { sortKeys } from '../query/order.js';
import { matchRoots } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { arrow, CYPHER_5, labelsOf, Names, type Statement } from '../statement.js';
import { isOrdered, membersPattern, orderedMembers, rowExpression } from './row.js';
import type { Selection } from './selection.js';
import { type Exit, exitsOf, type Shape, shapeOf } from './shape.js';

/** A read statement. Each of its rows is `[index of a shape, the object's row]`. */
export interface CompiledRead {
  readonly statement: Statement;
  readonly shapes: readonly Shape[];
}

/** The shape index of the only row that a read past its `maxObjects` returns. */
export const OVERFLOW = -1;

/** Beyond this a statement takes too long to plan, so on very many models the rest is read in later ones. */
const MAX_STAGES = 32;

/** The distinct objects of one selection, which each get one row however many others point at them. */
interface Stage {
  readonly selection: Selection;
  readonly entries: { readonly from: Stage; readonly exit: Exit }[];
}

/** The stages that can be reached without going round a cycle, each after those that lead to it. */
function planStages(root: Selection): Stage[] {
  const stages = new Map<Selection, Stage>();
  const finished: Stage[] = [];
  const visit = (selection: Selection, above: readonly Selection[]): Stage => {
    const stage: Stage = { selection, entries: [] };
    stages.set(selection, stage);
    const path = [...above, selection];
    for (const exit of exitsOf(shapeOf(selection, false, false))) {
      const { to } = exit;
      if (path.some((each) => each === to || (!each.listed && each.model.base === to.model.base))) continue;
      if (!stages.has(to) && stages.size >= MAX_STAGES) continue;
      (stages.get(to) ?? visit(to, path)).entries.push({ from: stage, exit });
    }
    finished.push(stage);
    return stage;
  };
  visit(root, []);
  return finished.reverse();
}

function entryQuery(scope: Scope, list: string, from: ModelSchema, { path }: Exit, result: string): string {
  let [model, node] = [from, scope.names.variable()];
  const clauses = [`UNWIND ${list} AS ${node}`];
  for (const step of path) {
    const members = membersPattern(scope, model, step, node);
    const ordered = isOrdered(step.filter) && orderedMembers(scope, step, members);
    clauses.push(ordered ? `CALL (${node}) { ${ordered} RETURN ${members.node} }` : `MATCH ${members.pattern}`);
    [model, node] = [step.relation.target, members.node];
  }
  // An owned tree is read whole here, since a push between two statements could give it new ids.
  const { to } = path.at(-1)!;
  const own = to.steps.find((step) => step.to === to && step.relation.owned);
  if (own && !scope.visibility) {
    const below = scope.names.variable();
    const pattern = `(${node})${arrow(own.relation, '', '*0..')}(${below}${labelsOf(to.model)})`;
    clauses.push(`CALL (${node}) { MATCH ${pattern} RETURN DISTINCT ${below} }`);
    node = below;
  }
  return `${clauses.join(' ')} RETURN DISTINCT ${node} AS ${result}`;
}

/** Everything after the roots are known. It does not depend on the filter, so it is compiled once. */
interface Projection {
  readonly models: Scope['models'];
  readonly shapes: readonly Shape[];
  readonly parameters: Statement['parameters'];
  /** Binds a list of nodes for each stage after the first. */
  readonly stages: string;
  readonly lists: readonly string[];
  readonly rows: readonly string[];
}

const ROOT = 'found';
const projections = new WeakMap<Selection, Projection>();

function project(outer: Scope, selection: Selection): Projection {
  const known = outer.visibility ? undefined : projections.get(selection);
  if (known?.models === outer.models) return known;
  const scope = { ...outer, names: new Names('g') };
  const stages = planStages(selection);
  const lists = stages.map((_, at) => `stage${at}`);
  const shapes = stages.map((stage, at) => {
    const anchored = at === 0 || stage.entries.some(({ exit }) => !exit.path.at(-1)!.relation.owned);
    return shapeOf(stage.selection, scope.visibility !== null, anchored);
  });
  const lines = stages.slice(1).map(({ entries }, at) => {
    const queries = entries.map(({ from, exit }) =>
      entryQuery(scope, lists[stages.indexOf(from)], from.selection.model, exit, 'member'),
    );
    return `WITH *, COLLECT { ${queries.join('\n  UNION ')} } AS ${lists[at + 1]}\n`;
  });
  const rows = shapes.map((shape) => rowExpression(scope, shape, ROOT));
  const { models, names } = scope;
  const projection = { models, shapes, parameters: names.parameters, stages: lines.join(''), lists, rows };
  if (!outer.visibility) projections.set(selection, projection);
  return projection;
}

/** How a find is to be answered. */
export interface FindShape {
  readonly selection: Selection;
  readonly maxObjects: number;
  /** The query is known to find few roots, so they need not be counted first. */
  readonly few: boolean;
  /** Adds a third column with each root's sort keys. */
  readonly withKeys: boolean;
}

/** Compiles the first, and for a graph with no recursion the only, statement of a find. The roots have shape 0. */
export function compileFind(
  scope: Scope,
  query: Query,
  { selection, maxObjects, few, withKeys }: FindShape,
): CompiledRead {
  const { shapes, parameters, stages, lists, rows } = project(scope, selection);
  const { lines, node } = matchRoots(scope, query);
  const keys = withKeys ? `[${sortKeys(scope, query.model, query.order, ROOT).join(', ')}]` : 'null';
  const returned = (at: number, row: string): string =>
    `RETURN ${at} AS shape, ${row} AS row${withKeys ? `, ${at === 0 ? keys : 'null'} AS keys` : ''}`;
  let rest = `WITH ${node} AS ${ROOT}\n${returned(0, rows[0])}`;
  if (!few || lists.length > 1) {
    const over = `${lists.map((list) => `size(${list})`).join(' + ')} > ${scope.names.parameter(integer(maxObjects))}`;
    const branches = lists.map(
      (list, at) => `UNWIND CASE WHEN over THEN [] ELSE ${list} END AS ${ROOT} ${returned(at, rows[at])}`,
    );
    branches.push(`WITH over AS refused WHERE refused ${returned(OVERFLOW, 'null')}`);
    rest = `WITH collect(${node}) AS ${lists[0]}\n${stages}WITH *, ${over} AS over
CALL (*) {\n  ${branches.join('\n  UNION ALL ')}\n}\nRETURN shape, row${withKeys ? ', keys' : ''}`;
  }
  const text = `${CYPHER_5}\n${lines.join('\n')}\n${rest}`;
  return { statement: { text, parameters: Object.assign(scope.names.parameters, parameters) }, shapes };
}
