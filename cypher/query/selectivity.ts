import { familyOf, memoised } from '../../decorators/hierarchy.js';
import type { GroupIndex, PropertySchema } from '../../decorators/schema.js';
import { comparingIn } from './stored/choose.js';
import { type Column, type Comparison, type Condition, conjunctsOf, type Reach, sameColumn } from './tree.js';

/** From here up, a condition names the values to look up in an index. */
export const LOOKUP = 3;

/** The range indexes and constraints of `@Model` that begin with a property. */
const groupsFrom = memoised((field: PropertySchema): readonly GroupIndex[] => {
  const groups = new Set(familyOf(field.model).flatMap(({ groupIndexes }) => groupIndexes));
  return [...groups].filter(({ index, properties }) => index.kind !== 'fulltext' && properties[0] === field);
});

/** Whether some conditions look up a composite index: they compare all its properties, and the first for equality. */
function looksUpGroup(parts: readonly Condition[]): boolean {
  const tests = parts.filter((part): part is Comparison => part.kind === 'compare' && part.right.kind === 'value');
  return tests.some(({ operator, left }) => {
    if (left.leaf.kind !== 'property' || (operator !== 'eq' && operator !== 'in')) return false;
    const isTested = (field: PropertySchema): boolean =>
      tests.some((test) => sameColumn(test.left, { ...left, leaf: { kind: 'property', field } }));
    return groupsFrom(left.leaf.field).some(({ properties }) => properties.length > 1 && properties.every(isTested));
  });
}

/** Whether a range index holds a column, in order. */
export function hasRangeIndex({ leaf }: Column): boolean {
  if (leaf.derived) return false;
  if (leaf.kind !== 'property') return leaf.kind === 'id' && !leaf.model.id.keyless;
  const { field } = leaf;
  const own = field.unique || field.indexes.some(({ kind }) => kind === 'range');
  return own || groupsFrom(field).some(({ properties }) => properties.length === 1);
}

function hasIndex(column: Column): boolean {
  const { leaf } = column;
  const serves = leaf.kind === 'property' && leaf.field.indexes.some(({ kind }) => kind === 'text' || kind === 'point');
  return serves || leaf.kind === 'id' || hasRangeIndex(column);
}

/** How few objects a condition is likely to leave, judged by the schema alone: from 0 (any number) to 4 (a key). */
export function selectivity(condition: Condition): number {
  switch (condition.kind) {
    case 'and':
      return Math.max(looksUpGroup(condition.conditions) ? LOOKUP : 0, ...condition.conditions.map(selectivity));
    case 'or':
      return condition.conditions.length === 0 ? 0 : Math.min(...condition.conditions.map(selectivity));
    case 'some':
      return condition.over.kind === 'reach' ? selectivity(condition.condition) : 0;
    case 'like':
      return hasIndex(condition.left) && !condition.ignoreCase ? 2 : 0;
    case 'compare': {
      const { operator, left, right } = condition;
      const exact = operator === 'eq' || operator === 'in';
      if (right.kind === 'column') return 0;
      if (!hasIndex(left)) return exact ? 1 : 0;
      return !exact ? 2 : left.leaf.kind === 'property' && !left.leaf.field.unique ? LOOKUP : 4;
    }
    default:
      return 0;
  }
}

/** Everything that a condition reads: its columns, and the starts of its quantifiers. */
export function sourcesOf(condition: Condition): readonly (Column | Reach)[] {
  if ('conditions' in condition) return condition.conditions.flatMap(sourcesOf);
  if ('over' in condition) return [condition.over, ...sourcesOf(condition.condition)];
  if ('condition' in condition) return sourcesOf(condition.condition);
  return 'right' in condition && condition.right.kind === 'column'
    ? [condition.left, condition.right]
    : [condition.left];
}

/**
 * Whether a filter is best begun at an index, whatever the order, though the planner may think otherwise: the index
 * is on a related object, is composite or of points, or its values are looked up as ranges.
 */
export function hasBetterStart(where: Condition | null): boolean {
  const misleads = (part: Condition): boolean =>
    (part.kind === 'compare' && !!comparingIn(part).read) ||
    sourcesOf(part).every(({ level, steps }) => level > 0 || steps.length > 0);
  const isNear = (part: Condition): boolean =>
    part.kind === 'compare' && !!part.left.leaf.derived && hasIndex(part.left);
  const parts = conjunctsOf(where);
  return looksUpGroup(parts) || parts.some((part) => isNear(part) || (selectivity(part) >= LOOKUP && misleads(part)));
}
