import type { BookmarkManager, Driver, Result, Session, SessionConfig } from 'neo4j-driver';
import type { Statement } from '../../cypher/statement.js';
import { ConnectionError, TimeoutError } from '../errors.js';
import type { Extension } from './extensions.js';
import { markRecoverable, translate } from './failures.js';
import type { QueryEvent } from './options.js';
import { byDeadline } from './retry.js';

/** A result: for each row, its columns in the driver's form. */
export type Rows = unknown[][] & { readonly columns?: readonly string[] };

/** Neo4j looks for overdue transactions every two seconds, and a write waits for its verdict. */
export const VERDICT_TIME = 5000;

interface TransactionConfig {
  readonly timeout: number;
}

interface Runner {
  run(text: string, parameters: object, config?: TransactionConfig): Result;
}

/** What the sessions of one connection have in common. */
export interface SessionSettings {
  readonly driver: Driver;
  readonly address: string;
  readonly database: string | undefined;
  /** Lets each session see the writes of the others on a cluster. One server needs none. */
  readonly bookmarkManager: BookmarkManager | undefined;
  readonly onQuery: ((query: QueryEvent) => void) | undefined;
  readonly extensions: readonly Extension[];
}

export function timedOut(): TimeoutError {
  return new TimeoutError('The operation ran past its timeout, and was rolled back.');
}

/** The driver's configuration for a transaction that must end by `deadline`. */
export function configFor(deadline: number): TransactionConfig | undefined {
  if (deadline === Number.POSITIVE_INFINITY) return undefined;
  const timeout = Math.ceil(deadline - performance.now());
  if (timeout <= 0) throw timedOut();
  return { timeout };
}

/** Sends statements through the driver, once each, and translates its errors. */
export class Sessions {
  readonly #configs: Record<'READ' | 'WRITE', SessionConfig>;

  constructor(private readonly settings: SessionSettings) {
    const { database, bookmarkManager } = settings;
    // Fetching all rows at once keeps a read to one round trip.
    const common = { database, bookmarkManager, fetchSize: -1 };
    this.#configs = {
      READ: { ...common, defaultAccessMode: 'READ' },
      WRITE: { ...common, defaultAccessMode: 'WRITE' },
    };
  }

  open(mode: 'READ' | 'WRITE'): Session {
    return this.settings.driver.session(this.#configs[mode]);
  }

  /** Runs a statement as a transaction of its own, which takes one round trip. */
  async autoCommit(mode: 'READ' | 'WRITE', statement: Statement, deadline: number): Promise<Rows> {
    const config = configFor(deadline);
    const session = this.open(mode);
    try {
      const sent = this.send(session, statement, config);
      return await (mode === 'READ' ? byDeadline(sent, deadline, timedOut) : this.verdict(sent, deadline));
    } finally {
      // Closing resets a statement that is still running, and the caller need not wait for that.
      session.close().catch(() => {});
    }
  }

  /** Waits for a commit. One that gets no answer may have been applied, so it counts as lost, not as timed out. */
  verdict<T>(commit: Promise<T>, deadline: number): Promise<T> {
    return byDeadline(commit, deadline + VERDICT_TIME, () =>
      markRecoverable(new ConnectionError(`Neo4j at ${this.settings.address} did not answer in time.`), 'lost'),
    );
  }

  send(runner: Runner, statement: Statement, config?: TransactionConfig): Promise<Rows> {
    let next = (): Promise<Rows> => this.#run(runner, statement, config);
    for (const extension of this.settings.extensions) {
      if (extension.statement) next = extension.statement.bind(extension, statement, next);
    }
    return next();
  }

  translate(error: unknown, statement?: string, overdue?: boolean): Error {
    return translate(error, this.settings.address, statement, overdue);
  }

  async #run(runner: Runner, { text, parameters }: Statement, config?: TransactionConfig): Promise<Rows> {
    const started = performance.now();
    try {
      const { records } = await runner.run(text, parameters, config);
      const rows = records.map((record) => record.keys.map((_, column) => record.get(column)));
      return Object.assign(rows, { columns: records[0]?.keys as string[] | undefined });
    } catch (error) {
      throw this.translate(error, text, config !== undefined && performance.now() - started >= config.timeout);
    } finally {
      this.#report(text, parameters, started);
    }
  }

  #report(text: string, parameters: Statement['parameters'], started: number): void {
    try {
      this.settings.onQuery?.({ text, parameters, ms: performance.now() - started });
    } catch (error) {
      // The statement may be committed, so a faulty listener must not make it look failed.
      process.emitWarning(`onQuery threw: ${error}`, 'HolonWarning');
    }
  }
}
