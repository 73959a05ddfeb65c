import type { TestDatabase } from './database.js';

/** How many nodes have each label, leaving out Holon's own. */
export async function census(t: TestDatabase): Promise<Record<string, number>> {
  const rows = await t.raw(
    "MATCH (n) UNWIND labels(n) AS label WITH label WHERE NOT label STARTS WITH '_Holon' RETURN label, count(*) AS n",
  );
  return Object.fromEntries(rows.map(({ label, n }) => [label, n]));
}

/** The first column of each row. */
export async function column<T = unknown>(t: TestDatabase, text: string, parameters = {}): Promise<T[]> {
  return (await t.raw(text, parameters)).map((row) => Object.values(row)[0]);
}

/** The statements that `work` sends, without id reservations. */
export async function sentBy(t: TestDatabase, work: () => PromiseLike<unknown>): Promise<string[]> {
  const from = t.statements.length;
  await work();
  return t.statements.slice(from).flatMap(({ text }) => (text.includes('MERGE (c:_HolonCounter') ? [] : [text]));
}
