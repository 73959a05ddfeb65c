import type { ModelSchema } from '../../../decorators/schema.js';
import { type Data, isData } from '../../../decorators/types/parts/data.js';
import { NotFoundError } from '../../errors.js';
import type { Stateful } from '../../state/stateful.js';
import { checkedSource } from '../decode-text.js';
import { atLine, DocumentError, MAX_PROBLEMS, type PlacedProblem, rowsError } from '../errors.js';
import { idOf } from '../identify.js';
import type { CsvOptions } from '../options.js';
import { readList } from '../read.js';
import type { ReadPolicy } from '../reading.js';
import { lineOf } from '../row-lines.js';
import type { ColumnPath } from './paths.js';
import { csvRecords } from './rows.js';

/** Where columns go through a list, each row gives one member. Those of one object are put into its first row. */
function gatherMembers(model: ModelSchema, rows: readonly Data[], keys: readonly string[], options: CsvOptions): void {
  const lists = new Map<unknown, unknown[]>();
  const key = keys.at(-1)!;
  for (const row of rows) {
    const holder = keys.slice(0, -1).reduce<unknown>((at, step) => (isData(at) ? at[step] : null), row);
    const id = idOf(row, model, options.groups);
    if (!isData(holder) || !Object.hasOwn(holder, key) || id.fault !== undefined || id.value === null) continue;
    const [members, earlier] = [[holder[key] ?? []].flat(), lists.get(id.value)];
    if (earlier) for (const member of members) earlier.push(member);
    else lists.set(id.value, members);
    holder[key] = earlier ? undefined : members;
  }
}

/** An error about a list of documents, with each place in the list as a line. */
function withLines(error: unknown, rows: readonly Data[]): unknown {
  const placed = (path: string): [line: number | undefined, inside: string] => {
    const [at, ...steps] = path.split('.');
    return [lineOf(rows[Number(at)] ?? {}), steps.join('.')];
  };
  if (error instanceof DocumentError) {
    return rowsError(
      error.problems.map((problem) => {
        const [line, path] = placed(problem.path);
        return line ? atLine({ ...problem, path }, line) : problem;
      }),
    );
  }
  const [, place, rest] = (error instanceof NotFoundError && /^(\d+\S*): (.*)/s.exec(error.message)) || [];
  if (!place) return error;
  const [line, path] = placed(place);
  return new NotFoundError(`${path && `${path}: `}${rest} (line ${line})`);
}

/** Reads a whole CSV file as objects: all of them, or after any fault none. */
export async function readCsvList(
  model: ModelSchema,
  source: unknown,
  options: CsvOptions,
  policy: ReadPolicy = {},
): Promise<Stateful[]> {
  const rows: Data[] = [];
  const problems: PlacedProblem[] = [];
  const lists = new Map<string, readonly string[]>();
  const onHeader = (paths: readonly (ColumnPath | null)[]): void => {
    for (const keys of paths.map((path) => path?.keys.slice(0, path.toList)))
      if (keys?.length) lists.set(keys.join('.'), keys);
  };
  const whole = checkedSource(source, 'CSV', options, ' For a stream, use rowsFromCsv.');
  for await (const record of csvRecords(model, whole, options, onHeader)) {
    if ('data' in record) rows.push(record.data);
    else if (options.onBadRow) await options.onBadRow(record);
    else if (problems.push(...record.problems.map((each) => atLine(each, record.line))) >= MAX_PROBLEMS) break;
  }
  if (problems.length > 0) throw rowsError(problems);
  for (const keys of lists.values()) gatherMembers(model, rows, keys, options);
  const objects = await readList(model, 'object', rows, options, policy).catch((error) => {
    throw withLines(error, rows);
  });
  return lists.size > 0 ? [...new Set(objects)] : objects;
}
