import { isInt } from 'neo4j-driver';
import { decodeUntyped } from '../../../cypher/decode.js';
import { encodeValue } from '../../../cypher/encode.js';
import type { ValueType } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import { parsedJson } from '../../../decorators/types/parts/data.js';
import { hasLongNumber } from '../../../decorators/types/parts/json-numbers.js';
import { valueProblem } from '../../../decorators/values.js';
import { inZone, NEEDS_ZONE } from './convert-time.js';

/** A stored value with its Integers as bigints, which tells them from Floats, and its JSON parsed. */
function opened(raw: unknown, json: boolean): unknown {
  if (Array.isArray(raw)) return raw.map((member) => opened(member, json));
  if (isInt(raw)) return raw.toBigInt();
  const value = json && typeof raw === 'string' ? parsedJson(raw) : undefined;
  return value === undefined ? raw : value;
}

/** A stored value as another type, both in the driver's form; `undefined` if anything would be lost; or `NEEDS_ZONE`. */
export function convertExactly(raw: unknown, from: ValueType, to: ValueType, zone?: string): unknown {
  const isJson = TYPES[from.type].written === 'json';
  // JSON stays the text that it is where it can, since parsing would round a long number.
  if (isJson && typeof raw === 'string' && to.type === 'string' && !to.list && !raw.startsWith('"')) return raw;
  if (isJson && [raw].flat().some((each) => typeof each === 'string' && hasLongNumber(each))) return undefined;
  const value = opened(raw, isJson);
  if (value === null) return null;
  const given = Array.isArray(value) && (to.list || TYPES[to.type].written !== 'json') ? value : [value];
  const members = given.map((member) => inZone(member, from.type, to.type, zone));
  if (!to.list && members.length !== 1) return members.length === 0 ? null : undefined;
  if (members.includes(null) || members.includes(undefined)) return undefined;
  if (members.includes(NEEDS_ZONE)) return NEEDS_ZONE;
  const { isStored, fromOtherType } = TYPES[to.type];
  // Values that are of the type already stay as they are, since a round trip through JavaScript could round them.
  if (members.every(isStored)) return to.list ? members : members[0];
  const results = members.map((member) => fromOtherType(member, decodeUntyped));
  const result = to.list ? results : results[0];
  return valueProblem(to, result) ? undefined : encodeValue(to, result);
}
