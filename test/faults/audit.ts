import type { TestDatabase } from '../support/database.js';
import { COINS_EACH, type Report, type World } from './writes.js';

const STATE = `
RETURN COLLECT { MATCH (n:Journal) UNWIND n.tokens AS token RETURN token }
    + COLLECT { MATCH (n:Item|Memo) RETURN n.token } AS tokens,
  COLLECT { MATCH (n:Account) RETURN [n.id, n.visits, n.balance] } AS accounts,
  COLLECT { MATCH (n:Tag) RETURN [n.name, n._version] } AS tags,
  COLLECT { MATCH (n:Journal|Coin|Memo|Part) WHERE COUNT { (n)<--() } <> 1 RETURN labels(n)[0] } AS misowned,
  COUNT { MATCH (n:Account|Item) WHERE COUNT { (n)-[:JOURNAL|PART]->() } <> 1 } AS incomplete,
  COLLECT { MATCH (n) WHERE n.id IS NOT NULL RETURN labels(n)[0] + n.id } AS ids,
  COUNT { (:Coin) } AS coins`;

interface State {
  tokens: string[];
  accounts: [id: number, visits: number, balance: number][];
  tags: [name: string, version: number][];
  misowned: string[];
  incomplete: number;
  ids: string[];
  coins: number;
}

/** The fewest and the most times that these writes may have been applied. */
function bounds(reports: readonly Report[]): [least: number, most: number] {
  return [reports.filter(({ told }) => told === 'done').length, reports.filter(({ told }) => told !== 'failed').length];
}

/** Compares the stored graph with all that the callers were told, and lists every disagreement. */
export async function audit(raw: TestDatabase['raw'], world: World, reports: readonly Report[]): Promise<string[]> {
  const [{ tokens, accounts, tags, misowned, incomplete, ids, coins }] = await raw<State>(STATE);
  const faults: string[] = [];
  const check = (what: string, found: number, [least, most]: readonly number[]): void => {
    if (found < least || found > most) faults.push(`${what}: ${found}, not ${least} to ${most}`);
  };
  const stored = new Map<string, number>();
  for (const token of tokens) stored.set(token, (stored.get(token) ?? 0) + 1);
  const removals = new Map(reports.filter(({ kind }) => kind === 'remove').map((each) => [each.token, each]));
  for (const report of reports) {
    const { kind, token, told } = report;
    if (kind === 'increment' || kind === 'upsert' || (kind === 'create' && removals.has(token))) continue;
    const count = stored.get(token) ?? 0;
    check(`${kind} ${token}, told ${told}, applied`, kind === 'remove' ? 1 - count : count, bounds([report]));
  }
  for (const [at, id] of world.accounts.entries()) {
    const of = (kind: string): Report[] => reports.filter((each) => each.kind === kind && each.at === at);
    check(`visits of account ${id}`, accounts.find((each) => each[0] === id)![1], bounds(of('increment')));
    const named = tags.filter(([name]) => name === `tag ${at}`);
    check(`nodes of tag ${at}`, named.length, [0, 1]);
    check(`writes of tag ${at}`, named[0]?.[1] ?? 0, bounds(of('upsert')));
  }
  const balance = accounts.reduce((sum, each) => sum + each[2], 0);
  check('sum of the balances', balance, [0, 0]);
  check('coins', coins, Array(2).fill(accounts.length * COINS_EACH));
  check(`orphans and twice-owned nodes (${[...new Set(misowned)]})`, misowned.length, [0, 0]);
  check('owners without exactly one single child', incomplete, [0, 0]);
  check('repeated ids', ids.length - new Set(ids).size, [0, 0]);
  return faults;
}

/** One line of figures. */
export function summary(reports: readonly Report[]): string {
  const count = (told: string): number => reports.filter((each) => each.told === told).length;
  const conflicts = reports.reduce((sum, each) => sum + each.conflicts, 0);
  const outcomes = `${count('done')} acknowledged, ${count('failed')} failed, ${count('unknown')} unknown`;
  return `${reports.length} writes: ${outcomes}; ${conflicts} conflicts tried again`;
}
