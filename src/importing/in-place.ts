import { decodeNumber } from '../../cypher/decode.js';
import { encodeValue, integer } from '../../cypher/encode.js';
import { isElementId } from '../../cypher/importing/keys.js';
import { type Column, type Link, updateEach } from '../../cypher/importing/update.js';
import { touching } from '../../cypher/operations/changes.js';
import type { Query } from '../../cypher/query/tree.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { needsLoading, plainValues, stampsOf } from '../operations/needs-loading.js';
import type { Operation } from '../session/operation.js';
import type { Rows } from '../session/sessions.js';
import { newToken, type WriteMark } from '../session/write-mark.js';
import type { Id } from '../state/state.js';
import type { Item } from './batches.js';
import { isProperty, type Key, keysOf } from './key.js';
import { type Children, type Row, valueAt } from './row.js';

/** What became of one object. */
export type Outcome = 'created' | 'updated' | 'unchanged';

/** Rows that give the same columns. */
interface Shape {
  readonly place: unknown;
  readonly columns: readonly Column[];
  /** Those of them that the statement may change. */
  readonly set: readonly PropertySchema[];
}

/** Puts the rows of a batch in the form of one statement. */
class PlainRows {
  readonly shapes = new Map<string, Shape>();
  /** The unique value by which the rows name each relation's child, once one of them has a child there. */
  readonly #links = new Map<RelationSchema, Column | undefined>();
  /** A push lets objects swap unique values, and says which of them breaks a constraint. */
  readonly fixed: readonly Column[];

  constructor(
    private readonly model: ModelSchema,
    private readonly key: Key,
  ) {
    this.fixed = [...new Set(familyOf(model).flatMap(keysOf))].flatMap(({ parts }) => parts);
  }

  /** The relations that the rows so far give. */
  get links(): Link[] {
    return this.model.relations.flatMap((relation) =>
      this.#links.has(relation) ? [[relation, this.#links.get(relation)] as const] : [],
    );
  }

  /** The row's shape, unless a push must compare it. */
  shapeOf(row: Row): Shape | null {
    const { model, key } = this;
    const { values, id } = row;
    if (row.model !== model || row.unmapped || !row.children.every((each) => !each || this.#isLink(each))) return null;
    const hasId = id !== null && !model.id.keyless;
    let given = hasId ? 'i' : '';
    for (let at = 0; at < values.length; at++) given += values[at] === undefined ? '-' : 'x';
    let shape = this.shapes.get(given);
    if (!shape) {
      const properties = model.properties.filter(({ position }) => values[position] !== undefined);
      const columns = [...new Set([...key.parts, ...(hasId ? [model.base.id] : []), ...properties])];
      shape = {
        place: integer(this.shapes.size),
        columns,
        set: properties.filter((each) => !this.fixed.includes(each)),
      };
      this.shapes.set(given, shape);
    }
    return plainValues(shape.set.map((property) => [property, values[property.position]])) && shape;
  }

  #isLink({ relation, members: [member] }: Children): boolean {
    if (relation.list || relation.owned) return false;
    const key = member?.row.reference?.key;
    if (key && (isElementId(key) || key.parts.length > 1 || member.edge || member.row.model !== relation.target))
      return false;
    if (!this.#links.get(relation)) this.#links.set(relation, key?.parts[0]);
    return !key || this.#links.get(relation) === key.parts[0];
  }
}

/** A row as the statement takes it. */
function encoded(row: Row, { place, columns }: Shape, links: readonly Link[]): unknown[] {
  const values = [place];
  for (const column of columns) values.push(encodeValue(column, valueAt(row, column)));
  for (const [{ position }, column] of links) {
    values.push(
      row.children[position]?.members.map((member) => encodeValue(column!, valueAt(member.row, column!))) ?? null,
    );
  }
  return values;
}

/** Whether the actor could tell by a comparison of a child what it may not read. */
function isHidden({ visibility }: Operation, [{ target }, column]: Link): boolean {
  return (
    visibility !== null &&
    (familyOf(target).some((each) => visibility.object(each) !== true) ||
      (column !== undefined && isProperty(column) && visibility.field(column) !== true))
  );
}

/**
 * Updates with one statement the stored objects that nothing needs to see, and that get new values at most. It gives
 * what became of those. The others, and any that a push must decide on, are left as they were.
 */
export async function updateInPlace(
  operation: Operation,
  query: Query,
  items: readonly Item[],
): Promise<Map<Item, Outcome>> {
  const { model } = query;
  const outcomes = new Map<Item, Outcome>();
  const keyed = items.filter(({ row }) => row.reference);
  if (keyed.length === 0 || needsLoading(operation, model, 'update')) return outcomes;
  const { key } = keyed[0].row.reference!;
  const rows = new PlainRows(model, key);
  const plain: [Item, Shape][] = [];
  for (const item of keyed) {
    const shape = rows.shapeOf(item.row);
    if (shape) plain.push([item, shape]);
  }
  const { links } = rows;
  const given = Array.from(rows.shapes.values(), ({ columns }) => columns);
  const fields = [...new Set(given.flat().filter(isProperty)), ...links.map(([relation]) => relation)];
  if (plain.length === 0 || needsLoading(operation, model, 'update', fields)) return outcomes;
  if (links.some((link) => isHidden(operation, link))) return outcomes;

  // Imports take their locks in one order, which makes deadlocks rare.
  plain.sort(([a], [b]) => (a.row.reference!.text < b.row.reference!.text ? -1 : 1));
  const each = plain.map(([{ row }, shape]) => encoded(row, shape, links));
  const token = newToken();
  const updates = { query, key, change: touching(model, stampsOf(model)), given, fixed: rows.fixed, links, each };
  const writeMarkIn = ([[, , id, version]]: Rows): WriteMark | null =>
    id === null
      ? null
      : { kind: model.base, id: decodeNumber(id) as Id, version: decodeNumber(version) as number, token };
  const [[changed, same]] = (await operation.write(updateEach(operation.scope(), updates, token), {
    touched: familyOf(model).flatMap(({ labels }) => labels),
    writeMarkIn,
    refused: (answer) => writeMarkIn(answer) === null,
  })) as unknown[][][];
  for (const at of changed) outcomes.set(plain[decodeNumber(at) as number][0], 'updated');
  for (const at of same) outcomes.set(plain[decodeNumber(at) as number][0], 'unchanged');
  return outcomes;
}
