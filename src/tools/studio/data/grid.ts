import { decodeUntyped, decodeValue } from '../../../../cypher/decode.js';
import { memberEdges } from '../../../../cypher/studio/surroundings.js';
import type { FieldSchema, PropertySchema } from '../../../../decorators/schema.js';
import { plainValue } from '../../../documents/plain-value.js';
import { findAll, paginate, toCypher } from '../../../queries/finders.js';
import { countOf } from '../../../state/inspect.js';
import { isPropertyLoaded } from '../../../state/lazy.js';
import { membersOf } from '../../../state/slots.js';
import { type Stateful, stateOf } from '../../../state/stateful.js';
import type { Calls, Cell, FieldText, GridPage, Reference } from '../protocol.js';
import { fieldText, storedText } from './field-text.js';
import { findFor, type Held } from './listing.js';
import type { Store } from './store.js';
import { lineOf, orderingField, referenceTo, shortened, titleFields } from './titles.js';
import { holding, idFilter, textFields } from './words.js';

const SUGGESTIONS = 20;
const PARAMETERS_LENGTH = 10_000;

/** The cell for a property. It has several values where parallel edges lead to the row. */
function textCell({ hidden }: PropertySchema, texts: readonly FieldText[]): Cell {
  if (texts.every((text) => text === null)) return null;
  return { text: hidden ? '••••••' : lineOf(texts.map((text) => lineOf(text ?? 'null')).join('; ')) };
}

function cellOf(object: Stateful, field: FieldSchema): Cell {
  if (field.kind === 'property') {
    return isPropertyLoaded(object, field) ? textCell(field, [fieldText(object, field)]) : { lazy: true };
  }
  if (field.list) return { count: countOf(object, field.name) };
  const [member] = membersOf(object, field) ?? [];
  return member ? referenceTo(member) : null;
}

/** By the id of each of these members, the cells for the properties of its edges. */
async function edgeCells(store: Store, held: Held | null, members: readonly Stateful[]) {
  const cells = new Map<unknown, [string, Cell][]>();
  if (!held?.relation.edge) return cells;
  const { object, relation } = held;
  const ids = members.map((member) => stateOf(member).id);
  for (const [id, edges] of await store.read(memberEdges(stateOf(object), relation, ids))) {
    const cell = (field: PropertySchema): [string, Cell] => {
      const texts = (edges as Record<string, unknown>[]).map((edge) => storedText(field, edge[field.storedName]));
      return [`$edge.${field.name}`, textCell(field, texts)];
    };
    cells.set(decodeValue(relation.target.id, id), held.relation.edge.properties.map(cell));
  }
  return cells;
}

/** One page of a grid, and the statement that read it. */
export async function gridPage(store: Store, request: Calls['page'][0]): Promise<GridPage> {
  const { page, pageSize } = request;
  const { model, options: finding, held, byWords } = await findFor(store, request);
  const include = model.relations.map(({ name, list }) => (list ? `${name}.$count` : name));
  const options = { ...finding, include };
  const { text, parameters } = toCypher(model, { ...options, limit: pageSize, offset: (page - 1) * pageSize });
  const { items, total } = await paginate(model, { ...options, page, pageSize });
  const edges = await edgeCells(store, held, items);
  const rows = items.map((object) => ({
    ...referenceTo(object),
    cells: Object.fromEntries([
      ...[...model.fields].map(([name, field]) => [name, cellOf(object, field)]),
      ...(edges.get(stateOf(object).id) ?? []),
    ]),
  }));
  return {
    rows,
    total,
    holder: held && referenceTo(held.object),
    searched: byWords ? textFields(model).map(({ name }) => name) : null,
    cypher: text,
    parameters: shortened(JSON.stringify(plainValue(decodeUntyped({ ...parameters }))), PARAMETERS_LENGTH),
  };
}

/** The objects that a picker offers for some text: the one whose id it is, and those whose title holds each word. */
export async function search(store: Store, request: Calls['search'][0]): Promise<Reference[]> {
  const model = store.model(request.model);
  const text = request.text.trim();
  const titles = titleFields(model);
  const texts = textFields(model).filter((field) => field.key || titles.includes(field));
  const find = (options: object) => findAll(model, { ...store.finding, depth: 0, limit: SUGGESTIONS, ...options });
  const orderBy = { [orderingField(model)]: 'asc' };
  const where = { AND: text.split(/\s+/, SUGGESTIONS).map((word) => ({ OR: holding(texts, word) })) };
  const [id] = idFilter(model, text);
  const byId = id ? await find({ where: id }) : [];
  const byTitle = text === '' ? await find({ orderBy }) : texts.length > 0 ? await find({ where, orderBy }) : [];
  return [...new Map([...byId, ...byTitle].map(referenceTo).map((each) => [each.id, each])).values()];
}
