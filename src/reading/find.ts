import { decodeNumber } from '../../cypher/decode.js';
import { QueryError } from '../../cypher/errors.js';
import { hasHighCharacter } from '../../cypher/query/text-order.js';
import type { Query } from '../../cypher/query/tree.js';
import { type CompiledRead, compileFind as compile, type FindShape } from '../../cypher/read/find.js';
import { buildSelection, type LoadOptions } from '../../cypher/read/include.js';
import type { Layout } from '../../cypher/read/projection.js';
import type { Selection } from '../../cypher/read/selection.js';
import type { Statement } from '../../cypher/statement.js';
import type { HookName } from '../../decorators/options.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { ConflictError } from '../errors.js';
import { hasOwnHooks } from '../hooks/call-hooks.js';
import { fire, hasHooks, insideOperation } from '../hooks/fire.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { keepList } from '../state/held.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { Builder } from './builder.js';
import { Entries } from './entries.js';
import { followReferences, readFurther } from './gather.js';
import { InMemory, type Merge } from './in-memory.js';
import { Intake, takeRecords } from './intake.js';
import { mergeDrafts } from './merge.js';
import { shareAggregates } from './roots.js';
import { keepScores } from './scores.js';

/** How much a find loads. */
export interface ReadOptions extends LoadOptions {
  /** A read past this many objects is refused. */
  readonly maxObjects?: number | undefined;
}

/** How a read differs from a find. */
export interface ReadManner {
  /** Objects to read into, with those that they lead to in memory. */
  readonly given?: Iterable<Stateful>;
  readonly merge?: Merge;
  /** Further finds that belong to it. They are asked for one at a time. */
  readonly further?: (builder: Builder) => Iterable<[Query, Selection]>;
  /** May refuse the result, before any object changes. */
  readonly check?: (builder: Builder) => void;
  /** May begin another read to take this one's place, before any hook fires. */
  readonly instead?: (builder: Builder) => Promise<Builder> | null;
  readonly withoutHooks?: boolean;
}

const DEFAULT_MAX_OBJECTS = 1_000_000;
const ATTEMPTS = 8;
const RETRIEVE: readonly HookName[] = ['beforeRetrieve', 'afterRetrieve'];
const AS_A_FIND: ReadManner = {};

/** The checked `maxObjects` of a read. */
export function limitOf({ maxObjects = DEFAULT_MAX_OBJECTS }: ReadOptions): number {
  if (typeof maxObjects === 'number' && maxObjects >= 1)
    return Math.min(Math.floor(maxObjects), Number.MAX_SAFE_INTEGER);
  throw new QueryError(`maxObjects must be a number from 1, not ${describeValue(maxObjects)}.`);
}

function newBuilder({ connection }: Operation, layout: Layout, maxObjects: number, manner: ReadManner): Builder {
  const isHooked = (model: ModelSchema) => !manner.withoutHooks && hasHooks(model, RETRIEVE, connection.listeners);
  const inMemory = manner.given ? new InMemory(manner.given, manner.merge ?? 'add') : null;
  return new Builder(new Entries(connection, maxObjects, inMemory), isHooked).expect(layout, true);
}

function keptChanging({ shapes }: Layout): ConflictError {
  const { name } = shapes[0].selection.model;
  return new ConflictError(`What this ${name} owns kept getting new ids while it was read. Try again, or set keepId.`);
}

/** Ends a read whose rows are all in. Objects that have retrieve hooks are filled between them. */
function deliver(operation: Operation, builder: Builder, manner: ReadManner): Promise<Builder> | Builder {
  const { connection } = operation;
  const { drafts, all, given } = builder.entries;
  builder.finish();
  manner.check?.(builder);
  const fill = (): Builder => {
    if (drafts.length > 0) mergeDrafts(drafts, connection);
    shareAggregates(all, given, connection.models);
    return builder;
  };
  const hooked = drafts.filter(
    ({ object, draft, state }) =>
      draft!.merge !== 'add' && (builder.isHooked(state.model) || hasOwnHooks(object, RETRIEVE)),
  );
  if (hooked.length === 0) return fill();
  return insideOperation(operation, async () => {
    for (const { object } of hooked) await fire('beforeRetrieve', object, connection.listeners);
    fill();
    for (const { object } of hooked) {
      const { model, slots } = stateOf(object);
      const held = slots.map((slot) => slot?.value);
      await fire('afterRetrieve', object, connection.listeners);
      // A list that the hook assigns goes into the array that the application holds.
      for (const each of model.relations) keepList(slots[each.position], each, held[each.position]);
    }
    return builder;
  });
}

