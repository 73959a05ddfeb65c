import type { RelationSchema } from '../../decorators/schema.js';
import { arrow, labelsOf } from '../statement.js';
import { recursion } from './recursion.js';
import type { Scope } from './scope.js';
import { isMany, type Step } from './tree.js';
import { fieldVisible, objectVisible } from './visibility.js';

/** An object that a statement has bound. For the member of a list property, `node` holds the value. */
export interface Frame {
  readonly node: string;
  /** The edge that led here. */
  readonly edge?: string | undefined;
  /** The relations of this object that an earlier MATCH has followed. */
  readonly joined?: Map<RelationSchema, Frame>;
}

/** One edge to follow: its pattern, and what must hold for the actor to see it. */
export interface Hop {
  readonly pattern: string;
  readonly conditions: readonly string[];
  readonly frame: Frame;
}

/** ` WHERE a AND b`, or nothing. */
export function whereOf(conditions: readonly (string | null)[]): string {
  const given = conditions.filter((condition) => condition !== null);
  return given.length === 0 ? '' : ` WHERE ${given.join(' AND ')}`;
}

/** What must hold for the actor to see that `from` holds `to`. */
export function linkVisible(scope: Scope, relation: RelationSchema, from: string, to: string): string[] {
  const conditions = [fieldVisible(scope, relation, from), objectVisible(scope, relation.target, to, relation)];
  return conditions.filter((condition) => condition !== null);
}

/** Follows a relation from a bound node. The edge gets a variable if it has properties, or if `named`. */
export function hop(scope: Scope, relation: RelationSchema, from: string, named = false): Hop {
  const node = scope.names.variable();
  const edge = named || relation.edge ? scope.names.variable('r') : undefined;
  const pattern = `(${from})${arrow(relation, edge)}(${node}${labelsOf(relation.target)})`;
  return { pattern, conditions: linkVisible(scope, relation, from, node), frame: { node, edge, joined: new Map() } };
}

/** As `hop`, with one row for each member that the field would hold: a parent that lists an object twice is one. */
export function memberHop(scope: Scope, relation: RelationSchema, from: string): Hop {
  const found = hop(scope, relation, from, true);
  if (!relation.inverse?.list || relation.inverse.owned) return found;
  const { node, edge } = found.frame;
  const other = scope.names.variable('r');
  const first = `NOT EXISTS { (${from})${arrow(relation, other)}(${node}) WHERE elementId(${other}) < elementId(${edge}) }`;
  return { ...found, conditions: [...found.conditions, first] };
}

/** Clauses, and the object that they leave bound. */
export interface Walk {
  readonly lines: readonly string[];
  readonly frame: Frame;
}

/** The frame that is already bound furthest along some single steps, and the steps that remain. */
export function furthestJoined(start: Frame, steps: readonly Step[]): { frame: Frame; rest: readonly Step[] } {
  let [frame, taken] = [start, 0];
  for (; taken < steps.length && !steps[taken].range; taken++) {
    const next = frame.joined?.get(steps[taken].relation);
    if (!next) break;
    frame = next;
  }
  return { frame, rest: steps.slice(taken) };
}

/**
 * The clauses of a subquery that reach the ends of some steps. Each step has its own MATCH, so that it may use an
 * edge again, and rows are merged between lists, so that the work never multiplies.
 */
export function walk(scope: Scope, start: Frame, steps: readonly Step[]): Walk {
  const lines: string[] = [];
  let frame = start;
  let lists = 0;
  for (const step of steps) {
    if (isMany(step) && lists++ > 0 && !lines.at(-1)?.startsWith('WITH')) lines.push(`WITH DISTINCT ${frame.node}`);
    if (step.range) {
      const found = recursion(scope, step, frame.node);
      lines.push(...found.lines);
      frame = found.frame;
    } else {
      const next = hop(scope, step.relation, frame.node);
      lines.push(`MATCH ${next.pattern}${whereOf(next.conditions)}`);
      frame = next.frame;
    }
  }
  return { lines, frame };
}

/** Adds conditions to the last of some clauses, which is a MATCH or a WITH. */
export function filtered(lines: readonly string[], conditions: readonly (string | null)[]): string[] {
  const where = whereOf(conditions);
  const last = lines.at(-1)!;
  return where && last.includes(' WHERE ') ? [...lines, `WITH *${where}`] : [...lines.slice(0, -1), last + where];
}
