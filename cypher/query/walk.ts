import type { RelationSchema } from '../../decorators/schema.js';
import { arrow, labelsOf } from '../statement.js';
import { type Clause, filtered, inline, whereOf } from './clauses.js';
import { eachNode, joined, loop, matchAgain, withValue } from './loop.js';
import type { Scope } from './scope.js';
import { degreeOf, edgeOfMember, type Frame, type Hop, holds, hop, identified, matchOf } from './steps.js';
import { isMany, relationsOf, type Step } from './tree.js';
import { fieldVisible, objectVisible } from './visibility.js';

/** Clauses, and the object that they leave bound. */
export interface Walk {
  readonly clauses: readonly Clause[];
  readonly frame: Frame;
}

/** A relation as it is walked: from the object that has it to what it holds, or backwards. */
interface Course {
  readonly relation: RelationSchema;
  readonly backwards: boolean;
}

const OPPOSITE = { out: 'in', in: 'out', both: 'both' } as const;

function oneEdge({ relation, backwards }: Course, near: string, far: string, edge = ''): string {
  const direction = backwards ? OPPOSITE[relation.direction] : relation.direction;
  const [nearModel, farModel] = backwards ? [relation.target, relation.model] : [relation.model, relation.target];
  return `(${near}${labelsOf(nearModel)})${arrow({ ...relation, direction }, edge)}(${far}${labelsOf(farModel)})`;
}

/** What else must hold of each member of a relation that is followed. */
export type MemberTest = (relation: RelationSchema, member: string) => string | null;

/** One edge that leads to a member, or `backwards` from one. Its frame is the far end. */
export function heldEdge(scope: Scope, course: Course, near: string, also?: MemberTest): Hop {
  const [far, edge] = [scope.names.variable(), scope.names.variable('r')];
  const [from, to] = course.backwards ? [far, near] : [near, far];
  const conditions = [...holds(scope, course.relation, from, to, edge), also?.(course.relation, to) ?? null];
  return { pattern: oneEdge(course, near, far, edge), conditions, frame: { node: far, edge } };
}

/**
 * The body of a subquery that returns each node found. Neo4j runs it breadth first, visiting each node once, as long
 * as only distinct ends are returned and the conditions on each edge hold no subquery. So a first search collects
 * what the actor may not see, and the edges that count where a single relation has several. The second looks them up.
 */
function search(scope: Scope, course: Course, start: string, min: number, max: number, found: string): string {
  const { names } = scope;
  const { relation, backwards } = course;
  const [near, far, met, edge, all] = ['n', 'n', 'n', 'r', 'list'].map((stem) => names.variable(stem));
  const repeated = (step: string, least: number, end: string): string =>
    `MATCH (${start}) (${step}){${least},${max === Infinity ? '' : max}} (${end}) RETURN DISTINCT ${end}`;
  const [holder, member] = backwards ? [far, near] : [near, far];
  const lists: string[] = [];
  const listOf = (body: string): string => {
    const list = names.variable('list');
    // Not the function collect: Neo4j refuses an aggregation in a subquery that stands in a list expression or a row.
    lists.push(`COLLECT { ${body} } AS ${list}`);
    return list;
  };
  const seen = (end: string, visible: string | null): string | null =>
    visible &&
    `NOT ${end} IN ${listOf(`${eachNode(names, all, met)} AND NOT coalesce(${visible}, false) RETURN ${met}`)}`;
  const lookups = [
    identified(relation, member),
    seen(holder, fieldVisible(scope, relation, met)),
    seen(member, objectVisible(scope, relation.target, met, relation)),
  ];
  if (!relation.list) {
    const each = names.variable();
    const crowded = `UNWIND ${all} AS ${each} WITH ${each} WHERE ${degreeOf(relation, each)} > 1`;
    const chosen = `${crowded} ${matchAgain(each, met)} RETURN ${edgeOfMember(scope, relation, met)}`;
    lookups.push(`(NOT ${holder} IN ${listOf(`${crowded} RETURN ${each}`)} OR ${edge} IN ${listOf(chosen)})`);
  }
  const second = repeated(oneEdge(course, near, far, edge) + whereOf(lookups), min, found);
  if (lists.length === 0) return second;
  const first = repeated(oneEdge(course, names.variable(), names.variable()), 0, met);
  return `WITH COLLECT { CALL (${start}) { ${first} } RETURN ${met} } AS ${all} WITH ${lists.join(', ')} ${second}`;
}

