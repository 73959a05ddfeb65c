import { idsQuery } from '../../cypher/query/build.js';
import { ownedBy } from '../../cypher/read/selection.js';
import type { RelationSchema } from '../../decorators/schema.js';
import { readSelection } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { withOwned } from '../state/aggregates.js';
import { addTo } from '../state/appearances.js';
import type { Link } from '../state/state.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { unseenByHooks } from './whole.js';

const UNLIMITED = { maxObjects: Number.POSITIVE_INFINITY };
const keyOf = ({ target, position }: Link): string => JSON.stringify([stateOf(target).id, position]);
const linksOf = (object: Stateful, { position }: RelationSchema): readonly Link[] =>
  stateOf(object).slots[position]?.links ?? [];

/** The members that a copy has in a relation, and the object itself has not. */
function onlyIn(copy: Stateful, object: Stateful, relation: RelationSchema): Stateful[] {
  const shown = new Map<string, Link[]>();
  for (const link of linksOf(object, relation)) addTo(shown, keyOf(link), link);
  return linksOf(copy, relation).flatMap((link) => (shown.get(keyOf(link))?.pop() ? [] : [link.target]));
}

/**
 * What dropped objects own that the actor may not read. It is deleted with them, so its remove hooks must fire. It is
 * read into instances of its own, which the actor's objects never lead to.
 */
export class HiddenParts {
  readonly #below = new Map<Stateful, Stateful[]>();

  constructor(private readonly operation: Operation) {}

  /** Those that have been read, owners first. */
  of(dropped: Iterable<Stateful>): Stateful[] {
    return this.#below.size === 0 ? [] : [...dropped].flatMap((each) => this.#below.get(each) ?? []);
  }

  /** Reads those that are missing, if any are. The dropped objects must have all that the actor may read. */
  read(dropped: readonly Stateful[]): Promise<void> | null {
    if (!this.operation.visibility) return null;
    const owners = dropped.filter(
      (each) => !this.#below.has(each) && stateOf(each).id !== null && this.#unseen(each).length > 0,
    );
    return owners.length > 0 ? this.#read(owners) : null;
  }

  #unseen(owner: Stateful): RelationSchema[] {
    return unseenByHooks(this.operation.connection, owner, ['beforeRemove', 'afterRemove', 'afterCommit']);
  }

  async #read(owners: readonly Stateful[]): Promise<void> {
    const reader = this.operation.with({ useCache: false, ignoreAccessChecks: true });
    for (const model of new Set(owners.map((each) => stateOf(each).model))) {
      const group = owners.filter((each) => stateOf(each).model === model);
      const ids = group.map((each) => stateOf(each).id!);
      const found = await readSelection(reader, idsQuery(model, ids), ownedBy(model), UNLIMITED);
      const copies = new Map(found.map((each) => [stateOf(each).id, each]));
      for (const owner of group) {
        const [copy, unseen] = [copies.get(stateOf(owner).id), this.#unseen(owner)];
        this.#below.set(owner, copy ? withOwned(unseen.flatMap((each) => onlyIn(copy, owner, each))) : []);
      }
    }
  }
}
