import { DateTime, LocalDateTime, LocalTime, Time } from 'neo4j-driver';
import { expect, test } from 'vitest';
import { decodeUntyped, decodeValue } from '../../../cypher/decode.js';
import { type ScalarType, TYPES } from '../../../decorators/types/list.js';

function read(type: ScalarType, text: string): unknown {
  try {
    const value = TYPES[type].fromDocument(text);
    return TYPES[type].accepts(value) ? value : 'refused';
  } catch (refusal) {
    return (refusal as { fault: string }).fault;
  }
}

test.each<[ScalarType, string, string]>([
  ['localtime', '9:05', '09:05:00'],
  ['localtime', '12:05:01,50 am', '00:05:01.5'],
  ['localtime', '1:05 PM', '13:05:00'],
  ['localtime', '10:00:10.1234567890', '10:00:10.123456789'],
  ['time', '09:05+0100', '09:05:00+01:00'],
  ['time', '09:05 utc', '09:05:00Z'],
  ['localdatetime', '2020-02-29', '2020-02-29T00:00:00'],
  ['localdatetime', '3 Aug 2020 9:05', '2020-08-03T09:05:00'],
  ['localdatetime', '-000044-03-15T12:00', '-000044-03-15T12:00:00'],
  ['zoneddatetime', '2020-07-01 12:00[Europe/Oslo]', '2020-07-01T12:00:00+02:00[Europe/Oslo]'],
  ['zoneddatetime', '2020-01-01T12:00Z[Europe/London]', '2020-01-01T12:00:00+00:00[Europe/London]'],
  ['zoneddatetime', '1800-01-01T12:00[America/New_York]', '1800-01-01T12:00:00-04:56:02[America/New_York]'],
])('a %s written as %s is %s', (type, text, value) => {
  expect(read(type, text)).toBe(value);
});

test.each<[ScalarType, string, string]>([
  ['localtime', '24:00', 'refused'],
  ['localtime', '10:00Z', 'refused'],
  ['localtime', '10:00:00.1234567891', 'refused'],
  ['localtime', '2020-01-01T10:00', 'refused'],
  ['time', '10:00', 'refused'],
  ['time', '10:00+19:00', 'refused'],
  ['localdatetime', '2020-01-01T10:00Z', 'refused'],
  ['localdatetime', '2020-01-01+00:00', 'refused'],
  ['localdatetime', '2021-02-29T10:00', 'does not exist'],
  ['localdatetime', '01/02/2020 10:00', 'ambiguous'],
  ['zoneddatetime', '2020-01-01T10:00', 'refused'],
  ['zoneddatetime', '2020-01-01T10:00[Europe/OSLO]', 'not known'],
  ['zoneddatetime', '2020-01-01T10:00[PST]', 'not known'],
  ['zoneddatetime', '2020-03-29T02:30[Europe/Oslo]', 'skip'],
  ['zoneddatetime', '2020-10-25T02:30[Europe/Oslo]', '+02:00 or +01:00'],
  ['zoneddatetime', '2020-01-01T10:00+05:00[Europe/Oslo]', 'that time: +01:00'],
])('a %s written as %s is refused', (type, text, reason) => {
  expect(read(type, text)).toContain(reason);
});

test('a time with no declared type, or in a field of another type, is a Date or the driver’s text', () => {
  const stored = [
    new DateTime(2020, 1, 1, 1, 0, 0, 5e8, 3600, 'Europe/Oslo'),
    new LocalDateTime(2020, 1, 1, 1, 0, 0, 5e8),
    new Time(1, 0, 0, 5e8, 3600),
    new LocalTime(1, 0, 0, 5e8),
  ];
  const values = [
    new Date('2020-01-01T00:00:00.5Z'),
    '2020-01-01T01:00:00.500000000',
    '01:00:00.500000000+01:00',
    '01:00:00.500000000',
  ];
  expect(decodeUntyped(stored)).toEqual(values);
  expect(decodeValue({ type: 'string', list: true }, stored)).toEqual(values);
});
