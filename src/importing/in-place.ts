import { decodeNumber } from '../../cypher/decode.js';
import { encodeId, encodeValue, integer } from '../../cypher/encode.js';
import { updateEach } from '../../cypher/importing/update.js';
import { touching } from '../../cypher/operations/changes.js';
import type { Query } from '../../cypher/query/tree.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { needsLoading, plainValues, stampsOf } from '../operations/needs-loading.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { newToken, type WriteMark } from '../session/write-mark.js';
import type { Id } from '../state/state.js';
import type { Item } from './batches.js';
import { isProperty, keysOf } from './key.js';
import { type FoundIds, isId } from './look-up.js';
import type { Children, Row } from './row.js';

/** What became of one object. */
export type Outcome = 'created' | 'updated' | 'unchanged';

/** A row that a statement can compare with its stored object. */
interface Plain {
  readonly item: Item;
  readonly id: Id;
  readonly properties: readonly PropertySchema[];
}

/** The id of the stored child that a row gives, `false` for none, or `undefined` if that takes more to compare. */
function childId({ relation, members: [member] }: Children, ids: FoundIds): Id | false | undefined {
  if (relation.list || relation.owned) return undefined;
  if (!member) return false;
  const id = ids.get(member.row.reference!.text);
  return isId(id) && !member.edge && member.row.model === relation.target ? id : undefined;
}

function plainRow(item: Item, { model }: Query, ids: FoundIds, fixed: readonly PropertySchema[]): Plain | null {
  const { row } = item;
  const id = row.reference ? ids.get(row.reference.text) : undefined;
  if (!isId(id) || row.model !== model || row.unmapped || (row.id !== null && row.id !== id)) return null;
  if (row.children.some((each) => each && childId(each, ids) === undefined)) return null;
  const properties = model.properties.filter(({ position }) => row.values[position] !== undefined);
  const set = properties
    .filter((each) => !fixed.includes(each))
    .map((each) => [each, row.values[each.position]] as const);
  return plainValues(set) && { item, id, properties };
}

function columnsOf(
  { values, children }: Row,
  { properties }: Plain,
  relations: readonly RelationSchema[],
  ids: FoundIds,
): unknown[] {
  const columns = properties.map((property) => encodeValue(property, values[property.position]));
  for (const { position } of relations) {
    const id = children[position] ? childId(children[position], ids)! : null;
    columns.push(id === null || id === false ? id : encodeId(id));
  }
  return columns;
}

/**
 * Updates with one statement the stored objects that nothing needs to see, and that get new values at most. It gives
 * what became of those. The others, and any that a push must decide on, are left as they were.
 */
export async function updateInPlace(
  operation: Operation,
  query: Query,
  items: readonly Item[],
  ids: FoundIds,
): Promise<Map<Item, Outcome>> {
  const { model } = query;
  const outcomes = new Map<Item, Outcome>();
  if (ids.size === 0 || needsLoading(operation, model, 'update')) return outcomes;
  // A push lets objects swap such values, and says which of them breaks a constraint.
  const fixed = [...new Set(familyOf(model).flatMap(keysOf))].flatMap(({ parts }) => parts.filter(isProperty));
  const plain = new Map<Id, Plain>();
  const fields = new Set<FieldSchema>();
  for (const item of items) {
    const each = plainRow(item, query, ids, fixed);
    if (!each) continue;
    plain.set(each.id, each);
    for (const property of each.properties) fields.add(property);
    for (const children of item.row.children) if (children) fields.add(children.relation);
  }
  const relations = model.relations.filter((relation) => fields.has(relation));
  if (plain.size === 0 || needsLoading(operation, model, 'update', [...fields])) return outcomes;
  if (relations.some(({ target }) => (operation.visibility?.object(target) ?? true) !== true)) return outcomes;

  const given: Plain['properties'][] = [];
  const places = new Map<string, unknown>();
  // Locks are taken in one order everywhere, which makes deadlocks rare.
  const each = [...plain.values()]
    .sort((a, b) => (a.id < b.id ? -1 : 1))
    .map((one) => {
      const { item, id, properties } = one;
      const positions = properties.map(({ position }) => position).join();
      if (!places.has(positions)) places.set(positions, integer(given.push(properties) - 1));
      return [encodeId(id), places.get(positions), ...columnsOf(item.row, one, relations, ids)];
    });
  const token = newToken();
  const change = touching(model, stampsOf(model));
  const updates = { query, change, given, fixed, relations, each };
  const writeMarkIn = ([[changed, , version]]: Rows): WriteMark | null => {
    const [id] = (changed as unknown[]).slice(0, 1).map(decodeNumber) as Id[];
    return id === undefined ? null : { kind: model.base, id, version: decodeNumber(version) as number, token };
  };
  const [[changed, same]] = (await operation.write(updateEach(operation.scope(), updates, token), {
    touched: familyOf(model).flatMap(({ labels }) => labels),
    writeMarkIn,
    refused: (rows) => writeMarkIn(rows) === null,
  })) as unknown[][][];
  for (const id of changed) outcomes.set(plain.get(decodeNumber(id) as Id)!.item, 'updated');
  for (const id of same) outcomes.set(plain.get(decodeNumber(id) as Id)!.item, 'unchanged');
  return outcomes;
}
