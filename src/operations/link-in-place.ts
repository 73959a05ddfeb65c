import { decodeNumber } from '../../cypher/decode.js';
import { encodeId } from '../../cypher/encode.js';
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
import { isNewNode } from '../../cypher/write/plan.js';
import { familyOf, locksMembers } from '../../decorators/hierarchy.js';
import type { HookName } from '../../decorators/options.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { UniqueError, ValidationError } from '../errors.js';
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
import { type Written, whenWritten } from './catch-up.js';
import { writtenObjects } from './change-in-place.js';
import { type InPlaceWrite, writeInPlace } from './in-place.js';
import { storedIds } from './link-copies.js';
import { addMembers, heldAmong, idOf, isNew, type Linking, type List, linksOnce } from './link-list.js';
import { forgetCopy, showLinked, showUnlinked } from './link-show.js';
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

/**
 * The list as a statement knows it, or `null` if the call needs more than one statement: it has several parents, or a
 * hook, validator, rule or webhook must see what is stored, or a keyless object must be compared with it.
 */
function storedList(operation: Operation, linking: Linking): (StoredList & List) | null {
  const { relation, parents } = linking;
  const [object] = parents;
  if (parents.length > 1 || typeof object !== 'object' || !relation.list) return null;
  const { model, id, status } = stateOf(object);
  const { connection } = operation;
  const root = aggregateOf(object);
  if (id === null || status !== 'stored' || !root) return null;
  if ([model, root.kind, relation.target].some((each) => each.id.keyless)) return null;
  if (needsLoading(operation, model, 'update', [relation])) return null;
  if (!rootKinds(model, connection.models).includes(root.kind as ModelSchema)) return null;
  if (startingAt(operation, model).visibility) return null;
  if (familyOf(relation.target).some((each) => hasHooks(each, RETRIEVE, connection.listeners))) return null;
  const { kind, version } = root;
  const [once, change] = [linksOnce(linking), touching(model, stampsOf(model))];
  return { object, model, id, relation, once, root: { kind, id: root.id, version }, change };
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
  fillProperties(
    object,
    model.properties.map(({ key }) => (key ? encodeId(id) : null)),
  );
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

/** Whether a push changes nothing stored but the list of `owner`. */
function onlyAppends({ all, changed, copies, gone }: Walk, owner: Stateful): boolean {
  const areNew = changed.every(({ object }) => object === owner || isNew(object));
  return areNew && copies.length + gone.length === 0 && !all.some(({ moved }) => moved);
}

/** Hooks of new members count on running under the lock. */
function isWatched(operation: Operation, walk: Walk): boolean {
  const hasHook = walk.changed.some(
    ({ object, state, create }) =>
      create && (runsHooks(operation, state.model, 'create') || isOfSubclass(object, state.model)),
  );
  return hasHook || watchersOfPush(operation, walk).observers.length > 0;
}

/** What a change set adds, or `null` if it needs a check or an answer that only the statement of a push has. */
function appendingOf(
  changeSet: ChangeSet,
  owner: Stateful,
  members: readonly Stateful[],
): Omit<Appending, 'returned'> | null {
  const { plan, outcomes, locks, walk } = changeSet;
  if (!onlyAppends(walk, owner)) return null;
  const [node, roots] = [changeSet.nodeOf(owner), [...locks.values()]];
  const stored = plan.stored.filter((each) => each !== node && !roots.includes(each));
  const edges = plan.edges.filter((edge) => edge.owner !== node);
  if (changeSet.awaitsIds || stored.some(({ labels }) => labels)) return null;
  if (edges.some(({ relation, target }) => locksMembers(relation) && !isNewNode(target))) return null;
  const newIds = new Map(outcomes.map(({ object, id }) => [object, id]));
  return {
    edges: plan.edges.filter((edge) => edge.owner === node),
    plan: { ...plan, stored, edges },
    ids: members.map((member) => stateOf(member).id ?? newIds.get(member)!),
  };
}

/** Whether a stand-in can take the place of each stored member. */
function canStandIn({ relation, members }: Linking): boolean {
  if (members.every(isNew)) return true;
  if (relation.owned || members.some((each) => !isNew(each) && idOf(each) === null)) return false;
  // A getter or a setter of the application must not meet the empty values of a stand-in.
  const { properties, class: type } = relation.target;
  return !properties.some(({ name, lazy }) => !lazy && name in type.prototype);
}

/**
 * Appends in one statement, and returns whether it could. What is new is pushed as the members of a stand-in for the
 * list's object, so it is validated and numbered as in any push.
 */
export async function linkInPlace(outer: Operation, linking: Linking): Promise<boolean> {
  const { relation, members: targets } = linking;
  // The statement looks for a second parent at one end only.
  if (!canStandIn(linking) || (relation.exclusive && relation.direction === 'both')) return false;
  const list = storedList(outer, linking);
  if (!list) return false;
  const { object, once } = list;
  const owner = ownerOf(list, object);
  const members = targets.map((each) => (isNew(each) ? each : standIn(relation.target, idOf(each)!)));
  const created = members.filter(isNew);
  const slot = addMembers(null, owner, linking, members);
  const walk = new Walk([owner]);
  if (!onlyAppends(walk, owner) || isWatched(outer, walk)) return false;
  const held = stateOf(object).slots[relation.position];
  const isLoaded = held?.links !== undefined || held?.value !== undefined;
  const returned = isLoaded ? [...new Set(targets.filter((each) => typeof each !== 'object'))] : [];

  const write = async (): Promise<Answer | null> => {
    let answer: Answer | null = null;
    // The transaction that a push opens for `timestamps()` has sent nothing, so the statement can go by itself.
    const deliver: Deliver = async (_, changeSet, writeMark) => {
      const added = appendingOf(changeSet, owner, members);
      if (!added) throw DECLINED;
      const appending = { ...added, returned };
      answer = await send(
        outer,
        list,
        changeSet.touched,
        (scope, attempt) => {
          // If the outcome stays unknown, the next push of a new member asks for this token.
          Object.assign(writeMark, { token: attempt.token });
          return linkStatement(scope, list, appending, attempt);
        },
        (scope, attempt) => inquireLink(scope, list, appending, attempt),
      );
      if (!answer) throw DECLINED;
      return null;
    };
    await pushIn(outer, [owner], deliver).catch((error: unknown) => {
      // An edge that is there already may have what the given properties lack.
      const mayBeValid = once && relation.edge && error instanceof ValidationError && !(error instanceof UniqueError);
      if (error !== DECLINED && !mayBeValid) throw error;
    });
    return answer;
  };
  return whenWritten(outer, object, write, (undo, answer) => {
    const [start, ...present] = (answer.outcome as unknown[]).map(decodeNumber) as (number | null)[];
    const read = new Map(answer.members.map((member) => [stateOf(member).id, member]));
    const links = slot.links!.flatMap(({ edge }, at): Link[] => {
      const given = targets[at];
      const target = typeof given === 'object' ? given : read.get(given);
      const position = relation.ordered && present[at] !== -1 ? (present[at] ?? start! + at) : null;
      return target ? [{ target, position, edge }] : [];
    });
    if (created.length > 0) forgetCopy(undo, owner, relation, created);
    showLinked(undo, list, links, once);
  });
}

/** Takes members out in one statement, and returns whether it could. */
export async function unlinkInPlace(outer: Operation, linking: Linking): Promise<boolean> {
  const { members: targets, edge } = linking;
  const { owned, target } = linking.relation;
  const list = edge.length === 0 && storedList(outer, linking);
  if (!list || (owned && needsLoading(outer, target, 'remove'))) return false;
  const ids = storedIds(targets);
  const held = owned ? heldAmong(list, targets, new Set(ids)) : [];
  if (held.length > 0) await keepWhole(outer, held);
  const write = (): Promise<Answer | null> =>
    send(
      outer,
      list,
      owned ? 'all' : undefined,
      (scope, attempt) => unlinkStatement(scope, list, ids, held.length > 0, attempt),
      (scope, attempt) => inquireUnlink(scope, list, attempt),
    );
  return whenWritten(outer, list.object, write, (undo, { outcome }) => {
    const [found, report] = (outcome ?? []) as [unknown[]?, unknown?];
    // After a lost answer, an object that is in memory and is stored somewhere else must not count as deleted.
    const isElsewhere = (each: Stateful): boolean => owned && !found && !isMemberOf(list, each);
    // The other end of an undirected edge may have deleted it first.
    const lost = new Set(found && list.relation.direction !== 'both' ? (found.map(decodeNumber) as Id[]) : ids);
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
