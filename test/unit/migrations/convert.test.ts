import fc from 'fast-check';
import { DateTime, Date as Day, int } from 'neo4j-driver';
import { expect, test } from 'vitest';
import { decodeValue } from '../../../cypher/decode.js';
import { encodeValue } from '../../../cypher/encode.js';
import type { PropertyType } from '../../../decorators/options.js';
import { valueTypeOf } from '../../../src/tools/migrations/check-step.js';
import { convertExactly } from '../../../src/tools/migrations/convert.js';
import { NEEDS_ZONE } from '../../../src/tools/migrations/convert-time.js';

const REFUSED = Symbol('refused');
const stored = (raw: unknown, from: PropertyType, to: PropertyType) =>
  convertExactly(raw, valueTypeOf(from), valueTypeOf(to));

test.each<[unknown, PropertyType, PropertyType, unknown]>([
  ['42', 'string', 'integer', 42],
  ['-4.0', 'string', 'integer', -4],
  ['19.90', 'string', 'float', 19.9],
  ['9007199254740993', 'string', 'bigint', 9007199254740993n],
  ['FALSE', 'string', 'boolean', false],
  ['2020-01-02', 'string', 'date', '2020-01-02'],
  ['2020-01-02T03:00:00+01:00', 'string', 'datetime', new Date('2020-01-02T02:00:00Z')],
  ['3', 'string', 'json', '3'],
  ['a', 'string', ['string'], ['a']],
  [['a'], ['string'], 'string', 'a'],
  [[], ['string'], 'string', null],
  [[int(1), int(2)], ['integer'], 'json', [1, 2]],
  ['[1, 2]', 'json', ['integer'], [1, 2]],
  ['"a"', 'json', 'string', 'a'],
  ['{"n":9007199254740993}', 'json', 'string', '{"n":9007199254740993}'],
  [int('9007199254740993'), 'bigint', 'string', '9007199254740993'],
  [2, 'float', 'integer', 2],
  [true, 'boolean', 'integer', 1],
  [new Day(2020, 1, 2), 'date', 'datetime', new Date('2020-01-02T00:00:00Z')],
  [new DateTime(2020, 1, 2, 0, 0, 0, 0, 0), 'datetime', 'date', '2020-01-02'],
  [new DateTime(2020, 1, 2, 3, 4, 5, 6, 0), 'datetime', 'string', '2020-01-02T03:04:05.000000006Z'],
  ...['', ' 1', '007', '1.5', '1,000', '0x10', 'abc', '9007199254740993', '1e999999999'].map(
    (text): [unknown, PropertyType, PropertyType, unknown] => [text, 'string', 'integer', REFUSED],
  ),
  ['0.12345678901234567890', 'string', 'float', REFUSED],
  ['1e999', 'string', 'float', REFUSED],
  ['maybe', 'string', 'boolean', REFUSED],
  ['2021-02-30', 'string', 'datetime', REFUSED],
  ['2020-01-02T03:04:05', 'string', 'datetime', REFUSED],
  ['2020-01-02T03:04:05.0001Z', 'string', 'datetime', REFUSED],
  ['9007199254740993', 'json', 'float', REFUSED],
  [1.5, 'float', 'integer', REFUSED],
  [Number.NaN, 'float', 'json', REFUSED],
  [int('9007199254740993'), 'bigint', 'float', REFUSED],
  [int('9007199254740993'), 'bigint', 'json', REFUSED],
  [int(2), 'integer', 'boolean', REFUSED],
  [['a', 'b'], ['string'], 'string', REFUSED],
  [Int8Array.of(-1), 'bytes', 'string', REFUSED],
  [new DateTime(2020, 1, 2, 3, 0, 0, 0, 0), 'datetime', 'date', REFUSED],
])('a type change is exact or refused: %s from %s to %s', (raw, from, to, expected) => {
  const value = stored(raw, from, to);
  expect(value === undefined || value === NEEDS_ZONE ? REFUSED : decodeValue(valueTypeOf(to), value)).toEqual(expected);
});

const MIDNIGHT = '1996-07-05 00:00:00.000';

