import { needText } from '../../cypher/query/permission.js';
import { sourcesOf } from '../../cypher/query/selectivity.js';
import type { Condition } from '../../cypher/query/tree.js';
import type { PropertySchema } from '../../decorators/schema.js';
import type { Guard, ObjectChange } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import type { Demand } from './checks.js';
import type { Rights } from './rights.js';

/** Whether setting some properties, and numbering owned objects anew, can change what a condition gives. */
function isAffected(condition: Condition, changed: readonly PropertySchema[]): boolean {
  return sourcesOf(condition).some((source) => {
    if (source.kind === 'reach') return false;
    const { leaf } = source;
    if (leaf.kind === 'id') return !leaf.model.keepId;
    return 'field' in leaf && changed.some(({ storedName }) => storedName === leaf.field.storedName);
  });
}

/** The properties that a write sets, if it sets some of one root and does nothing else. */
export function onlySets(changes: readonly ObjectChange[]): PropertySchema[] | null {
  if (changes.length !== 1) return null;
  const [{ action, object, root, fields }] = changes;
  const set = fields.filter((field): field is PropertySchema => field.kind === 'property' && !field.key);
  return action === 'update' && object === root && set.length === fields.length ? set : null;
}

/**
 * The demands on such a write as conditions on its root, if they can be met and no rule reads what it has `changed`.
 * The rules then say the same before the write and after it, so one test under the lock stands for both checks.
 */
export function guardFor(
  operation: Operation,
  rights: Rights,
  changed: readonly PropertySchema[],
  demands: readonly Demand[],
  node: string,
): Guard | null {
  const scope = { ...operation.scope('rule'), visibility: rights };
  const conditions = demands.flatMap(({ model, need }) => needText(scope, rights, model, need, node) ?? []);
  if (conditions.includes('false') || rights.conditions.some((condition) => isAffected(condition, changed)))
    return null;
  return { conditions, parameters: scope.names.parameters };
}
