import { isElementId } from '../../cypher/importing/keys.js';
import { familyOf, isKindOf } from '../../decorators/hierarchy.js';
import { didYouMean } from '../../decorators/names.js';
import { sameValue } from '../../decorators/realms.js';
import type { ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { type Data, isData, NumberText, withPlainNumbers } from '../../decorators/types/parts/data.js';
import { valueProblem } from '../../decorators/values.js';
import { type Converted, convertValue, describeGiven } from '../documents/convert.js';
import { pathTo } from '../documents/errors.js';
import { asData } from '../documents/identify.js';
import { limitOf, tooDeep } from '../documents/limits.js';
import { type Entry, familyViewOf, modelNamed, viewOf } from '../documents/view.js';
import type { Problem } from '../errors.js';
import { isModelObject, stateOf } from '../state/stateful.js';
import { isProperty, type Key, keysOf, nameOf } from './key.js';
import { type Children, emptyRow, type Member, type Row, referenceIn, valueAt } from './row.js';

/** How the rows of one import are read. */
export interface RowRules {
  readonly model: ModelSchema;
  readonly key: Key;
  /** A row may lack the key, and is then a new object. */
  readonly keyOptional?: boolean | undefined;
  readonly groups?: readonly string[] | undefined;
  /** Gets each key that is no field. Without it, such a key refuses its row. */
  readonly onUnknown?: ((path: string, value: unknown) => void) | undefined;
}

const MARKS = new Set(['$type', '$key', '$counts', '$schema']);
const MAX_DEPTH = limitOf({}, 'maxDepth');
const MOST_PROBLEMS = 100;

const isEmpty = (value: unknown): boolean => value === null || value === undefined || value === '';

/** As in a document. A value of the application's own class is taken too, since it cannot be a stored form. */
function convertedFor(property: PropertySchema, given: unknown): Converted {
  const { type, list, convert } = property;
  const isPlain =
    typeof given === 'number' || typeof given === 'boolean' || (typeof given === 'string' && type === 'string');
  // Most values need no converting, and finding that out is a third of the time that a row takes to read.
  if (isPlain && !list && !convert && !property.enum && type !== 'json' && TYPES[type].accepts(given))
    return { value: given };
  const converted = convertValue(property, given);
  if (converted.fault === undefined || !property.convert) return converted;
  const isOwn = typeof given === 'object' && !(given instanceof NumberText) && valueProblem(property, given) === null;
  return isOwn ? { value: given } : converted;
}

/** Reads plain data by the rules for documents, with no look at what is stored. */
export class RowReader {
  /** What is wrong with the row that was read last. */
  problems: Problem[] = [];
  /** The shared objects in this row that have relations, since data in memory may lead back to one. */
  readonly #met = new Map<Data, Row>();

  constructor(private readonly rules: RowRules) {}

  /** The row, as far as it could be read. */
  read(data: unknown): Row | null {
    const { model, key, keyOptional } = this.rules;
    if (this.problems.length > 0) this.problems = [];
    if (this.#met.size > 0) this.#met.clear();
    if (!isData(data) || isModelObject(data)) {
      const hint = isModelObject(data) ? '. Store objects with pushAll' : '';
      return this.#refuse('', 'The row', `must be a plain object, not ${describeGiven(data)}${hint}`);
    }
    const row = this.#object(data, model, '', 1, [key], false);
    row.reference = referenceIn(row, key);
    if (row.reference || keyOptional) return row;
    for (const [at, part] of key.parts.entries()) {
      const [path, value] = [key.names[at], valueAt(row, part)];
      if (!(isEmpty(value) || Number.isNaN(value)) || this.problems.some((each) => each.path === path)) continue;
      this.#refuse(path, isProperty(part) ? part.label : 'Id', 'is required, since rows are matched by it', 'required');
    }
    return row;
  }

  #refuse(path: string, label: string, fault: string, rule = 'type'): null {
    if (this.problems.length < MOST_PROBLEMS) this.problems.push({ path, label, rule, message: `${label} ${fault}.` });
    return null;
  }

  #classOf({ $type }: Data, declared: ModelSchema, path: string): ModelSchema {
    const named = isEmpty($type) ? declared : typeof $type === 'string' && modelNamed(declared, $type);
    if (named) return named;
    const labels = familyOf(declared).map(({ label }) => label);
    this.#refuse(pathTo(path, '$type'), 'The type', `must be ${labels.join(' or ')}, not ${describeGiven($type)}`);
    return declared;
  }

  /** `keys` may name the object, so their fields are read even where they are `readonly`. */
  #object(data: Data, declared: ModelSchema, path: string, level: number, keys: readonly Key[], hasEdge: boolean): Row {
    if (level > MAX_DEPTH) throw tooDeep(MAX_DEPTH);
    const row = emptyRow(this.#classOf(data, declared, path));
    const view = viewOf(row.model, 'in', this.rules.groups);
    const given: Entry[] = [];
    for (const key of Object.keys(data)) {
      if (data[key] === undefined || MARKS.has(key) || (hasEdge && key === '$edge')) continue;
      const matches = view.match(key);
      // The types of a row go by the names of the fields, also where `@Expose` gives another.
      const entry = matches[0] ?? view.entries.find(({ name }) => name === key);
      if (matches.length > 1) {
        const choices = matches.map((each) => each.key).join(' or ');
        this.#refuse(pathTo(path, key), `The key "${key}"`, `is ambiguous: it may mean ${choices}`, 'ambiguous');
      } else if (!entry || entry.field?.kind === 'parent') this.#unknown(row.model, declared, path, key, data[key]);
      else if (given.includes(entry))
        this.#refuse(pathTo(path, entry.name), entry.label, 'is given twice', 'ambiguous');
      else if (!entry.readonly || keys.some(({ names }) => names.includes(entry.name))) {
        given.push(entry);
        const value = entry.transform ? entry.transform(withPlainNumbers(data[key]), data) : data[key];
        if (value === undefined) continue;
        if (entry.field?.kind !== 'child') this.#value(row, entry, value, path);
        else {
          if (row.model.persistent) this.#met.set(data, row);
          row.children[entry.field.position] = this.#children(entry.field, value, pathTo(path, entry.name), level);
        }
      }
    }
    return row;
  }

  #unknown(model: ModelSchema, declared: ModelSchema, owner: string, key: string, value: unknown): void {
    const { groups, onUnknown } = this.rules;
    const path = pathTo(owner, key);
    const field = familyViewOf(declared, groups).match(key)[0]?.field;
    // A table has the columns of every subclass, and leaves those of the others empty.
    if (field && isEmpty(value)) return;
    if (key === '$partial') this.#refuse(path, 'A list', 'was partly loaded, and would replace the whole one');
    else if (field && field.kind !== 'parent') {
      this.#refuse(path, field.label, `is a field of ${field.model.name}, so the row needs that $type`, 'unknown');
    } else if (onUnknown) onUnknown(path, withPlainNumbers(value));
    else if (field) {
      this.#refuse(path, field.label, `is a @Parent. Give it in the rows of ${field.target.name} instead`, 'unknown');
    } else {
      const hint = didYouMean(
        key,
        viewOf(model, 'out', groups).entries.map((entry) => entry.key),
      );
      const message = `${model.name} has no field ${JSON.stringify(key.slice(0, 60))} that a row may set.${hint}`;
      if (this.problems.length < MOST_PROBLEMS) this.problems.push({ path, label: key, rule: 'unknown', message });
    }
  }

  #value(row: Row, { name, label, field }: Entry, given: unknown, owner: string): void {
    const { model, values } = row;
    const property = name === 'id' ? model.key : (field as PropertySchema | null);
    if (!property && name !== 'id') {
      row.unmapped = { ...row.unmapped, [name]: withPlainNumbers(given) };
      return;
    }
    if (name === 'id' && isEmpty(given)) return;
    const converted = property ? convertedFor(property, given) : convertValue(model.id, given);
    if (converted.fault !== undefined) this.#refuse(pathTo(owner, property?.name ?? name), label, converted.fault);
    else if (!property) row.id = converted.value as Row['id'];
    else if (values[property.position] === undefined) values[property.position] = converted.value;
    else if (!sameValue(values[property.position], converted.value)) {
      const fault = 'differs from the id, which is the same field. To change a key, match the rows by another field';
      this.#refuse(pathTo(owner, property.name), property.label, fault, 'ambiguous');
    }
  }

  #children(relation: RelationSchema, value: unknown, path: string, level: number): Children {
    const { list } = relation;
    const given = isEmpty(value) ? [] : list && Array.isArray(value) ? Array.from(value) : [value];
    const members: Member[] = [];
    for (const [at, each] of given.entries()) {
      const member = this.#member(relation, each, list ? pathTo(path, at) : path, level + (list ? 2 : 1));
      if (member) members.push(member);
    }
    return { relation, members, gathered: list && given.length > 0 && !Array.isArray(value) };
  }

  #member(relation: RelationSchema, given: unknown, path: string, level: number): Member | null {
    const { target, label, owned, edge } = relation;
    const state = isModelObject(given) ? stateOf(given) : null;
    const isStored = !owned && state?.status === 'stored' && isKindOf(state.model, target);
    const data = asData(isStored ? state.id : given, target);
    if (!isData(data) || isModelObject(data)) {
      const wanted = owned
        ? `a plain object with the fields of ${target.name}`
        : `a plain object, an id or a stored ${target.name}`;
      return this.#refuse(path, label, `must be ${wanted}, not ${describeGiven(given)}`);
    }
    const row = owned
      ? this.#object(data, target, path, level, [], edge !== null)
      : this.#shared(relation, data, path, level);
    const { $edge = null } = edge ? data : {};
    if (!row || $edge === null) return row && { row, edge: null };
    if (isData($edge)) return { row, edge: this.#object($edge, edge!, pathTo(path, '$edge'), level + 1, [], false) };
    return this.#refuse(pathTo(path, '$edge'), 'The edge', `must be an object, not ${describeGiven($edge)}`);
  }

  #shared({ target, label, edge, list }: RelationSchema, data: Data, path: string, level: number): Row | null {
    const met = this.#met.get(data);
    if (met && isKindOf(met.model, target)) return met;
    const before = this.problems.length;
    const row = this.#object(data, target, path, level, keysOf(target), edge !== null);
    const keys = keysOf(row.model);
    for (const key of keys) row.reference ??= referenceIn(row, key);
    if (row.reference) return row;
    // A table gives a missing child as a key that is empty.
    if (this.problems.length > before || (!list && Object.keys(data).length > 0 && Object.values(data).every(isEmpty)))
      return null;
    const names = keys.filter((key) => keys.length === 1 || !isElementId(key)).map(nameOf);
    return this.#refuse(path, label, `must name its ${target.name} by ${names.join(', or by ')}`, 'required');
  }
}
