import { AsyncResource } from 'node:async_hooks';
import type { Statement } from '../../cypher/statement.js';
import type { Operation } from '../connection/operation.js';
import type { Rows } from '../connection/sessions.js';
import type { Stateful } from '../entity/stateful.js';
import { tooManyObjects } from './collector.js';

/** One record of a read: lists of rows. */
export type Columns = unknown[][][];

/** Where the records of a find's first statement go. */
export interface Sink {
  take(columns: Columns): void;
}

/** What a find found. */
export interface Found {
  readonly roots: Stateful[];
  /** The sort keys of each root, if the statement has them. */
  readonly keys: unknown[][];
}

/** Gives a sink the records of a statement as they come, so that objects are built while the server works. */
export class Intake<S extends Sink> {
  /** Records come in the socket's context, and the models' constructors are to run in the caller's. */
  readonly #context = new AsyncResource('HolonRead');
  #records: Rows | null = null;
  #taken = 0;
  #sink: S | null = null;
  #failure: { readonly error: unknown } | null = null;

  constructor(
    private readonly maxObjects: number,
    private readonly start: () => S,
  ) {}

  /** Sends the statement. What it resolves to goes to `end`. */
  read(operation: Operation, { text, parameters }: Statement): Promise<Rows> {
    return operation.read({ text, parameters, onRows: (records) => this.#early(records) });
  }

  /** Takes what is left of all the records. */
  end(records: Rows): S {
    this.#take(records);
    if (this.#failure) throw this.#failure.error;
    return this.#sink!;
  }

  /** The driver calls this, so a failure waits for the end. */
  #early(records: Rows): void {
    try {
      this.#context.runInAsyncScope(this.#take, this, records);
    } catch (error) {
      this.#failure = { error };
    }
  }

  #take(records: Rows): void {
    // Another list means that the statement was sent again.
    if (records !== this.#records) {
      this.#records = records;
      this.#taken = 0;
      this.#failure = null;
      this.#sink = this.start();
    }
    while (!this.#failure && this.#taken < records.length) {
      const columns = records[this.#taken++][0] as Columns;
      if (columns[0] === null) throw tooManyObjects(this.maxObjects);
      this.#sink!.take(columns);
    }
  }
}
