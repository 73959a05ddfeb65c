import { isPoint } from 'neo4j-driver';
import { isPlainObject } from '../realms.js';
import { parsedJson, withPlainNumbers } from './parts/data.js';
import { jsonOver } from './parts/json-numbers.js';
import { Refusal } from './parts/refusal.js';
import { exactTexts, noteRounding } from './parts/rounded-numbers.js';
import { type DecodeUntyped, defineType } from './record.js';
import { stringType } from './string.js';

/** How deeply a `'json'` value may nest. */
export const MAX_JSON_DEPTH = 500;

/** Whether JSON text would give the value back unchanged. A cycle fails by its depth. */
function isJson(value: unknown, depth: number): boolean {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return true;
  if (typeof value === 'number') return Number.isFinite(value);
  if (depth >= MAX_JSON_DEPTH) return false;
  if (Array.isArray(value)) return Array.from(value).every((member) => isJson(member, depth + 1));
  return (
    isPlainObject(value) && Object.values(value).every((member) => member === undefined || isJson(member, depth + 1))
  );
}

function copy(value: unknown): unknown {
  const [result, exact] = [JSON.parse(JSON.stringify(value)), exactTexts.get(value as object)];
  if (exact) exactTexts.set(result, exact);
  return result;
}

function decode(raw: unknown): unknown {
  if (typeof raw !== 'string') return undefined;
  const value = parsedJson(raw);
  noteRounding(raw, value);
  return value;
}

function fromDocument(given: unknown): unknown {
  const plain = withPlainNumbers(given);
  if (isJson(plain, 0)) return copy(plain);
  throw new Refusal(`must be plain JSON data with no cycle, at most ${MAX_JSON_DEPTH} levels and no integer past 2^53`);
}

function fromOtherType(stored: unknown, decodeUntyped: DecodeUntyped): unknown {
  if (Array.isArray(stored)) return stored.map((member) => fromOtherType(member, decodeUntyped));
  if (typeof stored === 'bigint') return Number.isSafeInteger(Number(stored)) ? Number(stored) : undefined;
  if (typeof stored !== 'object' || stored === null || isPlainObject(stored)) return stored;
  return isPoint(stored) ? decodeUntyped(stored) : stringType.fromOtherType(stored, decodeUntyped);
}

/** `'json'`: any plain data, stored as its JSON text. */
export const jsonType = defineType<unknown>({
  accepts: (value) => isJson(value, 0),
  wanted: `plain JSON data with no cycle and at most ${MAX_JSON_DEPTH} levels`,
  copy,
  encode: (value) => JSON.stringify(value),
  encodeOver: jsonOver,
  decode,
  storedAs: ['STRING'],
  respelt: true,
  order: null,
  fromDocument,
  toDocument: copy,
  text: 'exact',
  written: 'json',
  jsonSchema: {},
  xsd: 'xs:string',
  typeScript: { name: 'unknown' },
  fromOtherType,
  example: 'JSON',
});
