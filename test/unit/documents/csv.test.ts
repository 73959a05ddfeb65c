import { Readable } from 'node:stream';
import { Child, DocumentError, FormModel, LimitError, Model, Property, UsageError } from 'holon-ogm';
import { describe, expect, test } from 'vitest';
import { schemaOf } from '../../../decorators/resolve.js';
import { csvPreview } from '../../../src/documents/csv/preview.js';
import type { BadRow, CsvOptions } from '../../../src/documents/options.js';
import { lineOf } from '../../../src/documents/row-lines.js';

@Model()
class Address extends FormModel {
  @Property('string') zip!: string;
}

@Model()
class Phone extends FormModel {
  @Property('string') number!: string;
}

@Model()
class Sale extends FormModel {
  @Property('string') buyerName!: string;
  @Property('float') price!: number;
  @Property('integer') count!: number;
  @Property('date') day!: string;
  @Property('datetime') at!: Date;
  @Property('point') place!: object;
  @Property('integer', { hidden: true }) pin!: number;
  @Child(() => Address, { nullable: true }) address!: Address | null;
  @Child(() => [Phone]) phones!: Phone[];
}

const CLEAN = 'buyerName,price,address.zip\n"Åse, ""€""",1.5,007\nBo,,\n';
const SALES = [
  { buyerName: 'Åse, "€"', price: 1.5, address: { zip: '007' } },
  { buyerName: 'Bo', price: null, address: null },
];

const read = async (source: string | Buffer, options?: CsvOptions) =>
  (await Sale.listFromCsv(source, options)).map((sale) => sale.toJSON());
const refusal = (source: string | Buffer, options?: CsvOptions): Promise<DocumentError> =>
  read(source, options).then(
    () => expect.unreachable(),
    (error) => error,
  );
const utf16 = (text: string): Buffer => Buffer.from(`\ufeff${text}`, 'utf16le');
const separated = (mark: string): string => CLEAN.replace(/,(?! )/g, mark);
const LEGACY = Buffer.from(CLEAN.replace('€', '\x80'), 'latin1');

