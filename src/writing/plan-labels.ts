import type { LabelChange, StoredNode } from '../../cypher/write/plan.js';
import type { PropertySchema } from '../../decorators/schema.js';

/** What a write does about the labels of a node, made if need be. */
export function labelsOfNode(node: StoredNode): LabelChange {
  node.labels ??= { expect: [], add: [], remove: [] };
  return node.labels;
}

const listed = (raw: unknown): string[] => (Array.isArray(raw) ? raw : []);

/** Adds a change of a `@Labels` field to a plan. Labels that were not read stay as they are. */
export function planLabels(
  node: StoredNode,
  { position }: PropertySchema,
  before: readonly unknown[],
  after: readonly unknown[],
): void {
  const [was, now] = [listed(before[position]), listed(after[position])];
  const { add, remove } = labelsOfNode(node);
  add.push(...now.filter((label) => !was.includes(label)));
  remove.push(...was.filter((label) => !now.includes(label)));
}
