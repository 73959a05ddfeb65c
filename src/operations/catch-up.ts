import { decodeValue } from '../../cypher/decode.js';
import type { Operation } from '../session/operation.js';
import { byDeadline } from '../session/retry.js';
import { timedOut } from '../session/sessions.js';
import { aggregateOf } from '../state/aggregates.js';
import { isChanged } from '../state/dirty.js';
import { isPropertyLoaded } from '../state/lazy.js';
import type { Aggregate } from '../state/state.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { assign, type UndoLog } from '../state/undo.js';
import { oneAtATime } from '../writing/one-at-a-time.js';

/** What a write that was made in the place of the caller's object has stored. */
export interface Written {
  /** `null` if it has changed nothing. */
  readonly version: number | null;
  /** The properties that it has set, in the driver's form, by stored name. */
  readonly values: ReadonlyMap<string, unknown>;
}

/** Gives an object values that have been stored, by position. A field keeps a change of its own, and stays unloaded. */
export function takeStored(undo: UndoLog, held: Stateful, values: Iterable<readonly [number, unknown]>): void {
  const state = stateOf(held);
  const stored = [...state.stored!];
  for (const [position, raw] of values) {
    const property = state.model.properties[position];
    if (!isPropertyLoaded(held, property)) continue;
    if (!isChanged(held, property)) assign(undo, fieldsOf(held), { [property.name]: decodeValue(property, raw) });
    stored[position] = raw;
  }
  assign(undo, state, { stored });
}

function catchUp(undo: UndoLog, held: Stateful, aggregate: Aggregate, { version, values }: Written): void {
  assign(undo, aggregate, { version: version! });
  if (values.size === 0) return;
  const set = stateOf(held).model.properties.filter(({ storedName }) => values.has(storedName));
  takeStored(
    undo,
    held,
    set.map(({ position, storedName }) => [position, values.get(storedName)]),
  );
}

/**
 * Call it before a fresh copy of an object is pushed in the caller's place. It returns what then brings the
 * caller's object up to date: its version if it was not stale, and the properties that hooks have set.
 */
export function catchUpWith(fresh: Stateful, held: Stateful): (undo: UndoLog) => void {
  const ours = aggregateOf(held);
  const current = ours?.version === aggregateOf(fresh)!.version;
  const before = stateOf(fresh).stored!;
  return (undo) => {
    if (!ours || !current) return;
    const { model, stored } = stateOf(fresh);
    const set = model.properties.filter(({ position }) => stored![position] !== before[position]);
    const values = new Map(set.map(({ storedName, position }) => [storedName, stored![position]]));
    catchUp(undo, held, ours, { version: aggregateOf(fresh)!.version, values });
  };
}

/** A statement whose answer the caller's object has yet to take in. */
interface Pending {
  readonly answer: Promise<Written | null>;
  readonly taken: Promise<unknown>;
}

const pending = new WeakMap<Aggregate, Set<Pending>>();
/** How long an answer waits for those of earlier versions. Without them, the caller's object is merely stale. */
const PATIENCE = 1000;

async function afterEarlier(others: readonly Pending[], version: number): Promise<void> {
  for (const { answer, taken } of others) {
    const other = (await answer.catch(() => null))?.version ?? version;
    if (other < version) await taken;
  }
}

/**
 * Runs a statement that changes an object without having read it, brings the caller's object up to date unless it
 * was stale, and calls `finish`. Parallel calls finish in the order of their versions, which need not be that of
 * their answers. It returns `false` if the statement has declined.
 */
export async function whenWritten<T extends Written>(
  operation: Operation,
  held: Stateful,
  write: () => Promise<T | null>,
  finish: (undo: UndoLog, written: T) => void,
): Promise<boolean> {
  const ours = aggregateOf(held)!;
  const take = (written: T | null): boolean => {
    if (!written) return false;
    const undo = operation.current?.undo ?? null;
    if (written.version === ours.version + 1) catchUp(undo, held, ours, written);
    finish(undo, written);
    return true;
  };
  if (operation.current) return oneAtATime(operation, async () => take(await write()));
  const others = pending.get(ours) ?? pending.set(ours, new Set()).get(ours)!;
  const answer = write();
  const taken = answer.then(async (written) => {
    const version = written?.version ?? 0;
    if (version > ours.version + 1 && others.size > 1)
      await byDeadline(afterEarlier([...others], version), performance.now() + PATIENCE, timedOut).catch(() => {});
    return take(written);
  });
  const own = { answer, taken };
  others.add(own);
  return taken.finally(() => others.delete(own));
}
