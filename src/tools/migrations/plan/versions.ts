import type { ChildEdges } from '../../../../cypher/migrations/targets.js';
import type { FieldSchema, ModelSchema, RelationSchema } from '../../../../decorators/schema.js';
import type { Step } from '../../../api/migration.js';
import { matchByKey } from '../../generator/definitions/keys.js';
import { fieldsWithInherited, resolveDefinitions } from '../../generator/definitions/resolve.js';
import type { Definitions } from '../../generator/definitions/shape.js';

/** The steps for one model, given the label to write them under. */
export type StepsOf = (versions: Versions, old: ModelSchema, now: ModelSchema, label: string) => Step[];

/** Two versions of the definitions, resolved, with what each old model and field has become. */
export class Versions {
  readonly before: readonly ModelSchema[];
  readonly after: readonly ModelSchema[];
  /** The stored models that are in both versions: old to new. */
  readonly kept = new Map<ModelSchema, ModelSchema>();
  readonly #keys = new Map<ModelSchema, { key?: string; name: string }[]>();

  constructor(before: Definitions, after: Definitions) {
    const [old, now] = [before, after].map((definitions) => {
      const schemas = resolveDefinitions(definitions);
      for (const model of definitions.models) {
        this.#keys.set(schemas.get(model.name)!, fieldsWithInherited(definitions, model));
      }
      return schemas;
    });
    [this.before, this.after] = [old, now].map((all) => [...all.values()].filter(({ kind }) => kind === 'entity'));
    for (const [a, b] of matchByKey(before.models, after.models)) {
      if (a.kind !== 'edge' && b.kind !== 'edge') this.kept.set(old.get(a.name)!, now.get(b.name)!);
    }
    // A new model that takes over the label of a deleted one takes over its objects.
    const taken = new Set(this.kept.values());
    for (const model of this.before) {
      const heir = this.after.find((each) => each.label === model.label && !taken.has(each));
      if (heir && !this.kept.has(model)) this.kept.set(model, heir);
    }
  }

  /** What each field of the old model has become. A field that is absent here is gone. */
  fields(old: ModelSchema, now: ModelSchema): Map<FieldSchema, FieldSchema> {
    const matches = new Map<FieldSchema, FieldSchema>();
    for (const [a, b] of matchByKey(this.#keys.get(old)!, this.#keys.get(now)!)) {
      const [from, to] = [old.fields.get(a.name)!, now.fields.get(b.name)!];
      if (this.#continues(from, to)) matches.set(from, to);
    }
    const free = new Set([...now.fields.values()].filter((field) => ![...matches.values()].includes(field)));
    for (const from of old.fields.values()) {
      const to = [...free].find((each) => storageOf(each) === storageOf(from) && this.#continues(from, each));
      if (to && !matches.has(from) && free.delete(to)) matches.set(from, to);
    }
    return matches;
  }

  /** Whether `ancestor` is above `model` in both versions. Both are old models. */
  staysBelow(model: ModelSchema, ancestor: ModelSchema): boolean {
    const [now, above] = [this.kept.get(model), this.kept.get(ancestor)];
    if (!now || !above || model === ancestor) return false;
    return model.labels.includes(ancestor.label) && now.labels.includes(above.label);
  }

  /** A child continues only where its new target can hold the old members. */
  #continues(from: FieldSchema, to: FieldSchema): boolean {
    if (from.kind !== to.kind) return false;
    if (from.kind !== 'child' || to.kind !== 'child') return true;
    if (this.kept.get(from.target)?.labels.includes(to.target.label)) return true;
    return this.before.some((each) => from.target.labels.includes(each.label) && this.kept.get(each) === to.target);
  }
}

function storageOf(field: FieldSchema): string {
  return field.kind === 'property' ? field.storedName : `${field.direction} ${field.edgeType}`;
}

/** A child's edges, as steps name them. */
export function edgesOf(parent: string, relation: RelationSchema, child = relation.target.label): ChildEdges {
  const { edgeType: type, direction } = relation;
  return { parent, type, child, ...(direction !== 'out' && { direction }) };
}
