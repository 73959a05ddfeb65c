import { describeValue } from '../../decorators/values.js';
import { UniqueError, UsageError } from '../errors.js';
import type { Operation } from '../session/operation.js';
import { type Batch, Batches, type Item, placeOf, type RefusedRow, refusedTogether, rowProblem } from './batches.js';
import type { RowRules } from './read-row.js';
import { errorFor, isAboutRows, Refusal } from './refusal.js';
import type { Written } from './write-batch.js';

/** How many rows created an object, changed one, or found it as they say. */
export interface UpsertCounts {
  created: number;
  updated: number;
  unchanged: number;
}

/** How one import goes about its rows. */
export interface ImportSettings extends RowRules {
  readonly batchSize?: number | undefined;
  /** Stores items atomically, or throws. */
  write(items: readonly Item[]): Promise<Written>;
  /** Without it, a refused row ends the import with an error. */
  readonly onRefused?: ((row: RefusedRow) => unknown) | undefined;
  /** From the first batch with a refused row on, nothing is written, and the rows are only read for their faults. */
  readonly stopsWriting?: boolean | undefined;
  readonly onProgress?: ((rows: number, counts: UpsertCounts) => unknown) | undefined;
}

const DEFAULT_BATCH_SIZE = 1000;

function checkedSize(size: number = DEFAULT_BATCH_SIZE): number {
  if (size === Number.POSITIVE_INFINITY || (Number.isSafeInteger(size) && size >= 1)) return size;
  throw new UsageError(`batchSize must be a whole number from 1, not ${describeValue(size)}.`);
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** One import: give its `batches` the rows, and have it `write` whenever one is ready. */
export class Import {
  readonly batches: Batches;
  readonly counts: UpsertCounts = { created: 0, updated: 0, unchanged: 0 };
  /** How many shared children were missing, by the name of their model. */
  readonly linked = new Map<string, number>();
  refused = 0;
  /** The rows that were not refused, and came after writing had stopped. */
  notWritten = 0;

  constructor(
    private readonly operation: Operation,
    private readonly settings: ImportSettings,
  ) {
    this.batches = new Batches(settings, checkedSize(settings.batchSize));
  }

  /** Writes the batches that are ready. */
  async write(): Promise<void> {
    const { counts, settings } = this;
    for (const batch of this.batches.ready.splice(0)) {
      const refused = await this.#writeBatch(batch);
      this.refused += refused.length;
      for (const row of refused.sort((a, b) => a.index - b.index)) await settings.onRefused!(row);
      const rows = counts.created + counts.updated + counts.unchanged + this.refused + this.notWritten;
      await settings.onProgress?.(rows, { ...counts });
    }
  }

  async #writeBatch({ items, refused }: Batch): Promise<RefusedRow[]> {
    const { onRefused, stopsWriting } = this.settings;
    if (refused.length > 0 && !onRefused) throw errorFor(refused.sort((a, b) => a.index - b.index));
    if (stopsWriting && this.refused + refused.length > 0) this.#leave(items);
    else await this.#writeItems(items, refused);
    return refused;
  }

  #leave(items: readonly Item[]): void {
    for (const { sources } of items) this.notWritten += sources.length;
  }

  #count({ outcomes, linked }: Written): void {
    const { counts } = this;
    for (const [{ sources, amendments }, outcome] of outcomes) {
      const updates = outcome === 'unchanged' ? 0 : amendments;
      counts[outcome]++;
      counts.updated += updates;
      counts.unchanged += sources.length - 1 - updates;
    }
    for (const { name } of linked) this.linked.set(name, (this.linked.get(name) ?? 0) + 1);
  }

  /** Writes what it can of some items, and adds the others to `refused`. */
  async #writeItems(items: readonly Item[], refused: RefusedRow[]): Promise<void> {
    if (items.length === 0) return;
    const { write, onRefused, stopsWriting } = this.settings;
    try {
      this.#count(await write(items));
    } catch (error) {
      const { current } = this.operation;
      const mayGoOn = onRefused !== undefined && isAboutRows(error) && (!current || current.status === 'open');
      if (!mayGoOn) throw error instanceof Refusal ? errorFor(rowsIn(error), error) : error;
      // Neo4j names one taken value at a time, and not always so that its row can be told.
      const isLocated = error instanceof Refusal && !(error.cause instanceof UniqueError);
      if (!isLocated && items.length > 1 && !stopsWriting) {
        const half = Math.ceil(items.length / 2);
        for (const some of [items.slice(0, half), items.slice(half)]) await this.#writeItems(some, refused);
        return;
      }
      const refusal = error instanceof Refusal ? error : refusalFor(items, error);
      for (const row of rowsIn(refusal)) refused.push(row);
      const gone = new Set(Array.from(refusal.problems.keys(), ({ sources }) => sources));
      const others = items.filter(({ sources }) => !gone.has(sources));
      if (stopsWriting) this.#leave(others);
      else await this.#writeItems(others, refused);
    }
  }
}

function rowsIn({ problems }: Refusal): RefusedRow[] {
  return [...problems].flatMap(([{ sources }, own]) => refusedTogether(sources, [{ ...sources[0], problems: own }]));
}

/** Lays an error that names no row on the first of those that may have caused it. */
function refusalFor(items: readonly Item[], error: unknown): Refusal {
  const among = items.length === 1 ? '' : `One of the rows from here to ${placeOf(items.at(-1)!.sources[0])} failed: `;
  return new Refusal(new Map([[items[0], [rowProblem('refused', among + messageOf(error))]]]));
}
