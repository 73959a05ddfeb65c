import { quote } from '../statement.js';
import { and, type Column, type Condition, column, type Operator, type Quantifier, type Value } from './tree.js';

/** Whether a column is a `@Labels` field. */
export const holdsLabels = ({ leaf }: Pick<Column, 'leaf'>): boolean => 'field' in leaf && leaf.field.labels !== null;

/** True where a `@Labels` field holds exactly these labels, in any order. `level` is that of the enclosing filter. */
export function sameLabels(over: Column, level: number, labels: Value): Condition {
  const type = Object.freeze({ type: 'string', list: false } as const);
  const left = column(level + 1, [], { kind: 'element' }, type);
  const test = (kind: Quantifier['kind'], operator: Operator, right: Value): Condition =>
    Object.freeze({ kind, over, condition: Object.freeze({ kind: 'compare', operator, left, right }) });
  const each = [...new Set(labels.value as unknown[])].map((value) =>
    test('some', 'eq', Object.freeze({ kind: 'value', value, type })),
  );
  return and([...each, test('every', 'in', labels)]);
}

/**
 * The declared labels of which a quantifier asks for any, or `null` if it asks for something else. Only these may
 * enter the text of a statement, where Neo4j can start from them.
 */
export function labelsAskedFor({ kind, over, condition }: Quantifier): string[] | null {
  const allowed = over.kind === 'column' && 'field' in over.leaf && over.leaf.field.labels?.allowed;
  if (!allowed || kind !== 'some' || condition.kind !== 'compare' || condition.right.kind !== 'value') return null;
  if (condition.left.leaf.kind !== 'element' || !['eq', 'in'].includes(condition.operator)) return null;
  const given = [condition.right.value].flat();
  return allowed.filter((label) => given.includes(label));
}

/** True where a node has any of some labels. */
export const anyLabelText = (node: string, labels: readonly string[]): string =>
  labels.length === 0 ? 'false' : `(${labels.map((label) => `${node}:${quote(label)}`).join(' OR ')})`;
