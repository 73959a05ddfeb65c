import * as linking from '../operations/link.js';
import * as evaluation from '../queries/matches.js';
import * as loading from '../reading/load.js';
import * as inspection from '../state/inspect.js';
import { isModelObject, type Stateful, stateOf } from '../state/stateful.js';
import { includeOf } from './query-options.js';
import type { None } from './types/checked.js';
import type { ParamsArgument, WhereArgument } from './types/checked-options.js';
import type { IncludeArgument } from './types/include.js';
import type { IncludedPaths, ModelOf, Widened } from './types/loaded.js';
import type { LoadOptions } from './types/options.js';
import type { Place } from './types/places.js';
import type {
  EdgeAt,
  EdgeFieldOf,
  FieldOf,
  LinkOptions,
  MemberAt,
  MemberEdge,
  Targets,
  UnlinkOptions,
} from './types/writes.js';

export { isNew, versionOf } from '../state/inspect.js';
export { changes } from '../writing/changes.js';

/** Loads relations into many objects at once, and gives them back with a type that lets those be read. */
export async function load<S extends Stateful, const I = None>(
  objects: readonly S[],
  paths: IncludeArgument<S, I>,
  options?: LoadOptions,
): Promise<Widened<S, IncludedPaths<I>>[]> {
  const inFile = (object: unknown): boolean => isModelObject(object) && stateOf(object).model.kind === 'file';
  const rows = Array.isArray(objects) ? objects.filter(inFile) : [];
  const others = rows.length > 0 ? objects.filter((object) => !inFile(object)) : objects;
  await loading.load(others, includeOf(paths) as never, options);
  if (rows.length > 0) await (await import('../files/load.js')).load(rows, includeOf(paths), options);
  return [...objects] as never;
}

/** Adds objects, or the objects with these ids, to a stored list of children or of parents, without loading it. */
export async function link<S extends Stateful, K extends FieldOf<S, 'many'>>(
  object: S,
  field: K,
  targets: Targets<S, K>,
  options?: LinkOptions<S, K>,
): Promise<void> {
  await linking.link(object, field as string, targets as never, options as never);
}

/** Takes objects, or the objects with these ids, out of a stored list, without loading it. */
export async function unlink<S extends Stateful, K extends FieldOf<S, 'many'>>(
  object: S,
  field: K,
  targets: Targets<S, K>,
  options?: UnlinkOptions<S, K>,
): Promise<void> {
  await linking.unlink(object, field as string, targets as never, options as never);
}

/** Whether a field is loaded and holds something. It never makes a child, and never throws `NotLoadedError`. */
export function has<S extends Stateful>(object: S, field: FieldOf<S, Place['kind']>): boolean {
  return inspection.has(object, field as string);
}

/** The size of a list, from an included `$count` or from the loaded list. */
export function countOf<S extends Stateful>(object: S, field: FieldOf<S, 'many'>): number {
  return inspection.countOf(object, field as string);
}

/** The properties of the edge to a child or a parent: in a list, give the member or its index. A push stores changes to them. */
export function edgeOf<S extends Stateful, K extends EdgeFieldOf<S>>(
  object: S,
  field: K,
  member?: MemberAt<S, K>,
): EdgeAt<S, K> {
  return inspection.edgeOf(object, field as string, member as never) as never;
}

/**
 * Every edge of a loaded relation, parallel ones too, in the order of its members. A push stores changes to them.
 *
 * @example
 * for (const { member, edge } of edgesOf(matrix, 'actors')) console.log(member.name, edge.roles);
 */
export function edgesOf<S extends Stateful, K extends EdgeFieldOf<S>>(object: S, field: K): MemberEdge<S, K>[] {
  return inspection.edgesOf(object, field as string) as never;
}

/** Whether an object, as it is in memory, passes a filter. The relations on the filter's paths must be loaded. */
export function matches<S extends Stateful, const W = None>(
  object: S,
  where: WhereArgument<ModelOf<S>, W>,
  ...[params]: ParamsArgument<W>
): boolean {
  return evaluation.matches(object, where, params);
}
