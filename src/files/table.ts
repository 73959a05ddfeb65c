import { encodeValue } from '../../cypher/encode.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { FieldSchema, IdSchema, ModelSchema, PropertySchema, RelationSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { type ConvertibleType, convertValue } from '../documents/convert.js';
import { parseJson } from '../documents/parse-json.js';
import type { Id } from '../state/state.js';
import { compactText, isEmpty, type JsonHolder, type JsonNode, memberAt } from './json-tree.js';
import { keysOf, TYPE_KEY } from './layout.js';
import type { Snapshot } from './snapshot.js';

/** The id by which a row holds a shared child. */
export interface Reference {
  readonly id: Id;
  readonly node: JsonNode;
}

/** One object as its file has it. */
export interface Row extends Reference {
  readonly model: ModelSchema;
  readonly node: JsonHolder;
  /** The properties by position, in the form of `ObjectState.stored`. */
  readonly stored: readonly unknown[];
  /** The members of each relation by position: rows where it owns them. */
  readonly children: readonly (readonly (Row | Reference)[])[];
}

/** The rows of one file, checked against their model. */
export class Table {
  readonly rows = new Map<Id, Row>();
  /** Every row, shared or owned, owners first. */
  readonly all: Row[] = [];
  readonly #counts = new Map<ModelSchema, number>();

  constructor(
    readonly snapshot: Snapshot,
    readonly model: ModelSchema,
  ) {
    for (const { value } of snapshot.root.members) {
      const row = this.#row(model, value);
      const other = this.rows.get(row.id);
      if (other)
        throw snapshot.fault(value, `The id ${JSON.stringify(row.id)} is also at ${snapshot.placeOf(other.node)}.`);
      this.rows.set(row.id, row);
    }
  }

  #row(declared: ModelSchema, node: JsonNode): Row {
    if (node.kind !== 'object') throw this.snapshot.fault(node, `Each ${declared.name} must be an object in { }.`);
    const model = this.#classOf(declared, memberAt(node, TYPE_KEY));
    const stored = model.properties.map((property) => this.#stored(property, this.#find(node, property)));
    const children: Row['children'][number][] = [];
    const row = { model, id: this.#id(model, node), node, stored, children };
    this.all.push(row);
    for (const relation of model.relations) children.push(this.#members(relation, this.#find(node, relation)));
    return row;
  }

  #classOf(declared: ModelSchema, mark: JsonNode | undefined): ModelSchema {
    if (!mark) return declared;
    const [family, name] = [familyOf(declared), JSON.parse(compactText(mark))];
    const model = family.find(({ label }) => label === name);
    if (model) return model;
    throw this.snapshot.fault(mark, `"${TYPE_KEY}" must be one of ${family.map(({ label }) => label).join(', ')}.`);
  }

  /** An owned object whose id would not last has none in the file. It is numbered by its place. */
  #id({ id: type, keepId, base, name }: ModelSchema, node: JsonHolder): Id {
    if (!keepId || type.keyless) {
      const count = (this.#counts.get(base) ?? 0) + 1;
      this.#counts.set(base, count);
      return type.type === 'string' ? String(count) : count;
    }
    const id = this.#value(`"${type.storedName}"`, type, this.#find(node, type));
    if (id === null) throw this.snapshot.fault(node, `This ${name} has no "${type.storedName}", which is its id.`);
    return id as Id;
  }

  #find(row: JsonHolder, field: FieldSchema | IdSchema): JsonNode | undefined {
    let node: JsonNode | undefined = row;
    const keys = keysOf(field);
    for (const [at, key] of keys.entries()) {
      if (!node || isEmpty(node)) return undefined;
      if (node.kind !== 'object') throw this.snapshot.fault(node, `"${keys[at - 1]}" must be an object in { }.`);
      node = memberAt(node, key);
    }
    return isEmpty(node) ? undefined : node;
  }

  /** JSON keeps its text, as in the database, since a number in it may be too long for JavaScript. */
  #stored(property: PropertySchema, node: JsonNode | undefined): unknown {
    const { type, list } = property;
    if (node && TYPES[type].written === 'json') {
      if (!list) return compactText(node);
      const members = node.kind === 'list' ? node.members.map(({ value }) => value) : [];
      if (members.length > 0 && !members.some(isEmpty)) return members.map(compactText);
    }
    const declared = property.convert ? { ...property, convert: null } : property;
    return encodeValue(declared, this.#value(`"${keysOf(property).join('.')}"`, declared, node));
  }

  #value(title: string, type: ConvertibleType, node: JsonNode | undefined): unknown {
    if (!node) return null;
    const converted = convertValue(type, parseJson(compactText(node), Number.POSITIVE_INFINITY));
    if (converted.fault !== undefined) throw this.snapshot.fault(node, `${title} ${converted.fault}.`);
    return converted.value;
  }

  #members({ name, list, owned, target }: RelationSchema, node: JsonNode | undefined): (Row | Reference)[] {
    if (!node) return [];
    if (list && node.kind !== 'list') throw this.snapshot.fault(node, `"${name}" must be a list in [ ].`);
    return (list ? (node as JsonHolder).members.map(({ value }) => value) : [node]).map((member) => {
      if (owned) return this.#row(target, member);
      const title = `"${name}" holds a ${target.name} by its id, which`;
      const id = this.#value(title, target.id, member) as Id | null;
      if (id === null) throw this.snapshot.fault(member, `${title} cannot be empty.`);
      return { id, node: member };
    });
  }
}

const tables = new WeakMap<Snapshot, WeakMap<readonly ModelSchema[], Table>>();

/** The table of a snapshot. It is read again once another model is declared, which may be a subclass. */
export function tableOf(snapshot: Snapshot, model: ModelSchema): Table {
  const known = tables.get(snapshot) ?? tables.set(snapshot, new WeakMap()).get(snapshot)!;
  const family = familyOf(model);
  if (!known.has(family)) known.set(family, new Table(snapshot, model));
  return known.get(family)!;
}
