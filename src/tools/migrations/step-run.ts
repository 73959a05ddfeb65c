import { decodeNumber } from '../../../cypher/decode.js';
import type { WantedIndex } from '../../../cypher/indexes.js';
import { countTarget, type Target } from '../../../cypher/migrations/targets.js';
import type { Statement } from '../../../cypher/statement.js';
import type { Connection } from '../../session/connection.js';
import type { Rows } from '../../session/sessions.js';
import { batchesOf } from './batches.js';
import { storedIndexes } from './indexes.js';

/** Sends a statement within the transaction of a batch. */
export type Send = (statement: Statement) => Promise<Rows>;

/** Changes one batch, whose aggregates are already locked and have new versions. It may say how many it changed. */
export type Batch = (send: Send, ids: readonly string[], target: Target) => Promise<unknown>;

/**
 * What a step is written against. Each call of `check`, `once`, `repeatable`, `drain` and `sweep` is one phase,
 * and a resumed step skips the phases that are done. So a step must always make the same calls in the same order.
 */
export abstract class StepRun {
  constructor(
    readonly connection: Connection,
    readonly batchSize: number,
  ) {}

  /** Looks at the graph, and refuses if the step would do harm. */
  abstract check(work: () => Promise<void>): Promise<void>;
  /** One transaction, which is committed exactly once. */
  abstract once(work: (send: Send) => Promise<unknown>): Promise<void>;
  /** Work outside a transaction that is harmless to repeat, such as making an index. */
  abstract repeatable(work: () => Promise<unknown>): Promise<void>;
  /** Runs batches until nothing is left. A batch must take its elements out of the target. */
  abstract drain(targets: readonly Target[], batch: Batch): Promise<void>;
  /** Runs each element through exactly one batch, also across a kill. */
  abstract sweep(target: Target, batch: Batch): Promise<void>;

  /** Says how far a long check has come. */
  checked(_done: number, _total: number): void {}

  /** Reads from the leader, since a follower may be behind. */
  read(statement: Statement): Promise<Rows> {
    return this.connection.repeatable('WRITE', statement);
  }

  /** The indexes and constraints that the step finds. */
  indexes(): Promise<WantedIndex[]> {
    return storedIndexes(this.connection);
  }

  async count(target: Target, after = ''): Promise<number> {
    return decodeNumber((await this.read(countTarget(target, after)))[0][0]) as number;
  }

  batches(target: Target, cursor = ''): AsyncGenerator<string[]> {
    return batchesOf(this.connection, target, this.batchSize, cursor);
  }
}
