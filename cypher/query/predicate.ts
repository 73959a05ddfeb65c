import { filtered, inline } from './clauses.js';
import { columnText, holderOf } from './column.js';
import { comparisonText, isRange, likeText } from './compare.js';
import { anyLabelText, labelsAskedFor } from './labels.js';
import type { Scope } from './scope.js';
import { sourcesOf } from './selectivity.js';
import { type Frame, furthestJoined } from './steps.js';
import { emptiedOf } from './stored/choose.js';
import { type Comparison, type Condition, conjunctsOf, type Quantifier } from './tree.js';
import { walk } from './walk.js';

/**
 * An expression that is true where a condition on a bound node is, and safe to join with AND. Elsewhere it may be
 * false or unknown. `edge` is the variable behind `$edge`.
 */
export function predicate(scope: Scope, condition: Condition | null, node: string, edge?: string): string {
  return condition === null ? 'true' : conditionText(scope, condition, [{ node, edge }], true);
}

/** Conditions that must all hold, as expressions. `frames` holds what is bound at each level. */
export function conjunctTexts(scope: Scope, parts: readonly Condition[], frames: readonly Frame[]): string[] {
  const texts: string[] = [];
  const left = [...parts];
  for (let part = left.shift(); part; part = left.shift()) {
    const at = left.findIndex((other) => isRange(part, other) || isRange(other, part));
    if (at < 0) texts.push(conditionText(scope, part, frames, true));
    else {
      const [other] = left.splice(at, 1);
      const range = isRange(part, other) ? [part, other] : [other, part];
      texts.push(comparisonText(scope, range as Comparison[], frames, true));
    }
  }
  return texts;
}

/** With `sought`, nothing depends on whether the expression is false or unknown. */
function conditionText(scope: Scope, condition: Condition, frames: readonly Frame[], sought: boolean): string {
  switch (condition.kind) {
    case 'and':
    case 'or': {
      const { kind, conditions } = condition;
      const parts =
        kind === 'and' && sought
          ? conjunctTexts(scope, conditions, frames)
          : conditions.map((part) => conditionText(scope, part, frames, sought));
      return parts.length === 0 ? String(kind === 'and') : `(${parts.join(` ${kind.toUpperCase()} `)})`;
    }
    case 'not': {
      const inner = condition.condition;
      if (inner.kind === 'null')
        return `${columnText(scope, inner.left, frames, emptiedOf(inner.left.type))} IS NOT NULL`;
      return `NOT ${conditionText(scope, inner, frames, false)}`;
    }
    case 'null':
      return `${columnText(scope, condition.left, frames, emptiedOf(condition.left.type))} IS NULL`;
    case 'like':
      return likeText(scope, condition, frames, sought);
    case 'compare':
      return comparisonText(scope, [condition], frames, sought);
    default:
      return quantifierText(scope, condition, frames);
  }
}

function quantifierText(scope: Scope, quantifier: Quantifier, frames: readonly Frame[]): string {
  const { kind, over, condition } = quantifier;
  // `every` looks for a member that fails, and unknown fails.
  const wanted = (member: Frame): string => {
    const test = conditionText(scope, condition, [...frames, member], true);
    return kind === 'some' ? test : `NOT coalesce(${test}, false)`;
  };
  const negation = kind === 'some' ? '' : 'NOT ';
  if (over.kind === 'column') {
    const [labels, holder] = [labelsAskedFor(quantifier), holderOf(scope, over, frames)];
    if (labels && holder) return anyLabelText(holder.node, labels);
    const node = scope.names.variable('x');
    return `${negation}coalesce(any(${node} IN ${columnText(scope, over, frames)} WHERE ${wanted({ node })}), false)`;
  }
  const { frame, rest } = furthestJoined(frames[over.level], over.steps);
  if (rest.length === 0) return `${negation}coalesce(${wanted(frame)}, false)`;
  const { clauses, frame: member } = walk(scope, frame, rest);
  const unconditional = kind === 'some' && conjunctsOf(condition).length === 0;
  // Without a WITH between them, the time to plan nested subqueries multiplies with each level.
  const nests = sourcesOf(condition).some(({ steps }) => steps.length > 0);
  const merged = { text: `WITH DISTINCT ${member.node}${member.edge ? `, ${member.edge}` : ''}` };
  const all = filtered(nests ? [...clauses, merged] : clauses, [unconditional ? null : wanted(member)]);
  return `${negation}EXISTS { ${inline(all)} }`;
}
