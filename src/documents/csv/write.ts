import { familyOf } from '../../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import { type Data, isData } from '../../../decorators/types/parts/data.js';
import { modelNamed, viewOf } from '../view.js';
import { isJsonObject } from './cell-value.js';
import { guarded } from './formula.js';
import { ABSENT } from './paths.js';

interface Column {
  readonly header: string;
  /** For each row its value, or `undefined` where the document says nothing of it. */
  readonly values: readonly unknown[];
}

/** One cell. Numbers stay numbers; text that could be read as a formula gets a leading apostrophe. */
export function csvCell(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (['number', 'bigint', 'boolean'].includes(typeof value)) return String(value);
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  return `"${guarded(text).replaceAll('"', '""')}"`;
}

/** A shared child is its id, with the properties of its edge if it has any. */
function linkOf(member: unknown): unknown {
  if (Array.isArray(member)) return member.map(linkOf);
  if (!isData(member)) return member;
  const { id, $edge } = member;
  return $edge ? { id, $edge } : typeof id === 'string' && isJsonObject(id) ? { id } : id;
}

function cellValue(field: FieldSchema | null | undefined, value: unknown): unknown {
  if (field?.kind === 'child') return field.owned ? value : linkOf(value);
  if (field?.kind !== 'property' || typeof value !== 'string') return value;
  const { numeric, written } = TYPES[field.type];
  if (written === 'json') return JSON.stringify(value);
  return numeric === 'bigint' && /^-?\d+$/.test(value) ? BigInt(value) : value;
}

const isEmpty = (value: unknown): boolean => value === null || value === undefined;

/** The columns of a single owned child. One that holds nothing would read as none, so it gets a cell of its own. */
function spread(
  { target }: RelationSchema,
  header: string,
  children: readonly unknown[],
  within: readonly ModelSchema[],
) {
  const columns = columnsOf(target, children, `${header}.`, within);
  const values = children.map((child, at) =>
    isData(child) && columns.every((each) => isEmpty(each.values[at])) ? {} : null,
  );
  return values.some(Boolean) ? [{ header, values }, ...columns] : columns;
}

/** A single owned child spreads over dotted columns, a shared one is its id, and a list is JSON. */
function columnsOf(
  model: ModelSchema,
  holders: readonly unknown[],
  above: string,
  within: readonly ModelSchema[],
): Column[] {
  const family = familyOf(model);
  const entries = new Map(family.flatMap((each) => viewOf(each, 'out').entries).map((each) => [each.key, each]));
  const entryIn = ({ $type }: Data, key: string) =>
    viewOf(modelNamed(model, String($type ?? model.label)) ?? model, 'out').entries.find((each) => each.key === key);
  const valuesOf = (key: string, read: (value: unknown, field?: FieldSchema | null) => unknown): unknown[] =>
    holders.map((holder) => {
      if (!isData(holder)) return holder === undefined ? undefined : null;
      const entry = entryIn(holder, key);
      return entry ? read(holder[key], entry.field) : null;
    });
  const columns = [...entries].flatMap(([key, { field, name }]): Column[] => {
    if (field?.kind === 'parent' || (name === 'id' && above !== '' && !model.keepId)) return [];
    const inside = [...within, model];
    if (field?.kind === 'child' && field.owned && !field.list && !field.edge && !inside.includes(field.target)) {
      return spread(
        field,
        above + key,
        valuesOf(key, (value) => value),
        inside,
      );
    }
    return [{ header: above + key, values: valuesOf(key, (value, own) => cellValue(own, value)) }];
  });
  const types = holders.map((holder) => (isData(holder) ? (holder.$type ?? null) : holder && null));
  return family.length > 1 ? [...columns, { header: `${above}$type`, values: types }] : columns;
}

/** An empty cell clears its field, so what a document leaves out has no column, or is listed as absent. */
function withAbsent(all: readonly Column[], rows: number): Column[] {
  const columns = all.filter(({ values }) => rows === 0 || values.some((value) => value !== undefined));
  const values = Array.from({ length: rows }, (_, at) => {
    const absent = columns.filter((each) => each.values[at] === undefined).map(({ header }) => header);
    return absent.length > 0 ? absent : null;
  });
  return values.some(Boolean) ? [...columns, { header: ABSENT, values }] : columns;
}

/** Documents as CSV by RFC 4180, which reads back as they are. The byte-order mark tells a spreadsheet that it is UTF-8. */
export function toCsv(model: ModelSchema, documents: readonly Data[]): string {
  const columns = withAbsent(columnsOf(model, documents, '', []), documents.length);
  const rows = documents.map((_, at) => columns.map(({ values }) => values[at]));
  const lines = [columns.map(({ header }) => header), ...rows].map((row) => row.map(csvCell).join(','));
  return `\uFEFF${lines.join('\r\n')}\r\n`;
}
