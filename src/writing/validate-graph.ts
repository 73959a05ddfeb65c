import { type Problem, ValidationError } from '../errors.js';
import { fire } from '../hooks/fire.js';
import { ambient } from '../session/ambient.js';
import type { OperationOptions } from '../session/operation.js';
import { connectionIfAny } from '../session/registry.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { problemsOf } from '../validation/validate.js';
import { type Visit, Walk } from './walk.js';

const indexes = new WeakMap<Walk, Map<Stateful, number>>();

function indexesIn(walk: Walk): Map<Stateful, number> {
  if (!indexes.has(walk)) indexes.set(walk, new Map(walk.starts.map((object, at) => [object, at] as const).reverse()));
  return indexes.get(walk)!;
}

/** The dotted path of a problem. Among several given objects it starts with the index of the one that leads to it. */
export function pathIn(walk: Walk, visit: Visit, field?: string): string {
  const segments = field ? [field] : [];
  let at = visit;
  for (;;) {
    const { object, place } = at;
    // A change to a @Parent makes the walk begin at that parent, but the path begins at the object that was given.
    if (walk.ends?.names.size && indexesIn(walk).has(object)) break;
    const through = place ? undefined : walk.ends?.names.get(object);
    if (through !== undefined) return [through, ...segments.reverse()].filter(Boolean).join('.');
    if (!place) break;
    segments.push(place.relation.list ? `${place.relation.name}.${place.index}` : place.relation.name);
    at = place.from;
  }
  if (walk.starts.length > 1) segments.push(String(indexesIn(walk).get(at.object)));
  return segments.reverse().join('.');
}

/** Throws one `ValidationError` for all that is wrong with these objects. It is synchronous if the validators are. */
export function validateVisits(
  walk: Walk,
  visits: readonly Visit[],
  scenario: string | undefined,
  /** For an object of which only some fields are to be judged, their names. */
  only?: ReadonlyMap<Stateful, readonly string[]>,
): Promise<void> | void {
  const found: (Problem[] | Promise<Problem[]>)[] = [];
  const options = { scenario, wellTyped: walk.wellTyped };
  const check = (object: Stateful, visit: Visit, prefix: string): void => {
    const problems = problemsOf(object, options);
    if (Array.isArray(problems) && problems.length === 0) return;
    const located = (list: Problem[]): Problem[] =>
      list
        .filter(({ path }) => only?.get(visit.object)?.includes((prefix + path).split('.')[0]) ?? true)
        .map((each) => ({ ...each, path: pathIn(walk, visit, prefix + each.path) }));
    found.push(Array.isArray(problems) ? located(problems) : problems.then(located));
  };
  for (const visit of visits) {
    check(visit.object, visit, '');
    for (const { relation, edges, matched } of visit.relations) {
      if (!edges) continue;
      for (const [index, edge] of edges.entries()) {
        const prefix = `${relation.name}.${relation.list ? `${index}.` : ''}$edge.`;
        check(edge, visit, prefix);
        for (const link of matched[index]?.parallel ?? []) check(link.edge!, visit, prefix);
      }
    }
  }
  if (found.length === 0) return;
  const conclude = (lists: Problem[][]): void => {
    if (lists.some(({ length }) => length > 0)) throw new ValidationError(lists.flat());
  };
  return found.every(Array.isArray) ? conclude(found as Problem[][]) : Promise.all(found).then(conclude);
}

/** Validates an object and whatever a push of it would write, with the validation hooks. It needs no connection. */
export async function validateGraph(object: Stateful, options: OperationOptions = {}): Promise<void> {
  const listeners = connectionIfAny(options.db, ambient().connection, stateOf(object).connection)?.listeners;
  const concerned = (walk: Walk): Visit[] => [...new Set([walk.visits.get(object)!, ...walk.changed])];
  const prepared = new Set<Stateful>();
  for (;;) {
    const walk = new Walk([object]);
    const visits = concerned(walk);
    // A hook may change further objects, which then get their own.
    const waiting = visits.filter((visit) => !prepared.has(visit.object));
    for (const visit of waiting) await fire('beforeValidate', visit.object, listeners);
    for (const visit of waiting) prepared.add(visit.object);
    if (waiting.length > 0) continue;
    await validateVisits(walk, visits, options.scenario);
    for (const visit of visits) await fire('afterValidate', visit.object, listeners);
    return;
  }
}
