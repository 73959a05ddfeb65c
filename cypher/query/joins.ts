import type { ModelSchema } from '../../decorators/schema.js';
import { arrow, labelsOf } from '../statement.js';
import { conditionText } from './predicate.js';
import { recursion } from './recursion.js';
import type { Scope } from './scope.js';
import { LOOKUP, selectivity, sourcesOf } from './selectivity.js';
import { type Frame, filtered, hop, linkVisible, whereOf } from './steps.js';
import {
  type Column,
  type Condition,
  commonSteps,
  conjunctsOf,
  isMany,
  type Quantifier,
  type Reach,
  type Step,
} from './tree.js';

/** The planner's work grows steeply with the size of a pattern. Further paths become expressions. */
const MAX_JOINS = 12;
/** Rows multiply with each list in a pattern. Longer chains are walked with a DISTINCT after each. */
const MAX_JOINED_LISTS = 2;

interface Route {
  readonly level: number;
  readonly steps: readonly Step[];
}

/** The single children that must exist for a condition to have this truth value. */
function requiredRoutes(condition: Condition, truth: boolean): readonly Route[] {
  switch (condition.kind) {
    case 'not':
      return requiredRoutes(condition.condition, !truth);
    case 'and':
    case 'or': {
      const each = condition.conditions.map((part) => requiredRoutes(part, truth));
      return truth === (condition.kind === 'and') || each.length === 0 ? each.flat() : each.reduce(sharedRoutes);
    }
    case 'null':
      return truth ? [] : [condition.left];
    case 'some':
    case 'every': {
      const { level, steps } = condition.over;
      const many = steps.findIndex(isMany);
      return truth === (condition.kind === 'some') ? [{ level, steps: many < 0 ? steps : steps.slice(0, many) }] : [];
    }
    default:
      // Even null is not in an empty list.
      return !truth && condition.kind === 'compare' && condition.operator === 'in' ? [] : sourcesOf(condition);
  }
}

function sharedRoutes(these: readonly Route[], those: readonly Route[]): Route[] {
  return these.map(({ level, steps }) => {
    const shared = those.filter((other) => other.level === level).map((other) => commonSteps(steps, other.steps));
    return { level, steps: shared.reduce((a, b) => (b.length > a.length ? b : a), []) };
  });
}

const isList = (part: Condition): part is Quantifier =>
  part.kind === 'some' && part.over.kind === 'reach' && part.over.steps.some(isMany);

const mostSelective = <T extends Condition>(parts: readonly T[]): T[] =>
  parts.toSorted((a, b) => selectivity(b) - selectivity(a));

/** Turns the conditions that must hold into path MATCH clauses, so that Neo4j can start from either end. */
export class Joins {
  readonly lines: string[] = [];
  readonly conditions: string[] = [];
  #lists = 0;

  constructor(private readonly scope: Scope) {}

  /** Matches some steps. A single child is matched once, however many paths lead through it. */
  follow(start: Frame, steps: readonly Step[]): Frame {
    return steps.reduce((from, { relation }) => {
      const known = from.joined?.get(relation);
      if (known) return known;
      const { pattern, conditions, frame } = hop(this.scope, relation, from.node);
      this.lines.push(`MATCH ${pattern}`);
      this.conditions.push(...conditions);
      if (relation.list) this.#lists++;
      else from.joined?.set(relation, frame);
      return frame;
    }, start);
  }

  /** Adds conditions that must all be true. Of those through lists, only the most selective is matched. */
  require(parts: readonly Condition[], frames: readonly Frame[]): void {
    const ranked = mostSelective(parts);
    const list = ranked.filter(isList).find(({ over }) => canJoin(over.steps, this.#lists));
    for (const part of ranked) {
      for (const { level, steps } of requiredRoutes(part, true)) {
        if (this.lines.length < MAX_JOINS) this.follow(frames[level], steps);
      }
      if (part !== list) continue;
      this.require(conjunctsOf(list.condition), [...frames, this.follow(frames[list.over.level], list.over.steps)]);
    }
    for (const part of parts) if (part !== list) this.conditions.push(conditionText(this.scope, part, frames));
  }
}

function canJoin(steps: readonly Step[], lists: number): boolean {
  return steps.every(({ range }) => !range) && lists + steps.filter(isMany).length <= MAX_JOINED_LISTS;
}

/** The conjunct to begin with, if the best one looks up an index at the end of a path that cannot be joined. */
export function farStart(parts: readonly Condition[]): Quantifier | undefined {
  const best = Math.max(LOOKUP, ...parts.map(selectivity));
  const candidates = parts.filter((part) => selectivity(part) === best);
  const isInside = (source: Column | Reach): boolean =>
    source.level > 0 &&
    !(source.level === 1 && source.steps.length === 0 && source.kind === 'column' && source.leaf.kind === 'edge');
  // The far end is matched before the root or the last edge is bound, so its condition may read neither.
  const standsAlone = ({ over, condition }: Quantifier): boolean =>
    !canJoin(over.steps, 0) && sourcesOf(condition).every(isInside);
  return candidates.every((part) => isList(part) && standsAlone(part)) ? (candidates[0] as Quantifier) : undefined;
}

/** Clauses that find the far ends of a `some` first, and walk back from them to each distinct root. */
export function walkBack(
  scope: Scope,
  model: ModelSchema,
  { over, condition }: Quantifier,
): { lines: string[]; node: string } {
  const { steps } = over;
  const modelAfter = (at: number): ModelSchema => {
    if (at < 0) return model;
    const { relation, range } = steps[at];
    return range?.min === 0 && relation.model.labels.length < relation.target.labels.length
      ? relation.model
      : relation.target;
  };
  let node = scope.names.variable();
  const joins = new Joins(scope);
  const end = { node, joined: new Map() };
  joins.require(conjunctsOf(condition), [end, end]);
  const lines = filtered(
    [`MATCH (${node}${labelsOf(modelAfter(steps.length - 1))})`, ...joins.lines],
    joins.conditions,
  );
  lines.push(`WITH DISTINCT ${node}`);
  for (let at = steps.length - 1; at >= 0; at--) {
    const { relation, range } = steps[at];
    const labels = labelsOf(modelAfter(at - 1));
    if (range) {
      const found = recursion(scope, steps[at], node, true);
      node = found.frame.node;
      lines.push(...filtered(found.lines, [`${node}${labels}`]));
    } else {
      const holder = scope.names.variable();
      const visible = whereOf(linkVisible(scope, relation, holder, node));
      lines.push(`MATCH (${holder}${labels})${arrow(relation)}(${node})${visible}`, `WITH DISTINCT ${holder}`);
      node = holder;
    }
  }
  return { lines, node };
}
