import type { ModelSchema } from '../../decorators/schema.js';
import { arrow, labelsOf } from '../statement.js';
import { type Clause, filtered } from './clauses.js';
import { rangesOf } from './compare.js';
import { conjunctTexts } from './predicate.js';
import type { Scope } from './scope.js';
import { LOOKUP, selectivity, sourcesOf } from './selectivity.js';
import { type Frame, type Hop, holds, hop } from './steps.js';
import {
  type Column,
  type Condition,
  commonSteps,
  conjunctsOf,
  isMany,
  modelAfter,
  type Quantifier,
  type Reach,
  type Step,
} from './tree.js';
import { recursion } from './walk.js';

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
  /** How many lists it has followed. */
  lists = 0;
  readonly #matches: Clause[] = [];
  readonly #conditions: string[] = [];
  readonly #checks: (string | null)[] = [];
  #checksNest = false;
  #ranges: Clause | undefined;

  constructor(private readonly scope: Scope) {}

  get matches(): number {
    return this.#matches.length;
  }

  /**
   * The clauses, from the pattern of their first node, with further conditions and checks. The planner plans a subquery
   * anew for each order of the pattern that it tries, so the checks, which hold those, stand behind a SKIP.
   */
  from(start: string, conditions: Hop['conditions'] = [], checks: Hop['conditions'] = []): Clause[] {
    const matches = [...(this.#ranges ? [this.#ranges] : []), { text: `MATCH ${start}` }, ...this.#matches];
    const where = [...this.#checks, ...checks];
    if (!this.#checksNest) return filtered(matches, [...this.#conditions, ...conditions, ...where]);
    return [...filtered(matches, [...this.#conditions, ...conditions]), { text: 'WITH * SKIP 0', where }];
  }

  /** Matches some steps. A single child is matched once, however many paths lead through it. */
  follow(start: Frame, steps: readonly Step[]): Frame {
    return steps.reduce((from, { relation }) => {
      const known = from.joined?.get(relation);
      if (known) return known;
      const { pattern, conditions, frame } = hop(this.scope, relation, from.node);
      this.#matches.push({ text: `MATCH ${pattern}` });
      this.#checks.push(...conditions);
      this.#checksNest ||= !relation.list || this.scope.visibility !== null;
      if (relation.list) this.lists++;
      else from.joined?.set(relation, frame);
      return frame;
    }, start);
  }

  /** Adds conditions that must all be true. Of those through lists, only the most selective is matched. */
  require(parts: readonly Condition[], frames: readonly Frame[]): void {
    const ranked = mostSelective(parts);
    const list = ranked.filter(isList).find(({ over }) => canJoin(over.steps, this.lists));
    for (const part of ranked) {
      for (const { level, steps } of requiredRoutes(part, true)) {
        if (this.matches < MAX_JOINS) this.follow(frames[level], steps);
      }
      if (part !== list) continue;
      this.require(conjunctsOf(list.condition), [...frames, this.follow(frames[list.over.level], list.over.steps)]);
    }
    const [best] = ranked;
    const ranges =
      !this.#ranges && best?.kind === 'compare' && selectivity(best) >= LOOKUP && rangesOf(this.scope, best, frames);
    if (ranges) {
      this.#ranges = { text: ranges[0] };
      this.#conditions.push(ranges[1]);
    }
    const rest = parts.filter((part) => part !== list && !(ranges && part === best));
    this.#conditions.push(...conjunctTexts(this.scope, rest, frames));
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
): { clauses: Clause[]; node: string } {
  const { steps } = over;
  const modelAt = (at: number): ModelSchema => (at < 0 ? model : modelAfter(steps[at]));
  let node = scope.names.variable();
  const joins = new Joins(scope);
  const end = { node, joined: new Map() };
  joins.require(conjunctsOf(condition), [end, end]);
  const clauses = [...joins.from(`(${node}${labelsOf(modelAt(steps.length - 1))})`), { text: `WITH DISTINCT ${node}` }];
  for (let at = steps.length - 1; at >= 0; at--) {
    const { relation, range } = steps[at];
    const labels = labelsOf(modelAt(at - 1));
    if (range) {
      const found = recursion(scope, steps[at], node, true);
      node = found.frame.node;
      clauses.push(...filtered(found.clauses, [`${node}${labels}`]));
    } else {
      const [holder, edge] = [scope.names.variable(), scope.names.variable('r')];
      const text = `MATCH (${holder}${labels})${arrow(relation, edge)}(${node})`;
      clauses.push({ text, where: holds(scope, relation, holder, node, edge) }, { text: `WITH DISTINCT ${holder}` });
      node = holder;
    }
  }
  return { clauses, node };
}
