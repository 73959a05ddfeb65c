import type { Item } from '../../importing/batches.js';
import { referencesTo, sharedIn } from '../../importing/row.js';

/** With a million keys, fewer than one in a hundred is taken to recur though it does not. */
const BITS = 2 ** 27;

function bitOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0) % BITS;
}

/** The keys that several batches of a file may name, in a fixed amount of memory. It never misses one. */
export class RecurringKeys {
  readonly #once = new Uint8Array(BITS / 8);
  readonly #again = new Uint8Array(BITS / 8);

  /** Notes the keys of one batch. */
  add(items: readonly Item[]): void {
    const rows = items.map(({ row }) => row);
    const references = [...rows, ...sharedIn(rows)].flatMap(referencesTo);
    for (const bit of new Set(references.map(({ text }) => bitOf(text)))) {
      this.#again[bit >> 3] |= this.#once[bit >> 3] & (1 << (bit & 7));
      this.#once[bit >> 3] |= 1 << (bit & 7);
    }
  }

  has(text: string): boolean {
    const bit = bitOf(text);
    return (this.#again[bit >> 3] & (1 << (bit & 7))) !== 0;
  }
}
