import type { RelationSchema } from '../../decorators/schema.js';
import { arrow, labelsOf } from '../statement.js';
import type { Scope } from './scope.js';
import { linkVisible, type Walk, whereOf } from './steps.js';
import type { Step } from './tree.js';
import { fieldVisible, objectVisible } from './visibility.js';

/** A relation as it is walked: from the object that has it to what it holds, or backwards. */
interface Course {
  readonly relation: RelationSchema;
  readonly backwards: boolean;
}

function oneEdge({ relation, backwards }: Course, near: string, far: string): string {
  const direction = backwards === (relation.direction === 'out') ? 'in' : 'out';
  const [nearModel, farModel] = backwards ? [relation.target, relation.model] : [relation.model, relation.target];
  return `(${near}${labelsOf(nearModel)})${arrow({ ...relation, direction })}(${far}${labelsOf(farModel)})`;
}

/**
 * The body of a subquery that returns each node found. Neo4j runs it breadth first, visiting each node once, as long
 * as only distinct ends are returned and the conditions on each edge hold no subquery. So what the actor may not see
 * is collected by a first search, and the second only looks it up.
 */
function search(scope: Scope, course: Course, start: string, min: number, max: number, found: string): string {
  const { names } = scope;
  const { relation, backwards } = course;
  const [near, far, met] = [names.variable(), names.variable(), names.variable()];
  const repeated = (from: string, to: string, least: number, conditions: string[]): string =>
    `MATCH (${start}) (${oneEdge(course, from, to)}${whereOf(conditions)}){${least},${max === Infinity ? '' : max}}`;
  const rules = [
    { end: backwards ? far : near, visible: fieldVisible(scope, relation, met) },
    { end: backwards ? near : far, visible: objectVisible(scope, relation.target, met, relation) },
  ].flatMap(({ end, visible }) => (visible === null ? [] : [{ end, visible, barred: names.variable('barred') }]));
  const lookups = rules.map(({ end, barred }) => `NOT ${end} IN ${barred}`);
  const visibleSearch = `${repeated(near, far, min, lookups)} (${found}) RETURN DISTINCT ${found}`;
  if (rules.length === 0) return visibleSearch;
  const everything = `CALL (${start}) { ${repeated(names.variable(), names.variable(), 0, [])} (${met}) RETURN DISTINCT ${met} }`;
  const lists = rules.map(
    ({ visible, barred }) => `collect(CASE WHEN ${visible} THEN null ELSE ${met} END) AS ${barred}`,
  );
  return `${everything} WITH ${lists.join(', ')} ${visibleSearch}`;
}

/**
 * Clauses that bind each distinct node that a recursive step reaches from `known`, or, `backwards`, from which it
 * reaches `known`. A lower bound is walked edge by edge, since one pattern never uses an edge twice.
 */
export function recursion(scope: Scope, { relation, range }: Step, known: string, backwards = false): Walk {
  const { min, max } = range!;
  const course = { relation, backwards };
  const lines: string[] = [];
  let node = known;
  const fixed = min === max ? min : Math.max(min - 1, 0);
  for (let walked = 0; walked < fixed; walked++) {
    const next = scope.names.variable();
    const visible = backwards ? linkVisible(scope, relation, next, node) : linkVisible(scope, relation, node, next);
    lines.push(`MATCH ${oneEdge(course, node, next)}${whereOf(visible)}`, `WITH DISTINCT ${next}`);
    node = next;
  }
  if (min === max) return { lines, frame: { node } };
  const found = scope.names.variable();
  // The planner drops a DISTINCT that directly follows a search from several nodes.
  lines.push(
    `CALL (${node}) { ${search(scope, course, node, min - fixed, max - fixed, found)} }`,
    `WITH DISTINCT ${found}`,
  );
  return { lines, frame: { node: found } };
}
