import { readFileSync } from 'node:fs';
import { decodeJsonFile } from '../json-file.js';
import { COLUMNS, sorted, type Tables, toDate, toTime } from './tables.js';

type Rows = Record<string, Record<string, unknown>[]>;

const PLAIN: Record<string, [expected: string, holds: (value: unknown) => boolean]> = {
  id: ['a whole number', Number.isSafeInteger],
  integer: ['a whole number', Number.isSafeInteger],
  number: ['a number', Number.isFinite],
  text: ['text', (value) => typeof value === 'string' && !/\p{Surrogate}/u.test(value)],
  time: ['a time such as "2021-01-31T00:00:00"', isTime],
};

/** Reads Chinook's JSON, and checks every value and reference before anything is stored. Other keys are left out. */
export function readTables(path: string): Tables {
  const file = JSON.parse(decodeJsonFile(readFileSync(path))) as Rows | null;
  const ids = new Map(Object.keys(COLUMNS).map((table) => [table, idsOf(file, table)]));
  const tables: Rows = {};
  for (const [table, columns] of Object.entries(COLUMNS)) {
    tables[table] = file![table]!.map((row, index) => {
      const cells = Object.entries<string>(columns).map(([column, kind]) => {
        const cell = row?.[column];
        // SQL exports put a space between the day and the time.
        const value = kind === 'time' && typeof cell === 'string' ? cell.replace(/(?<=^[\d-]{10}) /, 'T') : cell;
        const target = kind.replace('?', '');
        const [expected, holds] = PLAIN[kind] ?? [
          `the id of a row in ${target}`,
          (id: unknown) => (id === null ? kind.endsWith('?') : ids.get(target)!.has(id)),
        ];
        if (holds(value)) return [column, value];
        throw new Error(
          `${table}[${index}].${column} must be ${expected}, but is ${JSON.stringify(cell) ?? 'missing'}`,
        );
      });
      return Object.fromEntries(cells);
    });
  }
  return sorted(tables as Tables);
}

function idsOf(file: Rows | null, table: string): Set<unknown> {
  const rows = file?.[table];
  if (!Array.isArray(rows)) throw new Error(`it has no list named "${table}"`);
  const ids = new Set<unknown>();
  for (const id of rows.map((row) => row?.[`${table}Id`])) {
    if (ids.has(id)) throw new Error(`two rows of ${table} have the id ${id}`);
    if (id !== undefined) ids.add(id);
  }
  return ids;
}

function isTime(value: unknown): boolean {
  return typeof value === 'string' && !Number.isNaN(toDate(value).getTime()) && toTime(toDate(value)) === value;
}
