import { idQuery } from '../../../../cypher/query/build.js';
import { toDepth, wholeOf } from '../../../../cypher/read/selection.js';
import { lockMatches } from '../../../../cypher/write/locks.js';
import { convertValue } from '../../../documents/convert.js';
import { ConflictError, LimitError, NotFoundError, ValidationError } from '../../../errors.js';
import { readSelection } from '../../../reading/find.js';
import { load } from '../../../reading/load.js';
import { operationFor } from '../../../session/operation.js';
import { countOf, versionOf } from '../../../state/inspect.js';
import { createObject, type Stateful, stateOf } from '../../../state/stateful.js';
import { push } from '../../../writing/push.js';
import { validateGraph } from '../../../writing/validate-graph.js';
import { MAX_OBJECTS } from '../limits.js';
import type { Address, Calls, Opened, Reference, Sheet } from '../protocol.js';
import { FillIn } from './fill-in.js';
import { digestOf, digestOfParents, membersShown, sheetOf } from './sheet.js';
import type { Store } from './store.js';
import { referenceTo } from './titles.js';

/** A stored object: alone, or with all that a form shows. `lock` needs a transaction. */
export async function storedObject(
  store: Store,
  address: Address,
  { whole = false, lock = false } = {},
): Promise<Stateful> {
  const model = store.model(address.model);
  const gone = (): Error => {
    const other = model.key ? `, or its ${model.key.name} was changed` : '';
    const renumbered = model.keepId ? other : ', or it got a new id when its owner was saved';
    return new NotFoundError(`${model.name} ${address.id} is not stored: it was deleted${renumbered}.`);
  };
  const id = convertValue(model.id, address.id);
  if (id.fault !== undefined || id.value === null) throw gone();
  const [operation, query] = [operationFor(store.options), idQuery(model, id.value)];
  if (lock) await operation.lock(lockMatches(operation.scope(), query));
  const alone = () => readSelection(operation, query, toDepth(model, 0));
  const withChildren = () =>
    readSelection(operation, query, wholeOf(model), { maxObjects: MAX_OBJECTS.form }).catch((error) => {
      if (error instanceof LimitError) return alone();
      throw error;
    });
  const [object] = await (whole ? withChildren() : alone());
  if (!object) throw gone();
  return object;
}

/** The error for an object that is no longer as it was shown. */
export function changedSince(object: Stateful): Error {
  return new ConflictError(`${referenceTo(object).title} has been changed since you opened it. Nothing was written.`);
}

/** Loads those of these parent fields that are short enough for a form, and gives their members. */
async function parentsOf(store: Store, object: Stateful, wanted: (name: string) => boolean): Promise<Sheet['members']> {
  const fields = stateOf(object).model.relations.filter(({ kind, name }) => kind === 'parent' && wanted(name));
  const counts = fields.flatMap(({ name, list }) => (list ? [`${name}.$count`] : []));
  if (counts.length > 0) await load([object], counts, store.options);
  const names = fields.flatMap(({ name, list }) => (list && countOf(object, name) > MAX_OBJECTS.parents ? [] : [name]));
  if (names.length > 0) await load([object], names, store.options);
  return membersShown(object, 'parent');
}

/** An object for a form. */
export async function openObject(store: Store, address: Address): Promise<Opened> {
  const object = await storedObject(store, address, { whole: true });
  const sheet = sheetOf(object);
  const parents = await parentsOf(store, object, () => true);
  return {
    ...referenceTo(object),
    sheet: { ...sheet, members: { ...sheet.members, ...parents } },
    version: versionOf(object),
    digest: digestOf(sheet),
    parentDigests: Object.fromEntries(Object.entries(parents).map(([name, list]) => [name, digestOfParents(list)])),
  };
}

async function fillAndPush(store: Store, object: Stateful, sheet: Sheet): Promise<Reference> {
  const filling = new FillIn(store, object);
  await filling.object(object, sheet);
  const { problems } = filling;
  if (problems.length > 0) {
    // The form shows everything that is wrong at once.
    await validateGraph(object, store.options).catch((error) => {
      if (!(error instanceof ValidationError)) throw error;
      problems.push(...error.problems.filter(({ path }) => !problems.some((each) => each.path === path)));
    });
    throw new ValidationError(problems);
  }
  await push([object], store.pushing);
  return referenceTo(object);
}

/** Stores a form: as a new object, or over the one that was opened if that is still the same. */
export function saveObject(store: Store, { sheet, opened }: Calls['save'][0]): Promise<Reference> {
  if (!opened) return fillAndPush(store, createObject(store.model(sheet.model)), sheet);
  return store.connection.transaction(async () => {
    const object = await storedObject(store, { model: sheet.model, id: opened.id }, { whole: true, lock: true });
    if (versionOf(object) !== opened.version || digestOf(sheetOf(object)) !== opened.digest) throw changedSince(object);
    const edited = Object.entries(sheet.members).filter(
      ([name, list]) => digestOfParents(list) !== opened.parentDigests[name],
    );
    const members = Object.fromEntries(edited);
    const parents = await parentsOf(store, object, (name) => Object.hasOwn(members, name));
    for (const [name] of edited) {
      if (stateOf(object).model.fields.get(name)?.kind !== 'parent') continue;
      if (!parents[name] || digestOfParents(parents[name]) !== opened.parentDigests[name]) throw changedSince(object);
    }
    return fillAndPush(store, object, { ...sheet, members });
  });
}
