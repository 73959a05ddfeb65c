import { AsyncResource } from 'node:async_hooks';
import type { Shape } from '../../cypher/read/shape.js';
import type { Rows } from '../connection/sessions.js';
import type { Stateful } from '../entity/stateful.js';
import { type Collector, tooManyObjects } from './collector.js';

/** What the statements of one read found. */
export interface Gathered<C extends Collector> {
  readonly collector: C;
  readonly roots: Stateful[];
  /** The sort keys of each root, if the statement has them. */
  readonly keys: unknown[][];
}

/** One record: some rows for each shape. */
export type Columns = unknown[][][];

/** Gives the collector a record's rows, from the column `first` on. */
export function offerRows(collector: Collector, shapes: readonly Shape[], columns: Columns, first: number): void {
  for (let at = first; at < shapes.length; at++) collector.offer(shapes[at], columns[at]);
}

/** Takes in the records of a find's first statement as they come, so that objects are built while the server works. */
export class Intake<C extends Collector> {
  /** Records come in the socket's context, and the models' constructors are to run in the caller's. */
  readonly #context = new AsyncResource('HolonRead');
  #records: Rows | null = null;
  #taken = 0;
  #found: Gathered<C> | null = null;
  #failure: { readonly error: unknown } | null = null;

  constructor(
    private readonly shapes: readonly Shape[],
    private readonly maxObjects: number,
    private readonly start: () => C,
  ) {}

  /** Takes the records so far. The driver calls this, so a failure waits for the end. */
  early(records: Rows): void {
    try {
      this.#context.runInAsyncScope(this.#take, this, records);
    } catch (error) {
      this.#failure = { error };
    }
  }

  /** Takes what is left of all the records. */
  end(records: Rows): Gathered<C> {
    this.#take(records);
    if (this.#failure) throw this.#failure.error;
    return this.#found!;
  }

  #take(records: Rows): void {
    // Another list means that the statement was sent again.
    if (records !== this.#records) {
      this.#records = records;
      this.#taken = 0;
      this.#failure = null;
      this.#found = { collector: this.start(), roots: [], keys: [] };
    }
    const { shapes } = this;
    const { collector, roots, keys } = this.#found!;
    while (!this.#failure && this.#taken < records.length) {
      const columns = records[this.#taken++][0] as Columns;
      if (columns[0] === null) throw tooManyObjects(this.maxObjects);
      for (const row of columns[0]) roots.push(collector.addRoot(shapes[0], row));
      offerRows(collector, shapes, columns, 1);
      if (columns.length > shapes.length) keys.push(...columns[shapes.length]);
    }
  }
}
