import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readTables } from '../../examples/chinook/read-file.js';
import { useDatabase } from '../support/database.js';
import { output, root, tool } from '../support/programs.js';

// Invented rows in the form of the real file.
const sample = join(root, 'test/examples/tiny-chinook.json');
const text = readFileSync(sample, 'utf8');

function saved(content: string | Uint8Array): string {
  const path = join(mkdtempSync(join(process.env.HOLON_TEST_FOLDER!, 'chinook-')), 'chinook.json');
  writeFileSync(path, content);
  return path;
}

describe('on a server', () => {
  const t = useDatabase([]);

  test('the example stores the file, reads it back equal and answers ten queries', async () => {
    const printed = await output(tool('tsx'), ['examples/chinook/main.ts', sample]);

    expect(printed).toContain('Read back equal');
    const answers = [...printed.matchAll(/\(ids (.*)\)/g)].map((match) => match[1]);
    expect(answers).toEqual(['1', '1', '3', '1', '4, 3', '3', '1', '1', '1', '2, 1']);
    expect(
      await t.raw('MATCH ()-[{_owned: true}]->(n) RETURN labels(n)[0] AS label, count(*) AS n ORDER BY label'),
    ).toEqual([
      { label: 'Address', n: 8 },
      { label: 'InvoiceLine', n: 5 },
    ]);
    expect(await t.raw('MATCH (n:Track) RETURN count(n) AS n')).toEqual([{ n: 4 }]);
  });
});

test.each([
  ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${text}`)],
  ['UTF-16LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(text, 'utf16le').swap16()],
  ['the time format of SQL', Buffer.from(text.replace(/T(?=\d\d:)/g, ' '))],
])('a file in %s reads the same', (_, bytes) => {
  expect(readTables(saved(bytes))).toEqual(readTables(sample));
});

test.each([
  ['a legacy code page', Buffer.from(text, 'latin1'), 'Save it as UTF-8'],
  ['a missing table', '{}', 'no list named "Genre"'],
  ['a repeated id', text.replace('"GenreId": 2', '"GenreId": 1'), 'two rows of Genre have the id 1'],
  ['a dangling id', text.replace('"SupportRepId": 3', '"SupportRepId": 9'), 'Customer[0].SupportRepId must be the id'],
  ['a day that never was', text.replace('1960-02-29', '1961-02-29'), 'Employee[0].BirthDate must be a time'],
  ['a number as text', text.replace('12.5', '"12,5"'), 'Invoice[1].Total must be a number, but is "12,5"'],
])('a file with %s is refused, naming the cause', (_, content, message) => {
  expect(() => readTables(saved(content))).toThrow(message);
});
