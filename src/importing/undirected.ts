import type { RelationSchema } from '../../decorators/schema.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import type { Find } from './members.js';
import type { Row } from './row.js';

function textOf({ edgeType }: RelationSchema, from: Stateful, to: Stateful): string | null {
  const ids = [stateOf(from).id, stateOf(to).id];
  return ids.includes(null) ? null : JSON.stringify([edgeType, ...ids]);
}

/**
 * The edges that the rows of an import have given in undirected lists. A file often names such an edge at one end
 * only, and the row of the other end must not take it away.
 */
export class UndirectedEdges {
  readonly #given = new Set<string>();

  /** Notes the edges of a row, as far as both their ends are stored. */
  note(object: Stateful, { children }: Row, find: Find): void {
    for (const each of children) {
      if (each?.relation.direction !== 'both' || !each.relation.list) continue;
      for (const { row } of each.members) {
        const member = find(row.reference!);
        const text = member && member !== object && textOf(each.relation, object, member);
        if (text) this.#given.add(text);
      }
    }
  }

  /** Whether the row of `from` has named `to`. */
  has(relation: RelationSchema, from: Stateful, to: Stateful): boolean {
    return relation.direction === 'both' && this.#given.has(textOf(relation, from, to)!);
  }
}
