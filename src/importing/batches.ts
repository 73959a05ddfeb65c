import type { Problem } from '../errors.js';
import { nameOf } from './key.js';
import { RowReader, type RowRules } from './read-row.js';
import { canMerge, gathers, mergeRow, type Row } from './row.js';

/** A row as its source gave it. */
export interface SourceRow {
  /** Its place among the rows, from 0. */
  readonly index: number;
  /** Its line, from 1, if it was read from a file. */
  readonly line: number | undefined;
  readonly row: unknown;
}

/** A row that was not stored, and why. */
export interface RefusedRow extends SourceRow {
  readonly problems: readonly Problem[];
}

/** What the rows of one batch say of one object. */
export interface Item {
  readonly row: Row;
  readonly sources: SourceRow[];
  /** How many rows after the first said something new. */
  amendments: number;
}

/** Rows that are written together. */
export interface Batch {
  readonly items: Item[];
  readonly refused: RefusedRow[];
}

/** `line 7`, or `row 6` where there is no file. */
export const placeOf = ({ line, index }: SourceRow): string => (line === undefined ? `row ${index}` : `line ${line}`);

/** A problem with a whole row. */
export const rowProblem = (rule: string, message: string): Problem => ({ path: '', label: 'The row', rule, message });

/** Refuses all the rows for one object, given the problems of some of them. */
export function refusedTogether(sources: readonly SourceRow[], faulty: readonly RefusedRow[]): RefusedRow[] {
  const problems = [rowProblem('key', `The row has the key of ${placeOf(faulty[0])}, and is refused with it.`)];
  const byIndex = new Map(faulty.map((each) => [each.index, each]));
  return sources.map((source) => byIndex.get(source.index) ?? { ...source, problems });
}

const mayLack = (unread: SourceRow): Problem =>
  rowProblem('key', `The row is part of a list to which ${placeOf(unread)} may belong, and is refused with it.`);

/** Reads rows, joins those that have one key, and cuts them into batches. */
export class Batches {
  /** The batches that are full. */
  readonly ready: Batch[] = [];
  readonly #reader: RowReader;
  #items = new Map<string | SourceRow, Item>();
  #refused: RefusedRow[] = [];
  /** Lists that are gathered from several rows would lack a member without these, and so are refused whole. */
  #spoilt = new Map<Item, RefusedRow[]>();
  #rows = 0;
  #cutAt = 0;
  /** The key of the latest row, if the next one may add to a list of it. */
  #open: string | undefined;
  /** The row before the next, if it could not be read. It may belong to the list on either side of it. */
  #unread: SourceRow | undefined;
  #gathering = new Set<string>();
  /** The keys whose lists earlier batches have gathered. One more member would replace all that they gave. */
  readonly #gathered = new Set<string>();

  constructor(
    private readonly rules: RowRules,
    private readonly size: number,
  ) {
    this.#reader = new RowReader(rules);
  }

  /** Takes the next row. */
  add(data: unknown, line: number | undefined): void {
    const row = this.#reader.read(data);
    const text = row?.reference?.text;
    if (text !== undefined && text !== this.#open && this.#isFull()) this.end();
    const source = { index: this.#rows++, line, row: data };
    if (row && text !== undefined && gathers(row)) this.#gathering.add(text);
    if (text !== undefined) this.#open = this.#gathering.has(text) ? text : undefined;
    const isInDoubt = this.#unread && this.#open !== undefined && this.#reader.problems.length === 0;
    this.#place(source, row, isInDoubt ? [mayLack(this.#unread!)] : this.#reader.problems);
    this.#unread = undefined;
    if (text === undefined) this.#noteUnread(source);
    if (this.#open === undefined && this.#isFull()) this.end();
  }

  /** Takes the next row, which its reader has refused. */
  refuse(problems: readonly Problem[], line: number): void {
    const source = { index: this.#rows++, line, row: undefined };
    this.#refused.push({ ...source, problems });
    this.#noteUnread(source);
    if (this.#open === undefined && this.#isFull()) this.end();
  }

  /** Ends the batch that is being filled. */
  end(): void {
    if (this.#rows === this.#cutAt) return;
    const spoilt = [...this.#spoilt].flatMap(([{ sources }, faulty]) => refusedTogether(sources, faulty));
    const items = [...this.#items.values()].filter((item) => !this.#spoilt.has(item));
    this.ready.push({ items, refused: [...this.#refused, ...spoilt] });
    for (const text of this.#gathering) this.#gathered.add(text);
    [this.#items, this.#spoilt, this.#gathering, this.#refused] = [new Map(), new Map(), new Set(), []];
    [this.#cutAt, this.#open] = [this.#rows, undefined];
  }

  #noteUnread(source: SourceRow): void {
    if (this.#refused.at(-1)?.index !== source.index) return;
    this.#unread = source;
    const item = this.#open === undefined ? undefined : this.#items.get(this.#open);
    if (item && !this.#spoilt.has(item)) this.#spoilt.set(item, [{ ...item.sources[0], problems: [mayLack(source)] }]);
  }

  #isFull(): boolean {
    return this.#rows - this.#cutAt >= this.size;
  }

  #place(source: SourceRow, row: Row | null, found: readonly Problem[]): void {
    const text = row?.reference?.text;
    const earlier = text === undefined ? undefined : this.#items.get(text);
    let problems = found;
    if (text !== undefined && this.#gathered.size > 0 && this.#gathered.has(text)) {
      const fix = `Sort the rows by ${nameOf(this.rules.key)}.`;
      problems = [rowProblem('key', `The row is apart from the others with its key, which make up one list. ${fix}`)];
      this.#open = undefined;
    } else if (earlier && !canMerge(earlier.row, row!)) {
      problems = [rowProblem('key', `The row has the key of ${placeOf(earlier.sources[0])}, but another id or type.`)];
    }
    if (!row || (problems.length > 0 && (text === undefined || this.#open === undefined))) {
      this.#refused.push({ ...source, problems });
      return;
    }
    const item = earlier ?? { row, sources: [source], amendments: 0 };
    if (!earlier) this.#items.set(text ?? source, item);
    else item.sources.push(source);
    if (problems.length > 0)
      (this.#spoilt.get(item) ?? this.#spoilt.set(item, []).get(item)!).push({ ...source, problems });
    else if (earlier && mergeRow(item.row, row)) item.amendments++;
  }
}