/** Follows some relations once, in their order or backwards, leaving each distinct node in a row. */
export function oneRepeat(
  scope: Scope,
  relations: readonly RelationSchema[],
  known: string,
  backwards: boolean,
  also?: MemberTest,
): Walk {
  const clauses: Clause[] = [];
  let node = known;
  for (const relation of backwards ? relations.toReversed() : relations) {
    const next = heldEdge(scope, { relation, backwards }, node, also);
    node = next.frame.node;
    clauses.push(matchOf(next), { text: `WITH DISTINCT ${node}` });
  }
  return { clauses, frame: { node } };
}

/**
 * The list of the nodes that a step reaches when it is repeated up to `max` times, level by level. A quantified path
 * of several edges would be searched once for each way to walk it.
 */
function levelSearch(scope: Scope, step: Step, start: string, backwards: boolean, min: number, max: number): string {
  const { names } = scope;
  const turn = (state: string): string => {
    const each = names.variable();
    const { clauses, frame } = oneRepeat(scope, relationsOf(step), each, backwards);
    const unseen = inline(filtered(clauses, [`NOT ${frame.node} IN ${state}.seen`]));
    return withValue(
      names,
      `COLLECT { ${eachNode(names, `${state}.last`, each)} ${unseen} RETURN ${frame.node} }`,
      (next) => {
        const going = `size(${next}) > 0${max === Infinity ? '' : ` AND ${state}.turn < ${max}`}`;
        return `{last: ${next}, seen: ${joined(names, `${state}.seen`, next)}, turn: ${state}.turn + 1, going: ${going}}`;
      },
    );
  };
  return `${loop(names, `{last: [${start}], seen: [${min === 0 ? start : ''}], turn: 1, going: true}`, turn)}.seen`;
}

/**
 * Clauses that bind each distinct node that a recursive step reaches from `known`, or, `backwards`, from which it
 * reaches `known`. A lower bound is walked edge by edge, since one pattern never uses an edge twice.
 */
export function recursion(scope: Scope, step: Step, known: string, backwards = false): Walk {
  const { min, max } = step.range!;
  const clauses: Clause[] = [];
  let node = known;
  const fixed = min === max ? min : Math.max(min - 1, 0);
  for (let walked = 0; walked < fixed; walked++) {
    const next = oneRepeat(scope, relationsOf(step), node, backwards);
    clauses.push(...next.clauses);
    node = next.frame.node;
  }
  if (min === max) return { clauses, frame: { node } };
  const found = scope.names.variable();
  // An undirected edge leads straight back to the start, which a quantified path misses, as it uses no edge twice.
  const byLevels = step.group !== undefined || (step.relation.direction === 'both' && min > 0);
  // The planner drops a DISTINCT that directly follows a search from several nodes, so that is in a CALL.
  const text = byLevels
    ? eachNode(scope.names, levelSearch(scope, step, node, backwards, min - fixed, max - fixed), found)
    : `CALL (${node}) { ${search(scope, { relation: step.relation, backwards }, node, min - fixed, max - fixed, found)} }`;
  return { clauses: [...clauses, { text }, { text: `WITH DISTINCT ${found}` }], frame: { node: found } };
}

/**
 * The clauses of a subquery that reach the ends of some steps. Each step has its own MATCH, so that it may use an
 * edge again, and rows are merged between lists, so that the work never multiplies.
 */
export function walk(scope: Scope, start: Frame, steps: readonly Step[]): Walk {
  const clauses: Clause[] = [];
  let frame = start;
  let lists = 0;
  for (const [at, step] of steps.entries()) {
    if (isMany(step) && lists++ > 0 && !steps[at - 1].range) clauses.push({ text: `WITH DISTINCT ${frame.node}` });
    const next = step.range ? recursion(scope, step, frame.node) : hop(scope, step.relation, frame.node);
    clauses.push(...('clauses' in next ? next.clauses : [matchOf(next)]));
    frame = next.frame;
  }
  return { clauses, frame };
}
