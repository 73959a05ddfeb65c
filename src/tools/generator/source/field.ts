import { TYPES } from '../../../../decorators/types/list.js';
import { valueFromJson } from '../definitions/defaults.js';
import { fieldOptions } from '../definitions/options.js';
import type {
  ChildDefinition,
  FieldDefinition,
  ModelDefinition,
  ParentDefinition,
  PropertyDefinition,
  RuleDefinition,
  RuleName,
} from '../definitions/shape.js';
import type { Imports } from './imports.js';
import { Code, call, docComment, literal } from './literal.js';
import type { LateTargets } from './load-order.js';

/** What writing one model's file needs. */
export interface FileContext {
  readonly model: ModelDefinition;
  readonly models: ReadonlyMap<string, ModelDefinition>;
  readonly imports: Imports;
  readonly late: LateTargets;
}

const INDENT = '  ';

/** For each rule: its class-validator decorator, and the arguments before the validation options. */
const VALIDATORS: Record<RuleName, readonly [decorator: string, parts: (value: unknown) => unknown[]]> = {
  notEmpty: ['IsNotEmpty', () => []],
  minLength: ['MinLength', (value) => [value]],
  maxLength: ['MaxLength', (value) => [value]],
  pattern: ['Matches', (value) => [new Code(`new RegExp(${literal(value)}, 'u')`)]],
  email: ['IsEmail', () => [{}]],
  url: ['IsUrl', () => [{}]],
  uuid: ['IsUUID', () => ['all']],
  min: ['Min', (value) => [value]],
  max: ['Max', (value) => [value]],
  minItems: ['ArrayMinSize', (value) => [value]],
  maxItems: ['ArrayMaxSize', (value) => [value]],
  uniqueItems: ['ArrayUnique', () => []],
};

/** An `access` option, with each list of grants turned into a rule. */
export function accessOption(imports: Imports, access?: Partial<Record<string, RuleDefinition>> | 'public'): unknown {
  if (typeof access !== 'object') return access;
  const rule = (each?: RuleDefinition): unknown =>
    Array.isArray(each) ? new Code(`${imports.from('holon-ogm', 'accessRule')}(${literal(each, '    ', 90)})`) : each;
  return Object.fromEntries(Object.entries(access).map(([action, each]) => [action, rule(each)]));
}

function validators({ imports }: FileContext, field: PropertyDefinition | ChildDefinition): string[] {
  const lines = Object.entries(VALIDATORS).flatMap(([name, [decorator, partsOf]]) => {
    const value = field.rules?.[name as RuleName];
    if (value === undefined || value === false) return [];
    const each = (field.list && !name.endsWith('Items')) || undefined;
    const message = field.rules?.messages?.[name as RuleName];
    const parts = each || message ? [...partsOf(value), { each, message }] : value === true ? [] : partsOf(value);
    return [call(`@${imports.from('class-validator', decorator)}`, parts, INDENT)];
  });
  // An empty value is the business of `required` alone.
  return lines.length > 0 ? [`@${imports.from('class-validator', 'IsOptional')}()`, ...lines] : [];
}

function defaultOption({ imports }: FileContext, field: PropertyDefinition): unknown {
  const given = valueFromJson({ type: field.type, list: !!field.list }, field.default) ?? undefined;
  if (!field.generate && (given === undefined || !field.convert)) return given;
  const made = field.generate === 'uuid' ? `${imports.from('node:crypto', 'randomUUID')}()` : 'new Date()';
  const stored = field.generate ? made : literal(given, INDENT, Infinity);
  return new Code(
    `() => ${field.convert ? `${imports.converter(field.name, field.convert)}.read(${stored})` : stored}`,
  );
}

function propertyType({ imports }: FileContext, field: PropertyDefinition): string {
  const empty = field.required || field.naturalKey || field.labels ? '' : ' | null';
  if (field.convert) return `ReturnType<typeof ${imports.converter(field.name, field.convert)}.read>${empty}`;
  const { name, imported } = TYPES[field.type].typeScript;
  const plain = imported ? imports.from('holon-ogm', name, 'type') : name;
  const one = field.enum?.map((value) => literal(value)).join(' | ') ?? plain;
  const type = field.list ? (field.enum ? `(${one})[]` : `${one}[]`) : one;
  return type === 'unknown' ? type : type + empty;
}

/** The edge model of a child, or of the child that a parent mirrors. */
function edgeOf(models: FileContext['models'], field: ChildDefinition | ParentDefinition): string | undefined {
  if (field.kind === 'child') return field.edge;
  for (let model = models.get(field.target); model; model = models.get(model.extends ?? '')) {
    const mirrored = model.fields.find(({ name }) => name === field.field);
    if (mirrored?.kind === 'child') return mirrored.edge;
  }
  return undefined;
}

function relationType({ imports, models }: FileContext, field: ChildDefinition | ParentDefinition): string {
  const held = imports.sibling(field.target, 'type') + (field.list ? '[]' : '');
  const edge = edgeOf(models, field);
  const type = edge
    ? `${imports.from('holon-ogm', 'WithEdge', 'type')}<${held}, ${imports.sibling(edge, 'type')}>`
    : `${imports.from('holon-ogm', 'Rel', 'type')}<${held}>`;
  return !field.list && (field.kind === 'parent' || field.nullable) ? `${type} | null` : type;
}

function targetThunk({ model, models, imports, late }: FileContext, field: ChildDefinition | ParentDefinition): Code {
  const target = models.get(field.target)!;
  const ancestor = late(model, target);
  const type = ancestor
    ? `${imports.from('holon-ogm', 'subclassOf')}(${imports.sibling(ancestor.name)}, ${literal(target.label ?? target.name)})`
    : imports.sibling(target.name);
  return new Code(field.list ? `() => [${type}]` : `() => ${type}`);
}

function mapping(context: FileContext, field: FieldDefinition): string {
  const { imports } = context;
  const options = fieldOptions(field);
  const parts: unknown[] = [];
  const labels = field.kind === 'property' && field.labels;
  if (labels) parts.push(field.enum);
  else if (field.kind === 'property') {
    parts.push(field.list ? [field.type] : field.type);
    options.default = defaultOption(context, field);
    options.convert = field.convert && new Code(imports.converter(field.name, field.convert));
  } else parts.push(targetThunk(context, field));
  if (field.kind === 'parent') parts.push(field.field);
  if (field.kind === 'child' && field.edge) options.edge = new Code(`() => ${imports.sibling(field.edge)}`);
  options.access = accessOption(imports, field.access);
  if (Object.values(options).some((value) => value !== undefined)) parts.push(options);
  const decorator = labels ? 'Labels' : { property: 'Property', child: 'Child', parent: 'Parent' }[field.kind];
  return call(`@${imports.from('holon-ogm', decorator)}`, parts.at(-1) === undefined ? [] : parts, INDENT);
}

/** One field of a base class: its doc comment, decorators and typed declaration. */
export function fieldSource(context: FileContext, field: FieldDefinition): string {
  const type = field.kind === 'property' ? propertyType(context, field) : relationType(context, field);
  const lines = [
    ...docComment(field.description ?? field.label ?? ''),
    mapping(context, field),
    ...(field.kind === 'parent' ? [] : validators(context, field)),
    `${field.name}!: ${type};`,
  ];
  return lines.map((line) => INDENT + line).join('\n');
}
