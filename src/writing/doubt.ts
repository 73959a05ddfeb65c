import { isDeepStrictEqual } from 'node:util';
import { decodeValue } from '../../cypher/decode.js';
import type { Connection } from '../connection/connection.js';
import type { Inquiry, Verdict } from '../connection/witness.js';
import { copyValue } from '../entity/copy-value.js';
import type { Id, ObjectState } from '../entity/state.js';
import { fieldsOf } from '../entity/stateful.js';
import { OutcomeUnknownError } from '../errors.js';
import { adopt } from './adopt.js';
import type { Write } from './write.js';

/** By the state of a new or moved object, or by a stored aggregate. The latest comes first. */
const doubts = new WeakMap<object, Doubt[]>();
let anyRaised = false;

/**
 * A failed push takes back what its hooks changed and the copies that it placed. This gives the steps that put
 * them in again, except where the application has changed the field since.
 */
function restorations({ outcomes, slots }: Write): (() => (() => void) | null)[] {
  const properties = outcomes.flatMap(({ object, properties, stored }) =>
    properties.map((property) => {
      const [fields, { name, position }] = [fieldsOf(object), property];
      const [left, written] = [copyValue(fields[name]), decodeValue(property, stored?.[position])];
      const restore = (): void => {
        if (!isDeepStrictEqual(left, written)) fields[name] = written;
      };
      return () => (isDeepStrictEqual(copyValue(fields[name]), left) ? restore : null);
    }),
  );
  const relations = slots.map(({ slot }) => {
    const left = [slot.value].flat();
    const restore = (): void => {
      // With no value, a slot reads as what is stored.
      const held = [slot.value ?? []].flat();
      if (held.length !== slot.links!.length || slot.links!.some(({ target }, at) => target !== held[at]))
        slot.value = undefined;
    };
    return () => {
      const now = [slot.value].flat();
      return now.length === left.length && now.every((each, at) => each === left[at]) ? restore : null;
    };
  });
  return [...properties, ...relations];
}

/** Pushes whose outcome is unknown. The next push of any of their objects finds out first, and never repeats them. */
export class Doubt {
  /** The outcome is known, or a later push has made it impossible that this one is applied. */
  settled = false;
  readonly #ids = new Map<ObjectState, Id>();
  readonly #restorations: ReturnType<typeof restorations>;
  readonly #earlier = new Set<Doubt>();

  private constructor(
    private readonly connection: Connection,
    private readonly writes: readonly Write[],
    private readonly ask: (inquiry: Inquiry) => Promise<Verdict>,
  ) {
    this.#restorations = writes.flatMap(restorations);
    for (const { outcomes, locks } of writes) {
      for (const aggregate of locks.keys()) this.#attach(aggregate);
      for (const { state, create, home, id } of outcomes) {
        if (create || home) this.#attach(state);
        if (create && !this.#ids.has(state)) this.#ids.set(state, id!);
      }
    }
  }

  /** Call it once the objects are as they were before these pushes. */
  static raise(connection: Connection, writes: readonly Write[], ask: Doubt['ask']): void {
    anyRaised = true;
    new Doubt(connection, writes, ask);
  }

  /** An open doubt about any of these states and aggregates, other than those that are `known`. */
  static about(subjects: Iterable<object>, known: readonly Doubt[]): Doubt | undefined {
    if (!anyRaised) return undefined;
    for (const subject of subjects) {
      const found = doubts.get(subject)?.find((each) => !each.settled && !known.includes(each));
      if (found) return found;
    }
    return undefined;
  }

  /** The id that a new object was given. With the same id again, its constraint lets only one of the two through. */
  idOf(state: ObjectState): Id | undefined {
    return this.settled ? undefined : this.#ids.get(state);
  }

  /** Finds out, and if the pushes were applied brings their objects up to date. */
  async resolve(inquiry: Inquiry): Promise<void> {
    const verdict = await this.#verdict(inquiry);
    if (this.settled || verdict === 'pending' || verdict === 'absent') return;
    // A conflict would tell the caller to make the change again, and it may be there already.
    if (verdict === 'overwritten') throw new OutcomeUnknownError();
    this.settled = true;
    if (verdict === 'refused') return;
    for (const each of this.#earlier) each.settled = true;
    const restores = this.#restorations.map((each) => each());
    for (const write of this.writes) adopt(write, this.connection, null);
    for (const restore of restores) restore?.();
    this.connection.committed('all');
  }

  /** For when a later push has failed: if these pushes may have got in its way, that failure must not be reported. */
  async ruleOut(inquiry: Inquiry, cause: unknown): Promise<void> {
    const verdict = this.settled ? 'refused' : await this.#verdict(inquiry);
    if (verdict === 'applied' || verdict === 'overwritten') throw new OutcomeUnknownError({ cause });
  }

  /** The later push may go to another database, which knows nothing of these. */
  #verdict(inquiry: Inquiry): Promise<Verdict> {
    const { connection } = this;
    const own = inquiry.connection === connection || connection.closed;
    return this.ask(own ? inquiry : { connection, deadline: inquiry.deadline });
  }

  #attach(subject: object): void {
    const others = (doubts.get(subject) ?? []).filter((each) => each !== this && !each.settled);
    for (const each of others) this.#earlier.add(each);
    doubts.set(subject, [this, ...others]);
  }
}
