import { idsQuery } from '../../cypher/query/build.js';
import { ownedBy } from '../../cypher/read/selection.js';
import type { HookName } from '../../decorators/options.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { readSelection } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { withOwned } from '../state/aggregates.js';
import { addTo } from '../state/appearances.js';
import { targetsOf } from '../state/held.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { leadingToHooks } from './whole.js';

const UNLIMITED = { maxObjects: Number.POSITIVE_INFINITY };

const keyOf = (object: Stateful): string => JSON.stringify([stateOf(object).model.base.label, stateOf(object).id]);
const storedIn = (object: Stateful, { position }: RelationSchema): Stateful[] =>
  targetsOf(stateOf(object).slots[position]?.links ?? []);

/** The members that a copy has in a relation, and the object itself has not. */
function onlyIn(copy: Stateful, object: Stateful, relation: RelationSchema): Stateful[] {
  const known = new Map<string, Stateful[]>();
  for (const member of storedIn(object, relation)) addTo(known, keyOf(member), member);
  return storedIn(copy, relation).filter((member) => !known.get(keyOf(member))?.pop());
}

/**
 * What objects own and do not show: the actor may not read it, or another program has added it since. It is deleted and
 * stored again with them, so its hooks must fire. It is read into instances that the actor's objects never lead to.
 */
export class UnseenParts {
  readonly #below = new Map<Stateful, Stateful[]>();

  /** It looks only where there can be objects with one of these `hooks`. */
  constructor(
    private readonly operation: Operation,
    private readonly hooks: readonly HookName[],
  ) {}

  /** Those that have been read, owners first. */
  of(objects: Iterable<Stateful>): Stateful[] {
    return this.#below.size === 0 ? [] : [...objects].flatMap((each) => this.#below.get(each) ?? []);
  }

  /** Looks below the objects where it has not yet, if there are any. They must have all that can be loaded. */
  read(objects: readonly Stateful[]): Promise<void> | null {
    const owners = objects.filter(
      (each) => !this.#below.has(each) && stateOf(each).id !== null && this.#hooked(each).length > 0,
    );
    return owners.length > 0 ? this.#read(new Set(owners)) : null;
  }

  #hooked(owner: Stateful): RelationSchema[] {
    return leadingToHooks(this.operation, owner, this.hooks);
  }

  async #read(owners: ReadonlySet<Stateful>): Promise<void> {
    const reader = this.operation.with({ useCache: false, ignoreAccessChecks: true });
    const tops = [...owners].map(stateOf).filter(({ heldBy }) => !heldBy || !owners.has(heldBy.owner));
    const copies = new Map<string, Stateful>();
    for (const model of new Set(tops.map((each) => each.model))) {
      const ids = tops.flatMap((each) => (each.model === model ? [each.id!] : []));
      const found = await readSelection(reader, idsQuery(model, ids), ownedBy(model), UNLIMITED);
      for (const copy of withOwned(found)) copies.set(keyOf(copy), copy);
    }
    for (const owner of owners) {
      const copy = copies.get(keyOf(owner));
      this.#below.set(owner, copy ? withOwned(this.#hooked(owner).flatMap((each) => onlyIn(copy, owner, each))) : []);
    }
  }
}
