/** The rows of one statement. They travel as one map, because Neo4j plans again for each size of a list parameter. */
export class Sections {
  readonly rows: Record<string, unknown> = {};
  readonly #counts = new Map<string, number>();

  /** Returns the expression for these rows, as in `$rows.create0`. */
  add(stem: string, rows: unknown): string {
    const count = this.#counts.get(stem) ?? 0;
    this.#counts.set(stem, count + 1);
    this.rows[`${stem}${count}`] = rows;
    return `$rows.${stem}${count}`;
  }
}

/** Groups items, with the groups in order of their names, so that the text does not depend on the items' order. */
export function grouped<T, K>(items: readonly T[], keyOf: (item: T) => K, nameOf: (key: K) => string): [K, T[]][] {
  if (items.length === 0) return [];
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  if (groups.size < 2) return [...groups];
  return [...groups].sort(([a], [b]) => (nameOf(a) < nameOf(b) ? -1 : 1));
}

export const labelOf = ({ label }: { label: string }): string => label;

export const fieldOf = ({ model, name }: { model: { label: string }; name: string }): string =>
  `${model.label}.${name}`;
