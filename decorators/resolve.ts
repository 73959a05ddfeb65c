import { buildModel } from './build-model.js';
import { buildLabels, buildProperty } from './build-property.js';
import { buildChild, buildParent, checkEdgesAreDistinct, mirrorChild } from './build-relation.js';
import { refuse } from './checks.js';
import { declaredFields, type FieldDeclaration, nearestModel } from './declarations.js';
import { ModelError } from './errors.js';
import { buildGroupIndexes } from './group-indexes.js';
import { didYouMean } from './names.js';
import type { Class } from './options.js';
import { isOfOtherCopy, USE_ONE_COPY } from './other-copy.js';
import type { FieldSchema, ModelSchema, PropertySchema, RelationSchema } from './schema.js';
import { describeValue } from './values.js';

const resolved = new WeakMap<object, ModelSchema>();

/** The schema of a model class. The first call checks it, and every model that it reaches. */
export function schemaOf(type: unknown): ModelSchema {
  const known = resolved.get(type as object);
  if (known) return known;
  const declaration = nearestModel(type);
  if (!declaration) {
    if (isOfOtherCopy(type))
      throw new ModelError(`${(type as Class).name} is a model of another copy of Holon. ${USE_ONE_COPY}`);
    if (typeof type === 'function') throw new ModelError(`${type.name} is not a model. Decorate it with @Model().`);
    throw new ModelError(`Expected a model class, not ${describeValue(type)}.`);
  }
  const schema = resolved.get(declaration.class) ?? resolveAll(declaration.class);
  resolved.set(type as object, schema);
  return schema;
}

/** Models refer to each other, so they are built together and published only when all are sound. */
function resolveAll(start: Class): ModelSchema {
  const building = new Map<Class, ModelSchema>();
  const resolve = (type: Class): ModelSchema => {
    let model = resolved.get(type) ?? building.get(type);
    if (!model) {
      const above = nearestModel(Object.getPrototypeOf(type));
      model = buildModel(nearestModel(type)!, above ? resolve(above.class) : null);
      building.set(type, model);
    }
    return model;
  };
  const schema = resolve(start);
  const parents = new Map<RelationSchema, string>();
  for (const model of building.values()) addFields(model, resolve, parents);
  for (const [parent, field] of parents) mirrorChild(parent, field);
  for (const model of building.values()) checkFields(model);
  for (const [type, model] of building) {
    for (const part of [...model.fields.values(), model.properties, model.relations, model.labels, model.groupIndexes])
      Object.freeze(part);
    resolved.set(type, Object.freeze(model));
  }
  return schema;
}

/** A class between two models may declare a field again; the youngest declaration counts. */
function ownFields(model: ModelSchema): Iterable<FieldDeclaration> {
  const byName = new Map<string, FieldDeclaration>();
  for (const declarations of declaredFields(model.class, model.superclass?.class)) {
    for (const declaration of declarations) {
      const where = `${model.name}.${declaration.name}`;
      if (declarations.some((other) => other !== declaration && other.name === declaration.name)) {
        refuse(where, 'it has more than one of @Property, @Labels, @Child and @Parent.');
      }
      if (model.superclass?.fields.has(declaration.name)) {
        refuse(where, `${model.superclass.name} declares it already, and a subclass cannot map it differently.`);
      }
      byName.set(declaration.name, declaration);
    }
  }
  return byName.values();
}

function addFields(
  model: ModelSchema,
  resolve: (type: Class) => ModelSchema,
  parents: Map<RelationSchema, string>,
): void {
  const add = (field: FieldSchema): void => {
    (model.fields as Map<string, FieldSchema>).set(field.name, field);
    if (field.kind === 'property') (model.properties as PropertySchema[]).push(field);
    else (model.relations as RelationSchema[]).push(field);
  };
  for (const field of model.superclass?.fields.values() ?? []) add(field);
  for (const declaration of ownFields(model)) {
    if (declaration.kind === 'property') add(buildProperty(model, declaration, model.properties.length));
    else if (declaration.kind === 'labels') add(buildLabels(model, declaration, model.properties.length));
    else if (declaration.kind === 'child') add(buildChild(model, declaration, model.relations.length, resolve));
    else {
      const parent = buildParent(model, declaration, model.relations.length, resolve);
      parents.set(parent, declaration.inverse);
      add(parent);
    }
  }
  const groupIndexes = buildGroupIndexes(model, nearestModel(model.class)!.options);
  Object.assign(model, {
    key: model.properties.find(({ key }) => key) ?? null,
    lazyProperties: Object.freeze(model.properties.filter(({ lazy }) => lazy)),
    groupIndexes,
  });
}

function checkFields(model: ModelSchema): void {
  const stored = new Map<string, string>(model.kind === 'edge' ? [] : [[model.id.storedName, 'the id']]);
  for (const { name, storedName, key, labels } of model.properties) {
    if (key || labels) continue;
    const other = stored.get(storedName);
    if (other) refuse(`${model.name}.${name}`, `its stored name "${storedName}" is also that of ${other}.`);
    stored.set(storedName, name);
  }
  for (const relation of model.relations) {
    if (relation.kind === 'child' && model.kind === 'entity') checkEdgesAreDistinct(model, relation);
  }
  for (const name of model.caption) {
    if (name === 'id' || model.fields.get(name)?.kind === 'property') continue;
    refuse(
      model.name,
      `caption names "${name}", which is not a @Property.${didYouMean(String(name), model.fields.keys())}`,
    );
  }
  for (const [scenario, names] of model.scenarios) {
    const unknown = names.find((name) => name !== 'id' && !model.fields.has(name.split('.')[0]));
    if (unknown === undefined) continue;
    const hint = didYouMean(unknown, model.fields.keys());
    refuse(`${model.name}.${unknown}`, `the scenario "${scenario}" lists it, but there is no such field.${hint}`);
  }
}
