import { decodeNumber } from '../../cypher/decode.js';
import { findByKey, isElementId, lockByKey } from '../../cypher/importing/keys.js';
import type { Operation } from '../session/operation.js';
import type { Id } from '../state/state.js';
import { together } from '../writing/locked.js';
import type { Key, Reference } from './key.js';
import { type Row, sharedIn } from './row.js';

/** The id of the node that a reference names, or why that node cannot be used. */
export type Found = Id | { readonly fault: string };

/** What is stored, by the text of each reference. A reference that names nothing is absent. */
export type FoundIds = ReadonlyMap<string, Found>;

const WITHOUT_ID = { fault: 'is that of a node with no id. Give the node one first' };
const SEVERAL = { fault: 'is that of several nodes. Make it unique first' };

/** Whether a look-up found one node that has an id. */
export const isId = (found: Found | undefined): found is Id => found !== undefined && typeof found !== 'object';

/** The references of some rows, and of the shared children in them. */
export function referencesIn(rows: readonly Row[]): Reference[] {
  const references = new Map<string, Reference>();
  for (const { reference } of [...rows, ...sharedIn(rows)]) if (reference) references.set(reference.text, reference);
  return [...references.values()];
}

function byKey(references: readonly Reference[]): [Key, Reference[]][] {
  const groups = new Map<Key, Reference[]>();
  for (const each of references) (groups.get(each.key) ?? groups.set(each.key, []).get(each.key)!).push(each);
  return [...groups];
}

const valuesOf = (references: readonly Reference[]) => references.map(({ values }) => values);

/** Keeps other transactions from creating or changing what the references name. */
export async function lockAll(operation: Operation, references: readonly Reference[]): Promise<void> {
  // Locks are taken in one order everywhere, which makes deadlocks rare.
  const groups = byKey(references.toSorted((a, b) => (a.text < b.text ? -1 : 1))).filter(([key]) => !isElementId(key));
  await together(...groups.map(([key, group]) => operation.lock(lockByKey(key, valuesOf(group)))));
}

/** Finds what the references name, with one statement for each key and in one round trip. */
export async function findIds(operation: Operation, references: readonly Reference[]): Promise<FoundIds> {
  const reader = operation.with({ useCache: false });
  const found = new Map<string, Found>();
  const find = async ([key, group]: [Key, Reference[]]): Promise<void> => {
    const [[places, ids]] = (await reader.read(findByKey(key, valuesOf(group)))) as unknown[][][];
    for (let at = 0; at < places.length; at++) {
      const { text } = group[decodeNumber(places[at]) as number];
      found.set(text, found.has(text) ? SEVERAL : ids[at] === false ? WITHOUT_ID : (decodeNumber(ids[at]) as Id));
    }
  };
  await together(...byKey(references).map(find));
  return found;
}
