import fc from 'fast-check';
import { DocumentError, toXml } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { Values } from '../../documents/models.js';

describe('text is converted by the declared type', () => {
  test.each<[keyof Values, unknown, unknown]>([
    ['text', '007', '007'],
    ['text', 'true', 'true'],
    ['text', '', ''],
    ['text', 90051, '90051'],
    ['number', ' 1.50 ', 1.5],
    ['number', '−3', -3],
    ['number', '-INF', -Infinity],
    ['number', '', null],
    ['wholeNumber', '007', 7],
    ['wholeNumber', '1e3', 1000],
    ['wholeNumber', '12.0', 12],
    ['big', '9223372036854775807', 2n ** 63n - 1n],
    ['flag', 'false', false],
    ['flag', ' TRUE ', true],
    ['flag', 0, false],
    ['flag', 'on', true],
    ['instant', '2020-04-03T10:00:00+02:00', new Date('2020-04-03T08:00:00Z')],
    ['instant', '2020-04-03 10:00', new Date('2020-04-03T10:00:00Z')],
    ['day', '2020/4/3', '2020-04-03'],
    ['day', '3 Apr 2020', '2020-04-03'],
    ['day', 'April 3, 2020', '2020-04-03'],
    ['instant', 'Fri, 03 Apr 2020 10:00:00 GMT', new Date('2020-04-03T10:00:00Z')],
    ['day', '2020-04-03T00:00:00+09:00', '2020-04-03'],
    ['span', 'p1dt2h', 'P1DT2H'],
    ['place', { Longitude: '1.5', Latitude: 2 }, { longitude: 1.5, latitude: 2 }],
    ['bytes', 'AQ\n ID', Buffer.of(1, 2, 3)],
    ['json', '{"a":1}', '{"a":1}'],
    ['state', ' LIVE ', 'live'],
    ['tags', 'one', ['one']],
  ])('%s takes %j', async (field, given, expected) => {
    expect((await Values.fromObject({ [field]: given }))[field]).toEqual(expected);
  });

  test.each<[keyof Values, unknown, RegExp]>([
    ['flag', 'maybe', /Flag must be true or false, not the text "maybe"/],
    ['number', '1,234', /"1,234".* ambiguous, since a comma/],
    ['number', '0x10', /must be a number/],
    ['number', '1e999', /too large/],
    ['number', '9007199254740993', /would be rounded/],
    ['wholeNumber', '1.000', /ambiguous, since the point/],
    ['wholeNumber', 1.5, /whole number/],
    ['wholeNumber', '9007199254740993', /would be rounded/],
    ['big', 2 ** 60, /rounded already/],
    ['big', '9223372036854775808', /64 bits/],
    ['big', '1e999999999', /too large/],
    ['day', '03/04/2020', /"03\/04\/2020".* ambiguous, since the day or the month/],
    ['day', '2021-02-29', /does not exist/],
    ['day', '2020-04-03T10:00:00Z', /no time of day/],
    ['instant', 1585908000, /ISO 8601/],
    ['bytes', 'not base64!', /base64/],
    ['place', { x: 1 }, /a point/],
    ['text', { a: 1 }, /must be a string/],
    ['scores', [1, 'x'], /at index 1 must be a number/],
    ['tags', ['a', null], /at index 1/],
  ])('%s refuses %j, with its path and the cause', async (path, given, cause) => {
    const error = await Values.fromObject({ [path]: given }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(DocumentError);
    expect(error).toMatchObject({
      code: 'INVALID_DOCUMENT',
      problems: [{ path, message: expect.stringMatching(cause) }],
    });
  });

  test('JSON numbers are read from their digits', async () => {
    const read = await Values.fromJson(
      '{ "big": 9007199254740993, "text": 1.10, "wholeNumber": 1.000, "json": [1.50] }',
    );
    expect(read).toMatchObject({ big: 9007199254740993n, text: '1.10', wholeNumber: 1, json: [1.5] });
    for (const field of ['number', 'wholeNumber', 'json']) {
      await expect(Values.fromJson(`{ "${field}": 9007199254740993 }`)).rejects.toThrow(/2\^53/);
    }
  });

  test('one error lists every value that is refused', async () => {
    const error = await Values.fromObject({ flag: 'maybe', number: 'x' }).catch((thrown) => thrown);
    expect(error.problems).toMatchObject([{ path: 'flag' }, { path: 'number' }]);
  });

  test('an object shares no memory with its document', async () => {
    const given = { json: { a: [1] }, tags: ['a'] };
    const read = await Values.fromObject(given);
    given.json.a.push(2);
    (read.toJSON().tags as string[]).push('b');
    expect(read).toMatchObject({ json: { a: [1] }, tags: ['a'] });
  });
});

test('every value reads back unchanged from JSON and from XML', async () => {
  const awkward = fc.constantFrom(
    ' ',
    '\n',
    '\r',
    '\t',
    '\0',
    '<',
    '&',
    ']]>',
    '\uffff',
    '\u0085',
    '\u2028',
    'a',
    '😀',
  );
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: awkward, maxLength: 4 }));
  const float = fc.double().map((value) => value + 0);
  const finite = float.filter(Number.isFinite);
  const point = fc.record({ x: finite, y: finite }, { noNullPrototype: true });
  const json = fc.oneof(fc.jsonValue(), text).map((value) => JSON.parse(JSON.stringify(value)));
  const values = fc.record(
    {
      text,
      number: float,
      wholeNumber: fc.maxSafeInteger(),
      big: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
      flag: fc.boolean(),
      instant: fc.date({ noInvalidDate: true }),
      place: point,
      bytes: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      json,
      tags: fc.array(text, { maxLength: 2 }),
      scores: fc.array(float),
      route: fc.array(point, { maxLength: 2 }),
      records: fc.array(json.filter((value) => value !== null)),
    },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(values, fc.constantFrom(0, 2), async (given, indent) => {
    const original = Object.assign(Values.empty(), given);
    expect(await Values.fromJson(JSON.stringify(original))).toEqual(original);
    expect(await Values.fromXml(Buffer.from(toXml(original, { indent })))).toEqual(original);
  });
  await fc.assert(property, { seed: 3, numRuns: 150 });
});
