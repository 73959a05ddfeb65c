import { decodeNumber } from '../../cypher/decode.js';
import { listOrder } from '../../cypher/write/list-order.js';
import type { Operation } from '../session/operation.js';
import type { RelationChange } from '../state/diff.js';
import type { EdgeRow, Id } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { needsWholeOrder } from './positions.js';

interface Changed {
  readonly object: Stateful;
  readonly relations: readonly RelationChange[];
}

async function read(operation: Operation, object: Stateful, { relation, slot }: RelationChange): Promise<void> {
  const { model, id } = stateOf(object);
  const links = slot.links!;
  const rows =
    id === null
      ? []
      : await operation.with({ useCache: false }).read(listOrder(model, id, relation, operation.uncommitted));
  const edges = rows.map(
    ([position, targetId, values]): EdgeRow => ({
      position: decodeNumber(position) as number | null,
      targetId: decodeNumber(targetId) as Id | null,
      values: values as unknown[],
    }),
  );
  slot.wholeOrder = { links, edges };
}

/** Reads the order of each partly loaded list whose change has to move the members that were left out, if any has. */
export function readWholeOrders(operation: Operation, changed: readonly Changed[]): Promise<unknown> | null {
  const reads: Promise<void>[] = [];
  for (const { object, relations } of changed) {
    for (const change of relations) if (needsWholeOrder(change)) reads.push(read(operation, object, change));
  }
  return reads.length > 0 ? Promise.all(reads) : null;
}
