import { columnText, comparable } from './column.js';
import { likePrefix, likeRegex } from './like.js';
import { encodeOperand } from './operands.js';
import type { Scope } from './scope.js';
import { sourcesOf } from './selectivity.js';
import { type Frame, filtered, furthestJoined, walk } from './steps.js';
import { type Comparison, type Condition, conjunctsOf, type Operator, type Quantifier } from './tree.js';

const SIGNS: Record<Operator, string> = {
  eq: '=',
  lt: '<',
  lte: '<=',
  gt: '>',
  gte: '>=',
  in: 'IN',
  contains: 'CONTAINS',
  startsWith: 'STARTS WITH',
  endsWith: 'ENDS WITH',
};

/** A condition on a bound node as an expression, safe to join with AND. `edge` is the variable behind `$edge`. */
export function predicate(scope: Scope, condition: Condition | null, node: string, edge?: string): string {
  return condition === null ? 'true' : conditionText(scope, condition, [{ node, edge }]);
}

/** A condition as an expression. `frames` holds what is bound at each level. */
export function conditionText(scope: Scope, condition: Condition, frames: readonly Frame[]): string {
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const parts = condition.conditions.map((part) => conditionText(scope, part, frames));
      return parts.length === 0
        ? String(condition.kind === 'and')
        : `(${parts.join(` ${condition.kind.toUpperCase()} `)})`;
    }
    case 'not': {
      const inner = condition.condition;
      if (inner.kind === 'null') return `${columnText(scope, inner.left, frames)} IS NOT NULL`;
      return `NOT ${conditionText(scope, inner, frames)}`;
    }
    case 'null':
      return `${columnText(scope, condition.left, frames)} IS NULL`;
    case 'like': {
      const { left, pattern, ignoreCase } = condition;
      const regex = scope.names.parameter(pattern === null ? null : likeRegex(pattern, ignoreCase));
      if (ignoreCase) return `${columnText(scope, left, frames)} =~ ${regex}`;
      const prefix = scope.names.parameter(pattern === null ? null : likePrefix(pattern));
      return columnText(scope, left, frames, (value) => `(${value} STARTS WITH ${prefix} AND ${value} =~ ${regex})`);
    }
    case 'compare':
      return comparisonText(scope, condition, frames);
    default:
      return quantifierText(scope, condition, frames);
  }
}

function comparisonText(scope: Scope, { operator, left, right }: Comparison, frames: readonly Frame[]): string {
  const sides = [
    columnText(scope, left, frames),
    right.kind === 'column' ? columnText(scope, right, frames) : scope.names.parameter(encodeOperand(right), right),
  ];
  const exact = operator === 'eq' || operator === 'in';
  return sides.map((side) => (exact ? side : comparable(scope, left.type, side))).join(` ${SIGNS[operator]} `);
}

function quantifierText(scope: Scope, { kind, over, condition }: Quantifier, frames: readonly Frame[]): string {
  // `every` looks for a member that fails, and unknown fails.
  const sought = (member: Frame): string => {
    const test = conditionText(scope, condition, [...frames, member]);
    return kind === 'some' ? test : `NOT coalesce(${test}, false)`;
  };
  const negation = kind === 'some' ? '' : 'NOT ';
  if (over.kind === 'column') {
    const node = scope.names.variable('x');
    return `${negation}coalesce(any(${node} IN ${columnText(scope, over, frames)} WHERE ${sought({ node })}), false)`;
  }
  const { frame, rest } = furthestJoined(frames[over.level], over.steps);
  if (rest.length === 0) return `${negation}coalesce(${sought(frame)}, false)`;
  const { lines, frame: member } = walk(scope, frame, rest);
  const unconditional = kind === 'some' && conjunctsOf(condition).length === 0;
  // Without a WITH between them, the time to plan nested subqueries multiplies with each level.
  const nests = sourcesOf(condition).some(({ steps }) => steps.length > 0);
  const kept = member.edge ? `${member.node}, ${member.edge}` : member.node;
  const clauses = filtered(nests ? [...lines, `WITH DISTINCT ${kept}`] : lines, [
    unconditional ? null : sought(member),
  ]);
  return `${negation}EXISTS { ${clauses.join(' ')} }`;
}
