import { decodeValue } from '../../../../cypher/decode.js';
import { memberIds } from '../../../../cypher/studio/surroundings.js';
import type { ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import { valueProblem } from '../../../../decorators/values.js';
import { LimitError, NotFoundError } from '../../../errors.js';
import type { FinderOptions } from '../../../queries/options.js';
import { type Stateful, stateOf } from '../../../state/stateful.js';
import { MAX_OBJECTS } from '../limits.js';
import type { Holder, Listing } from '../protocol.js';
import { storedObject } from './objects.js';
import type { Store } from './store.js';
import { wordsFilter, wordsIn } from './words.js';

/** One relation of one stored object, and the ids of its members. */
export interface Held {
  readonly object: Stateful;
  readonly relation: RelationSchema;
  readonly ids: readonly unknown[];
}

/** The members' model may have no field that leads back, so they are named by their ids. */
async function heldBy(store: Store, holder: Holder, model: ModelSchema): Promise<Held> {
  const object = await storedObject(store, holder);
  const relation = stateOf(object).model.relations.find(({ name }) => name === holder.field);
  if (relation?.target !== model) {
    throw new NotFoundError(`${holder.model} has no field ${holder.field.slice(0, 80)} that holds ${model.name}.`);
  }
  const rows = await store.read(memberIds(stateOf(object), relation, MAX_OBJECTS.members + 1));
  if (rows.length > MAX_OBJECTS.members) {
    const most = MAX_OBJECTS.members.toLocaleString('en');
    throw new LimitError(`${relation.name} holds more than ${most} objects. Find them with a filter on ${model.name}.`);
  }
  const ids = rows.map(([id]) => decodeValue(model.id, id)).filter((id) => valueProblem(model.id, id) === null);
  return { object, relation, ids };
}

/** The options of the find that gives the objects of a listing, and what they were made from. */
export async function findFor(store: Store, { model: name, where, holder, sort }: Listing) {
  const model = store.model(name);
  const held = holder ? await heldBy(store, holder, model) : null;
  const words = wordsIn(model, where);
  const filters = [
    ...(words === null ? [where] : words.length > 0 ? [wordsFilter(model, words)] : []),
    ...(held ? [{ id: { in: held.ids } }] : []),
  ];
  const options: FinderOptions = {
    ...store.finding,
    ...(filters.length > 0 && { where: filters.length > 1 ? { AND: filters } : filters[0] }),
    ...(sort && { orderBy: { [sort.path]: sort.descending ? 'desc' : 'asc' } }),
  };
  return { model, options, held, byWords: !!words?.length };
}
