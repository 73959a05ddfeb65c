import { buildField } from './build-field.js';
import { checkedName, refuse } from './checks.js';
import { declaredLabels, type FieldDeclaration } from './declarations.js';
import { ConversionError } from './errors.js';
import { didYouMean } from './names.js';
import type { Converter, IndexOption, PropertyOptions, ScalarType } from './options.js';
import type { IndexSchema, ModelSchema, PropertySchema, ValueType } from './schema.js';
import { SCALAR_TYPES, TYPES } from './types/list.js';
import { fromStored, toStored, valueProblem } from './values.js';

type Declaration = Extract<FieldDeclaration, { kind: 'property' }>;

/** The type that a `@Property` states, or that its metadata tells. */
export function valueType(where: string, { type, reflected }: Declaration): ValueType {
  const given = type ?? SCALAR_TYPES.find((each) => TYPES[each].reflected.includes(reflected));
  if (given === undefined) {
    const why = reflected === undefined ? 'this compiler emits no decorator metadata' : 'its metadata does not tell';
    const example = reflected === Array ? "['string']" : "'string'";
    refuse(where, `the type is unknown, as ${why}. State it, as in @Property(${example}), or use @Child for a model.`);
  }
  const list = Array.isArray(given);
  if (list && given.length !== 1) refuse(where, "a list type has one member, as in ['string'].");
  const scalar = (list ? given[0] : given) as ScalarType;
  if (!SCALAR_TYPES.includes(scalar)) {
    const hint = typeof scalar === 'string' ? didYouMean(scalar, SCALAR_TYPES) : ' For a model, use @Child.';
    refuse(where, `the type must be one of ${SCALAR_TYPES.join(', ')}.${hint}`);
  }
  if (list && !TYPES[scalar].listable) refuse(where, `Neo4j cannot store a list of ${scalar} values.`);
  return { type: scalar, list };
}

function buildIndex(where: string, { type, list }: ValueType, option: IndexOption): IndexSchema {
  if (option === true) return { kind: list ? 'range' : TYPES[type].index };
  if (option === 'range') return { kind: option };
  if (option === 'point') {
    if (type !== 'point' || list) refuse(where, "a point index needs a 'point' field.");
    return { kind: option };
  }
  if (option === 'text' || option === 'fulltext') {
    if (type !== 'string' || (list && option === 'text')) refuse(where, `a ${option} index needs a 'string' field.`);
    return { kind: option };
  }
  if (typeof option !== 'object' || !Number.isInteger(option?.vector) || option.vector < 1 || option.vector > 4096) {
    refuse(where, "index must be true, 'range', 'text', 'point', 'fulltext' or { vector: 1 to 4096 dimensions }.");
  }
  if (!list || type !== 'float') refuse(where, "a vector index needs a ['float'] field.");
  const { similarity = 'cosine' } = option;
  if (similarity !== 'cosine' && similarity !== 'euclidean') refuse(where, 'similarity is cosine or euclidean.');
  return { kind: 'vector', dimensions: option.vector, similarity };
}

function enumValues(where: string, { type }: ValueType, option: PropertyOptions['enum']): (string | number)[] | null {
  if (option === undefined) return null;
  // A numeric TypeScript enum also maps each number back to its name.
  const values = Array.isArray(option)
    ? [...option]
    : Object.entries(option).flatMap(([key, value]) => (Number.isNaN(Number(key)) ? [value] : []));
  if (values.length === 0) refuse(where, 'enum has no values.');
  for (const value of values) {
    const problem = valueProblem({ type, list: false }, value);
    if (problem) refuse(where, `each enum value ${problem}.`);
  }
  return values;
}

function defaultMaker(where: string, type: ValueType, value: unknown): (() => unknown) | null {
  if (value === undefined || value === null) return null;
  if (typeof value === 'function') return value as () => unknown;
  const problem = valueProblem(type, value);
  if (problem) refuse(where, `the default ${problem}.`);
  const { copy } = TYPES[type.type];
  const stored = toStored(type, value);
  return () => fromStored(type, type.list ? (stored as unknown[]).map(copy) : copy(stored));
}

