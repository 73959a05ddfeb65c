import { restrictingRelations } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Scope } from '../query/scope.js';
import type { Query } from '../query/tree.js';
import type { Statement } from '../statement.js';
import { deleteWithOwned } from '../write/deletion.js';
import { isInUse } from '../write/in-use.js';
import { applying, type Change } from './changes.js';
import { lockAndMatch } from './lock.js';
import { type Attempt, markedStatement, nextVersion, rootState, stillUnderRoot } from './marks.js';
import { leaveReceipt, receiptRows } from './receipts.js';

// Each statement here gives one row, `[how many objects matched, the rootState of one aggregate]`, or none.

const MARK = 'SET first._write = $rows.token';

/** Binds `matched` to a list of `[n, root]`, and goes on only if the conditions hold for them all. */
function matchAll(scope: Scope, query: Query, conditions: readonly string[]): string[] {
  const plain = [...stillUnderRoot(scope, query.model), ...conditions].join('\n  AND ');
  const verdict = plain && `, count(CASE WHEN ${plain} THEN 1 END) AS plain WHERE plain = size(matched)`;
  return [...lockAndMatch(scope, query), `WITH collect([n, root]) AS matched${verdict}`];
}

/** Locks and changes what a query finds. It gives no row, and writes nothing, unless the change is plain for all. */
export function updateMany(scope: Scope, query: Query, change: Change, attempt: Attempt): Statement {
  const lines = [
    ...matchAll(scope, query, change.plain),
    'CALL (matched) { UNWIND matched AS pair WITH pair[0] AS n, pair[1] AS root',
    `  WITH n, root, ${change.pairs} AS changes WHERE size(changes) > 0`,
    ...applying(change).map((line) => `  ${line}`),
    `  WITH DISTINCT root SET ${nextVersion('root')} RETURN head(collect(root)) AS first }`,
    MARK,
    ...(attempt.alone ? [leaveReceipt('first IS NOT NULL', 'size(matched)')] : []),
    `RETURN size(matched), ${rootState(scope, query.model, 'first')}`,
  ];
  return markedStatement(scope, lines, attempt, { ...change.rows, ...receiptRows(attempt) });
}

/** Goes on only if no field with `onRemove: 'restrict'` holds any of the locked nodes in `going`. */
function whereUnused({ names, models }: Scope, model: ModelSchema): string {
  const uses = restrictingRelations(model).map((relation) => isInUse(names, relation, 'member', 'gone', models));
  if (uses.length === 0) return '';
  return `\nWITH going, state, [each IN going | elementId(each)] AS gone WHERE none(member IN going WHERE ${uses.join(' OR ')})`;
}

/**
 * Locks what a query finds, and deletes it with all that it owns. The aggregate of an owned object gets a new version.
 * It gives no row, and writes nothing, if one of the objects is in use.
 */
export function removeMany(scope: Scope, query: Query, attempt: Attempt): Statement {
  const { model } = query;
  const moving = [
    'CALL (matched) { UNWIND matched AS pair WITH DISTINCT pair[1] AS root',
    `  SET ${nextVersion('root')} RETURN head(collect(root)) AS first }`,
    MARK,
  ];
  const lines = [
    ...matchAll(scope, query, []),
    ...(model.persistent ? ['WITH matched, matched[0][1] AS first'] : moving),
    `WITH [pair IN matched | pair[0]] AS going, ${rootState(scope, model, 'first')} AS state${whereUnused(scope, model)}`,
    deleteWithOwned(scope.names, 'going', model, scope.models),
    ...(attempt.alone ? [leaveReceipt('size(going) > 0', 'size(going)')] : []),
    'RETURN size(going), state',
  ];
  return markedStatement(scope, lines, attempt, receiptRows(attempt));
}