describe('a file as a spreadsheet saves it gives the objects of a clean one', () => {
  test.each<[string, string | Buffer, CsvOptions?]>([
    ['clean', CLEAN],
    ['a byte-order mark and CR LF', Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
    ['CR alone, and none at the end', CLEAN.trim().replaceAll('\n', '\r')],
    ['UTF-16 with tabs', utf16(separated('\t'))],
    ['big-endian UTF-16', utf16(CLEAN).swap16()],
    ['a legacy encoding', LEGACY, { encoding: 'windows-1252' }],
    ['semicolons', separated(';')],
    ['a sep= line', `sep=~\n${separated('~')}`],
    ['space after each comma', separated(', ')],
    ['other letter case', CLEAN.replace(/.*/, 'Buyer Name,PRICE,Address.Zip')],
    ['empty rows', `\n,,\n${CLEAN.replace('Bo', ',,\n\n \nBo')},,\n`],
    ['a title', `Sales; all of them,,\nPrice\n\n${CLEAN}`],
    ['empty columns', CLEAN.replaceAll('\n', ',,\n')],
    ['quotes round every cell', '"buyerName","price","address.zip"\n"Åse, ""€""","1.5","007"\n"Bo","",""'],
    ['renamed headers', CLEAN.replace('address.zip', 'Post Code'), { columns: { 'post code': 'address.zip' } }],
    ['words for empty', CLEAN.replace('Bo,,', 'Bo,NULL,n/a'), { nulls: ['NULL', 'n/a'] }],
  ])('%s', async (_, source, options) => {
    expect(await read(source, options)).toMatchObject(SALES);
    const bytes = Readable.from([...Buffer.from(source)].map((byte) => Buffer.of(byte)));
    const rows = await Readable.from(Sale.rowsFromCsv(bytes, options)).toArray();
    expect((await Sale.listFromJson(rows)).map((sale) => sale.toJSON())).toMatchObject(SALES);
  });
});

test('two quotes are empty text, and a quote inside a bare cell is itself', async () => {
  expect(await read('buyerName,count\n"",1\n12" pipe,2')).toMatchObject([{ buyerName: '' }, { buyerName: '12" pipe' }]);
});

test('numbers and dates are read in the spelling that the options state', async () => {
  const text = 'price;count;day;at;place.x;place.y\n1.234,5;1.000;3.4.2020;03/07/2020 1:30 PM;0,5;2';
  expect(await read(text, { decimal: ',', dates: 'day-first', zone: 'Europe/Oslo' })).toMatchObject([
    { price: 1234.5, count: 1000, day: '2020-04-03', at: '2020-07-03T11:30:00.000Z', place: { x: 0.5, y: 2 } },
  ]);
  expect(await read('price,day\n"-1,234.50",3/4/2020', { decimal: '.', dates: 'month-first' })).toMatchObject([
    { price: -1234.5, day: '2020-03-04' },
  ]);
});

test.each<[string | Buffer, string, number, CsvOptions?]>([
  ['price;count\n1,5;1', "Set decimal to ','", 2],
  ['price;count\n1.5;1', "no number with the decimal mark ','", 2, { decimal: ',' }],
  ['day\n\n3/4/2020', "Set dates to 'day-first'", 3],
  ['day\n3/4/20', 'two digits', 2, { dates: 'day-first' }],
  ['day\n13/13/2020', 'does not exist', 2, { dates: 'day-first' }],
  ['at\n2020-03-29 02:30', 'skip', 2, { zone: 'Europe/Oslo' }],
  ['buyerName,count\n"a\r\nb",1\nc,x', 'Count must be a whole number, not the text "x"', 4],
  ['buyerName,count\na,1\n"b,2\nc,3', 'never closed', 3],
  ['buyerName,count\n"a,1\n"b",2', 'write a quote as two. Its quotes reach to line 3', 2],
  ['buyerName,address.zip,\na,b,c', 'right of the last header', 2],
  ['buyerName,address.zip\nbuyerName,address.zip', 'repeats the header', 2],
  ['price,Price\n1,2', 'are one field', 1],
  ['a,b\n1,2', 'None of the columns "a", "b" is a field of Sale', 1],
  ['price,cuont\n1,2', 'Did you mean', 1, { strict: true }],
  ['price,n\n1,2', 'no column "m" to rename', 1, { columns: { m: 'count' } }],
  ['', 'no header', 1],
  [LEGACY, "{ encoding: 'windows-1252' }", 2],
  [Buffer.concat([Buffer.from(`count\r\n${'1\r\n'.repeat(50_000)}`), LEGACY]), 'not utf-8', 50_003],
  [Buffer.from('PK\x03\x04\x14\x00'), 'an xlsx workbook', 1],
])('what cannot be read is refused with its cause and line (%#)', async (source, cause, line, options) => {
  const error = await refusal(source, options);
  expect(error).toBeInstanceOf(DocumentError);
  expect([error.message, error.line]).toEqual([expect.stringContaining(cause), line]);
});

test('a message does not repeat a hidden value', async () => {
  expect((await refusal('pin;count\n12,34;1\n56x;2')).message).not.toMatch(/12|56/);
});

test('a row with too many or too few cells is refused by line, or skipped and reported', async () => {
  const text = 'buyerName,address.zip\na,1\nb, jr,2\nc\nd,4\ne, sr,\n';
  expect((await refusal(text)).problems.map(({ line, rule }) => [line, rule])).toEqual([
    [3, 'cells'],
    [4, 'cells'],
    [6, 'cells'],
  ]);
  await expect(Readable.from(Sale.rowsFromCsv(text)).toArray()).rejects.toMatchObject({ line: 3 });
  const bad: BadRow[] = [];
  const rows = await Readable.from(Sale.rowsFromCsv(text, { onBadRow: (row) => bad.push(row) })).toArray();
  expect(rows).toEqual([
    { buyerName: 'a', address: { zip: '1' } },
    { buyerName: 'd', address: { zip: '4' } },
  ]);
  expect([rows.map(lineOf), bad.map(({ line }) => line)]).toEqual([
    [2, 5],
    [3, 4, 6],
  ]);
});

test('a list is JSON in one cell, or one member over several', async () => {
  const sales = await read('phones,phones.number\n"[{""number"":""1""},{""number"":""2""}]",\n,3');
  expect(sales.map(({ phones }) => phones)).toEqual([[{ number: '1' }, { number: '2' }], [{ number: '3' }]]);
});

test('an unknown column is reported once, and sets nothing', async () => {
  const unknown: string[] = [];
  const text = 'count,__proto__.x,note,skip\n1,a,b,c\n2,a,b,c';
  const rows = Sale.rowsFromCsv(text, { onUnknown: (header) => unknown.push(header), columns: { skip: null } });
  expect(await Readable.from(rows).toArray()).toEqual([{ count: '1' }, { count: '2' }]);
  expect(unknown).toEqual(['__proto__.x', 'note']);
});

test('a stream is read only as far as its rows are taken, and is then closed', async () => {
  let [sent, closed] = [0, false];
  async function* endless(): AsyncGenerator<string> {
    try {
      for (yield 'count\n'; ; sent++) yield '1\n'.repeat(100);
    } finally {
      closed = true;
    }
  }
  let taken = 0;
  for await (const _ of Sale.rowsFromCsv(endless())) if (++taken === 1000) break;
  expect([sent < 12, closed]).toEqual([true, true]);
});

test('wrong options and sizes are refused before any row is read', async () => {
  await expect(read(CLEAN, { columns: { a: 'adress.zip' } })).rejects.toThrow(/Did you mean "?address.zip/);
  await expect(read(CLEAN, { zone: 'Oslo' })).rejects.toThrow(UsageError);
  await expect(read(Readable.from(CLEAN) as never)).rejects.toThrow(/use rowsFromCsv/);
  await expect(read(CLEAN, { maxBytes: 10 })).rejects.toThrow(LimitError);
});

test('a preview finds the header also where it names no field', async () => {
  expect(await csvPreview(schemaOf(Sale), 'Title\nKunde;Preis\na;1\nb;2', {}, 1)).toEqual({
    delimiter: ';',
    headerLine: 2,
    columns: [
      { header: 'Kunde', path: null },
      { header: 'Preis', path: null },
    ],
    rows: [{ line: 3, cells: ['a', '1'] }],
  });
});

test('a row of totals is refused by its line, unless its text is in quotes', async () => {
  const { problems } = await refusal('buyerName,price\nBo,1.5\nTotal:,1.5\n');
  expect(problems).toMatchObject([{ line: 3, message: expect.stringContaining('row of totals') }]);
  expect(await read('buyerName,price\n"Total",1.5\nTotal,\n')).toHaveLength(2);
});
