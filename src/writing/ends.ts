import { addTo } from '../state/appearances.js';
import { memberKey } from '../state/other-ends.js';
import type { Slot } from '../state/state.js';
import type { Stateful } from '../state/stateful.js';

/** What a push knows of the changes that were made through `@Parent` fields, once they stand in the parents' own. */
export class Ends {
  /** The objects at both ends of those edges, which the push must meet, each with its path for messages. */
  readonly names = new Map<Stateful, string>();
  /** Owned objects that gain an owner (`true`) or only lose one. The push meets them through their owners, if at all. */
  readonly placed = new Map<Stateful, boolean>();
  readonly #asking = new Map<Slot, Map<unknown, Stateful[]>>();

  /** Notes that a change to this slot was made through a `@Parent` of `child`. */
  ask(slot: Slot, child: Stateful): void {
    addTo(this.#asking.get(slot) ?? this.#asking.set(slot, new Map()).get(slot)!, memberKey(child), child);
  }

  /** The instances of a member through whose `@Parent` its edges in a slot were changed. */
  askedBy(slot: Slot, member: Stateful): readonly Stateful[] | undefined {
    return this.#asking.get(slot)?.get(memberKey(member));
  }

  clear(): void {
    for (const each of [this.names, this.placed, this.#asking]) each.clear();
  }
}
