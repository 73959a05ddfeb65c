import { memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { integer } from '../encode.js';
import { whereOf } from '../query/clauses.js';
import { leafText } from '../query/column.js';
import { predicate } from '../query/predicate.js';
import { remembered } from '../query/remembered.js';
import type { Scope } from '../query/scope.js';
import { limitOf } from '../query/sorted.js';
import { allOf, type Condition, type Query } from '../query/tree.js';
import { objectVisible } from '../query/visibility.js';
import { MAX_OBJECTS, rowsOf } from '../read/chunks.js';
import type { CompiledRead } from '../read/find.js';
import { ending, project } from '../read/projection.js';
import { isFiltered, type Selection, toDepth } from '../read/selection.js';
import { shapeOf } from '../read/shape.js';
import { idOf, labelsOf } from '../statement.js';
import { searchByLevels } from './by-levels.js';
import { searchByTypes } from './by-types.js';
import { END, modelOn, type PathQuery, type Route, START } from './route.js';

// Both searches bind `paths`. A path is a list of stops, each `[node, place of its relation in the route, edge]`.

/** What a search for paths loads, and whether Neo4j's own search makes it. */
export interface PathShape {
  readonly selection: Selection;
  readonly maxObjects: number;
  readonly byTypes: boolean;
}

/** The nodes on the paths that are loaded as one model. One path has few, and needs no DISTINCT. */
function nodesOf(route: Route, model: ModelSchema, isOne: boolean): string {
  const places = [...route.relations.keys()].filter((at) => modelOn(route, route.relations[at]) === model);
  const wanted = `WHERE stop[1] IN [${places.join(', ')}]`;
  return isOne
    ? `[stop IN paths[0] ${wanted} | stop[0]]`
    : `COLLECT { UNWIND paths AS path UNWIND path AS stop WITH stop ${wanted} RETURN DISTINCT stop[0] }`;
}

/** Each path as a list of `[place of the relation, id, ...properties of the edge]`. */
function described(scope: Scope, { relations }: Route): string {
  const frame = { node: 'stop[0]', edge: 'stop[2]' };
  const cases = relations.map(({ target, edge }, at) => {
    const properties = edge?.properties.map((field) => leafText(scope, { kind: 'edge', field }, frame)) ?? [];
    return `WHEN ${at} THEN [${[at, idOf(frame.node, target), ...properties].join(', ')}]`;
  });
  return `[path IN paths | [stop IN path | CASE stop[1] ${cases.join(' ')} END]]`;
}

function build(scope: Scope, query: PathQuery, outline: Query, { selection, byTypes }: PathShape): CompiledRead {
  const { route } = query;
  const { model } = route;
  const match = (node: string, id: Condition): string =>
    `MATCH (${node}${labelsOf(model)})${whereOf([predicate(scope, id, node), objectVisible(scope, model, node, null)])}`;
  const { clauses, columns, edges, shapes, parameters } = project(scope, selection, false);
  const others = [...new Set(route.relations.map((relation) => modelOn(route, relation)))].filter(
    (each) => each !== model,
  );
  const between = others.map((each, at) =>
    rowsOf(scope, `between${at}`, shapeOf(toDepth(each, 0), 'flat', scope.visibility !== null, true)),
  );
  const lists = others.map((each, at) => `, ${nodesOf(route, each, byTypes)} AS between${at}`).join('');
  const bound = { clauses, edges, columns: columns.toSpliced(shapes.length, 0, ...between) };
  const lines = [
    match(START, query.from),
    match(END, query.to),
    ...(byTypes ? searchByTypes(scope, query) : searchByLevels(scope, query, limitOf(scope, outline))),
    `WITH ${nodesOf(route, model, byTypes)} AS stage0${lists}, ${described(scope, route)} AS extras`,
    ending(bound, { list: 'extras' }),
  ];
  Object.assign(scope.names.parameters, parameters, { [MAX_OBJECTS]: null });
  const layout = { shapes: [...shapes, ...between.map(({ shape }) => shape)], edges };
  return { statement: scope.names.statement(lines), layout };
}

const subjectOf = memoised((_route: Route) => memoised((_selection: Selection) => ({})));

/** Compiles a search for paths. Its records hold the objects on them, and as extras the paths themselves. */
export function compilePaths(scope: Scope, query: PathQuery, shape: PathShape): CompiledRead {
  const { route, from, to, where, limit } = query;
  const outline = { model: route.model, where: allOf([from, to, where]), order: [], limit, offset: null, search: null };
  const compile = (inner: Scope): CompiledRead => build(inner, query, outline, shape);
  const { statement, layout } = isFiltered(shape.selection)
    ? compile(scope)
    : remembered(scope, subjectOf(route)(shape.selection), Number(shape.byTypes), outline, compile);
  const parameters = { ...statement.parameters, [MAX_OBJECTS]: integer(shape.maxObjects) };
  return { statement: { text: statement.text, parameters }, layout };
}
