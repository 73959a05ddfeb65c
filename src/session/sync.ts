import { setTimeout as sleep } from 'node:timers/promises';
import {
  awaitIndex,
  createIndex,
  dropIndex,
  findDuplicate,
  LABELS_IN_USE,
  stillFilling,
  type WantedIndex,
} from '../../cypher/indexes.js';
import { ModelError } from '../../decorators/errors.js';
import { DatabaseError } from '../errors.js';
import type { Channel } from './channel.js';
import { isForbidden, onSameProperties, readIndexes, rememberIndexes, searchedIndex } from './index-names.js';

/** Another process made the same index in the same moment. */
const RACED = /EquivalentSchemaRuleAlreadyExists|(Constraint|Index)WithNameAlreadyExists|ConstraintAlreadyExists/;

/** How long, in milliseconds, a constraint may take to be committed once its index is built. */
const COMMIT_TIME = 10_000;

const isUnique = ({ index }: WantedIndex): boolean => index.kind === 'unique';

/** A constraint brings its own range index. */
function serves(stored: WantedIndex, wanted: WantedIndex): boolean {
  const { kind } = wanted.index;
  return onSameProperties(stored, wanted) && (stored.index.kind === kind || (kind === 'range' && isUnique(stored)));
}

/** Neo4j allows one index of a kind on a property, and no constraint beside a range index. */
const excludes = (a: WantedIndex, b: WantedIndex): boolean => serves(a, b) || serves(b, a);

/** Adds the way out to the error of a user who may not make indexes. Other errors pass. */
export function explainForbidden<E>(error: E): E | DatabaseError {
  if (!isForbidden(error) || error.cause instanceof DatabaseError) return error;
  const fix = 'Connect with sync: false, and run holon schema sync as a user who may create indexes and constraints.';
  return new DatabaseError(`${error.message} ${fix}`, error.neo4jCode, error.statement, { cause: error });
}

function cannotMake(wanted: WantedIndex, reason: string, cause?: unknown): ModelError {
  const what = isUnique(wanted) ? 'unique constraint' : `${wanted.index.kind} index`;
  return new ModelError(`${wanted.label}.${wanted.property}: its ${what} cannot be made. ${reason}`, { cause });
}

function failureOf(wanted: WantedIndex, cause: unknown): unknown {
  return cause instanceof DatabaseError ? cannotMake(wanted, explainForbidden(cause).message, cause) : cause;
}

/** Duplicates are the usual cause of a failure, and can be found before anything changes. */
async function checkData(connection: Channel, constraints: readonly WantedIndex[]): Promise<void> {
  if (constraints.length === 0) return;
  const labels = (await connection.repeatable('WRITE', LABELS_IN_USE)).flat();
  for (const each of constraints.filter(({ label }) => labels.includes(label))) {
    // On a large label the search may need more memory than it gets, and the constraint's own check does not.
    const [row] = await connection.repeatable('WRITE', findDuplicate(each)).catch((error: unknown) => {
      if (error instanceof DatabaseError) return [];
      throw error;
    });
    if (row) throw cannotMake(each, `The nodes with the element ids ${row.join(' and ')} have the same value.`);
  }
}

/** Returns whether it was this call that made it. */
async function create(connection: Channel, wanted: WantedIndex): Promise<boolean> {
  try {
    await connection.repeatable('WRITE', createIndex(wanted));
    return true;
  } catch (error) {
    const code = error instanceof DatabaseError ? error.neo4jCode : '';
    if (RACED.test(code) || (!isUnique(wanted) && code.endsWith('IndexAlreadyExists'))) return false;
    throw failureOf(wanted, error);
  }
}

const drop = (connection: Channel, index: WantedIndex): Promise<unknown> =>
  connection.repeatable('WRITE', dropIndex(index.name, isUnique(index)));

async function awaitOnline(connection: Channel, wanted: WantedIndex): Promise<void> {
  if (isUnique(wanted)) return;
  await connection.repeatable('WRITE', awaitIndex(wanted.name)).catch((error: unknown) => {
    // The other process of a race may have chosen another name.
    if (!(error instanceof DatabaseError && error.neo4jCode.endsWith('IndexNotFound'))) throw failureOf(wanted, error);
  });
}

/**
 * The stored indexes. While another process makes a constraint, its index shows as a plain one of the same name, so
 * this waits for that. One that stays so was left by a process that died.
 */
async function settledIndexes(connection: Channel, wanted: readonly WantedIndex[]): Promise<WantedIndex[]> {
  const constraints = new Set(wanted.filter(isUnique).map(({ name }) => name));
  for (let deadline = performance.now() + COMMIT_TIME; ; await sleep(100)) {
    const stored = await readIndexes(connection, 'WRITE');
    const unfinished = stored.flatMap((each) => (!isUnique(each) && constraints.has(each.name) ? [each.name] : []));
    if (unfinished.length === 0) return stored;
    const filling = await connection.repeatable('WRITE', stillFilling(unfinished));
    if (filling.length > 0) deadline = performance.now() + COMMIT_TIME;
    else if (performance.now() > deadline) return stored;
  }
}

/** Neo4j cannot make a constraint in the transaction that drops an index, so a failure is undone step by step. */
async function apply(
  connection: Channel,
  missing: readonly WantedIndex[],
  leaving: readonly WantedIndex[],
): Promise<void> {
  const undo: (() => Promise<unknown>)[] = [];
  const left = new Set(leaving);
  const takeAway = async (index: WantedIndex): Promise<void> => {
    await drop(connection, index);
    left.delete(index);
    undo.push(() => create(connection, index).then(() => awaitOnline(connection, index)));
  };
  try {
    for (const each of missing) {
      for (const other of left) if (excludes(other, each)) await takeAway(other);
      if (await create(connection, each)) undo.push(() => drop(connection, each));
    }
    for (const each of missing) await awaitOnline(connection, each);
    for (const other of left) await takeAway(other);
  } catch (error) {
    for (const step of undo.reverse()) {
      await step().catch((cause: Error) => {
        process.emitWarning(`A step of a failed sync could not be undone. ${cause.message}`, 'HolonWarning');
      });
    }
    throw error;
  }
}

/**
 * Creates the indexes and constraints that are missing, drops the `unwanted` ones, and waits until all can serve.
 * If that fails, the schema is left as it was. It removes no data.
 */
export async function syncIndexes(
  connection: Channel,
  wanted: readonly WantedIndex[],
  unwanted: readonly WantedIndex[] = [],
): Promise<void> {
  try {
    const stored = await settledIndexes(connection, wanted);
    const staying = stored.filter(({ name }) => !unwanted.some((each) => each.name === name));
    for (const each of wanted) if (each.index.kind === 'fulltext') searchedIndex(staying, each);
    const missing = wanted.filter((each) => !staying.some((other) => serves(other, each)));
    const constraints = missing.filter(isUnique);
    // A range index of Holon's own makes way for a constraint.
    const replaced = staying.filter(
      (other) => other.name.startsWith('holon_') && constraints.some((each) => excludes(other, each)),
    );
    await checkData(connection, constraints);
    rememberIndexes(connection);
    await apply(connection, [...constraints, ...missing.filter((each) => !isUnique(each))], [...replaced, ...unwanted]);
    rememberIndexes(connection, [...staying.filter((each) => !replaced.includes(each)), ...missing]);
  } catch (error) {
    throw explainForbidden(error);
  }
}
