import type { Guard, WriteObserver } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import { beginBulkCheck, bulkCheckOf } from './bulk-check.js';
import { type Check, type Demand, notChecked, prepareCheck } from './checks.js';
import { type Demands, demandsOf, isGuarded } from './demands.js';
import { guardFor, onlySets } from './guard.js';
import { allowsOutright } from './outright.js';
import type { Rights } from './rights.js';

/** The checks of one statement. Each has the demands whose object it did not find, once it has been sent. */
interface Checking {
  readonly first: Check;
  readonly second: Check;
  readonly later: readonly Demand[];
  missingBefore?: Promise<Demand[]>;
  missingAfter?: Promise<Demand[]>;
}

/** Throws for a demand that nothing could meet. */
function checkingOf(operation: Operation, rights: Rights, { before, after }: Demands): Checking {
  const bulk = bulkCheckOf(operation);
  const second = prepareCheck(operation, rights, after);
  const first = prepareCheck(operation, rights, bulk?.undecided(before) ?? before);
  return bulk ? { first, second: async () => [], later: after } : { first, second, later: [] };
}

/**
 * Checks a write right before and right after its statement. The first check takes no lock: a push fails if the
 * aggregate has changed since it was read, which was before that check, and every other write holds the lock already.
 */
export function writeChecker(rights: Rights): WriteObserver {
  let demands: Demands;
  /** It is not prepared where a guard may make it needless. */
  let checking: Checking | undefined;
  let guard: Guard | null;
  return {
    ignores: (operation, model, action, fields) => allowsOutright(operation, rights, model, action, fields),
    batches: (operation, model, ids, action, fields) =>
      beginBulkCheck(operation, rights, model, ids, [action, ...fields.filter(isGuarded)]),
    async before(operation, changes) {
      demands = demandsOf(changes, operation.connection.models);
      guard = null;
      checking = onlySets(changes) && !bulkCheckOf(operation) ? undefined : checkingOf(operation, rights, demands);
    },
    guard(operation, changes, node) {
      if (checking) return null;
      guard = guardFor(operation, rights, onlySets(changes)!, demands.before, node);
      if (!guard) checking = checkingOf(operation, rights, demands);
      return guard;
    },
    async ahead(operation) {
      checking ??= checkingOf(operation, rights, demands);
      checking.missingBefore = checking.first();
      await checking.missingBefore;
    },
    async behind(_operation, _changes, idAfter) {
      // With none, `ahead` has refused the write.
      if (!checking) return;
      checking.missingAfter = checking.second(idAfter);
      await checking.missingAfter;
    },
    async after(operation) {
      if (guard && !checking) return;
      const { missingBefore, missingAfter, later = [] } = checking ?? {};
      if (!missingBefore || !missingAfter) throw new Error('A write was sent without its access checks.');
      // An object that was gone has made the statement fail with the right error, so this one was not checked.
      const [unchecked] = [...(await missingBefore), ...(await missingAfter)];
      if (unchecked) throw notChecked(unchecked);
      bulkCheckOf(operation)?.postpone(later);
    },
  };
}
