import type { Scope } from '../../cypher/query/scope.js';
import type { Visibility } from '../../cypher/query/visibility.js';
import { Names, type Statement, type WriteStatement } from '../../cypher/statement.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { UsageError } from '../errors.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { type Ambient, ambient, membershipIn, withAmbient, withMembership } from './ambient.js';
import { autoCommitWrite, type WriteOptions } from './auto-commit.js';
import type { Connection } from './connection.js';
import type { ModelCheck } from './models.js';
import type { DatabaseCore, OperationOptions } from './options.js';
import { chooseConnection } from './registry.js';
import type { Rows, Streamed } from './sessions.js';
import { transact } from './transact.js';
import type { Transaction } from './transaction.js';

export type { OperationOptions };

/**
 * An operation's part in its transaction.
 * - `member`: it has joined the transaction of another call.
 * - `opener`: it has opened the transaction, so its own steps are all that there is.
 * - `step`: it is one of those steps.
 */
type Role = 'member' | 'opener' | 'step';

/** One call of the API: where it runs, for whom, and until when. */
export class Operation {
  #visibility: Visibility | null | undefined;

  constructor(
    readonly connection: Connection,
    readonly options: OperationOptions,
    readonly actor: unknown,
    /** On the `performance.now()` clock. */
    readonly deadline: number,
    /** The transaction that it is part of, if any. */
    readonly current: Transaction | null,
    private readonly role: Role = 'member',
    /** Shared by all the forms of one call. */
    private readonly call: { running: number; check: ModelCheck | undefined } = { running: 0, check: undefined },
  ) {}

