import { withStandIns } from '../../../../decorators/declarations.js';
import { Model } from '../../../../decorators/model.js';
import type { Class, Converter, PropertyType } from '../../../../decorators/options.js';
import { Labels, Property } from '../../../../decorators/property.js';
import { Child, Parent } from '../../../../decorators/relations.js';
import { schemaOf } from '../../../../decorators/resolve.js';
import { type ModelSchema, modelKind } from '../../../../decorators/schema.js';
import { valueFromJson } from './defaults.js';
import { fieldOptions, modelOptions } from './options.js';
import type { Definitions, FieldDefinition, ModelDefinition } from './shape.js';

/** The model and its ancestors, the eldest first. It stops at an unknown name and at a cycle. */
export function lineageOf(definitions: Definitions, model: ModelDefinition): ModelDefinition[] {
  const line = new Set([model]);
  for (const { extends: name } of line) {
    const above = name === undefined ? undefined : definitions.models.find((each) => each.name === name);
    if (above) line.add(above);
  }
  return [...line].reverse();
}

/** The model's fields, the inherited ones first. */
export function fieldsWithInherited(definitions: Definitions, model: ModelDefinition): FieldDefinition[] {
  return lineageOf(definitions, model).flatMap(({ fields }) => fields);
}

/** Takes the place of a converter, whose code is not loaded here. So values are in their stored form. */
const UNCONVERTED: Converter = { read: (stored) => stored, write: (value) => value };

/**
 * The schema that each generated class will have, by model name. It runs the real decorators on stand-in classes,
 * so the definitions obey exactly the rules of hand-written models, and it throws their `ModelError`.
 */
export function resolveDefinitions(definitions: Definitions): Map<string, ModelSchema> {
  return withStandIns(() => declareStandIns(definitions));
}

function declareStandIns(definitions: Definitions): Map<string, ModelSchema> {
  const classes = new Map<string, Class>();
  const decoratorOf = (field: FieldDefinition) => {
    const options = fieldOptions(field);
    if (field.kind === 'property') {
      if (field.labels) return Labels(field.enum as string[] | undefined, options);
      if (field.convert) options.convert = UNCONVERTED;
      const type = (field.list ? [field.type] : field.type) as PropertyType;
      return Property(type, {
        ...options,
        default: valueFromJson({ type: field.type, list: !!field.list }, field.default),
      });
    }
    const target = (): Class | [Class] => (field.list ? [classes.get(field.target)!] : classes.get(field.target)!);
    if (field.kind === 'parent') return Parent(target, field.field, options);
    return Child(target, field.edge === undefined ? options : { ...options, edge: () => classes.get(field.edge!)! });
  };
  for (const model of new Set(definitions.models.flatMap((each) => lineageOf(definitions, each)))) {
    const above = classes.get(model.extends ?? '') ?? Object.assign(class {}, { [modelKind]: model.kind ?? 'entity' });
    const type = class extends (above as new () => object) {};
    Object.defineProperty(type, 'name', { value: model.name });
    for (const field of model.fields) decoratorOf(field)(type.prototype, field.name);
    classes.set(model.name, Model(modelOptions(model))(type));
  }
  return new Map(definitions.models.map(({ name }) => [name, schemaOf(classes.get(name))]));
}
