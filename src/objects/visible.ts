import { guardedBases, visibleAmong } from '../../cypher/objects/reach.js';
import type { Paging } from '../../cypher/objects/statements.js';
import type { Statement } from '../../cypher/statement.js';
import type { ModelSchema } from '../../decorators/schema.js';
import type { Operation } from '../session/operation.js';
import { type ModelledNode, Owners } from './owners.js';

// A statement that held the read rules of every model would take seconds to plan. So the statements of `db.objects`
// hold none, and the rules of the models that they meet are asked afterwards.

/** The rows of a statement, and what is above their nodes. */
export interface OwnedRows {
  readonly owners: Owners;
  readonly rows: unknown[][];
}

const GROWTH = 4;

/** Sends a statement whose first row holds the climbs of the others. */
export async function readWithClimbs(operation: Operation, statement: Statement): Promise<OwnedRows> {
  const [climbs, ...rows] = (await operation.with({ useCache: false }).read(statement)).map(
    ([row]) => row as unknown[],
  );
  return { owners: new Owners(climbs), rows };
}

/** The element ids of those nodes that the rules of their models hide. */
async function hiddenAmong(
  reader: Operation,
  bases: readonly ModelSchema[],
  nodes: readonly ModelledNode[],
): Promise<Set<string>> {
  const hidden = bases.map(async (base) => {
    const ids = [...new Set(nodes.flatMap(([elementId, labels]) => (labels.includes(base.label) ? [elementId] : [])))];
    if (ids.length === 0) return [];
    const visible = new Set((await reader.read(visibleAmong(reader.scope(), base, ids))).flat());
    return ids.filter((id) => !visible.has(id));
  });
  return new Set((await Promise.all(hidden)).flat());
}

/** Reads a page of the rows whose node the actor may see. A node is hidden along with any of its owners. */
export async function readVisible(
  operation: Operation,
  { limit, offset }: Paging,
  read: (paging: Paging) => Promise<OwnedRows>,
  nodeIn: (row: unknown[]) => ModelledNode,
): Promise<OwnedRows> {
  const reader = operation.with({ useCache: false });
  const bases = guardedBases(reader.scope());
  if (bases.length === 0) return read({ limit, offset });
  const [from, to] = [offset ?? 0, (offset ?? 0) + (limit ?? Number.POSITIVE_INFINITY)];
  for (let size = to; ; size *= GROWTH) {
    const { owners, rows } = await read({ limit: Number.isSafeInteger(size) ? size : null, offset: null });
    const hidden = await hiddenAmong(reader, bases, [...rows.map(nodeIn), ...owners.modelled]);
    const isBelowHidden = owners.belowModelled(hidden);
    const visible = rows.filter((row) => {
      const [elementId] = nodeIn(row);
      return !hidden.has(elementId) && !isBelowHidden(elementId);
    });
    if (visible.length >= to || rows.length < size) return { owners, rows: visible.slice(from, to) };
  }
}