test.each<[unknown, PropertyType, PropertyType, string | undefined, unknown]>([
  [MIDNIGHT, 'string', 'date', undefined, '1996-07-05'],
  [MIDNIGHT, 'string', 'localdatetime', undefined, '1996-07-05T00:00:00'],
  [MIDNIGHT, 'string', 'datetime', undefined, NEEDS_ZONE],
  [MIDNIGHT, 'string', 'datetime', 'UTC', new Date('1996-07-05T00:00Z')],
  [MIDNIGHT, 'string', 'datetime', 'Europe/Oslo', new Date('1996-07-04T22:00Z')],
  [MIDNIGHT, 'string', 'zoneddatetime', '-05:00', '1996-07-05T00:00:00-05:00'],
  [[MIDNIGHT], ['string'], ['zoneddatetime'], 'Europe/Oslo', ['1996-07-05T00:00:00+02:00[Europe/Oslo]']],
  ['1996-07-05 10:00:00+02:00', 'string', 'datetime', 'America/Lima', new Date('1996-07-05T08:00Z')],
  ['1996-07-05', 'string', 'datetime', undefined, new Date('1996-07-05T00:00Z')],
  ['1996-07-05', 'date', 'datetime', 'Europe/Oslo', new Date('1996-07-04T22:00Z')],
  ['1996-07-05 00:00:01', 'string', 'date', undefined, REFUSED],
  ['05/07/1996 00:00', 'string', 'date', undefined, REFUSED],
  ['NULL', 'string', 'datetime', 'UTC', REFUSED],
  ['2021-03-28 02:30', 'string', 'datetime', 'Europe/Oslo', REFUSED],
  ['2021-10-31 02:30', 'string', 'datetime', 'Europe/Oslo', REFUSED],
  ['2020-01-02T03:04:05', 'localdatetime', 'datetime', undefined, NEEDS_ZONE],
  ['2020-01-02T03:04:05.000000001', 'localdatetime', 'datetime', 'UTC', REFUSED],
  [new Date('2020-07-01T22:00Z'), 'datetime', 'localdatetime', undefined, NEEDS_ZONE],
  [new Date('2020-07-01T22:00Z'), 'datetime', 'localdatetime', 'Europe/Oslo', '2020-07-02T00:00:00'],
  [new Date('2021-03-28T01:00Z'), 'datetime', 'localdatetime', 'Europe/Oslo', '2021-03-28T03:00:00'],
  [new Date('2021-10-31T00:30Z'), 'datetime', 'localdatetime', 'Europe/Oslo', REFUSED],
  [new Date('2020-07-01T22:00Z'), 'datetime', 'date', 'Europe/Oslo', '2020-07-02'],
  [new Date('2020-07-01T22:00Z'), 'datetime', 'zoneddatetime', undefined, '2020-07-01T22:00:00Z'],
  ['9:30 PM', 'string', 'localtime', undefined, '21:30:00'],
  ['09:30', 'localtime', 'time', undefined, NEEDS_ZONE],
  ['09:30', 'localtime', 'time', '+01:00', '09:30:00+01:00'],
  ['09:30+01:00', 'time', 'localtime', '+01:00', '09:30:00'],
  ['09:30+02:00', 'time', 'localtime', '+01:00', REFUSED],
  ['09:30+02:00', 'time', 'string', undefined, '09:30:00+02:00'],
])('a time gains or loses a zone only when it is named: %s from %s to %s in %s', (given, from, to, zone, expected) => {
  const value = convertExactly(encodeValue(valueTypeOf(from), given), valueTypeOf(from), valueTypeOf(to), zone);
  expect(value === NEEDS_ZONE ? value : value === undefined ? REFUSED : decodeValue(valueTypeOf(to), value)).toEqual(
    expected,
  );
});

test('every finite number survives the way through text and back', () => {
  const roundTrips = fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (number) => {
    expect(stored(stored(number, 'float', 'string'), 'string', 'float')).toBe(number);
  });
  fc.assert(roundTrips, { seed: 6, numRuns: 300 });
});
