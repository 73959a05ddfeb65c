import type { ModelSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { sortKeys } from '../query/order.js';
import { matchRoots } from '../query/roots.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import { arrow, CYPHER_5, labelsOf, Names, type Statement } from '../statement.js';
import { chunkOf, EACH, inChunks } from './chunks.js';
import { isOrdered, membersPattern, orderedMembers, rowExpression } from './row.js';
import type { Selection } from './selection.js';
import { type Exit, exitsOf, type Shape, shapeOf } from './shape.js';

/**
 * A read statement. Each of its records has a column for each shape, which holds the rows of some objects. A read past
 * its `maxObjects` returns one record of nulls.
 */
export interface CompiledRead {
  readonly statement: Statement;
  readonly shapes: readonly Shape[];
}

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
  /** Takes the roots as a list, binds such a list for each further stage, and returns the rows. */
  readonly text: string;
}

const MAX_OBJECTS = 'maxObjects';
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
  const columns = shapes.map((shape, at) => ({ list: lists[at], shape, row: rowExpression(scope, shape, EACH) }));
  const refused = `${lists.map((list) => `size(${list})`).join(' + ')} > $${MAX_OBJECTS}`;
  const { models, names } = scope;
  const text = lines.join('') + inChunks(columns, refused);
  const projection = { models, shapes, parameters: names.parameters, text };
  if (!outer.visibility) projections.set(selection, projection);
  return projection;
}

/** How a find is to be answered. */
export interface FindShape {
  readonly selection: Selection;
  readonly maxObjects: number;
  /** Adds a last column with the sort keys of the record's roots. */
  readonly withKeys: boolean;
}

/** Compiles the first, and for a graph with no recursion the only, statement of a find. The roots have shape 0. */
export function compileFind(scope: Scope, query: Query, { selection, maxObjects, withKeys }: FindShape): CompiledRead {
  const projection = project(scope, selection);
  const { shapes } = projection;
  const { lines, node } = matchRoots(scope, query);
  let text = `${CYPHER_5}\n${lines.join('\n')}\nWITH collect(${node}) AS stage0\n${projection.text}`;
  if (withKeys) {
    const row = `[${sortKeys(scope, query.model, query.order, EACH).join(', ')}]`;
    text += `,\n  ${chunkOf({ list: 'stage0', shape: shapes[0], row })} AS keys`;
  }
  const parameters = Object.assign(scope.names.parameters, projection.parameters);
  parameters[MAX_OBJECTS] = integer(maxObjects);
  return { statement: { text, parameters }, shapes };
}
