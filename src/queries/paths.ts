import { decodeNumber, decodeValue } from '../../cypher/decode.js';
import { QueryError } from '../../cypher/errors.js';
import { suitsTypes } from '../../cypher/paths/by-types.js';
import { buildRoute, modelOn, type Route } from '../../cypher/paths/route.js';
import { compilePaths } from '../../cypher/paths/statement.js';
import { buildCondition, idQuery } from '../../cypher/query/build.js';
import { QUERY_LIMITS } from '../../cypher/query/limits.js';
import { buildSelection } from '../../cypher/read/include.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import type { Builder } from '../reading/builder.js';
import { limitOf, readCompiled } from '../reading/find.js';
import { checkCallOptions, entityObject } from '../state/arguments.js';
import type { ObjectState } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { countOption, type FinderOptions } from './options.js';
import { readOperation } from './source.js';

/** The objects of a path from its start to its end, and the edges between them. */
export interface FoundPath {
  objects: Stateful[];
  edges: { field: string; properties: Record<string, unknown> }[];
}

type Call = 'shortestPath' | 'shortestPaths';
type Stop = [place: unknown, id: unknown, ...properties: unknown[]];

const OPTIONS = ['via', 'maxLength', 'where', 'params', 'include', 'maxObjects'];
const DEFAULT_LIMIT = 100;

function endOf(call: Call, given: unknown): ObjectState {
  const state = stateOf(entityObject(call, given));
  if (state.id === null || state.status === 'new') {
    throw new UsageError(`${call} needs stored objects, and this ${state.model.name} is new. Push it first.`);
  }
  return state;
}

function boundOf(name: string, given: unknown, least: number, most: number): number | null {
  const count = countOption(name, given, least);
  if (count !== null && count > most) throw new QueryError(`${name} may be at most ${most}.`);
  return count;
}

function pathsIn({ entries, extras }: Builder, route: Route): FoundPath[] {
  const byId = new Map<unknown, Stateful[]>();
  for (const { id, object } of entries.all) byId.set(id, [...(byId.get(id) ?? []), object]);
  const relationAt = ([place]: Stop): RelationSchema => route.relations[decodeNumber(place) as number];
  const objectAt = (stop: Stop): Stateful =>
    byId.get(decodeNumber(stop[1]))!.find((each) => isKindOf(stateOf(each).model, modelOn(route, relationAt(stop))))!;
  const edgeTo = (stop: Stop): FoundPath['edges'][number] => {
    const { name, edge } = relationAt(stop);
    const values = edge?.properties.map((property, at) => [property.name, decodeValue(property, stop[at + 2])]);
    return { field: name, properties: Object.fromEntries(values ?? []) };
  };
  return (extras as Stop[][]).map((stops) => ({ objects: stops.map(objectAt), edges: stops.slice(1).map(edgeTo) }));
}

/** The paths with the fewest repeats of `via` from one stored object to another. */
export async function findPaths(call: Call, from: unknown, to: unknown, options: FinderOptions): Promise<FoundPath[]> {
  const [start, end] = [endOf(call, from), endOf(call, to)];
  if (typeof options !== 'object' || options === null) {
    throw new QueryError(`${call} needs options, as in { via: 'friends' }, not ${describeValue(options)}.`);
  }
  const isOne = call === 'shortestPath';
  checkCallOptions(call, options, isOne ? OPTIONS : [...OPTIONS, 'limit']);
  const route = buildRoute(
    start.model,
    options.via,
    boundOf('maxLength', options.maxLength, 0, QUERY_LIMITS.recursion),
  );
  const { model } = route;
  if (end.model.base !== model.base) {
    throw new UsageError(`A path from a ${start.model.name} ends at a ${model.name}, not at a ${end.model.name}.`);
  }
  const query = {
    route,
    from: idQuery(model, start.id).where!,
    to: idQuery(model, end.id).where!,
    where: buildCondition(model, options.where, options.params),
    limit: isOne ? 1 : (boundOf('limit', options.limit, 1, QUERY_LIMITS.paths) ?? DEFAULT_LIMIT),
  };
  const selection = buildSelection(model, { depth: 0, include: options.include });
  const maxObjects = limitOf(options as { maxObjects?: number });
  if (start.connection && end.connection && start.connection.target !== end.connection.target) {
    throw new UsageError(`${call} needs two objects of one database.`);
  }
  // Neo4j may since have given the id of a keyless object to another node.
  if (start.status !== 'stored' || end.status !== 'stored') return [];
  const operation = readOperation(model, options, from as Stateful);
  const search = (byTypes: boolean): Promise<Builder> =>
    readCompiled(operation, compilePaths(operation.scope(), query, { selection, maxObjects, byTypes }), maxObjects);
  return operation.named(call, model, async () => {
    const found = await search(query.limit === 1 && suitsTypes(route));
    const settled = (found.extras as Stop[][]).every((stops) => stops.length > 0);
    return pathsIn(settled ? found : await search(false), route);
  });
}
