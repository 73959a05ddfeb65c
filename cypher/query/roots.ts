import { idOf, labelsOf } from '../statement.js';
import { whereOf } from './clauses.js';
import { indexPage } from './index-pages.js';
import { encodeOperand } from './operands.js';
import { isOwnId, totalOrder } from './order.js';
import { candidatesOf } from './rankings.js';
import { derived, type Scope } from './scope.js';
import { paging, type Roots, sortCandidates, sorted } from './sorted.js';
import { type Comparison, type Condition, conjunctsOf, type Order, type Query, type Value } from './tree.js';
import { objectVisible } from './visibility.js';

const namesOneId = (part: Condition | null): part is Comparison & { right: Value } =>
  part?.kind === 'compare' && part.operator === 'eq' && isOwnId(part.left) && part.right.kind === 'value';

/** Whether a query finds one object at most. */
export function hasOneRoot({ where, limit }: Query): boolean {
  return limit === 1 || namesOneId(where);
}

function sortedPage(scope: Scope, query: Query, order: readonly Order[]): Roots {
  const page = paging(scope, query);
  return sortCandidates(scope, query, candidatesOf(scope, query), order, page);
}

/** Clauses that leave the distinct, visible roots of a query in `node`, ordered and paged. */
export function matchRoots(scope: Scope, query: Query): Roots {
  const { model, where, limit, offset, search, after } = query;
  if (limit !== 0 && !offset && !search && !after) {
    if (namesOneId(where)) {
      const node = scope.names.variable();
      const id = `${idOf(node, model)} = ${derived(scope, where.right, encodeOperand)}`;
      return {
        lines: [`MATCH (${node}${labelsOf(model)})${whereOf([id, objectVisible(scope, model, node, null)])}`],
        node,
      };
    }
    if (conjunctsOf(where).some(namesOneId)) return sorted(scope, query, [], '');
  }
  const order = totalOrder(model, query.order);
  return indexPage(scope, query, order) ?? sortedPage(scope, query, order);
}

/** The same roots as `matchRoots`, in any order: all that counts, aggregates and bulk writes need. */
export function matchUnordered(scope: Scope, query: Query): Roots {
  const paged = query.limit !== null || query.offset !== null || query.after !== undefined;
  return paged ? matchRoots(scope, query) : sortCandidates(scope, query, candidatesOf(scope, query), [], '');
}
