import { idQuery } from '../../cypher/query/build.js';
import { shown as quoted } from '../../cypher/query/path.js';
import { buildSelection } from '../../cypher/read/include.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { ModelSchema, RelationSchema } from '../../decorators/schema.js';
import { checkUpdate } from '../access/check-update.js';
import { UsageError } from '../errors.js';
import { applyAssignment } from '../operations/assignment.js';
import { link as append, unlink as takeOut } from '../operations/link.js';
import { exists } from '../queries/finders.js';
import { findObjects } from '../reading/find.js';
import type { Operation } from '../session/operation.js';
import { versionOf } from '../state/inspect.js';
import { createObject, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { lockedObject } from '../writing/locked.js';
import { pushIn } from '../writing/push.js';
import type { StoredObject } from './api.js';
import { checkVersion, type Ownership } from './classless.js';
import { assignmentFor } from './properties.js';
import { shown, toShow, uncached } from './read.js';
import { notStored, type Target } from './target.js';

async function lockedInstance(
  operation: Operation,
  target: Target,
  fields: readonly string[] | null = [],
): Promise<Stateful> {
  const selection = buildSelection(target.kind, toShow(target.kind, fields));
  const object = await lockedObject(operation, idQuery(target.kind, target.id), selection);
  if (!object) throw notStored(target);
  return object;
}

/** What was written, as the actor may read it. */
async function readBack(operation: Operation, object: Stateful): Promise<StoredObject> {
  if (!operation.visibility) return shown(object);
  const { model, id } = stateOf(object);
  const [found] = await findObjects(uncached(operation), idQuery(model, id), toShow(model));
  return found ? shown(found) : shown(object, []);
}

/** The `@Child` by which a model holds objects of a kind through edges of this name, if it may be set from outside. */
function declared(
  holder: ModelSchema,
  name: string,
  held: ModelSchema,
  direction?: 'out' | 'in',
): RelationSchema | undefined {
  return holder.relations.find(
    (each) =>
      each.kind === 'child' &&
      each.edgeType === name &&
      [direction ?? each.direction, 'both'].includes(each.direction) &&
      isKindOf(held, each.target) &&
      !each.hidden &&
      !each.readonly,
  );
}

function undeclared(holder: ModelSchema, name: string, held: ModelSchema, verb: string): UsageError {
  const fault = `${holder.label} has no @Child that ${verb} a ${held.label} through ${quoted(name)}`;
  return new UsageError(`${fault}. Where an object has a model, db.objects can change only what that declares.`);
}

async function put(operation: Operation, holder: Stateful, relation: RelationSchema, member: Stateful): Promise<void> {
  if (relation.list) return append(holder, relation.name, member, operation.options);
  fieldsOf(holder)[relation.name] = member;
  await pushIn(operation, [holder]);
}

/** Creates an object where it or its owner has a model, by a push. */
export function create(
  outer: Operation,
  model: ModelSchema,
  properties: unknown,
  ownership: Ownership | null,
): Promise<StoredObject> {
  const relation = ownership && declared(ownership.owner.kind, ownership.name, model);
  if (ownership && !relation?.owned) throw undeclared(ownership.owner.kind, ownership.name, model, 'owns');
  const assignment = assignmentFor(model, properties);
  return outer.transaction(async (operation) => {
    const object = createObject(model);
    applyAssignment(object, assignment);
    if (ownership && relation) await put(operation, await lockedInstance(operation, ownership.owner), relation, object);
    else await pushIn(operation, [object]);
    return readBack(operation, object);
  });
}

/** Sets fields of an object that has a model, by a push. */
export function set(
  outer: Operation,
  target: Target,
  properties: unknown,
  version: number | undefined,
): Promise<StoredObject> {
  return outer.transaction(async (operation) => {
    const object = await lockedInstance(operation, target, null);
    const assignment = assignmentFor(stateOf(object).model, properties);
    // Otherwise a value that happens to be the stored one would pass, and so could be guessed.
    await checkUpdate(
      operation,
      object,
      assignment.map(([field]) => field),
    );
    checkVersion(target, versionOf(object), version);
    applyAssignment(object, assignment);
    await pushIn(operation, [object]);
    return readBack(operation, object);
  });
}

/** Adds or drops an edge that starts at an object with a model, through the field that declares it. */
export function relink(outer: Operation, from: Target, name: string, to: Target, adding: boolean): Promise<boolean> {
  const outward = declared(from.kind, name, to.kind, 'out');
  const relation = outward ?? declared(to.kind, name, from.kind, 'in');
  if (!relation) throw undeclared(from.kind, name, to.kind, 'holds');
  const [holder, held] = outward ? [from, to] : [to, from];
  if (adding && relation.owned)
    throw new UsageError(`A ${held.kind.label} is owned, so it cannot be linked. Create one with { owner }.`);
  return outer.transaction(async (operation) => {
    const { options } = uncached(operation);
    const object = await lockedInstance(operation, holder);
    await checkUpdate(operation, object, [relation]);
    const where = { id: holder.id, [`${relation.name}.id`]: held.id };
    if ((await exists(holder.kind, { ...options, where, unscoped: true })) === adding) return false;
    if (adding) {
      const [member] = await findObjects(uncached(operation), idQuery(held.kind, held.id), { depth: 0 });
      if (!member) throw notStored(held);
      await put(operation, object, relation, member);
    } else if (relation.list) await takeOut(object, relation.name, held.id, options);
    else {
      fieldsOf(object)[relation.name] = null;
      await pushIn(operation, [object]);
    }
    return true;
  });
}
