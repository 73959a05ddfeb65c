import { expect, test } from 'vitest';
import { schemaOf } from '../../../decorators/resolve.js';
import { recordsOf } from '../../../src/tools/import/import-file.js';
import { type Format, formatOf } from '../../../src/tools/import/records.js';
import { Product } from '../../importing/models.js';

/** Reads a file that comes in pieces of this many bytes. A row is its line, and its data or its first problem. */
async function read(format: Format, content: string | Buffer, size = Number.POSITIVE_INFINITY) {
  const bytes = Buffer.from(content);
  function* pieces() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const rows: [number, unknown][] = [];
  for await (const record of recordsOf(schemaOf(Product), pieces, format, {})) {
    rows.push([record.line, 'data' in record ? record.data : record.problems[0].message]);
  }
  return rows;
}

// The first bytes are read together, since they may name an encoding.
const padding = ' '.repeat(300);
const [first, second] = [{ sku: 'A "],}\\', sizes: [{ label: 'é😀' }] }, { sku: 'B' }];
const [a, b] = [first, second].map((row) => JSON.stringify(row));
const xml = `<?xml version="1.0"?>${padding}<list>
  <Product\r\n sku='A "],}\\'><sizes><Size label="é😀"/></sizes></Product>\r\n<Product><sku>B</sku></Product></list>`;

test.each<[string, Format, string]>([
  ['a JSON list', 'json', `[${padding}\r\n${a}\r\n,\r\n${b} ]\n`],
  ['JSON objects, one after another', 'json', `${padding}\n${a}\n\n${b}`],
  ['JSON Lines', 'jsonl', `${padding}\r\n${a}\r\n\r\n${b}`],
  ['XML', 'xml', xml],
])('%s gives each row with its line, wherever the file is cut', async (_, format, text) => {
  const expected = [
    [2, first],
    [4, second],
  ];
  for (const size of [1, 2, 3, 7, 1000]) expect(await read(format, text, size)).toEqual(expected);
  expect(await read(format, Buffer.from(`\ufeff${text}`, 'utf16le'), 5)).toEqual(expected);
});

test('a file may hold one object, or none', async () => {
  expect(await read('json', '\n{ "sku": "B" }')).toEqual([[2, second]]);
  expect(await read('xml', '\n<?xml version="1.0"?>\n<Product><sku>B</sku></Product>')).toEqual([[3, second]]);
  expect([await read('json', '[ ]'), await read('jsonl', ''), await read('xml', '<list/>')]).toEqual([[], [], []]);
});

test('a bad row of JSON Lines or XML is refused by itself', async () => {
  expect(await read('jsonl', `{"sku": }\n${b}`)).toEqual([
    [1, expect.stringContaining('line 1, column 9')],
    [2, second],
  ]);
  expect(await read('xml', '<list><Product><sku>A</sku><sku>A</sku></Product>\n<Product sku="B"/></list>')).toEqual([
    [1, expect.stringContaining('more than once')],
    [2, second],
  ]);
});

test.each<[Format, string, string]>([
  ['json', '', 'expected a list or an object, but the text ends'],
  ['json', '[{}, {}', 'line 1, column 8: expected a comma or ], but the text ends'],
  ['json', '[{},\n]', 'line 2, column 1: expected a value'],
  ['json', '[{} {}]', 'line 1, column 5: expected a comma or ]'],
  ['json', '[{}] []', 'expected the end of the text'],
  ['json', '[{},\n {"sku": "A}\n, {}]', 'line 2, column 13'],
  ['json', '[{"sku": "A", "sku": "B"}]', 'given twice'],
  ['json', '[{"sku": ', 'the text ends'],
  ['xml', '<list>\n<Product></list>', 'Invalid XML at line 2'],
  ['xml', '<list><Product sku="&outside;"/></list>', 'Entities are never expanded'],
  ['xml', '<list><Product/>', 'Invalid XML'],
])('broken %s (%j) is refused with its place', async (format, text, message) => {
  await expect(read(format, text)).rejects.toThrow(message);
});

test('the ending of a name tells the format', () => {
  expect(['a.CSV', 'a.tsv', 'a.ndjson', 'a.json', 'a.txt'].map(formatOf)).toEqual([
    'csv',
    'csv',
    'jsonl',
    'json',
    undefined,
  ]);
});
