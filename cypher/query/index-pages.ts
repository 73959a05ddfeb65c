import { idOf, labelsOf } from '../statement.js';
import { formKey, othersFollow, seekFrom } from './after.js';
import { isOpen } from './column.js';
import { isOwnId } from './order.js';
import type { Scope } from './scope.js';
import { hasBetterStart, hasRangeIndex, selectivity } from './selectivity.js';
import { collected, limitOf, paging, type Roots, type Seek, sorted } from './sorted.js';
import { comparingOf } from './stored/choose.js';
import type { Order, Query } from './tree.js';

function choosing({ names }: Scope, lines: readonly string[], when: string, page: string, otherwise: Roots): Roots {
  const node = names.variable();
  const list = `CASE WHEN ${when} THEN ${page} ELSE ${collected(otherwise)} END`;
  return { lines: [...lines, `UNWIND ${list} AS ${node}`], node, list };
}

/** An index holds no nulls, and a seek gives values of one type. A page that it cannot fill is made by a full sort. */
function valuesFirst(scope: Scope, query: Query, order: readonly Order[]): Roots {
  const { names } = scope;
  const [{ column, descending }] = order;
  const { model, after } = query;
  const { sortKey } = comparingOf(column.type);
  const conditions: Seek['conditions'] = (stored, key) =>
    after
      ? [seekFrom(scope, stored, after[0], descending)]
      : [`${stored} IS NOT NULL`, sortKey ? `${key} IS NOT NULL` : null];
  const page = paging(scope, query);
  const some = sorted(scope, query, order, page, { conditions, inOrder: true });
  if (isOwnId(column) && !othersFollow(after![0], descending)) return some;
  const first = names.variable('first');
  let whole = `size(${first}) = ${limitOf(scope, query)}`;
  if (isOwnId(column)) {
    // Every root has an id, so nothing else follows if the last id of all has the cursor's type.
    const last = names.variable();
    const id = idOf(last, model);
    const ids = `MATCH (${last}${labelsOf(model.base)}) WHERE ${id} IS NOT NULL RETURN ${id} ORDER BY ${id}`;
    whole += ` OR (head(COLLECT { ${ids}${descending ? '' : ' DESC'} LIMIT 1 }) < ${names.parameter(after![0])}) IS NOT NULL`;
  }
  const lines = [...some.lines, `WITH collect(${some.node}) AS ${first}`];
  return choosing(scope, lines, whole, first, sorted(scope, query, order, page));
}

/**
 * An index holds each stored form apart, and the values of one instant by their zone. So the first matches of each
 * form only tell at which key the page ends, and all matches up to that key are then sorted.
 */
function formsFirst(scope: Scope, query: Query, order: readonly Order[], start: string | null): Roots {
  const { names } = scope;
  const [{ column, descending }] = order;
  const { sortKey, forms } = comparingOf(column.type);
  const { types, bounds, exact } = forms!;
  const [end, form, again] = ['end', 'form', 'form'].map((stem) => names.variable(stem));
  const bounded = (stored: string, key: string | null, upper: boolean, at: string): string =>
    `${stored} ${upper ? '<=' : '>='} [${bounds(key, upper).join(', ')}][${at}]`;
  const seek = (at: string, ends: boolean): Seek => ({
    form: at,
    inOrder: !ends,
    conditions: (stored, key) => [
      bounded(stored, start, descending, at),
      ends ? bounded(stored, end, !descending, at) : null,
      exact ? null : `${key} IS :: ${types[0]}`,
    ],
  });
  const [count, page] = [limitOf(scope, query, true), paging(scope, query)];
  const some = sorted(scope, query, order, ` LIMIT ${count}`, seek(form, false));
  const each = `[${[...types.keys()].join(', ')}]`;
  const lines = [
    `UNWIND ${each} AS ${form} CALL (${form}) {`,
    ...some.lines,
    `RETURN ${sortKey!(some.key!, names)} AS ${end} }`,
    `WITH ${end} ORDER BY ${end}${descending ? ' DESC' : ''} WITH collect(${end})[${count} - 1] AS ${end}`,
  ];
  const upToEnd = collected(sorted(scope, query, order, page, seek(again, true)), ` UNWIND ${each} AS ${again}`);
  return choosing(scope, lines, `${end} IS NOT NULL`, upToEnd, sorted(scope, query, order, page));
}

/** The roots of a page that can be read off the index of its first key, instead of sorting every match. */
export function indexPage(scope: Scope, query: Query, order: readonly Order[]): Roots | null {
  const { where, limit, search, after } = query;
  const [{ column }] = order;
  const { forms, unordered } = comparingOf(column.type);
  if (!limit || search || unordered || !hasRangeIndex(column) || !isOpen(scope, column.leaf)) return null;
  if (hasBetterStart(where) || (after && (after[0] === null || Number.isNaN(after[0])))) return null;
  if (isOwnId(column)) return after ? valuesFirst(scope, query, order) : null;
  if (where && selectivity(where) === 4) return null;
  if (!forms) return valuesFirst(scope, query, order);
  const start = after ? formKey(scope, column, after[0]) : null;
  return !after || start ? formsFirst(scope, query, order, start) : null;
}
