import { familyOf, memoised } from '../../decorators/hierarchy.js';
import { labelForPeople } from '../../decorators/names.js';
import type { FieldSchema, ModelSchema } from '../../decorators/schema.js';
import { type Direction, type Transform, transformerRules } from './transformer.js';

/** One key of a model's documents. */
export interface Entry {
  readonly key: string;
  /** The member of the class. */
  readonly name: string;
  readonly label: string;
  /** `null` for the id, and for a member that only `@Expose` names. */
  readonly field: FieldSchema | null;
  readonly transform: Transform | null;
  /** Documents that Holon writes hold it, so it is known, but it sets nothing. */
  readonly readonly: boolean;
}

/** The keys of one model's documents in one direction. */
export class View {
  readonly #exact = new Map<string, Entry>();
  readonly #names = new Set<string>();
  readonly #loose = new Map<string, Entry[]>();

  constructor(readonly entries: readonly Entry[]) {
    for (const entry of entries) {
      this.#names.add(entry.name);
      if (this.#exact.has(entry.key)) continue;
      this.#exact.set(entry.key, entry);
      const loose = looseKey(entry.key);
      this.#loose.set(loose, [...(this.#loose.get(loose) ?? []), entry]);
    }
  }

  /** Whether a member of the class has an entry. */
  has(name: string): boolean {
    return this.#names.has(name);
  }

  /** The entries that a key may mean. More than one means that it is ambiguous. */
  match(key: string): readonly Entry[] {
    const exact = this.#exact.get(key);
    return exact ? [exact] : (this.#loose.get(looseKey(key)) ?? []);
  }
}

/** A key without its letter case and the marks between its words. `_id` and `__proto__` keep theirs. */
export function looseKey(key: string): string {
  return key
    .trim()
    .normalize()
    .toLowerCase()
    .replace(/(?<=[\p{L}\p{N}])[-_ ](?=[\p{L}\p{N}])/gu, '');
}

/** Whether a model's objects have an id. */
export function hasId({ kind }: ModelSchema): boolean {
  return kind === 'entity' || kind === 'file';
}

/** The model or subclass that has this label or class name. */
export function modelNamed(model: ModelSchema, name: string): ModelSchema | undefined {
  const [family, loose] = [familyOf(model), looseKey(name)];
  return (
    family.find(({ label }) => label === name) ??
    family.find((member) => looseKey(member.label) === loose || looseKey(member.name) === loose)
  );
}

/** A method, or a getter with no setter. */
function isComputed(model: ModelSchema, name: string): boolean {
  for (let at = model.class.prototype; at; at = Object.getPrototypeOf(at)) {
    const descriptor = Object.getOwnPropertyDescriptor(at, name);
    if (descriptor) return !descriptor.set;
  }
  return false;
}

function buildView(model: ModelSchema, direction: Direction, groups: readonly string[]): View {
  const rules = transformerRules(model.class, direction, groups);
  const id: Entry = { key: 'id', name: 'id', label: 'Id', field: null, transform: null, readonly: false };
  const entries = hasId(model) ? [id] : [];
  for (const name of new Set([...model.fields.keys(), ...rules.exposed])) {
    const [key, field = null] = [rules.keyOf(name), model.fields.get(name)];
    if (key === null || name === 'id' || (direction === 'out' && field?.hidden)) continue;
    const readonly = field ? field.readonly || field.kind === 'parent' : isComputed(model, name);
    const label = field?.label ?? labelForPeople(name);
    entries.push({ key, name, label, field, transform: rules.transformOf(name), readonly });
  }
  return new View(entries);
}

const viewsOf = memoised((_: ModelSchema) => new Map<string, View>());

function remembered(model: ModelSchema, kind: string, groups: readonly string[], build: () => View): View {
  const [views, key] = [viewsOf(model), groups.length === 0 ? kind : kind + JSON.stringify(groups)];
  if (!views.has(key)) views.set(key, build());
  return views.get(key)!;
}

/** The keys of a model's documents. What is written has no hidden field. */
export function viewOf(model: ModelSchema, direction: Direction, groups: readonly string[] = []): View {
  return remembered(model, direction, groups, () => buildView(model, direction, groups));
}

/** The keys that may be read for a model or any subclass, for use while an object's class is not known. */
export function familyViewOf(model: ModelSchema, groups: readonly string[] = []): View {
  const entries = (): Entry[] => familyOf(model).flatMap((member) => viewOf(member, 'in', groups).entries);
  return remembered(model, 'family', groups, () => new View(entries()));
}
