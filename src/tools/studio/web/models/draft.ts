import type {
  Definitions,
  FieldDefinition,
  ModelDefinition,
  PropertyDefinition,
} from '../../../generator/definitions/shape.js';

/**
 * Definitions while they are edited. Whatever refers to a model or a field holds its key here and not its name, so that
 * a name can pass through any text, a duplicate too, without a reference following the wrong one.
 */
export type Draft = Definitions;

type Identity = 'name' | 'key';

/** The model and its ancestors, itself first. */
export function ancestry(
  models: readonly ModelDefinition[],
  model: ModelDefinition,
  by: Identity = 'key',
): ModelDefinition[] {
  const chain = [model];
  for (const each of chain) {
    const above = models.find((other) => each.extends !== undefined && other[by] === each.extends);
    if (above && !chain.includes(above)) chain.push(above);
  }
  return chain;
}

/** The stored properties of a model, inherited ones first. */
export function propertiesOf(
  models: readonly ModelDefinition[],
  model: ModelDefinition,
  by?: Identity,
): PropertyDefinition[] {
  return ancestry(models, model, by)
    .toReversed()
    .flatMap(({ fields }) => fields.flatMap((field) => (field.kind === 'property' && !field.labels ? [field] : [])));
}

/**
 * The model with other references in the options that name its properties. One that becomes `undefined` is left out,
 * and takes its composite index or constraint with it, since the rest of that would be another rule.
 */
function withReferences(model: ModelDefinition, to: (reference: string) => string | undefined): ModelDefinition {
  const kept = (references: readonly string[]): string[] => references.flatMap((each) => to(each) ?? []);
  const unlessEmptied = <T>(after: T[], before: readonly unknown[]) =>
    after.length > 0 || before.length === 0 ? after : undefined;
  const groups = (all: string[][] | undefined) =>
    all && unlessEmptied(all.filter((group) => kept(group).length === group.length).map(kept), all);
  const searched = Object.entries(model.fulltext ?? {});
  const fulltext = unlessEmptied(
    searched
      .map(([name, index]) => [name, { ...index, fields: kept(index.fields) }] as const)
      .filter(([, { fields }]) => fields.length > 0),
    searched,
  );
  const { caption } = model;
  return {
    ...model,
    unique: groups(model.unique),
    index: groups(model.index),
    fulltext: model.fulltext && fulltext && Object.fromEntries(fulltext),
    caption: typeof caption === 'string' ? to(caption) : caption && unlessEmptied(kept(caption), caption),
  };
}

function translated(definitions: Definitions, from: Identity, to: Identity): Definitions {
  const { models } = definitions;
  const find = (reference: string) => models.find((model) => model[from] === reference);
  const model = (reference: string | undefined) => reference && (find(reference)?.[to] ?? reference);
  const field = (each: FieldDefinition): FieldDefinition => {
    if (each.kind === 'property') return each;
    if (each.kind === 'child') return { ...each, target: model(each.target)!, edge: model(each.edge) };
    const holder = find(each.target);
    const fields = holder ? ancestry(models, holder, from).flatMap((owner) => owner.fields) : [];
    const mirrored = fields.find((other) => other[from] === each.field)?.[to] ?? each.field;
    return { ...each, target: model(each.target)!, field: mirrored };
  };
  const whole = (each: ModelDefinition): ModelDefinition => {
    const properties = propertiesOf(models, each, from);
    const property = (reference: string) => properties.find((other) => other[from] === reference)?.[to] ?? reference;
    return { ...withReferences(each, property), extends: model(each.extends), fields: each.fields.map(field) };
  };
  return { ...definitions, models: models.map(whole) };
}

/** Definitions that have all their keys, ready to be edited. */
export const toDraft = (definitions: Definitions): Draft => translated(definitions, 'name', 'key');

/** What a draft stands for. */
export const toDefinitions = (draft: Draft): Definitions => translated(draft, 'key', 'name');

/** A key for a new model or field. */
export const freshKey = (): string => crypto.randomUUID().replaceAll('-', '').slice(0, 10);

/** `edge`, or whether the model is shared or owned, which its eldest ancestor decides. */
export function draftKind({ models }: Draft, model: ModelDefinition): 'shared' | 'owned' | 'edge' {
  return model.kind === 'edge' ? 'edge' : ancestry(models, model).at(-1)!.persistent === false ? 'owned' : 'shared';
}

/** The draft with this model in place of the one that has its key. Parent fields that mirror nothing now are dropped. */
export function withModel(draft: Draft, model: ModelDefinition): Draft {
  return withoutLooseEnds({ ...draft, models: draft.models.map((each) => (each.key === model.key ? model : each)) });
}

/** Whether a field can be the natural key of its model. */
export function canBeKey(model: ModelDefinition, field: FieldDefinition): boolean {
  if (field.kind !== 'property') return false;
  const suits = !field.list && ['string', 'integer', 'number'].includes(field.type);
  return !!field.naturalKey || (suits && model.kind !== 'edge' && !model.extends);
}

/** The model with one field as its natural key, or with none. A key takes the place of the `id` option. */
export function withKey(model: ModelDefinition, key: string | undefined): ModelDefinition {
  const fields = model.fields.map((field) => {
    if (field.kind !== 'property') return field;
    return field.key === key ? { ...field, naturalKey: true, lazy: undefined } : { ...field, naturalKey: undefined };
  });
  return { ...model, fields, ...(key !== undefined && { id: undefined }) };
}

/** The draft without a model, and without every reference to it. */
export function withoutModel(draft: Draft, key: string): Draft {
  return withoutLooseEnds({ ...draft, models: draft.models.filter((model) => model.key !== key) });
}

function withoutLooseEnds(draft: Draft): Draft {
  const keys = new Set(draft.models.map(({ key }) => key));
  const holds = (field: FieldDefinition): boolean => field.kind === 'child' && keys.has(field.target);
  const children = new Set(draft.models.flatMap(({ fields }) => fields.filter(holds).map(({ key }) => key)));
  const kept = (field: FieldDefinition): FieldDefinition[] => {
    if (field.kind === 'property') return [field];
    if (!keys.has(field.target) || (field.kind === 'parent' && !children.has(field.field))) return [];
    return [field.kind === 'child' && !keys.has(field.edge) ? { ...field, edge: undefined } : field];
  };
  const models = draft.models.map((model) => {
    const properties = new Set(propertiesOf(draft.models, model).map(({ key }) => key));
    return {
      ...withReferences(model, (key) => (properties.has(key) ? key : undefined)),
      extends: keys.has(model.extends) ? model.extends : undefined,
      fields: model.fields.flatMap(kept),
    };
  });
  return { ...draft, models };
}

/** Text that is the same for equal data, whatever the order of its keys. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, each) =>
    each && typeof each === 'object' && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
}
