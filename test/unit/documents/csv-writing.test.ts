import { Child, Entity, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { schemaOf } from '../../../decorators/resolve.js';
import { csvCell, toCsv } from '../../../src/documents/csv/write.js';

@Model()
class Tag extends Entity {}

@Model(false)
class Place extends Entity {
  @Property('string') zip!: string;
}

@Model()
class Row extends Entity {
  @Property('bigint') big!: bigint;
  @Property('string', { hidden: true }) pass!: string;
  @Child(() => Place) place!: Place;
  @Child(() => [Tag]) tags!: Tag[];
}

test.each(['=1+1', '+1', '-1', '@SUM(A1)', '\t1', '\r1', '  =1', '\u200b=1', '＝1'])(
  'the text %j is marked as text',
  (text) => {
    expect(csvCell(text)).toBe(`"'${text}"`);
  },
);

test('numbers stay numbers, other text stays as it is, and null differs from empty text', () => {
  expect([-1.5, false, 'a-b', 'say "hi",\nbye', '', null].map(csvCell)).toEqual([
    '-1.5',
    'false',
    '"a-b"',
    '"say ""hi"",\nbye"',
    '""',
    '',
  ]);
});

test('an owned child spreads over columns, links are ids, and a hidden field has no column', () => {
  const rows = [
    { id: 1, big: '-9007199254740993', place: { id: 4, zip: '=A1' }, tags: [{ id: 2 }, { id: 3 }] },
    { id: 2, big: null, place: null, tags: [] },
  ];
  expect(toCsv(schemaOf(Row), rows).split('\r\n')).toEqual([
    '\uFEFF"id","big","place.zip","tags"',
    `1,-9007199254740993,"'=A1","[2,3]"`,
    '2,,,"[]"',
    '',
  ]);
});
