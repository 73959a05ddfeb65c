import type { ModelSchema, RelationSchema } from '../../../decorators/schema.js';
import { TYPES } from '../../../decorators/types/list.js';
import { type Data, isData, parsedJson, put } from '../../../decorators/types/parts/data.js';
import { Refusal } from '../../../decorators/types/parts/refusal.js';
import type { Problem } from '../../errors.js';
import { type ConvertibleType, convertValue, faultOf } from '../convert.js';
import { pathTo } from '../errors.js';
import type { CsvRowOptions } from '../options.js';
import { type Entry, modelNamed, viewOf } from '../view.js';
import { childValue, propertyValue } from './cell-value.js';
import { unguarded } from './formula.js';
import { ABSENT, type ColumnPath, pathsFor } from './paths.js';
import type { Row } from './split.js';

/** One key of the rows' documents. */
interface Key {
  readonly key: string;
  readonly path: string;
  /** The place of its own column, or -1. */
  column: number;
  /** The places of its own column and of all below it. */
  readonly columns: number[];
  readonly below: Map<string, Key>;
}

const AXIS: ConvertibleType = { type: 'float', list: false };

const newKey = (key: string, path: string): Key => ({ key, path, column: -1, columns: [], below: new Map() });

function treeOf(paths: readonly (ColumnPath | null)[]): Key {
  const root = newKey('', '');
  for (const [column, path] of paths.entries()) {
    let at = root;
    for (const key of path?.keys ?? []) {
      if (!at.below.has(key)) at.below.set(key, newKey(key, pathTo(at.path, key)));
      at = at.below.get(key)!;
      at.columns.push(column);
    }
    if (path) at.column = column;
  }
  return root;
}

/** Turns rows into the data that JSON would give. A cell alone does not say what it is, so the model has to. */
export class RowData {
  readonly #root: Key;
  readonly #absentColumn: number;
  readonly #nulls: ReadonlySet<string>;
  /** Of the row that is being read: `null` for an empty cell, and `undefined` for one that says nothing. */
  #texts: (string | null | undefined)[] = [];
  #problems: Problem[] = [];
  /** Whether the row has a number or a boolean in quotes. */
  #quotesValues = false;
  #quoted: readonly boolean[] = [];

  constructor(
    readonly model: ModelSchema,
    readonly paths: readonly (ColumnPath | null)[],
    readonly options: CsvRowOptions,
  ) {
    this.#root = treeOf(paths);
    this.#absentColumn = this.#root.below.get(ABSENT)?.column ?? -1;
    this.#root.below.delete(ABSENT);
    this.#nulls = new Set(options.nulls);
  }

  /** The document of a row that has a cell for each column, or why there is none. */
  read({ cells, quoted }: Row): Data | Problem[] {
    const data = this.#read(cells, quoted!, true);
    // Two quotes are empty text, but not from a program that puts every cell in quotes.
    const quotesAll = this.#quotesValues && cells.includes('') && quoted!.every(Boolean);
    return quotesAll ? this.#read(cells, quoted!, false) : data;
  }

  #read(cells: readonly string[], quoted: readonly boolean[], hasEmptyText: boolean): Data | Problem[] {
    const nulls = this.#nulls;
    const isNull = (cell: string, at: number): boolean =>
      (cell === '' && !(hasEmptyText && quoted[at])) || (nulls.size > 0 && (nulls.has(cell) || nulls.has(cell.trim())));
    this.#texts = cells.map((cell, at) => (isNull(cell, at) ? null : unguarded(cell)));
    [this.#problems, this.#quoted, this.#quotesValues] = [[], quoted, false];
    this.#forgetAbsent();
    const data = this.#object(this.#root, this.model, null, {});
    return this.#problems.length > 0 ? this.#problems : data;
  }

  #forgetAbsent(): void {
    const text = this.#texts[this.#absentColumn];
    if (!text) return;
    const listed = parsedJson(text);
    if (!Array.isArray(listed)) this.#refuse(ABSENT, ABSENT, 'must be a JSON list of columns');
    for (const each of Array.isArray(listed) ? listed : []) {
      const path = pathsFor(this.model, String(each), this.options.groups)[0]?.keys.join('.');
      const at = this.paths.findIndex((column) => column?.keys.join('.') === path);
      if (this.#texts[at] === null) this.#texts[at] = undefined;
    }
  }

