import { isKindOf, memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { QUERY_LIMITS } from '../query/limits.js';
import { both } from '../query/owners.js';
import { originAt, refuseQuery as refuse, resolvePath, shown, wayBack } from '../query/path.js';
import { predicate } from '../query/predicate.js';
import type { Scope } from '../query/scope.js';
import type { Condition } from '../query/tree.js';
import type { MemberTest } from '../query/walk.js';
import { idOf } from '../statement.js';

/** The ways that a path may take. */
export interface Route {
  /** The model that it starts at, and comes back to with each repeat. */
  readonly model: ModelSchema;
  /** The relations of each `via`. */
  readonly vias: readonly (readonly RelationSchema[])[];
  /** Those of all the vias. A path names the relation of each of its edges by its place here. */
  readonly relations: readonly RelationSchema[];
  /** The most repeats. */
  readonly maxLength: number | null;
}

/** A search for the shortest paths between two objects, each given by a condition on its id. */
export interface PathQuery {
  readonly route: Route;
  readonly from: Condition;
  readonly to: Condition;
  readonly where: Condition | null;
  readonly limit: number;
}

/** The variables for the two ends. */
export const [START, END] = ['first', 'last'];

function relationsIn(model: ModelSchema, via: unknown): RelationSchema[] {
  if (typeof via !== 'string') return refuse(`via takes a dotted path, or a list of them, not ${describeValue(via)}.`);
  const { steps, endsOnRelation } = resolvePath(originAt(model), via);
  if (!endsOnRelation)
    refuse(`via ${shown(via)} ends on a value. It must be relations that lead back to ${model.name}.`);
  if (steps.some(({ range }) => range))
    refuse(`via ${shown(via)} repeats by itself. Name its relations once, and use maxLength.`);
  const relations = steps.map(({ relation }) => relation);
  const fix = wayBack(relations);
  return fix
    ? refuse(`via ${shown(via)} leads to ${relations.at(-1)!.target.name}, not back to ${model.name}. ${fix}`)
    : relations;
}

/** How many routes are kept for a model. Their statements are remembered by them. */
const REMEMBERED = 100;
const remembered = memoised((_model: ModelSchema) => new Map<string, Route>());

/** Checks `via` for paths that start at an object of a model. The same arguments give the same route. */
export function buildRoute(start: ModelSchema, via: unknown, maxLength: number | null): Route {
  const given: unknown[] = Array.isArray(via) ? [...new Set(via)] : [via];
  if (given.length === 0) refuse('via needs at least one path.');
  const vias = given.slice(0, QUERY_LIMITS.pathSteps + 1).map((each) => relationsIn(start, each));
  const [known, key] = [remembered(start), `${maxLength} ${given}`];
  if (known.has(key)) return known.get(key)!;
  const relations = vias.flat();
  if (relations.length > QUERY_LIMITS.pathSteps)
    refuse(`via may name at most ${QUERY_LIMITS.pathSteps} relations in all.`);
  let model = start;
  while (!vias.every((each) => isKindOf(each.at(-1)!.target, model))) model = model.superclass!;
  if (known.size >= REMEMBERED) known.clear();
  return known.set(key, { model, vias, relations, maxLength }).get(key)!;
}

/** The model as which the members of one of a route's relations are loaded. */
export const modelOn = ({ model }: Route, { target }: RelationSchema): ModelSchema =>
  isKindOf(target, model) ? model : target;

/** What a path asks of each object that it comes to, besides being a member. */
export function wayTest(scope: Scope, { route, where }: PathQuery): MemberTest {
  return (relation, member) => {
    const passes = where && modelOn(route, relation) === route.model && predicate(scope, where, member);
    return both([
      // A path names its objects by their ids, which an owned node of another program may lack.
      relation.owned ? `coalesce(${idOf(member, relation.target)}) IS NOT NULL` : null,
      passes ? `(${member} = ${START} OR ${member} = ${END} OR ${passes})` : null,
    ]);
  };
}