/** Reading an object assigns each of its properties, which a getter without a setter does not allow. */
function checkAssignable(where: string, model: ModelSchema, name: string, lazy: boolean): void {
  for (let at = model.class.prototype; at; at = Object.getPrototypeOf(at)) {
    const descriptor = Object.getOwnPropertyDescriptor(at, name);
    if (!descriptor) continue;
    if (lazy && descriptor.get) refuse(where, 'a lazy property must be a plain field, with no getter of its own.');
    if (descriptor.set || !descriptor.get) return;
    const fix = 'Add a setter, or take @Property off it: @Expose() puts a computed value in documents.';
    refuse(where, `it has a getter and no setter, so a stored value cannot be put in it. ${fix}`);
  }
}

function buildConverter(where: string, given: Converter | undefined): Converter | null {
  if (given === undefined) return null;
  if (typeof given?.read !== 'function' || typeof given.write !== 'function') {
    refuse(where, 'convert needs two functions: { read, write }.');
  }
  const naming = (verb: keyof Converter) => (value: unknown) => {
    try {
      return given[verb](value);
    } catch (cause) {
      throw new ConversionError(where, verb, cause);
    }
  };
  return { read: naming('read'), write: naming('write') };
}

function checkKeyAndLazy(
  where: string,
  { kind, superclass }: ModelSchema,
  { key, lazy, hidden, access }: PropertyOptions,
): void {
  if (key && superclass) refuse(where, `a subclass takes its id from ${superclass.base.name}. Use unique: true.`);
  if (key && (hidden || access?.read !== undefined))
    refuse(where, 'a key is the id too, so it cannot be hidden or have a read rule.');
  if (lazy && key) refuse(where, 'a key is always loaded, so it cannot be lazy.');
  if (lazy && kind !== 'entity') refuse(where, 'only a property of an Entity can be lazy.');
}

/** Checks a `@Property` and builds its schema. */
export function buildProperty(model: ModelSchema, declaration: Declaration, position: number): PropertySchema {
  const common = buildField(model, declaration, [
    'name',
    'unique',
    'index',
    'default',
    'enum',
    'key',
    'lazy',
    'convert',
  ]);
  const { options, name } = declaration;
  const where = `${model.name}.${name}`;
  const [key, lazy] = [Boolean(options.key), options.lazy === true];
  checkAssignable(where, model, name, lazy);
  checkKeyAndLazy(where, model, options);
  const declared = valueType(where, declaration);
  const type = { ...declared, ...(key && { type: model.id.type }), convert: buildConverter(where, options.convert) };
  const indexes = options.index ? [options.index].flat().map((option) => buildIndex(where, type, option)) : [];
  if (model.kind === 'edge' && (options.unique || indexes.length > 0)) {
    refuse(where, 'an edge property takes no index and cannot be unique.');
  }
  return {
    ...common,
    ...type,
    required: common.required || key,
    kind: 'property',
    position,
    storedName: checkedName(where, 'stored name', options.name ?? name),
    labels: null,
    key,
    lazy,
    unique: options.unique === true || key,
    indexes,
    makeDefault: defaultMaker(where, type, options.default),
    enum: enumValues(where, type, options.enum),
  };
}

/** Checks a `@Labels` and builds its schema, which is that of a list of text that has no stored name. */
export function buildLabels(
  model: ModelSchema,
  declaration: Extract<FieldDeclaration, { kind: 'labels' }>,
  position: number,
): PropertySchema {
  const common = buildField(model, declaration, []);
  const { name, allowed: given } = declaration;
  const where = `${model.name}.${name}`;
  if (model.kind !== 'entity') refuse(where, 'only an Entity can have @Labels.');
  checkAssignable(where, model, name, false);
  if (given !== undefined && (!Array.isArray(given) || given.length === 0)) {
    refuse(where, "give the labels as a list, as in @Labels(['Listed', 'Sold']), or none to allow any.");
  }
  const allowed = given ? [...new Set(given)].map((label) => checkedName(where, 'label', label)) : null;
  const taken = allowed?.find((label) => declaredLabels().has(label));
  if (taken) refuse(where, `"${taken}" is the label of a model. Leave it out of the list.`);
  const overlaps = ({ labels }: PropertySchema): boolean =>
    labels !== null && (!allowed || !labels.allowed || labels.allowed.some((label) => allowed.includes(label)));
  const other = model.properties.find(overlaps);
  if (other) refuse(where, `${other.name} holds some of the same labels. Give each field a list of its own.`);
  return {
    ...common,
    type: 'string',
    list: true,
    convert: null,
    kind: 'property',
    position,
    storedName: '',
    labels: { allowed },
    key: false,
    lazy: false,
    unique: false,
    indexes: [],
    makeDefault: () => [],
    enum: allowed,
  };
}
