import { createHash } from 'node:crypto';
import { decodeNumber } from '../../cypher/decode.js';
import { QueryError } from '../../cypher/errors.js';
import { canFollow } from '../../cypher/query/after.js';
import { idColumn } from '../../cypher/query/build.js';
import { encodeOperand } from '../../cypher/query/operands.js';
import { totalOrder } from '../../cypher/query/order.js';
import type { Column, Query } from '../../cypher/query/tree.js';
import { claimedType } from '../../decorators/values.js';
import { UsageError } from '../errors.js';
import { readKey, writeKey } from './cursor-keys.js';
import type { KeyedObjects, Source } from './source.js';

/** Where a page starts: after the row with some sort keys, or, in an order by score, after so many rows. */
export type PageStart = Pick<Query, 'offset' | 'after' | 'inclusive'>;

/** The most bytes in a cursor that holds its keys whole, which leaves room for it in any URL. */
const MAX_WHOLE = 1500;
/** How much a shorter cursor keeps of each text. */
const KEPT = 32;

/** Stands for a long text in a cursor. */
class Digest {
  constructor(
    readonly start: string,
    readonly hash: string,
  ) {}
}

const hashOf = (text: string): string => createHash('sha256').update(text).digest('base64url');
const isLong = (key: unknown): key is string => typeof key === 'string' && key.length > 2 * KEPT;
const namesOf = ({ steps, leaf }: Column): [string[], string | null] => [
  steps.map(({ relation }) => relation.name),
  'field' in leaf ? leaf.field.name : 'step' in leaf ? leaf.step.relation.name : null,
];

/** Whether a query is in the order of its search's score, which has no keys to go on from. */
const isByScore = ({ search, order }: Query): boolean => search !== null && order.length === 0;

/** Tells orders apart, so that a cursor is not read in another than its own. */
function signature(query: Query): string {
  const keys = totalOrder(query.model, query.order).map(({ column, descending }) => {
    const { derived } = column.leaf;
    const how = derived?.kind === 'distance' ? [String(encodeOperand(derived.from))] : derived ? [derived.kind] : [];
    return [...namesOf(column), descending, ...how];
  });
  return hashOf(JSON.stringify([query.model.label, isByScore(query), keys])).slice(0, 8);
}

/** Where the page starts that follows the first `count` of these objects. */
export function startAfter(query: Query, { keys }: KeyedObjects, count: number): PageStart {
  if (isByScore(query)) return { offset: (query.offset ?? 0) + count };
  const after = keys[count - 1];
  const at = after.findIndex((key) => !canFollow(key));
  if (at < 0) return { after, offset: null };
  const [steps, name] = namesOf(totalOrder(query.model, query.order)[at].column);
  throw new UsageError(
    `A ${query.model.name} has a list, bytes, a point or a duration in "${[...steps, name ?? 'id'].join('.')}", which ` +
      'is not the type that its field declares, so no cursor can follow it. Mend the value, or order by another field.',
  );
}

function shortened(key: unknown): unknown {
  return isLong(key) ? ['long', key.slice(0, KEPT).replace(/[\ud800-\udbff]$/, ''), hashOf(key)] : writeKey(key);
}

/**
 * The opaque text for the page that follows the first `count` of these objects, of which there are more. Long texts
 * are left out, to be read again from the last object of this page or, if that has changed, from the first of the next.
 */
export function writeCursor(query: Query, found: KeyedObjects, count: number): string {
  const { after, offset } = startAfter(query, found, count);
  let text = JSON.stringify([signature(query), after?.map(writeKey) ?? offset]);
  if (Buffer.byteLength(text) > MAX_WHOLE) {
    const rows = [after!, found.keys[count]].filter((keys) => keys.every(canFollow));
    text = JSON.stringify([signature(query), ...rows.map((keys) => keys.map(shortened))]);
  }
  return Buffer.from(text).toString('base64url');
}

function keyOrDigest(key: unknown): unknown {
  const isDigest = Array.isArray(key) && key[0] === 'long' && typeof key[1] === 'string';
  return isDigest ? new Digest(key[1], key[2]) : readKey(key);
}

/** What a cursor holds: an offset, or the keys of one or two rows. They only ever become parameters. */
export function readCursor(query: Query, cursor: unknown): number | unknown[][] {
  const message = 'The cursor is not one that this query gave. Pass the "next" of a page with the same orderBy.';
  try {
    const [signed, ...rows] = JSON.parse(Buffer.from(typeof cursor === 'string' ? cursor : '', 'base64url').toString());
    if (signed === signature(query)) {
      if (isByScore(query) && Number.isSafeInteger(rows[0]) && rows[0] >= 0) return rows[0];
      const fits = (row: unknown[]): boolean => row.length === totalOrder(query.model, query.order).length;
      if (!isByScore(query) && [1, 2].includes(rows.length) && rows.every(fits)) {
        return rows.map((row: unknown[]) => row.map(keyOrDigest));
      }
    }
  } catch (cause) {
    throw new QueryError(message, { cause });
  }
  throw new QueryError(message);
}

/** The keys with their long texts read again, or `null` if their object no longer has those. */
async function restored(source: Source, { model, order }: Query, keys: unknown[]): Promise<unknown[] | null> {
  const columns = totalOrder(model, order).map(({ column }) => column);
  const long = [...keys.keys()].filter((at) => keys[at] instanceof Digest);
  if (long.length === 0) return keys;
  const id = keys.at(-1);
  const [operator, value] = id instanceof Digest ? (['startsWith', id.start] as const) : (['eq', id] as const);
  // Another program may have stored an id of another type than the model's.
  const type = { type: claimedType(decodeNumber(value)) ?? model.id.type, list: false };
  const right = { kind: 'value', value: decodeNumber(value), type } as const;
  const where = { kind: 'compare', operator, left: idColumn(model), right } as const;
  const paths = long.map((at) => ({ ...columns[at], text: '', endsOnRelation: false }));
  const rows = await source.select({ model, where, order: [], limit: null, offset: null, search: null }, paths);
  const isSame = (text: unknown, nth: number): boolean =>
    isLong(text) && hashOf(text) === (keys[long[nth]] as Digest).hash;
  const texts = rows.find((row) => row.every(isSame));
  return texts ? keys.map((key, at) => (key instanceof Digest ? texts[long.indexOf(at)] : key)) : null;
}

/** Where the page starts, for what `readCursor` gave. */
export async function startOf(source: Source, query: Query, cursor: number | unknown[][]): Promise<PageStart> {
  if (typeof cursor === 'number') return { offset: cursor };
  for (const [at, keys] of cursor.entries()) {
    const after = await restored(source, query, keys);
    if (after) return { after, offset: null, inclusive: at > 0 };
  }
  throw new QueryError(
    'The cursor has lost its place: its sort keys were too long to hold, and the objects on both sides of it have ' +
      'since been changed or removed. Start from the first page.',
  );
}
