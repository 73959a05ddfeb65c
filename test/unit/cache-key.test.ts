import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { Date as Day, int } from 'neo4j-driver';
import { expect, test } from 'vitest';
import { keyOf } from '../../src/cache/key.js';

test('values that look alike and differ in type have different keys', () => {
  const alike = [1, int(1), 1n, '1', [1], ['1'], new Int8Array([1]), { low: 1, high: 0 }, 0, -0, true, 'true', null];
  const more = ['null', Number.NaN, [], {}, '', ['a,b'], ['a', 'b'], new Day(1, 1, 1), { year: 1, month: 1, day: 1 }];
  const values = [...alike, ...more];
  expect(new Set(values.map(keyOf)).size).toBe(values.length);
  expect(keyOf({ p: [int(2 ** 40), 'a'] })).toBe(keyOf({ p: [int(2 ** 40), 'a'] }));
});

test('no text can pose as another value', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '1', ':', ',', '[', ']'), maxLength: 4 });
  const values = fc.sample(
    fc.oneof(text, fc.array(fc.oneof(text, fc.array(text, { maxLength: 2 })), { maxLength: 2 })),
    {
      seed: 1,
      numRuns: 5000,
    },
  );
  const byKey = new Map(values.map((value) => [keyOf(value), value]));
  expect(values.filter((value) => !isDeepStrictEqual(byKey.get(keyOf(value)), value))).toEqual([]);
});
