import { sameValue } from '../../decorators/realms.js';
import { fromSnapshot, snapshotOf } from './copy-value.js';
import { everyLink } from './edges.js';
import { type Held, heldBy, isSameHeld, keepList, putBack } from './held.js';
import { putValue } from './lazy.js';
import { slotOf } from './slots.js';
import { type Stateful, stateOf } from './stateful.js';
import { valueToRestore } from './withheld.js';

/** What puts objects back as they were; `null` where nothing can be rolled back any more. */
export type UndoLog = (() => void)[] | null;

/** Runs a log's steps, the latest first, and empties it. */
export function takeBack(undo: (() => void)[]): void {
  for (const step of undo.splice(0).reverse()) step();
}

/** Lets the log put some members of a record back to what they are now. */
export function remember<T extends object>(undo: (() => void)[], target: T, keys: readonly (keyof T)[]): void {
  const before = Object.fromEntries(keys.map((key) => [key, target[key]]));
  undo.push(() => Object.assign(target, before));
}

/** Changes some members of a record in a way that the log can take back. */
export function assign<T extends object>(undo: UndoLog, target: T, values: Partial<T>): void {
  if (undo) remember(undo, target, Object.keys(values) as (keyof T)[]);
  Object.assign(target, values);
}

/** One field as it was: the value itself, and a copy that shows a change made inside it. */
interface Seen {
  readonly value: unknown;
  readonly copy: unknown;
}

interface Field {
  read(): Seen;
  same(a: Seen, b: Seen): boolean;
  write(seen: Seen): void;
  /** Where a hook has assigned another list, moves its members into the one that the application holds. */
  keepList?(seen: Seen): void;
}

function fieldsToWatch(object: Stateful): Field[] {
  const { model, slots, status } = stateOf(object);
  const properties = [...model.properties, ...(status === 'new' && !model.key ? [{ name: 'id' }] : [])].map(
    ({ name }): Field => ({
      read: () => {
        const value = valueToRestore(object, name);
        return { value, copy: snapshotOf(model.fields.get(name), value) };
      },
      same: (a, b) => sameValue(a.copy, b.copy),
      write: ({ value, copy }) => {
        const field = model.fields.get(name);
        putValue(object, name, sameValue(snapshotOf(field, value), copy) ? value : fromSnapshot(field, copy));
      },
    }),
  );
  const relations = model.relations.map((relation): Field => {
    const held = ({ copy }: Seen): Held => copy as Held;
    const own = () => (slots[relation.position]?.borrowed ? undefined : slots[relation.position]);
    return {
      read: () => ({ value: own()?.value, copy: heldBy(own()) }),
      same: (a, b) => isSameHeld(held(a), held(b)),
      write: (seen) => putBack(slotOf(object, relation), relation, held(seen)),
      keepList: (seen) => keepList(own(), relation, seen.value),
    };
  });
  return [...properties, ...relations];
}

/** The `Edge` objects of an object's relations. */
function edgesIn(object: Stateful): Stateful[] {
  const { model, slots } = stateOf(object);
  return model.relations.flatMap(({ edge, position }) => {
    const slot = edge && slots[position];
    if (!slot) return [];
    return [
      ...everyLink(slot.links ?? []).flatMap((link) => link.edge ?? []),
      ...[...(slot.edges?.values() ?? [])].flat(),
    ];
  });
}

/** Remembers objects' fields before hooks run, so that what the hooks change can be taken back. */
export class HookChanges {
  readonly #seen = new Map<Stateful, [Field, Seen][]>();

  watch(objects: Iterable<Stateful>): void {
    for (const object of objects) {
      for (const each of [object, ...edgesIn(object)]) {
        if (!this.#seen.has(each))
          this.#seen.set(
            each,
            fieldsToWatch(each).map((field) => [field, field.read()]),
          );
      }
    }
  }

  get hasChanges(): boolean {
    return [...this.#seen.values()].flat().some(([field, before]) => !field.same(before, field.read()));
  }

  /** Ends the watch. The result restores each field that changed during it, unless it has changed again since. */
  end(): () => void {
    const changed = [...this.#seen.values()].flat().flatMap(([field, before]) => {
      field.keepList?.(before);
      const after = field.read();
      return field.same(before, after) ? [] : [{ field, before, after }];
    });
    return () => {
      for (const { field, before, after } of changed) if (field.same(after, field.read())) field.write(before);
    };
  }
}

/**
 * Runs work that fires hooks. What they change in the watched objects is taken back at once if it fails, and
 * otherwise if the transaction is rolled back. `undo` takes further steps to treat in the same way.
 */
export async function withHookChanges(
  transaction: { readonly undo: (() => void)[] },
  work: (changes: HookChanges, undo: (() => void)[]) => Promise<void>,
): Promise<void> {
  const changes = new HookChanges();
  const undo: (() => void)[] = [];
  transaction.undo.push(() => takeBack(undo));
  try {
    await work(changes, undo);
    undo.unshift(changes.end());
  } catch (error) {
    undo.unshift(changes.end());
    takeBack(undo);
    throw error;
  }
}
