import { OutcomeUnknownError } from '../errors.js';
import type { Connection } from '../session/connection.js';
import type { Transaction } from '../session/transaction.js';
import type { OutcomeCheck, Verdict } from '../session/write-mark.js';
import type { Id, ObjectState } from '../state/state.js';
import { adopt } from './adopt.js';
import { restorable } from './restorations.js';
import type {} from './surroundings.js';
import type { Write } from './write.js';

/** By the state of a new or moved object, or by a stored aggregate. The latest comes first. */
const unconfirmedPushes = new WeakMap<object, UnconfirmedPush[]>();
let anyRaised = false;

/** Pushes whose outcome is unknown. The next push of any of their objects finds out first, and never repeats them. */
export class UnconfirmedPush {
  /** The outcome is known, or a later push has made it impossible that this one is applied. */
  settled = false;
  readonly #ids = new Map<ObjectState, Id>();
  readonly #earlier = new Set<UnconfirmedPush>();

  private constructor(
    private readonly connection: Connection,
    private readonly writes: readonly Write[],
    private readonly ask: (inquiry: OutcomeCheck) => Promise<Verdict>,
    private readonly restore: () => void,
  ) {
    for (const { outcomes, locks } of writes) {
      for (const aggregate of locks.keys()) this.#attach(aggregate);
      for (const { state, create, heldBy, id } of outcomes) {
        if (create || heldBy) this.#attach(state);
        if (create && !this.#ids.has(state)) this.#ids.set(state, id!);
      }
    }
  }

  /** `rollBack` puts the objects back as they were before these pushes. */
  static raise(
    connection: Connection,
    writes: readonly Write[],
    ask: UnconfirmedPush['ask'],
    rollBack: () => void,
  ): void {
    anyRaised = true;
    new UnconfirmedPush(connection, writes, ask, restorable(writes, rollBack));
  }

  /** Notes a push inside a transaction, for when the outcome of the commit is unknown. */
  static track(connection: Connection, transaction: Transaction, write: Write): void {
    if (transaction.pushed.push(write) > 1) return;
    const writes = transaction.pushed as Write[];
    transaction.onUnknownOutcome = (ask, rollBack) => UnconfirmedPush.raise(connection, writes, ask, rollBack);
  }

  /** An unconfirmed push of any of these states and aggregates, other than those that are `known`. */
  static about(subjects: Iterable<object>, known: readonly UnconfirmedPush[]): UnconfirmedPush | undefined {
    if (!anyRaised) return undefined;
    for (const subject of subjects) {
      const found = unconfirmedPushes.get(subject)?.find((each) => !each.settled && !known.includes(each));
      if (found) return found;
    }
    return undefined;
  }

  /** The id that a new object was given. With the same id again, its constraint lets only one of the two through. */
  idOf(state: ObjectState): Id | undefined {
    return this.settled ? undefined : this.#ids.get(state);
  }

  /** Finds out, and if the pushes were applied brings their objects up to date. */
  async resolve(inquiry: OutcomeCheck): Promise<void> {
    const verdict = await this.#verdict(inquiry);
    // No constraint keeps a keyless object from being created twice, and without its id it cannot be adopted.
    const keyless = [...this.#ids].filter(([{ model }]) => model.id.keyless);
    const isOpen =
      verdict === 'absent' ? keyless.length > 0 : verdict === 'applied' && keyless.some(([, id]) => id === null);
    if (isOpen && !this.settled) throw new OutcomeUnknownError();
    if (this.settled || verdict === 'pending' || verdict === 'absent') return;
    // A conflict would tell the caller to make the change again, and it may be there already.
    if (verdict === 'overwritten') throw new OutcomeUnknownError();
    this.settled = true;
    if (verdict === 'refused') return;
    for (const each of this.#earlier) each.settled = true;
    this.restore();
    for (const write of this.writes) adopt(write, this.connection, null);
    this.connection.committed('all');
  }

  /** For when a later push has failed: if these pushes may have got in its way, that failure must not be reported. */
  async ruleOut(inquiry: OutcomeCheck, cause: unknown): Promise<void> {
    const verdict = this.settled ? 'refused' : await this.#verdict(inquiry);
    if (verdict === 'applied' || verdict === 'overwritten') throw new OutcomeUnknownError({ cause });
  }

  /** The later push may go to another database, which knows nothing of these. */
  #verdict(inquiry: OutcomeCheck): Promise<Verdict> {
    const { connection } = this;
    const own = inquiry.connection === connection || connection.closed;
    return this.ask(own ? inquiry : { connection, deadline: inquiry.deadline });
  }

  #attach(subject: object): void {
    const others = (unconfirmedPushes.get(subject) ?? []).filter((each) => each !== this && !each.settled);
    for (const each of others) this.#earlier.add(each);
    unconfirmedPushes.set(subject, [this, ...others]);
  }
}
