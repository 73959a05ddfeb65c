import { createHash } from 'node:crypto';
import { DateTime, isDate, isDateTime, isInt, isLocalDateTime, LocalDateTime, Date as Neo4jDate } from 'neo4j-driver';
import { QueryError } from '../../cypher/errors.js';
import { totalOrder } from '../../cypher/query/order.js';
import type { Query } from '../../cypher/query/tree.js';
import { UsageError } from '../errors.js';

/** Where a page ended: after the row with these sort keys, or, in an order by score, after so many rows. */
export type Place = { readonly after: readonly unknown[]; readonly offset: null } | { readonly offset: number };

/** Whether a query is in the order of its search's score, which has no keys to go on from. */
export const isByScore = ({ search, order }: Query): boolean => search !== null && order.length === 0;

/** Tells orders apart, so that a cursor is not read in another than its own. */
function signature(query: Query): string {
  const keys = totalOrder(query.model, query.order).map(({ column: { steps, leaf }, descending }) => [
    steps.map(({ relation }) => relation.name),
    'field' in leaf ? leaf.field.name : 'step' in leaf ? leaf.step.relation.name : null,
    descending,
  ]);
  const hash = createHash('sha256').update(JSON.stringify([query.model.label, isByScore(query), keys]));
  return hash.digest('base64url').slice(0, 8);
}

/** Keys are kept as stored, since a field rounds nanoseconds and JSON rounds big integers. */
function written(key: unknown): unknown {
  if (key === null || typeof key === 'string' || typeof key === 'boolean') return key;
  if (typeof key === 'number') return ['float', String(key)];
  if (typeof key === 'bigint' || isInt(key)) return ['integer', String(key)];
  if (!isDate(key) && !isDateTime(key) && !isLocalDateTime(key)) {
    throw new UsageError('A stored value is not of the type that its field declares, so no cursor can follow it.');
  }
  const { year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds, timeZoneId } = key as DateTime;
  const parts = [year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds];
  return [
    'time',
    parts.flatMap((part) => (part === undefined || part === null ? [] : Number(String(part)))),
    timeZoneId,
  ];
}

function readTime(parts: number[], zone: string | null): unknown {
  const [year, month, day, hour, minute, second, nanosecond, offset] = parts;
  // The calendar repeats every 400 years, which brings any year into the range of a Date.
  const exists = new Date(Date.UTC(2000 + (year % 400), month - 1, day)).getUTCDate() === day;
  if (!parts.every(Number.isInteger) || !exists || Math.abs(offset) > 18 * 3600) throw new RangeError('No such time.');
  if (parts.length === 3) return new Neo4jDate(year, month, day);
  if (parts.length === 7) return new LocalDateTime(year, month, day, hour, minute, second, nanosecond);
  // This throws for a zone that does not exist.
  if (zone !== null) new Intl.DateTimeFormat('en', { timeZone: zone });
  return new DateTime(year, month, day, hour, minute, second, nanosecond, offset, zone ?? undefined);
}

function read(key: unknown): unknown {
  if (key === null || typeof key === 'string' || typeof key === 'boolean') return key;
  const [tag, value, zone] = key as [string, never, string | null];
  if (tag === 'float') return Number(value);
  if (tag === 'time') return readTime(value, zone);
  if (tag === 'integer' && /^-?\d{1,19}$/.test(value)) return BigInt.asIntN(64, BigInt(value));
  throw new RangeError('No such key.');
}

/** The opaque text for a place in a query's order. */
export function writeCursor(query: Query, place: Place): string {
  const body = place.offset === null ? place.after.map(written) : place.offset;
  return Buffer.from(JSON.stringify([signature(query), body])).toString('base64url');
}

/** The place that a cursor stands for. Its values only ever become parameters, so a forged one can do no harm. */
export function readCursor(query: Query, cursor: unknown): Place {
  const message = 'The cursor is not one that this query gave. Pass the "next" of a page with the same orderBy.';
  try {
    const [signed, body] = JSON.parse(Buffer.from(typeof cursor === 'string' ? cursor : '', 'base64url').toString());
    if (signed === signature(query)) {
      if (isByScore(query) && Number.isSafeInteger(body) && body >= 0) return { offset: body };
      const fits = !isByScore(query) && body.length === totalOrder(query.model, query.order).length;
      if (fits) return { after: body.map(read), offset: null };
    }
  } catch (cause) {
    throw new QueryError(message, { cause });
  }
  throw new QueryError(message);
}