  #copy(options: OperationOptions, current: Transaction | null, role: Role): Operation {
    return new Operation(this.connection, options, this.actor, this.deadline, current, role, this.call);
  }

  /** The same call with some options changed. */
  with(options: OperationOptions): Operation {
    return this.#copy({ ...this.options, ...options }, this.current, this.role);
  }

  /** Whether this call opened its transaction, so that any failure of it rolls everything back. */
  get ownsTransaction(): boolean {
    return this.role !== 'member';
  }

  /** What the actor may read, or `null` for everything. */
  get visibility(): Visibility | null {
    if (this.#visibility === undefined) {
      this.#visibility = this.connection.extensions.find((each) => each.visibility)?.visibility?.(this) ?? null;
    }
    return this.#visibility;
  }

  /** Whether its transaction has written already. */
  get uncommitted(): boolean {
    return this.current !== null && this.current.writes > 0;
  }

  /** What the compiler needs for one statement. */
  scope(prefix?: string): Scope {
    const { connection, visibility, uncommitted } = this;
    return { names: new Names(prefix), models: connection.models, visibility, uncommitted };
  }

  /** Registers a model that this call uses, and that `connect` may not have been given. */
  use(model: ModelSchema): void {
    const { registered } = this.connection;
    registered.add(model);
    this.call.check = registered.pending ?? this.call.check;
  }

  /** Sends once the models that came late are checked. A constraint would wait for a transaction that has begun. */
  #whenReady(send: () => Promise<Rows>): Promise<Rows> {
    const { check } = this.call;
    if (!check) return send();
    return (this.current?.hasBegun ? check.labelsChecked : check.synced).then(send);
  }

  read(statement: Streamed): Promise<Rows> {
    const { connection, current, deadline } = this;
    const send = (): Promise<Rows> =>
      current ? current.send(statement, deadline) : connection.repeatable('READ', statement, deadline);
    let next = (): Promise<Rows> => this.#whenReady(send);
    for (const extension of connection.extensions) {
      if (extension.read) next = extension.read.bind(extension, this, statement, next);
    }
    return next();
  }

  /** Runs a statement that only takes locks, which needs a transaction to hold them. */
  lock(statement: Statement): Promise<Rows> {
    return this.#whenReady(() => this.current!.lock(statement, this.deadline));
  }

  /** Runs a statement that changes data. It is applied at most once. */
  write(statement: WriteStatement, options: WriteOptions = {}): Promise<Rows> {
    const { connection, current, deadline, role } = this;
    return this.#whenReady(() =>
      current
        ? current.write(statement, options, deadline, options.last === true && role === 'opener')
        : autoCommitWrite(connection, statement, options, deadline),
    );
  }

  /** Adds a write whose rows nobody needs to the transaction. It travels with the next statement, or with COMMIT. */
  writeWithCommit(statement: Statement, options: Pick<WriteOptions, 'touched'> = {}): void {
    this.current!.writeLater(statement, options.touched ?? 'all');
  }

  /** Runs `work` atomically, in this call's transaction or in a new one. `work` gets the call as it is inside. */
  transaction<T>(work: (operation: Operation) => Promise<T>): Promise<T> {
    const { connection, options, deadline, current, role } = this;
    if (!current) return transact(connection, deadline, (begun) => work(this.#copy(options, begun, 'opener')));
    return current.join(() => work(role === 'member' ? this : this.#copy(options, current, 'step')), deadline);
  }

  /** Runs the application's function that this transaction is for. What it leaves running is refused after a rollback. */
  runOwnFunction<T>(work: () => T): T {
    const { connection, current, deadline } = this;
    return withMembership(connection, { transaction: current!, deadline, ownFunction: true }, work);
  }

  /** Runs hooks. Their calls take this call's connection and actor and, until it ends, its options and transaction. */
  runHooks<T>(work: () => T, more?: Ambient): T {
    const { connection, actor, deadline, current, call } = this;
    const { fireWebhooks, ignoreAccessChecks, useCache } = this.options;
    const membership = ambient().transactions?.get(connection);
    let running = true;
    const end = (): void => {
      running = false;
    };
    const changes: Ambient = {
      connection,
      actor,
      options: { fireWebhooks, ignoreAccessChecks, useCache },
      call: { transaction: current, membership, deadline, isRunning: () => running || call.running > 0 },
      ...more,
    };
    let result: T | undefined;
    try {
      result = withAmbient(changes, work);
      return result;
    } finally {
      if (result instanceof Promise) result.then(end, end);
      else end();
    }
  }

  /** Runs a whole call under its name, for extensions that watch calls. */
  named<T>(name: string, model: ModelSchema | null, work: () => Promise<T>): Promise<T> {
    let next = work;
    for (const extension of this.connection.extensions) {
      const inner = next;
      if (extension.call) next = () => extension.call!(name, model, inner);
    }
    const { call } = this;
    const end = (): void => {
      call.running--;
    };
    call.running++;
    try {
      return next().finally(end);
    } catch (error) {
      end();
      throw error;
    }
  }
}

/** The layers below the public face know a connection only by its core. */
type AnyConnectionOptions = Omit<OperationOptions, 'db'> & { readonly db?: DatabaseCore | undefined };

/** Starts a call. `object` is the one that it is made on: it stays with the connection that read it. */
export function operationFor(options: AnyConnectionOptions = {}, object?: Stateful): Operation {
  if (typeof options !== 'object' || options === null) throw new UsageError('The options must be an object.');
  const { timeout } = options;
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout > 0)) {
    throw new UsageError('timeout must be a number of milliseconds above 0.');
  }
  const around = ambient();
  const connection = chooseConnection(options.db, around.connection, object && stateOf(object).connection);
  const membership = membershipIn(around, connection);
  const call = around.call?.isRunning() ? around.call : undefined;
  let deadline = timeout === undefined ? Number.POSITIVE_INFINITY : performance.now() + timeout;
  if (membership) deadline = Math.min(deadline, membership.deadline);
  if (membership && call?.transaction === membership.transaction) deadline = Math.min(deadline, call.deadline);
  const inherited = call && around.options ? { ...around.options, ...options } : options;
  return new Operation(
    connection,
    inherited as OperationOptions,
    around.actor,
    deadline,
    membership?.transaction ?? null,
  );
}
