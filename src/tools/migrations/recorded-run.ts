import type { Progress } from '../../../cypher/migrations/journal.js';
import type { Target } from '../../../cypher/migrations/targets.js';
import { parentsOf, raiseVersions } from '../../../cypher/migrations/versions.js';
import type { Statement } from '../../../cypher/statement.js';
import type { Connection } from '../../session/connection.js';
import { transact } from '../../session/transact.js';
import { MigrationError } from './errors.js';
import { type Batch, type Send, StepRun } from './step-run.js';

/** Commits work together with the record of how far the migration has come, or neither. */
export function commitWith<T>(connection: Connection, record: Statement, work: (send: Send) => Promise<T>): Promise<T> {
  return transact(connection, Infinity, async (transaction) => {
    const send: Send = (statement) => transaction.send(statement, Infinity);
    const result = await work(send);
    transaction.wrote('all', null);
    if ((await send(record)).length > 0) return result;
    throw new MigrationError('MIGRATION_LOCKED', 'Another process has taken over the lock, so this one has stopped.');
  });
}

/** Gives a batch's aggregates new versions, so that copies read earlier conflict. It also locks their roots. */
export async function touchAggregates(send: Send, target: Target, ids: readonly string[]): Promise<void> {
  const column = async (statement: Statement) => (await send(statement)).map(([id]) => id as string);
  const seen = new Set<string>();
  let level = target.holder === 'x' ? ids : await column(parentsOf(target, ids));
  while (level.length > 0) {
    for (const id of level) seen.add(id);
    level = (await column(raiseVersions(level))).filter((id) => !seen.has(id));
  }
}

/** Runs one step for real, from where an earlier run left it. */
export class RecordedRun extends StepRun {
  #phase = 0;

  constructor(
    connection: Connection,
    batchSize: number,
    private readonly start: Omit<Progress, 'step'>,
    private readonly record: (place: Omit<Progress, 'step'>) => Statement,
    private readonly onProgress: (done: number, total: number, checking?: boolean) => void,
  ) {
    super(connection, batchSize);
  }

  check(work: () => Promise<void>): Promise<void> {
    return this.repeatable(work);
  }

  override checked(done: number, total: number): void {
    this.onProgress(done, Math.max(done, total), true);
  }

  async once(work: (send: Send) => Promise<unknown>): Promise<void> {
    if (this.#enter()) await this.#finish(work);
  }

  async repeatable(work: () => Promise<unknown>): Promise<void> {
    if (!this.#enter()) return;
    await work();
    await this.#finish();
  }

  async drain(targets: readonly Target[], batch: Batch): Promise<void> {
    if (!this.#enter()) return;
    // A batch can make more work, as a copy does, so only an empty count ends the loop.
    for (let done = 0; ; ) {
      const counts = await Promise.all(targets.map((target) => this.count(target)));
      const total = counts.reduce((sum, count) => sum + count, done);
      if (total === done) break;
      for (const target of targets.filter((_, at) => counts[at] > 0)) {
        for await (const ids of this.batches(target)) {
          done += await this.#batch(target, ids, batch);
          this.onProgress(done, Math.max(done, total));
        }
      }
    }
    await this.#finish();
  }

  async sweep(target: Target, batch: Batch): Promise<void> {
    if (!this.#enter()) return;
    const cursor = this.#phase - 1 === this.start.phase ? this.start.cursor : '';
    const total = await this.count(target, cursor);
    let done = 0;
    for await (const ids of this.batches(target, cursor)) {
      done += await this.#batch(target, ids, batch);
      this.onProgress(done, Math.max(done, total));
    }
    await this.#finish();
  }

  /** Begins the next phase, and says whether it still has to run. */
  #enter(): boolean {
    return this.#phase++ >= this.start.phase;
  }

  async #finish(work: (send: Send) => Promise<unknown> = async () => {}): Promise<void> {
    await commitWith(this.connection, this.record({ phase: this.#phase, cursor: '' }), work);
  }

  /** Only a sweep goes on from the cursor, but any cursor shows that the step has changed something. */
  #batch(target: Target, ids: string[], batch: Batch): Promise<number> {
    return commitWith(this.connection, this.record({ phase: this.#phase - 1, cursor: ids.at(-1)! }), async (send) => {
      await touchAggregates(send, target, ids);
      const changed = await batch(send, ids, target);
      return typeof changed === 'number' ? changed : ids.length;
    });
  }
}
