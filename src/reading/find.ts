import { QueryError } from '../../cypher/errors.js';
import type { Query } from '../../cypher/query/tree.js';
import { type CompiledRead, compileFind as compile } from '../../cypher/read/find.js';
import { buildSelection, type LoadOptions } from '../../cypher/read/include.js';
import type { Selection } from '../../cypher/read/selection.js';
import type { Statement } from '../../cypher/statement.js';
import type { HookName } from '../../decorators/options.js';
import { describeValue } from '../../decorators/values.js';
import type { Operation } from '../connection/operation.js';
import type { Stateful } from '../entity/stateful.js';
import { fire, hasHooks, insideOperation } from '../hooks/fire.js';
import { Assembly } from './assembly.js';
import type { Collector } from './collector.js';
import { DirectAssembly, directModels } from './direct.js';
import { fill, type Merge } from './fill.js';
import { gather } from './gather.js';
import type { Gathered } from './intake.js';

/** How much a find loads. */
export interface ReadOptions extends LoadOptions {
  /** A read past this many objects is refused. */
  readonly maxObjects?: number | undefined;
}

const DEFAULT_MAX_OBJECTS = 1_000_000;
const RETRIEVE: readonly HookName[] = ['beforeRetrieve', 'afterRetrieve'];
const NONE: ReadonlySet<Stateful> = new Set();

function limitOf({ maxObjects = DEFAULT_MAX_OBJECTS }: ReadOptions): number {
  if (typeof maxObjects === 'number' && maxObjects >= 1)
    return Math.min(Math.floor(maxObjects), Number.MAX_SAFE_INTEGER);
  throw new QueryError(`maxObjects must be a number from 1, not ${describeValue(maxObjects)}.`);
}

function plan(
  operation: Operation,
  query: Query,
  selection: Selection,
  options: ReadOptions,
  withKeys = false,
): CompiledRead {
  operation.connection.adopt(query.model);
  return compile(operation.scope(), query, { selection, maxObjects: limitOf(options), withKeys });
}

/** Fills the objects, between their retrieve hooks. */
function deliver(
  operation: Operation,
  { entries, models: read }: Assembly,
  merge: Merge,
  given: ReadonlySet<Stateful>,
): Promise<void> | void {
  const { connection } = operation;
  const { listeners } = connection;
  const models = [...read].filter((model) => hasHooks(model, RETRIEVE, listeners));
  if (models.length === 0) return fill(entries, connection, merge, given);
  const hooked = entries.filter(({ state, fresh }) => (fresh || merge === 'refresh') && models.includes(state.model));
  return insideOperation(operation, async () => {
    for (const { object } of hooked) await fire('beforeRetrieve', object, listeners);
    fill(entries, connection, merge, given);
    for (const { object } of hooked) await fire('afterRetrieve', object, listeners);
  });
}

/** How a read treats objects that are in memory already. */
export interface Into {
  readonly given: ReadonlySet<Stateful>;
  readonly merge: Merge;
  /** May refuse the result, before any object changes. */
  readonly check?: (found: Gathered<Assembly>) => void;
}

/** Whether nothing can see the objects of a read before it ends, and their rows are all that there is to them. */
function isDirect({ connection, visibility }: Operation, selection: Selection): boolean {
  const models = visibility ? null : directModels(selection);
  if (!models) return false;
  for (const model of models) if (hasHooks(model, RETRIEVE, connection.listeners)) return false;
  return true;
}

async function readAndFill(
  operation: Operation,
  compiled: CompiledRead,
  limit: number,
  into?: Into,
): Promise<Gathered<Assembly>> {
  const found = await gather(operation, compiled, limit, () => new Assembly(limit, into?.given));
  into?.check?.(found);
  await deliver(operation, found.collector, into?.merge ?? 'add', into?.given ?? NONE);
  return found;
}

/** The whole read flow for a selection: Cypher, rows, objects. */
function read(
  operation: Operation,
  query: Query,
  selection: Selection,
  options: ReadOptions,
  withKeys: boolean,
  into?: Into,
): Promise<Gathered<Collector>> {
  const compiled = plan(operation, query, selection, options, withKeys);
  const limit = limitOf(options);
  if (into || !isDirect(operation, selection)) return readAndFill(operation, compiled, limit, into);
  return gather(operation, compiled, limit, () => new DirectAssembly(operation.connection, limit));
}

/** The objects that a query finds, each with what a selection asks for. */
export async function readSelection(
  operation: Operation,
  query: Query,
  selection: Selection,
  options: ReadOptions = {},
  into?: Into,
): Promise<Stateful[]> {
  return (await read(operation, query, selection, options, false, into)).roots;
}

/** The objects that a query finds, each with as much of its graph as the options ask for. */
export function findObjects(operation: Operation, query: Query, options: ReadOptions = {}): Promise<Stateful[]> {
  return readSelection(operation, query, buildSelection(query.model, options), options);
}

/** As `findObjects`, with the sort keys of each object in the driver's form. */
export async function findPage(
  operation: Operation,
  query: Query,
  options: ReadOptions = {},
): Promise<{ objects: Stateful[]; keys: unknown[][] }> {
  const { roots, keys } = await read(operation, query, buildSelection(query.model, options), options, true);
  return { objects: roots, keys };
}

/** The first statement that `findObjects` would send. */
export function compileFind(operation: Operation, query: Query, options: ReadOptions = {}): Statement {
  return plan(operation, query, buildSelection(query.model, options), options).statement;
}
