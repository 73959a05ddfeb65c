import type { WriteObserver } from '../session/extensions.js';
import { beginBulkCheck, bulkCheckOf } from './bulk-check.js';
import { type Check, type Demand, denial, prepareCheck } from './checks.js';
import { demandsOf, isGuarded } from './demands.js';
import { guardFor } from './guard.js';
import { allowsOutright } from './outright.js';
import type { Rights } from './rights.js';

/** The checks of one statement. Each has the demands whose object it did not find, once it has been sent. */
interface Checking {
  readonly first: Check;
  readonly second: Check;
  readonly later: readonly Demand[];
  /** The demands on the stored state, unless the write is one batch of several. */
  readonly guardable: readonly Demand[] | null;
  guarded?: boolean;
  missingBefore?: Promise<Demand[]>;
  missingAfter?: Promise<Demand[]>;
}

/**
 * Checks a write right before and right after its statement. The first check takes no lock: a push fails if the
 * aggregate has changed since it was read, which was before that check, and every other write holds the lock already.
 */
export function writeChecker(rights: Rights): WriteObserver {
  let checking: Checking;
  return {
    ignores: (operation, model, action, fields) => allowsOutright(operation, rights, model, action, fields),
    batches: (operation, model, ids, action, fields) =>
      beginBulkCheck(operation, rights, model, ids, [action, ...fields.filter(isGuarded)]),
    async before(operation, changes) {
      const { before, after } = demandsOf(changes, operation.connection.models);
      const bulk = bulkCheckOf(operation);
      const second = prepareCheck(operation, rights, after);
      const first = prepareCheck(operation, rights, bulk?.undecided(before) ?? before);
      checking = bulk
        ? { first, second: async () => [], later: after, guardable: null }
        : { first, second, later: [], guardable: before };
    },
    guard(operation, changes, node) {
      const guard = checking.guardable && guardFor(operation, rights, changes, checking.guardable, node);
      checking.guarded = guard !== null;
      return guard;
    },
    async ahead() {
      checking.missingBefore = checking.first();
      await checking.missingBefore;
    },
    async behind(_operation, _changes, idAfter) {
      checking.missingAfter = checking.second(idAfter);
      await checking.missingAfter;
    },
    async after(operation) {
      const { missingBefore, missingAfter, later, guarded } = checking;
      if (guarded && !missingBefore) return;
      if (!missingBefore || !missingAfter) throw new Error('A write was sent without its access checks.');
      // An object that was gone has made the statement fail with the right error, so this one was not checked.
      const [unchecked] = [...(await missingBefore), ...(await missingAfter)];
      if (unchecked) throw denial(unchecked);
      bulkCheckOf(operation)?.postpone(later);
    },
  };
}
