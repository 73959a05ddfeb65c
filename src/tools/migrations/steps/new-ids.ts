import { randomUUID } from 'node:crypto';
import { decodeNumber } from '../../../../cypher/decode.js';
import { integer } from '../../../../cypher/encode.js';
import { reserveIds } from '../../../../cypher/write/ids.js';
import { buildId } from '../../../../decorators/build-id.js';
import type { StoredId } from '../../../api/migration.js';
import { refuse } from '../errors.js';
import type { Send } from '../step-run.js';

/** Fresh ids in the driver's form. Counted ones are taken within the batch, so a kill leaves no gap. */
export async function newIds(send: Send, { label, property, type }: StoredId, count: number): Promise<unknown[]> {
  if (type === 'natural') refuse(`${label} has a natural key, so Holon cannot make an id for a copy of one.`);
  if (type === 'uuid') return Array.from({ length: count }, () => randomUUID());
  const [[last]] = await send(reserveIds({ label, id: buildId(label, { property }) }, count, 0));
  return Array.from({ length: count }, (_, at) => integer((decodeNumber(last) as number) - count + 1 + at));
}
