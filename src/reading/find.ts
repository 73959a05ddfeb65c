import { QueryError } from '../../cypher/errors.js';
import type { Query } from '../../cypher/query/tree.js';
import {
  type CompiledRead,
  compileFind as compile,
  compileTables,
  type FindShape,
  isLone,
} from '../../cypher/read/find.js';
import { buildSelection, type LoadOptions } from '../../cypher/read/include.js';
import type { Selection } from '../../cypher/read/selection.js';
import { type Tables, tablesOf } from '../../cypher/read/tables.js';
import type { Statement } from '../../cypher/statement.js';
import type { HookName } from '../../decorators/options.js';
import { describeValue } from '../../decorators/values.js';
import type { Operation } from '../connection/operation.js';
import type { Stateful } from '../entity/stateful.js';
import { fire, hasHooks, insideOperation } from '../hooks/fire.js';
import { Assembly } from './assembly.js';
import { directModels, FreshObjects } from './direct/fresh.js';
import { RowAssembly } from './direct/rows.js';
import { TableAssembly } from './direct/tables.js';
import { fill, type Merge } from './fill.js';
import { type Gathered, gather } from './gather.js';
import { type Found, Intake } from './intake.js';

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

async function readTables(operation: Operation, statement: Statement, tables: Tables, limit: number): Promise<Found> {
  const intake = new Intake(limit, () => new TableAssembly(tables, new FreshObjects(operation.connection, limit)));
  return intake.end(await intake.read(operation, statement)).join();
}

/** A find's first statement, and how its objects are built. */
type Plan = { readonly statement: Statement; readonly tables: Tables } | (CompiledRead & { readonly tables: null });

function plan(operation: Operation, query: Query, find: FindShape, direct: boolean): Plan {
  const scope = operation.scope();
  const tables = direct && !isLone(scope, query, find) ? tablesOf(find.selection) : null;
  if (tables) return { statement: compileTables(scope, query, find, tables), tables };
  const { statement, shapes } = compile(scope, query, find);
  return { statement, shapes, tables };
}

/** The whole read flow for a selection: Cypher, rows, objects. */
function read(operation: Operation, query: Query, find: FindShape, into?: Into): Promise<Found> {
  const { connection } = operation;
  const limit = find.maxObjects;
  connection.adopt(query.model);
  const direct = !into && isDirect(operation, find.selection);
  const planned = plan(operation, query, find, direct);
  if (planned.tables) return readTables(operation, planned.statement, planned.tables, limit);
  if (!direct) return readAndFill(operation, planned, limit, into);
  return gather(operation, planned, limit, () => new RowAssembly(new FreshObjects(connection, limit)));
}

function findShape(query: Query, options: ReadOptions, withKeys: boolean): FindShape {
  return { selection: buildSelection(query.model, options), maxObjects: limitOf(options), withKeys };
}

/** The objects that a query finds, each with what a selection asks for. */
export async function readSelection(
  operation: Operation,
  query: Query,
  selection: Selection,
  options: ReadOptions = {},
  into?: Into,
): Promise<Stateful[]> {
  return (await read(operation, query, { selection, maxObjects: limitOf(options), withKeys: false }, into)).roots;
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
  const { roots, keys } = await read(operation, query, findShape(query, options, true));
  return { objects: roots, keys };
}

/** The first statement that `findObjects` would send. */
export function compileFind(operation: Operation, query: Query, options: ReadOptions = {}): Statement {
  const find = findShape(query, options, false);
  operation.connection.adopt(query.model);
  return plan(operation, query, find, isDirect(operation, find.selection)).statement;
}