  #refuse(path: string, label: string, fault: string): undefined {
    this.#problems.push({ path, label, rule: 'type', message: `${label} ${fault}.` });
  }

  #isEmpty({ columns }: Key): boolean {
    return columns.every((column) => typeof this.#texts[column] !== 'string');
  }

  #object({ below }: Key, declared: ModelSchema, edge: ModelSchema | null, data: Data): Data {
    const type = this.#texts[below.get('$type')?.column ?? -1]?.trim();
    const model = (type && modelNamed(declared, type)) || declared;
    const view = viewOf(model, 'in', this.options.groups);
    if (type) data.$type = type;
    for (const key of below.values()) {
      if (key.key === '$type' || key.columns.every((column) => this.#texts[column] === undefined)) continue;
      const [entry] = view.match(key.key);
      if (key.key === '$edge' && edge) data.$edge = this.#object(key, edge, null, {});
      else if (entry) put(data, key.key, this.#isEmpty(key) ? null : this.#value(key, entry, model));
      else if (key.columns.some((column) => this.#texts[column])) {
        this.#refuse(
          key.path,
          `The column ${key.path}`,
          `is no field of ${model.name}. Name the row's class under $type`,
        );
      }
    }
    return data;
  }

  #value(key: Key, entry: Entry, model: ModelSchema): unknown {
    const { field, name } = entry;
    if (field && field.kind !== 'property') return this.#child(key, entry, field);
    const type = field ?? (name === 'id' ? model.id : null);
    if (!type) return this.#texts[key.column];
    if (typeof this.#texts[key.column] === 'string' && key.columns.filter((at) => this.#texts[at]).length <= 1) {
      return this.#property(key, entry, type);
    }
    if (this.#texts[key.column]) return this.#refuse(key.path, entry.label, 'is given both whole and by its parts');
    const axes = [...key.below.values()].filter((axis) => this.#texts[axis.column]);
    return Object.fromEntries(
      axes.map((axis) => [axis.key, this.#property(axis, entry, { ...AXIS, hidden: field?.hidden })]),
    );
  }

  #property(key: Key, entry: Entry, type: ConvertibleType): unknown {
    const text = this.#texts[key.column]!;
    const isBare = !type.list && (type.type === 'boolean' || TYPES[type.type].numeric !== null);
    if (isBare && this.#quoted[key.column] && !/NaN|Infinity/.test(text)) this.#quotesValues = true;
    const value = this.#attempt(key, entry, () => propertyValue(type, text, this.options));
    // What a transform makes of its value is converted when that is known.
    const fault = entry.transform ? undefined : convertValue(type, value).fault;
    return fault === undefined ? value : this.#refuse(key.path, entry.label, fault);
  }

  #child(key: Key, entry: Entry, relation: RelationSchema): unknown {
    if (key.columns.every((column) => !this.#texts[column]?.trim()) && key.below.size === 0) return null;
    const text = this.#texts[key.column];
    const own = text ? this.#attempt(key, entry, () => childValue(relation, text, this.options)) : {};
    if (key.below.size === 0 || own === undefined) return own;
    if (!Array.isArray(own)) {
      const data = this.#object(key, relation.target, relation.edge, {});
      const given = Object.entries(isData(own) ? own : { id: own });
      for (const [name, value] of given) if ((data[name] ?? null) === null) put(data, name, value);
      return data;
    }
    const isAlone = [...key.below.values()].every((each) => this.#isEmpty(each));
    return isAlone ? own : this.#refuse(key.path, entry.label, 'is given both as a list and by its fields');
  }

  /** The value of a key's own cell. Text that has none may still mean something to a transform. */
  #attempt(key: Key, { label, field, transform }: Entry, read: () => unknown): unknown {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const text = this.#texts[key.column];
      return transform ? text : this.#refuse(key.path, label, faultOf(error, text, field?.hidden));
    }
  }
}
