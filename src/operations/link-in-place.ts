import { decodeNumber } from '../../cypher/decode.js';
import { touching } from '../../cypher/operations/changes.js';
import {
  type Appending,
  inquireLink,
  inquireUnlink,
  type ListStatement,
  linkStatement,
  type StoredList,
  unlinkStatement,
} from '../../cypher/operations/link.js';
import { type Attempt, rootKinds } from '../../cypher/operations/marks.js';
import type { Scope } from '../../cypher/query/scope.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { HookName } from '../../decorators/options.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { isOfSubclass } from '../hooks/call-hooks.js';
import { hasHooks } from '../hooks/fire.js';
import { fillProperties } from '../reading/links.js';
import { startingAt } from '../reading/load.js';
import type { Touched } from '../session/extensions.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { aggregateOf, withOwned } from '../state/aggregates.js';
import { NO_LINKS, newSlot } from '../state/slots.js';
import type { Id, Link } from '../state/state.js';
import { createStored, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import type { ChangeSet } from '../writing/change-set.js';
import { noteDeletion } from '../writing/deleted.js';
import { pushIn } from '../writing/push.js';
import type { Deliver } from '../writing/send.js';
import { Walk } from '../writing/walk.js';
import { watchersOfPush } from '../writing/watchers.js';
import { keepWhole } from '../writing/whole.js';
import type { Assignment } from './assignment.js';
import { type Written, whenWritten } from './catch-up.js';
import { writtenObjects } from './change-in-place.js';
import { type InPlaceWrite, writeInPlace } from './in-place.js';
import { addMembers, heldAmong, idOf, type List, showLinked, showUnlinked, type Target } from './link-list.js';
import { fateOnObject } from './lost-answer.js';
import { needsLoading, runsHooks, stampsOf } from './needs-loading.js';

const RETRIEVE: readonly HookName[] = ['beforeRetrieve', 'afterRetrieve'];
/** Ends a push that has written nothing, so that the call can lock and read first. */
const DECLINED = Symbol('declined');

/** What a statement has returned. */
interface Answer extends Written {
  readonly outcome: unknown;
  readonly members: readonly Stateful[];
}

type Compile = (scope: Scope, attempt: Attempt) => ListStatement;
type Extra = [root: [token: unknown, version: unknown], times: [string, unknown][], outcome: unknown];

/** The extras are the last column of the first record. */
const extraIn = ([[columns]]: Rows): Extra => (columns as Extra[][]).at(-1)![0];

/** The list as a statement knows it, or `null` if a hook, validator, rule or webhook must see what is stored. */
function storedList(operation: Operation, { object, relation }: List): StoredList | null {
  const { model, id } = stateOf(object);
  const { connection } = operation;
  const root = aggregateOf(object);
  if (id === null || !root || needsLoading(operation, model, 'update', [relation])) return null;
  if (!rootKinds(model, connection.models).includes(root.kind as ModelSchema)) return null;
  if (startingAt(operation, model).visibility) return null;
  if (familyOf(relation.target).some((each) => hasHooks(each, RETRIEVE, connection.listeners))) return null;
  const { kind, version } = root;
  return { model, id, relation, root: { kind, id: root.id, version }, change: touching(model, stampsOf(model)) };
}

function send(
  outer: Operation,
  { model, root }: StoredList,
  touched: Touched | undefined,
  write: Compile,
  inquire: Compile,
): Promise<Answer | null> {
  let [layout, sent]: [ListStatement['layout'], unknown] = [null, null];
  const request: InPlaceWrite = {
    model,
    touched,
    statement(attempt) {
      const compiled = write(outer.scope(), attempt);
      [layout, sent] = [compiled.layout, attempt.token];
      return compiled;
    },
    rootIn: (rows) => extraIn(rows)[0],
    inquiry: (attempt) => inquire(outer.scope(), attempt),
    fateIn: (rows, attempt) => fateOnObject(rows, extraIn(rows)[0], attempt, root.version),
  };
  return writeInPlace(outer, request, async (operation, rows) => {
    const [[token, version], times, outcome] = extraIn(rows);
    const members = layout ? await writtenObjects(operation, layout, rows) : [];
    const written = token === sent ? (decodeNumber(version) as number) : null;
    return { version: written, values: new Map(times), outcome, members };
  });
}

/** An object that stands for a stored one in a push, and of which nothing but its id is known. */
function standIn(model: ModelSchema, id: Id): Stateful {
  const object = createStored(model);
  fillProperties(object, new Array(model.properties.length).fill(null));
  stateOf(object).id = fieldsOf(object).id = id;
  return object;
}

/** A stand-in for the list's object. Validation passes over the fields that are withheld. */
function ownerOf({ model, id, relation }: StoredList, held: Stateful): Stateful {
  const owner = standIn(model, id);
  const state = stateOf(owner);
  state.aggregate = { ...aggregateOf(held)!, root: null, pendingPush: null };
  state.withheld = new Set([...model.fields.keys()].filter((name) => name !== relation.name));
  state.slots[relation.position] = { ...newSlot(NO_LINKS), nextPosition: 0 };
  return owner;
}

/** Whether a push changes nothing stored but the list of its first object. */
function onlyAppends({ all, changed, copies, gone }: Walk): boolean {
  const isNew = changed.every((visit) => visit === all[0] || visit.state.status === 'new');
  return isNew && copies.length + gone.length === 0 && !all.some(({ moved }) => moved);
}

/** Hooks of new members count on running under the lock. */
function isWatched(operation: Operation, walk: Walk): boolean {
  const hasHook = walk.changed.some(
    ({ object, state, create }) =>
      create && (runsHooks(operation, state.model, 'create') || isOfSubclass(object, state.model)),
  );
  return hasHook || watchersOfPush(operation, walk).observers.length > 0;
}

function appendingOf(
  changeSet: ChangeSet,
  owner: Stateful,
  members: readonly Stateful[],
  returned: readonly Id[],
): Appending {
  const { plan, outcomes } = changeSet;
  const node = changeSet.nodeOf(owner);
  const newIds = new Map(outcomes.map(({ object, id }) => [object, id]));
  const stored = plan.stored.filter((each) => !each.lock && each !== node);
  return {
    edges: plan.edges.filter((edge) => edge.owner === node),
    plan: { ...plan, stored, edges: plan.edges.filter((edge) => edge.owner !== node) },
    ids: members.map((member) => stateOf(member).id ?? newIds.get(member)!),
    returned,
  };
}

/**
 * Appends in one statement, and returns whether it could. What is new is pushed as the members of a stand-in for the
 * list's object, so it is validated and numbered as in any push.
 */
export async function linkInPlace(
  outer: Operation,
  list: List,
  targets: readonly Target[],
  edge: Assignment,
): Promise<boolean> {
  const { object, relation } = list;
  const isNew = (each: Target): each is Stateful => typeof each === 'object' && stateOf(each).status === 'new';
  if (targets.some((each) => !isNew(each) && (relation.owned || idOf(each) === null))) return false;
  // A getter or a setter of the application must not meet the empty values of a stand-in.
  const { properties, class: type } = relation.target;
  if (!targets.every(isNew) && properties.some(({ name }) => name in type.prototype)) return false;
  const stored = storedList(outer, list);
  if (!stored) return false;
  const owner = ownerOf(stored, object);
  const members = targets.map((each) => (isNew(each) ? each : standIn(relation.target, idOf(each)!)));
  const slot = addMembers(owner, relation, members, edge);
  const walk = new Walk([owner]);
  if (!onlyAppends(walk) || isWatched(outer, walk)) return false;
  const held = stateOf(object).slots[relation.position];
  const isLoaded = held?.links !== undefined || held?.value !== undefined;
  const returned = isLoaded ? [...new Set(targets.filter((each) => typeof each !== 'object'))] : [];

  const write = async (): Promise<Answer | null> => {
    let answer: Answer | null = null;
    // The transaction that a push opens for `timestamps()` has sent nothing, so the statement can go by itself.
    const deliver: Deliver = async (_, changeSet, writeMark) => {
      if (!onlyAppends(changeSet.walk)) throw DECLINED;
      const appending = appendingOf(changeSet, owner, members, returned);
      answer = await send(
        outer,
        stored,
        changeSet.touched,
        (scope, attempt) => {
          // If the outcome stays unknown, the next push of a new member asks for this token.
          Object.assign(writeMark, { token: attempt.token });
          return linkStatement(scope, stored, appending, attempt);
        },
        (scope, attempt) => inquireLink(scope, stored, appending, attempt),
      );
      if (!answer) throw DECLINED;
      return null;
    };
    await pushIn(outer, [owner], deliver).catch((error: unknown) => {
      if (error !== DECLINED) throw error;
    });
    return answer;
  };
  return whenWritten(outer, object, write, (undo, answer) => {
    const start = decodeNumber((answer.outcome as unknown[])[0]) as number;
    const read = new Map(answer.members.map((member) => [stateOf(member).id, member]));
    const added = slot.links!.flatMap((link, at): Link[] => {
      const given = targets[at];
      const target = typeof given === 'object' ? given : read.get(given);
      return target ? [{ ...link, target, position: start + at }] : [];
    });
    showLinked(undo, list, added, start + targets.length);
  });
}

/** Takes members out in one statement, and returns whether it could. */
export async function unlinkInPlace(
  outer: Operation,
  list: List,
  targets: readonly Target[],
  ids: readonly Id[],
): Promise<boolean> {
  const { object, relation } = list;
  const { owned, target } = relation;
  const stored = storedList(outer, list);
  if (!stored || (owned && needsLoading(outer, target, 'remove'))) return false;
  const held = owned ? heldAmong(list, targets, new Set(ids)) : [];
  if (held.length > 0) await keepWhole(outer, held);
  const write = (): Promise<Answer | null> =>
    send(
      outer,
      stored,
      owned ? 'all' : undefined,
      (scope, attempt) => unlinkStatement(scope, stored, ids, held.length > 0, attempt),
      (scope, attempt) => inquireUnlink(scope, stored, attempt),
    );
  return whenWritten(outer, object, write, (undo, { outcome }) => {
    const [found, report] = (outcome ?? []) as [unknown[]?, unknown?];
    // After a lost answer, an object that is in memory and is stored somewhere else must not count as deleted.
    const isElsewhere = (each: Stateful): boolean => owned && !found && !isMemberOf(list, each);
    const lost = new Set(found ? (found.map(decodeNumber) as Id[]) : ids);
    const gone = heldAmong(list, targets, lost).filter((each) => !isElsewhere(each));
    showUnlinked(undo, list, gone, owned ? noteDeletion([[null, report]], withOwned(gone)) : undefined);
  });
}

/** Whether an owned object was in this list when it was read, as far as memory tells. */
function isMemberOf({ object, relation }: List, member: Stateful): boolean {
  const { heldBy } = stateOf(member);
  if (heldBy) return heldBy.relation === relation && stateOf(heldBy.owner).id === stateOf(object).id;
  const [ours, theirs] = [aggregateOf(object), aggregateOf(member)];
  return ours?.kind === theirs?.kind && ours?.id === theirs?.id;
}
