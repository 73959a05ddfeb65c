import { isDeepStrictEqual } from 'node:util';
import { isKindOf } from '../../../../decorators/hierarchy.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import { type Converted, convertValue } from '../../../documents/convert.js';
import { pathTo } from '../../../documents/errors.js';
import { ConflictError, type Problem, UsageError } from '../../../errors.js';
import { findById } from '../../../queries/finders.js';
import { edgeObjects } from '../../../state/edges.js';
import { isPropertyLoaded } from '../../../state/lazy.js';
import { membersOf } from '../../../state/slots.js';
import { createObject, fieldsOf, type Stateful, stateOf } from '../../../state/stateful.js';
import type { Id, Member, Sheet } from '../protocol.js';
import { defaultText, fieldText, valueFromText } from './field-text.js';
import type { Store } from './store.js';

/** Whether a field can be set only on a new object. A parent is as the child field that it mirrors. */
export function isReadOnly(field: FieldSchema): boolean {
  return (field.kind === 'parent' ? field.inverse! : field).readonly;
}

/** An object that is unlinked and linked again continues its stored edge, whose values the form no longer shows. */
function overDefaults(model: ModelSchema | null, sheet: Sheet): Sheet {
  const defaults = model?.properties.map((field) => [field.name, defaultText(field)]) ?? [];
  return { ...sheet, values: { ...Object.fromEntries(defaults), ...sheet.values } };
}

const keyOf = (model: ModelSchema, id: unknown): string => JSON.stringify([model.base.label, id]);

/** Puts what a form holds into objects. Only text that differs is converted, so what was not edited stays exact. */
export class FillIn {
  readonly problems: Problem[] = [];
  readonly #linked = new Map<string, Stateful | null>();

  /** What the object of the form is linked to already keeps its one instance, in whichever field it is put. */
  constructor(
    private readonly store: Store,
    root: Stateful,
  ) {
    for (const each of [root, ...stateOf(root).model.relations.flatMap((field) => membersOf(root, field) ?? [])]) {
      const { model, id, status } = stateOf(each);
      if (status === 'stored') this.#linked.set(keyOf(model, id), each);
    }
  }

  async object(object: Stateful, sheet: Sheet, path = ''): Promise<void> {
    const { model, status } = stateOf(object);
    const fields = fieldsOf(object);
    const set = (name: string, label: string, converted: Converted): void => {
      if (converted.fault === undefined) fields[name] = converted.value;
      else this.#refuse(pathTo(path, name), label, converted.fault);
    };
    for (const name of [...Object.keys(sheet.values), ...Object.keys(sheet.members)]) {
      if (!model.fields.has(name)) throw new ConflictError(`${model.name} no longer has a field ${name.slice(0, 80)}.`);
    }
    if (status === 'new' && model.kind === 'entity' && !model.id.generator && !model.id.keyless && !model.key)
      set('id', 'Id', convertValue(model.id, sheet.id));
    for (const field of model.fields.values()) {
      const { name } = field;
      if (isReadOnly(field) && status !== 'new') continue;
      if (field.kind !== 'property' && Object.hasOwn(sheet.members, name)) {
        await this.#relation(object, field, sheet.members[name], pathTo(path, name));
      } else if (field.kind === 'property' && Object.hasOwn(sheet.values, name)) {
        const text = sheet.values[name];
        const same = isPropertyLoaded(object, field) && isDeepStrictEqual(text, fieldText(object, field));
        if (!same) set(name, field.label, valueFromText(field, text));
      }
    }
    this.#checkOwner(object, sheet, path);
  }

  /** An owned object that lost its owner would be deleted, which a form must not do in passing. */
  #checkOwner(object: Stateful, { members }: Sheet, path: string): void {
    const { model, status } = stateOf(object);
    const owners = model.relations.filter(({ inverse, name }) => inverse?.owned && Object.hasOwn(members, name));
    if (status === 'new' || owners.length === 0 || owners.some(({ name }) => members[name].length > 0)) return;
    const [{ name, label }] = owners;
    this.#refuse(pathTo(path, name), label, `owns this ${model.name}. Choose another, or delete the ${model.name}`);
  }

  #refuse(path: string, label: string, fault: string): void {
    this.problems.push({ path, label, rule: 'type', message: `${label} ${fault}.` });
  }

  async #relation(object: Stateful, relation: RelationSchema, given: readonly Member[], path: string): Promise<void> {
    if (!relation.list && given.length > 1) throw new UsageError(`${path} holds one object, not a list.`);
    const present = membersOf(object, relation) ?? [];
    const kept: { object: Stateful; edge: Sheet | undefined; path: string }[] = [];
    for (const [at, { from, owned, shared, edge }] of given.entries()) {
      const place = relation.list ? pathTo(path, at) : path;
      const old = from === null ? undefined : present[from];
      let member: Stateful | null;
      if (relation.owned && owned) {
        member = old && stateOf(old).model.name === owned.model ? old : this.#make(relation.target, owned.model);
        await this.object(member, owned, place);
      } else if (!relation.owned && shared) {
        member = old && stateOf(old).id === shared.id ? old : await this.#find(relation.target, shared.id);
      } else throw new UsageError(`${place} must hold ${relation.owned ? 'an owned' : 'a shared'} object.`);
      if (member)
        kept.push({ object: member, edge: edge && !old ? overDefaults(relation.edge, edge) : edge, path: place });
      else this.#refuse(place, shared!.title, 'has been deleted');
    }
    const members = kept.map((each) => each.object);
    if (members.length !== present.length || members.some((member, at) => member !== present[at])) {
      fieldsOf(object)[relation.name] = relation.list ? members : (members[0] ?? null);
    }
    for (const [at, edge] of (relation.edge ? edgeObjects(object, relation, members) : []).entries()) {
      if (kept[at].edge) await this.object(edge, kept[at].edge, pathTo(kept[at].path, '$edge'));
    }
  }

  #make(target: ModelSchema, name: string): Stateful {
    const model = this.store.model(name);
    if (!isKindOf(model, target)) throw new UsageError(`${model.name} is not a kind of ${target.name}.`);
    return createObject(model);
  }

  async #find(model: ModelSchema, id: Id): Promise<Stateful | null> {
    const key = keyOf(model, id);
    if (!this.#linked.has(key)) this.#linked.set(key, await findById(model, id, { ...this.store.finding, depth: 0 }));
    return this.#linked.get(key)!;
  }
}