/** The read flow from Cypher on: rows, then objects. It sends its first statement before it returns. */
export async function readCompiled(
  outer: Operation,
  { statement, layout, scored }: CompiledRead,
  maxObjects: number,
  manner = AS_A_FIND,
): Promise<Builder> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const operation = attempt === 0 ? outer : outer.with({ useCache: false });
    const intake = new Intake(statement, () => newBuilder(operation, layout, maxObjects, manner));
    const builder = intake.end(await operation.read(intake.statement));
    if (scored) keepScores(builder.roots, builder.extras.splice(0, builder.roots.length));
    const other = manner.instead?.(builder);
    if (other) return other;
    if (builder.wanted().length > 0 && !(await followReferences(operation, builder))) continue;
    if (manner.further && !(await readFurther(operation, builder, manner.further(builder)))) continue;
    return deliver(operation, builder, manner);
  }
  throw keptChanging(layout);
}

function read(operation: Operation, query: Query, find: FindShape, manner?: ReadManner): Promise<Builder> {
  operation.use(query.model);
  return readCompiled(operation, compile(operation.scope(), query, find), find.maxObjects, manner);
}

function findShape({ model }: Query, options: ReadOptions, extras?: FindShape['extras']): FindShape {
  return { selection: buildSelection(model, options), maxObjects: limitOf(options), extras };
}

/** The objects that a query finds, each with what a selection asks for. */
export async function readSelection(
  operation: Operation,
  query: Query,
  selection: Selection,
  options: ReadOptions = {},
  manner?: ReadManner,
): Promise<Stateful[]> {
  return (await read(operation, query, { selection, maxObjects: limitOf(options), extras: undefined }, manner)).roots;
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
  const find = findShape(query, options, 'keys');
  // Neo4j may have misplaced such text if the transaction wrote it, and the next page would then pass over rows.
  const instead = ({ extras: keys }: Builder): Promise<Builder> | null =>
    keys.flat().some(hasHighCharacter) ? read(operation, { ...query, marksText: true }, find) : null;
  const isSure = !operation.current || query.marksText;
  const { roots, extras } = await read(operation, query, find, isSure ? AS_A_FIND : { instead });
  return { objects: roots, keys: extras as unknown[][] };
}

/** As `findObjects`, with how many objects the query has without its limit and offset, from the same statement. */
export async function findCounted(
  operation: Operation,
  query: Query,
  options: ReadOptions = {},
): Promise<{ objects: Stateful[]; total: number }> {
  const { roots, extras } = await read(operation, query, findShape(query, options, 'total'));
  return { objects: roots, total: decodeNumber(extras[0]) as number };
}

/** The object in the records of a statement that ends with `returnObject`, and the values of its extras. */
export async function objectsFrom(
  operation: Operation,
  layout: Layout,
  records: Rows,
): Promise<{ roots: Stateful[]; extra: unknown[] }> {
  const builder = newBuilder(operation, layout, Number.MAX_SAFE_INTEGER, AS_A_FIND);
  takeRecords(builder, records);
  if (!(await followReferences(operation.with({ useCache: false }), builder))) throw keptChanging(layout);
  const { roots, extras } = await deliver(operation, builder, AS_A_FIND);
  return { roots, extra: extras };
}

/** The first statement that `findObjects` would send. */
export function compileFind(operation: Operation, query: Query, options: ReadOptions = {}): Statement {
  const find = findShape(query, options);
  operation.use(query.model);
  const { text, parameters } = compile(operation.scope(), query, find).statement;
  return { text, parameters };
}
