import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { rootExpression } from '../ownership.js';
import { arrow, labelsOf, type Names } from '../statement.js';

/**
 * The condition that a field with `onRemove: 'restrict'` holds the locked `node`. A holder does not count if it goes
 * too, with one of the nodes whose element ids are in the list `removed`.
 */
export function isInUse(
  names: Names,
  relation: RelationSchema,
  node: string,
  removed: string,
  models: readonly ModelSchema[],
): string {
  const { model, target } = relation;
  const holder = names.variable('holder');
  const root = model.persistent ? holder : rootExpression(names, holder, model, models);
  const pattern = `(${holder}${labelsOf(model)})${arrow(relation)}(${node}${labelsOf(target)})`;
  return `EXISTS { MATCH ${pattern} WHERE NOT elementId(${root}) IN ${removed} }`;
}
