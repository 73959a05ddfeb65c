import { ConflictError, type Database, HolonError, link, OutcomeUnknownError } from 'holon-ogm';
import { Account, Coin, Item, Memo, newItem, Tag, Ticket } from './models.js';

/** The stored objects that the writes fight over. */
export interface World {
  readonly accounts: readonly number[];
  readonly tickets: readonly number[];
}

export const COINS_EACH = 3;

export async function seedWorld(size: number): Promise<World> {
  const accounts = Array.from({ length: size }, () => {
    const coins = Array.from({ length: COINS_EACH }, () => new Coin());
    const account = Object.assign(new Account(), { balance: 0, visits: 0, coins });
    account.journal.tokens = [];
    return account;
  });
  const tickets = Array.from({ length: size }, () => new Ticket());
  await Account.pushAll(accounts);
  await Ticket.pushAll(tickets);
  return { accounts: accounts.map(({ id }) => id), tickets: tickets.map(({ id }) => id) };
}

/** One write. Its token is stored wherever it is applied, so that the graph shows how often that was. */
export interface Job {
  readonly db: Database;
  readonly world: World;
  readonly token: string;
  /** Two different places in the world's lists. */
  readonly at: number;
  readonly other: number;
  /** For a remove: the item that has the token. */
  readonly itemId?: number | undefined;
}

const account = ({ world }: Job, at: number): Promise<Account> =>
  Account.findOneOrFail({ where: { id: world.accounts[at] } });

export const WRITES = {
  async push(job: Job) {
    const found = await account(job, job.at);
    found.journal.tokens.push(job.token);
    await found.push();
  },
  create: async ({ token }: Job) => (await newItem(token).push()).id,
  async remove({ itemId }: Job) {
    if (!(await Item.removeById(itemId!))) throw new Error(`Item ${itemId} was said not to be there.`);
  },
  async hooked({ world, at, token }: Job) {
    const ticket = await Ticket.findOneOrFail({ where: { id: world.tickets[at] } });
    await Object.assign(ticket, { last: token }).push();
  },
  transaction: (job: Job) =>
    job.db.transaction(async () => {
      const [from, to] = [await account(job, job.at), await account(job, job.other)];
      from.balance--;
      await from.push();
      await newItem(job.token).push();
      to.balance++;
      await to.push();
    }),
  async move(job: Job) {
    const [from, to] = [await account(job, job.at), await account(job, job.other)];
    to.coins.push(...from.coins.splice(0, 1));
    to.journal.tokens.push(job.token);
    await Account.pushAll([from, to]);
  },
  async link(job: Job) {
    await link(await account(job, job.at), 'memos', Object.assign(new Memo(), { token: job.token }));
  },
  async increment({ world, at }: Job) {
    await Account.increment(world.accounts[at], { visits: 1 });
  },
  async upsert({ at, token }: Job) {
    await Tag.upsert({ where: { name: `tag ${at}` }, create: { last: token }, update: { last: token } });
  },
};

export type Kind = keyof typeof WRITES;
export const KINDS = Object.keys(WRITES) as Kind[];

/** What the caller of one write was told. */
export interface Report {
  readonly kind: Kind;
  readonly token: string;
  readonly at: number;
  readonly told: 'done' | 'failed' | 'unknown';
  /** Of the error. */
  readonly code?: string;
  readonly conflicts: number;
  readonly itemId?: number;
}

/** Makes a write as an application would: again after a conflict, which promises that nothing was written. */
export async function attempt(kind: Kind, job: Job): Promise<Report> {
  const { token, at } = job;
  for (let conflicts = 0; ; conflicts++) {
    try {
      const itemId = (await WRITES[kind](job)) as number | undefined;
      return { kind, token, at, told: 'done', conflicts, itemId };
    } catch (error) {
      if (error instanceof ConflictError) continue;
      if (!(error instanceof HolonError)) throw error;
      const told = error instanceof OutcomeUnknownError ? 'unknown' : 'failed';
      const code = 'neo4jCode' in error ? `${error.neo4jCode}: ${error.message}` : error.code;
      return { kind, token, at, told, code, conflicts };
    }
  }
}
