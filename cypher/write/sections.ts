import type { NodeKind } from '../../decorators/schema.js';
import type { StoredNode } from './plan.js';

/** The rows of one statement. They travel as one map, because Neo4j plans again for each size of a list parameter. */
export class Sections {
  #count = 0;

  constructor(readonly rows: Record<string, unknown> = {}) {}

  /** Returns the expression for these rows, as in `$rows.create0`. */
  add(stem: string, rows: unknown): string {
    const name = `${stem}${this.#count++}`;
    this.rows[name] = rows;
    return `$rows.${name}`;
  }
}

/** Groups items, with the groups in order of their names, so that the text does not depend on the items' order. */
export function grouped<T, K>(items: readonly T[], keyOf: (item: T) => K, nameOf: (key: K) => string): [K, T[]][] {
  // The keys are parts of the schema, so they are few, and a list serves better than a map.
  const groups: [K, T[]][] = [];
  for (const item of items) {
    const key = keyOf(item);
    let at = 0;
    while (at < groups.length && groups[at][0] !== key) at++;
    if (at < groups.length) groups[at][1].push(item);
    else {
      for (; at > 0 && nameOf(key) < nameOf(groups[at - 1][0]); at--) groups[at] = groups[at - 1];
      groups[at] = [key, [item]];
    }
  }
  return groups;
}

export const kindOf = ({ kind }: StoredNode): NodeKind => kind;

export const labelOf = ({ label }: { label: string }): string => label;

export const fieldOf = ({ model, name }: { model: { label: string }; name: string }): string =>
  `${model.label}.${name}`;
