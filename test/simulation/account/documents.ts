import type { Real } from '../models/classes.js';
import {
  childrenOf,
  type Family,
  type Field,
  type Fields,
  isOrdered,
  type Kind,
  lazyFields,
  type Relation,
} from '../models/kind.js';
import type { Id } from './graph.js';
import { setEntries } from './lists.js';
import { assigned, type Instance, loadSlot, newInstance, readInstance, slotWith } from './memory.js';
import type { Context } from './push.js';
import {
  cents,
  clock,
  inMemory,
  isKnown,
  labels,
  looksSame,
  Money,
  place,
  stored,
  textOf,
  type Value,
  type Values,
  vector,
} from './values.js';
import { skip } from './verdict.js';

const UNKNOWN_ID = ['NOT_FOUND', 'VALIDATION_FAILED', 'INVALID_DOCUMENT'];

/** A value as JSON has it. A converted one is in its stored form. */
export function inDocument({ type }: Field, value: Value): unknown {
  const held = inMemory(value);
  if (held instanceof Date) return held.toISOString();
  if (held instanceof Money) return held.cents;
  return type === 'json' && held !== null ? JSON.parse(textOf(value!)) : held;
}

export const documentValues = (fields: Fields, values: Values): Real =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, inDocument(fields[name], value)]));

function fromDocument({ type }: Field, given: Real): Value {
  if (given === null) return null;
  if (type === 'money') return cents(given);
  if (type === 'localtime') return clock(given);
  if (type === 'point') return place(given.longitude, given.latitude);
  if (type === 'vector') return vector(...given);
  if (type === 'labels') return labels(...given);
  return stored(type === 'datetime' ? new Date(given) : given);
}

/** Merges a JSON document into what is stored, by the rules of docs/documents.md. */
export class Merge {
  private readonly shared = new Map<string, Instance>();
  /** What the document has given to the lazy properties of each object. */
  private readonly lazy = new Map<Values, Values>();

  constructor(
    private readonly context: Context,
    private readonly family: Family,
  ) {}

  /** A shared object: the stored one with the document's id, or a new one. */
  object(kind: Kind, document: Real): Instance | undefined {
    const instance = document.id === undefined ? this.created(kind, document) : this.pulled(kind, document.id);
    if (instance) this.into(instance, document);
    else this.context.verdict.must('an id is not stored', ...UNKNOWN_ID);
    return instance;
  }

  private created(kind: Kind, { $type }: Real): Instance {
    return newInstance(this.family.kinds.find(({ name }) => name === $type) ?? kind);
  }

  private pulled(kind: Kind, id: Id): Instance | undefined {
    const [node, key] = [this.context.view.find(kind, id), `${kind.labels[0]} ${id}`];
    if (node && node.kinds.length > 1) skip();
    if (node && !this.shared.has(key)) this.shared.set(key, readInstance(this.context.view, node));
    return node && this.shared.get(key);
  }

  /** Of two appearances of an object, the value that is not the stored one wins. */
  private values(fields: Fields, values: Values, read: Values, document: Real): void {
    for (const [name, field] of Object.entries(fields)) {
      if (!(name in document)) continue;
      const value = fromDocument(field, document[name]);
      // A lazy property is not read for a document, so which of two values is the stored one is not known.
      const earlier = this.lazy.get(values)?.[name];
      if (field.lazy && earlier !== undefined && earlier !== value) skip();
      if (field.lazy) this.lazy.set(values, { ...this.lazy.get(values), [name]: value });
      if (isKnown(read[name]) && name in read && looksSame(read[name], value)) continue;
      if (name in read && values[name] !== read[name] && values[name] !== value) skip();
      values[name] = assigned(read[name], value);
    }
  }

  private into(instance: Instance, document: Real): void {
    // Its id has gone to another object, which would take its name too.
    if (instance.status === 'stored' && 'name' in document && stored(document.name) !== instance.read.name) skip();
    // A lazy property may be written without a look at what it holds.
    const node = this.context.view.graph.find(instance.kind, instance.id);
    if (node && this.context.view.isLocked(node) && lazyFields(instance.kind).some((name) => name in document))
      this.context.verdict.may('ACCESS_DENIED');
    this.values(instance.kind.fields, instance.values, instance.read, document);
    for (const relation of childrenOf(instance.kind))
      if (relation.name in document) this.relation(instance, relation, [document[relation.name] ?? []].flat());
  }

  private relation(owner: Instance, relation: Relation, documents: readonly Real[]): void {
    const { view, verdict } = this.context;
    const node = view.graph.find(owner.kind, owner.id);
    const slot = node ? loadSlot(view, owner, node, relation) : slotWith(relation, []);
    owner.slots[relation.name] = slot;
    if (slot.entries.some(({ member }) => member.id === null)) skip();
    // Parallel edges with no position may be matched to the document's in any way, and so change or not.
    const hasParallel = new Set(slot.entries.map(({ member }) => member.id)).size < slot.entries.length;
    if (node && hasParallel && !isOrdered(relation) && view.isLocked(node)) skip();
    const members = documents.flatMap((document) => {
      if (!relation.owns) return this.object(relation.target, document) ?? [];
      const present = slot.entries.find(
        ({ member }) => member.id === document.id || (!relation.list && document.id === undefined),
      );
      const member =
        present?.member ?? (document.id === undefined ? this.created(relation.target, document) : undefined);
      if (member) this.into(member, document);
      else verdict.must('an owned id is not in its field', ...UNKNOWN_ID);
      return member ?? [];
    });
    setEntries(slot, members, (_, [first]) => first);
    for (const [at, entry] of relation.edge && members.length === documents.length ? slot.entries.entries() : []) {
      entry.edge = { ...entry.edge };
      this.values(relation.edge!, entry.edge, { ...entry.edge }, documents[at].$edge ?? {});
    }
  }
}
