import { isElementId } from '../../cypher/importing/keys.js';
import { isKindOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { pathTo } from '../documents/errors.js';
import type { Problem } from '../errors.js';
import { copyFieldValue } from '../state/copy-value.js';
import { holdMembers } from '../state/held.js';
import { slotOf } from '../state/slots.js';
import type { Id } from '../state/state.js';
import { createObject, fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { noteRelationAssignment } from '../state/withheld.js';
import type { Item } from './batches.js';
import { labelOf, type Reference } from './key.js';
import { type FoundIds, isId } from './look-up.js';
import { distinctMembers, type Find, type Held, heldIn, matchMembers } from './members.js';
import { Refusal } from './refusal.js';
import { type Children, type Row, referencesTo } from './row.js';
import type { UndirectedEdges } from './undirected.js';

/** Hooks may change a value in place, and the row may be needed again. */
function assignValues(object: Stateful, { model, values, unmapped }: Row): Stateful {
  const fields = fieldsOf(object);
  if (unmapped) Object.assign(fields, unmapped);
  for (const property of model.properties) {
    const value = values[property.position];
    if (value !== undefined) fields[property.name] = copyFieldValue(property, value);
  }
  return object;
}

function newObject(row: Row): Stateful {
  const object = createObject(row.model);
  const { persistent, id } = row.model;
  // A generated id of an owned object may be another parent's, so it is never taken over.
  if (row.id !== null && !id.keyless && (persistent || id.generator === null)) fieldsOf(object).id = row.id;
  return object;
}

/** The shared objects of one batch, with one instance for each. It changes them as the rows say, and writes nothing. */
export class BatchObjects {
  /** The shared children that were missing, each with the part of a row that it was made from. */
  readonly made = new Map<Stateful, Row>();
  /** The stored objects of the rows, by id. */
  readonly roots = new Map<Id, Stateful>();
  /** By the eldest model of each hierarchy. */
  readonly #stored = new Map<ModelSchema, Map<Id, Stateful>>();
  /** By the text of a reference: new objects, and stored ones by the values that their rows give them. */
  readonly #named = new Map<string, Stateful>();
  readonly #problems = new Map<Item, Problem[]>();
  #item!: Item;

  /** `linked` has the hierarchies to which the rows refer. */
  constructor(
    private readonly ids: FoundIds,
    private readonly linked: ReadonlySet<ModelSchema>,
    private readonly undirected: UndirectedEdges,
  ) {}

  /** Takes in an object that has been read, unless another instance of it is here. */
  addStored(object: Stateful): void {
    const { model, id } = stateOf(object);
    const known = this.#stored.get(model.base) ?? this.#stored.set(model.base, new Map()).get(model.base)!;
    if (!known.has(id!)) known.set(id!, object);
  }

  /** Takes in an object that has been read for its own row. One that is only linked to may be out of the scope. */
  addRoot(object: Stateful): void {
    this.roots.set(stateOf(object).id!, object);
    this.addStored(object);
  }

  /** The stored object with this id, if it has been read. */
  stored({ base }: ModelSchema, id: Id): Stateful | undefined {
    return this.#stored.get(base)?.get(id);
  }

  /** Makes an object the one that a reference names. */
  name({ text }: Reference, object: Stateful): void {
    if (!this.#named.has(text)) this.#named.set(text, object);
  }

  readonly find: Find = ({ key, text }) => {
    const id = this.ids.get(text);
    return this.#named.get(text) ?? (isId(id) ? this.stored(key.model, id) : undefined);
  };

  /**
   * The object of each item, changed as its row says. It throws a `Refusal` for the items that cannot have one.
   * `earlier` has those that an earlier call gave.
   */
  apply(items: readonly Item[], earlier: ReadonlyMap<Item, Stateful> = new Map()): Stateful[] {
    const roots = items.map((item) => {
      this.#item = item;
      return assignValues(this.#root(item.row, earlier.get(item)), item.row);
    });
    for (const [at, { row }] of items.entries()) this.#nameByAll(row, roots[at]);
    for (const [at, { row }] of items.entries()) this.undirected.note(roots[at], row, this.find);
    for (const [at, item] of items.entries()) {
      this.#item = item;
      this.#assignChildren(roots[at], item.row, '');
    }
    if (this.#problems.size > 0) throw new Refusal(this.#problems);
    return roots;
  }

  #refuse(path: string, label: string, rule: string, fault: string): void {
    const problem = { path, label, rule, message: `${label} ${fault}.` };
    this.#problems.set(this.#item, [...(this.#problems.get(this.#item) ?? []), problem]);
  }

  #refuseKey({ key }: Reference, path: string, rule: string, fault: string): void {
    this.#refuse(pathTo(path, key.names[0]), labelOf(key), rule, fault);
  }

  #nameByAll(row: Row, object: Stateful): void {
    if (this.linked.has(row.model.base)) for (const each of referencesTo(row)) this.name(each, object);
  }

  /** The object that was found for a row, if the row can mean it. */
  #checked(row: Row, object: Stateful | undefined, path: string): Stateful | undefined {
    const { model, reference } = row;
    const found = reference ? this.ids.get(reference.text) : undefined;
    const isWithheld = object && reference?.key.names.some((name) => stateOf(object).withheld?.has(name));
    if (typeof found === 'object') this.#refuseKey(reference!, path, 'key', found.fault);
    else if (object ? isWithheld : found !== undefined) {
      const fault = `must be unique, and the ${reference!.key.model.label} that has it is out of reach`;
      this.#refuseKey(reference!, path, 'unique', `${fault}: it may not be read, or is of another scope or class`);
    } else if (object && !isKindOf(stateOf(object).model, model)) {
      this.#refuseKey(
        reference!,
        path,
        'type',
        `is that of a ${stateOf(object).model.name}, which is no ${model.name}`,
      );
    } else return object;
    return undefined;
  }

  #root(row: Row, earlier: Stateful | undefined): Stateful {
    const id = row.reference ? this.ids.get(row.reference.text) : undefined;
    const object = this.#checked(row, earlier ?? (isId(id) ? this.roots.get(id) : undefined), '');
    if (object && isId(id) && row.id !== null && row.id !== id && !row.model.id.keyless) {
      this.#refuse('id', 'Id', 'id', `cannot change from ${JSON.stringify(id)}. Leave it out of the row`);
    }
    return object ?? newObject(row);
  }

  #shared(row: Row, path: string): Stateful {
    const reference = row.reference!;
    const found = this.#checked(row, this.find(reference), path);
    if (found) return found;
    if (isElementId(reference.key)) this.#refuseKey(reference, path, 'key', `is that of no stored ${row.model.name}`);
    const object = assignValues(newObject(row), row);
    // After a refusal the stand-in must not hide the fault from other rows, nor be followed round a cycle.
    if (isElementId(reference.key) || this.ids.has(reference.text) || this.find(reference)) return object;
    this.made.set(object, row);
    this.#nameByAll(row, object);
    this.#assignChildren(object, row, path);
    return object;
  }

  #assignChildren(object: Stateful, { children }: Row, path: string): void {
    for (const each of children) if (each) this.#assignMembers(object, each, pathTo(path, each.relation.name));
  }

  #assignMembers(object: Stateful, children: Children, path: string): void {
    const { relation } = children;
    const members = distinctMembers(children, this.find);
    const held = heldIn(object, relation);
    const matches = matchMembers(relation, held, members, this.find);
    let result = members.map(({ row, edge }, at): Held => {
      const place = relation.list ? pathTo(path, at) : path;
      const shared = relation.owned ? undefined : this.#shared(row, place);
      const kept = matches[at] ?? {
        object: shared ?? newObject(row),
        edge: relation.edge && createObject(relation.edge),
      };
      if (relation.owned) this.#assignChildren(assignValues(kept.object, row), row, place);
      if (edge) assignValues(kept.edge!, edge);
      return kept;
    });
    if (relation.list && !relation.ordered) {
      const staying = new Set(matches);
      const stays = (each: Held): boolean => staying.has(each) || this.undirected.has(relation, each.object, object);
      result = [...held.filter(stays), ...result.filter((_, at) => !matches[at])];
    }
    const isCleared = result.length === 0 && stateOf(object).withheld?.has(relation.name);
    if (!isCleared && result.length === held.length && result.every((each, at) => each === held[at])) return;
    const slot = slotOf(object, relation);
    if (result.length === 0) noteRelationAssignment(object, relation, slot, null);
    const edges = relation.edge && result.map(({ edge }) => edge!);
    holdMembers(
      null,
      slot,
      relation,
      result.map((each) => each.object),
      edges,
    );
  }
}
