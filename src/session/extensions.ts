import type { Visibility } from '../../cypher/query/visibility.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../decorators/schema.js';
import type { Aggregate, Id } from '../state/state.js';
import type { Stateful } from '../state/stateful.js';
import type { Touched } from './channel.js';
import type { Operation } from './operation.js';
import type { Rows, StatementWrapper, Streamed } from './sessions.js';

/** What a write does to one object. */
export interface ObjectChange {
  /** An owner is also updated when only something that it owns changes; its `fields` are then empty. */
  readonly action: 'create' | 'update' | 'remove';
  /** Before the statement it holds the new values and the old id; after it, the new id. */
  readonly object: Stateful;
  /** The root of its aggregate. `null` when an owned object is written directly and the root is not in memory. */
  readonly root: Stateful | null;
  /** `null` where the root is being created: after the statement, that is `stateOf(root).aggregate`. */
  readonly aggregate: Aggregate | null;
  /** The fields that change; on a create, those that are not empty. */
  readonly fields: readonly FieldSchema[];
  /** The shared objects that it gains an edge to. */
  readonly linked: readonly { readonly relation: RelationSchema; readonly target: Stateful }[];
}

/** Conditions that a statement tests under its lock. It writes only if all are true. */
export interface Guard {
  readonly conditions: readonly string[];
  readonly parameters: Readonly<Record<string, unknown>>;
}

/** Takes part in writes. All its calls run in the write's transaction, where a throw rolls it back. */
export interface WriteObserver {
  /** After the hooks and before the statement. Nothing is locked yet, except in a remove. */
  before?(operation: Operation, changes: readonly ObjectChange[]): Promise<void>;
  /**
   * A guard on the root, which is in `node`, that can take the place of `ahead` and `behind`. If the guarded statement
   * writes, it may have committed by the time of `after`. If not, the write goes on as it would without.
   */
  guard?(operation: Operation, changes: readonly ObjectChange[], node: string): Guard | null;
  /** A read that must see what is stored before the statement. It sends one statement at most, at once, and may refuse the write. */
  ahead?(operation: Operation, changes: readonly ObjectChange[]): Promise<void>;
  /** Reads that travel right behind the statement, and again if that is sent in another form. The objects are not yet adopted, so `idAfter` gives their ids. */
  behind?(
    operation: Operation,
    changes: readonly ObjectChange[],
    idAfter: (object: Stateful) => Id | null,
  ): Promise<void>;
  /** Whether it has no need to see this action on any object of a model, so that the objects need not be loaded. */
  ignores?(
    operation: Operation,
    model: ModelSchema,
    action: 'create' | 'update' | 'remove',
    fields: readonly FieldSchema[],
  ): boolean;
  /** Called before the first batch of a bulk call that takes several. What it returns is called after the last. */
  batches?(
    operation: Operation,
    model: ModelSchema,
    ids: readonly Id[],
    action: 'update' | 'remove',
    fields: readonly FieldSchema[],
  ): Promise<() => Promise<void>>;
  /** After the statement and before the after-hooks. The objects have their new ids and versions. */
  after?(operation: Operation, changes: readonly ObjectChange[]): Promise<void>;
}

export type { Touched };

/** The named points at which access rules, the cache, webhooks and tracing attach to the read and write flows. */
export interface Extension extends StatementWrapper {
  /** What the operation's actor may read, or `null` for everything. */
  visibility?(operation: Operation): Visibility | null;
  /** Wraps each read statement. */
  read?(operation: Operation, statement: Streamed, next: () => Promise<Rows>): Promise<Rows>;
  /**
   * Asked before a write, with every model that it may touch. An observer costs the write an explicit
   * transaction, and makes a remove load what it deletes, so return `null` when there is nothing to do.
   */
  observer?(operation: Operation, models: ReadonlySet<ModelSchema>): WriteObserver | null;
  /** Called once a write has, or may have, been committed, before its caller goes on. */
  committed?(touched: Touched): void;
  /** Wraps a whole call, such as `push`. */
  call?<T>(name: string, model: ModelSchema | null, next: () => Promise<T>): Promise<T>;
  /** Called by `close`, before the driver closes. */
  close?(): Promise<void> | void;
}
