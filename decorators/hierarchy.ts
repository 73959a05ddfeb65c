import { overlap } from './build-relation.js';
import { declarationCount, declaredRestricting, declaredSubclasses } from './declarations.js';
import { schemaOf } from './resolve.js';
import type { ModelSchema, RelationSchema } from './schema.js';

/** Remembers a function of a key until another model is declared, since that may add a subclass. */
export function memoised<K extends object, V>(derive: (key: K) => V): (key: K) => V {
  let known = new WeakMap<K, V>();
  let count = declarationCount();
  return (key) => {
    if (count !== declarationCount()) [known, count] = [new WeakMap(), declarationCount()];
    let value = known.get(key);
    if (value === undefined) {
      value = derive(key);
      known.set(key, value);
    }
    return value;
  };
}

/** The model and all its subclasses, each after its superclass. */
export const familyOf: (model: ModelSchema) => readonly ModelSchema[] = memoised((model: ModelSchema) => [
  model,
  ...declaredSubclasses(model.class).flatMap((subclass) => familyOf(schemaOf(subclass.class))),
]);

/** Whether an object of `model` is also one of `other`. */
export function isKindOf(model: ModelSchema, other: ModelSchema): boolean {
  return model === other || (model.superclass !== null && isKindOf(model.superclass, other));
}

/** Whether two schemas are of one class that was defined twice, by a hot reload or in two bundles. */
export function isSameModel(a: ModelSchema, b: ModelSchema): boolean {
  return a.name === b.name && a.label === b.label && a.kind === b.kind;
}

/** The most specific class of a family that a node with these labels belongs to. */
export function modelForLabels(model: ModelSchema, labels: readonly string[]): ModelSchema {
  let best = model;
  for (const member of familyOf(model)) {
    if (member.labels.length > best.labels.length && labels.includes(member.label)) best = member;
  }
  return best;
}

/** The models, their hierarchies, and everything that their relations lead to. */
export function reachableModels(start: Iterable<ModelSchema>): ModelSchema[] {
  const found = new Set<ModelSchema>();
  const add = (model: ModelSchema): void => {
    if (found.has(model)) return;
    for (const member of familyOf(model.base)) found.add(member);
    // A class that a hot reload has replaced is no longer in its family, but its objects may still be in use.
    for (let each: ModelSchema | null = model; each; each = each.superclass) found.add(each);
  };
  for (const model of start) add(model);
  for (const model of found) for (const { target } of model.relations) add(target);
  return [...found];
}

/** The fields, of any declared model, that refuse to let an object of this model or of a subclass be removed. */
export const restrictingRelations: (model: ModelSchema) => readonly RelationSchema[] = memoised(
  (model: ModelSchema) => {
    const relations = new Set(declaredRestricting().flatMap((type) => schemaOf(type).relations));
    // A node may have the labels of several subclasses, so every field into the hierarchy counts.
    return [...relations].filter(({ onRemove, target }) => onRemove === 'restrict' && overlap(target, model.base));
  },
);

/** Whether a new edge of a relation must lock its member too, since a rule about that member's edges has to hold. */
export function locksMembers({ direction, exclusive, onRemove }: RelationSchema): boolean {
  return direction === 'both' || exclusive || onRemove === 'restrict';
}
