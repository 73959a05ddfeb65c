import { valueType } from './build-property.js';
import { checkedName, checkOptions, refuse } from './checks.js';
import { declaredFields } from './declarations.js';
import type { Class, IdOption } from './options.js';
import type { IdSchema, ModelKind } from './schema.js';

const KEYLESS: IdSchema = Object.freeze({
  type: 'string',
  list: false,
  storedName: '',
  generator: null,
  keyless: true,
});

/** Checks the `id` option and builds its schema. */
export function buildId(where: string, option: IdOption = 'integer'): IdSchema {
  if (option === false) return KEYLESS;
  const options = typeof option === 'string' ? { type: option } : option;
  checkOptions(`${where} (id)`, options, ['type', 'property', 'generate']);
  const { type = 'integer', property = 'id', generate = type !== 'string' } = options as Extract<IdOption, object>;
  if (!['integer', 'uuid', 'string'].includes(type)) refuse(where, "the id type is 'integer', 'uuid' or 'string'.");
  const generator = type === 'integer' ? 'counter' : 'uuid';
  return Object.freeze({
    type: type === 'integer' ? 'integer' : 'string',
    list: false,
    storedName: checkedName(where, 'id property', property),
    generator: generate ? generator : null,
    keyless: false,
  });
}

/** The id of the eldest model of a hierarchy: its property with `key: true`, or else what its `id` option says. */
export function idOfModel(type: Class, option: IdOption | undefined, kind: ModelKind): IdSchema {
  const { name } = type;
  if (option === false && kind !== 'entity') refuse(name, 'only an Entity can have id: false.');
  const fields = new Map(
    declaredFields(type, undefined).flatMap((own) => own.map((each) => [each.name, each] as const)),
  );
  const [key, second] = [...fields.values()].flatMap((each) =>
    each.kind === 'property' && each.options?.key ? [each] : [],
  );
  if (!key) return buildId(name, option);
  const where = `${name}.${key.name}`;
  if (kind !== 'entity') refuse(where, 'only a property of an Entity can be a key.');
  if (second) {
    const fix = `For values that are unique together, use @Model({ unique: [['${key.name}', '${second.name}']] }).`;
    refuse(name, `it has two keys, ${key.name} and ${second.name}. Keep key: true on one. ${fix}`);
  }
  if (option !== undefined) refuse(where, 'it is the key, so the model takes no id option. Leave one of them out.');
  const { type: scalar, list } = valueType(where, key);
  if (list || !['string', 'integer', 'number'].includes(scalar)) {
    refuse(where, "a key must be a 'string' or an 'integer'. For another type, use unique: true.");
  }
  const property = key.options.name ?? key.name;
  return buildId(where, { type: scalar === 'string' ? 'string' : 'integer', property, generate: false });
}
