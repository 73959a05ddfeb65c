import type { RelationSchema } from '../../decorators/schema.js';
import { encodeId, integer } from '../encode.js';
import type { Scope } from '../query/scope.js';
import { idOf, labelsOf, nodeById, pointing, quote } from '../statement.js';
import { eachPart, partsOf, returning, rowsOf } from './chunks.js';
import type { CompiledRead } from './find.js';
import { NO_ID } from './row.js';
import type { Selection } from './selection.js';
import { exitsOf, type Shape, shapeOf } from './shape.js';

type Ids = readonly (number | string)[];

/** Objects that rows point at, and that have no row yet. */
export interface Wanted {
  readonly selection: Selection;
  readonly anchored: boolean;
  readonly ids: Ids;
}

/** The recursion that a selection is part of. */
export interface Cycle {
  /** The selections on it whose objects have rows of their own. */
  readonly selections: readonly Selection[];
  readonly relations: readonly RelationSchema[];
}

function closure(start: Selection, next: (selection: Selection) => Selection[]): Set<Selection> {
  const found = new Set(next(start));
  for (const each of found) for (const further of next(each)) found.add(further);
  return found;
}

const cycles = new WeakMap<Selection, Cycle | null>();

/** The cycle through a selection. A selection with a depth ends by itself, and has none. */
export function cycleOf(selection: Selection): Cycle | null {
  if (selection.listed || Number.isFinite(selection.depth)) return null;
  if (!cycles.has(selection)) {
    const ahead = [...closure(selection, ({ steps }) => steps.map(({ to }) => to))];
    const on = closure(selection, (to) => ahead.filter(({ steps }) => steps.some((step) => step.to === to)));
    const relations = [...on].flatMap(({ steps }) =>
      steps.filter(({ to }) => on.has(to)).map(({ relation }) => relation),
    );
    const exits = (from: Selection): Selection[] => exitsOf(shapeOf(from, 'nested')).map(({ to }) => to);
    const selections = [...closure(selection, (from) => exits(from).filter((to) => on.has(to))).add(selection)];
    cycles.set(selection, on.has(selection) ? { selections, relations } : null);
  }
  return cycles.get(selection)!;
}

function matchByIds({ names }: Scope, { selection: { model }, ids }: Wanted, node: string): string {
  const hasId = (id: Ids[number]): boolean => typeof id !== 'string' || !id.startsWith(NO_ID);
  const list = names.parameter({ ids: ids.filter(hasId).map(encodeId) });
  const byId = `UNWIND ${list}.ids AS id MATCH ${nodeById(model, node, 'id', labelsOf(model))}`;
  if (ids.every(hasId)) return byId;
  const elements = names.parameter(ids.flatMap((id) => (hasId(id) ? [] : [String(id).slice(NO_ID.length)])));
  const byElement = `UNWIND ${elements} AS id MATCH (${node}${labelsOf(model)}) WHERE elementId(${node}) = id`;
  return `CALL () { ${byId} RETURN ${node} UNION ${byElement} RETURN ${node} }`;
}

/** After `lines`, returns the rows of each shape, from clauses that leave its nodes in `node`. */
function compileRows(scope: Scope, lines: string[], shapes: readonly Shape[], clauses: string[]): CompiledRead {
  const lists = clauses.map((each, at) => `COLLECT { ${each} RETURN node } AS list${at}`);
  const columns = shapes.map((shape, at) => rowsOf(scope, `list${at}`, shape));
  lines.push(`WITH ${lists.join(',\n  ')}`, eachPart(columns, false), returning(partsOf(columns)));
  return { statement: scope.names.statement(lines), layout: { shapes, edges: [] } };
}

/** Reads one level: a row for each wanted object. */
export function compileLevel(scope: Scope, wanted: readonly Wanted[]): CompiledRead {
  const shapes = wanted.map(({ selection, anchored }) =>
    shapeOf(selection, 'nested', scope.visibility !== null, anchored),
  );
  const matches = wanted.map((each) => matchByIds(scope, each, 'node'));
  return compileRows(scope, [], shapes, matches);
}

/**
 * Reads all levels at once, by a breadth-first search from each wanted object, except for the objects in `known`.
 * The search follows edge types in one direction. That may find too much or too little, and neither harms: a row
 * is used only if another points at it, and what is still missing is read next.
 */
export function compileSearch(
  scope: Scope,
  wanted: Wanted,
  { selections, relations }: Cycle,
  known: (selection: Selection) => Ids,
  maxObjects: number,
): CompiledRead {
  const { direction } = relations.find((each) => each.direction === 'out') ?? relations[0];
  const followed = relations.filter((each) => each.direction === direction);
  const edge = `[:${[...new Set(followed.map(({ edgeType }) => quote(edgeType)))].join('|')}*0..]`;
  const shapes: Shape[] = selections.map((each) =>
    shapeOf(each, 'nested', scope.visibility !== null, each === wanted.selection && wanted.anchored),
  );
  const unknown = selections.map((selection) => {
    const { model } = selection;
    const skipped = `${scope.names.parameter({ ids: known(selection).map(encodeId) })}.ids`;
    const isKnown = `coalesce(${idOf('node', model)} IN ${skipped}, false)`;
    return `UNWIND reached AS node WITH node WHERE node${labelsOf(model)} AND NOT ${isKnown}`;
  });
  const lines = [
    matchByIds(scope, wanted, 'start'),
    // Without the subquery the planner drops DISTINCT, and rows repeat.
    `CALL (start) { MATCH (start)${pointing(direction, edge)}(next) RETURN DISTINCT next }`,
    `WITH DISTINCT next LIMIT ${scope.names.parameter(integer(maxObjects))} WITH collect(next) AS reached`,
  ];
  return compileRows(scope, lines, shapes, unknown);
}
