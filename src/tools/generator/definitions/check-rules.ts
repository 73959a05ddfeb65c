import { didYouMean } from '../../../../decorators/names.js';
import type { ModelSchema, ValueType } from '../../../../decorators/schema.js';
import { TYPES } from '../../../../decorators/types/list.js';
import { valueProblem } from '../../../../decorators/values.js';
import type { ChildDefinition, DefinitionProblem, Definitions, PropertyDefinition, RuleDefinition } from './shape.js';

type Path = DefinitionProblem['path'];

function* validationProblems(field: PropertyDefinition | ChildDefinition, path: Path): Generator<DefinitionProblem> {
  const { messages: _, ...rules } = field.rules ?? {};
  const type = field.kind === 'property' ? field.type : 'child';
  for (const [rule, value] of Object.entries(rules)) {
    if (value === undefined || value === false) continue;
    const [fits, needs] = rule.endsWith('Items')
      ? [field.list, 'a list']
      : /^(min|max)$/.test(rule)
        ? [type !== 'child' && TYPES[type].numeric === 'number', 'a number']
        : [type === 'string', 'a string'];
    if (!fits) yield { path: [...path, 'rules', rule], message: `"${rule}" needs a field that holds ${needs}.` };
  }
  for (const [least, most] of [
    ['min', 'max'],
    ['minLength', 'maxLength'],
    ['minItems', 'maxItems'],
  ] as const) {
    if ((rules[least] ?? -Infinity) > (rules[most] ?? Infinity)) {
      yield { path: [...path, 'rules', least], message: `"${least}" is greater than "${most}".` };
    }
  }
  try {
    new RegExp(rules.pattern ?? '', 'u');
  } catch (error) {
    yield { path: [...path, 'rules', 'pattern'], message: `${(error as Error).message}.` };
  }
}

function* valueProblems(field: PropertyDefinition, path: Path): Generator<DefinitionProblem> {
  const hasDefault = field.default !== undefined && field.default !== null;
  const made = field.generate === 'now' ? 'datetime' : 'string';
  if (field.generate && (field.type !== made || field.list || field.enum || hasDefault)) {
    const message = `"${field.generate}" needs a single ${made} field that has no default and no enum.`;
    yield { path: [...path, 'generate'], message };
  }
  if (field.convert && Object.keys(field.rules ?? {}).length > 0) {
    const message =
      'Rules would be given the converted value. Check it in the converter, or in a validator of your own.';
    yield { path: [...path, 'rules'], message };
  }
  if (hasDefault && field.enum && [field.default].flat().some((each) => !field.enum!.includes(each as string))) {
    yield { path: [...path, 'default'], message: 'The default is not one of the "enum" values.' };
  }
}

const NOT_FOR_LABELS = [
  ...(['storedName', 'required', 'unique', 'naturalKey', 'lazy'] as const),
  ...(['convert', 'index', 'default', 'generate'] as const),
];

function* labelsProblems(field: PropertyDefinition, path: Path): Generator<DefinitionProblem> {
  if (field.type !== 'string' || !field.list) {
    yield { path: [...path, 'labels'], message: '"labels" needs a field that holds a list of strings.' };
  }
  for (const option of NOT_FOR_LABELS.filter((each) => field[each] !== undefined && field[each] !== false)) {
    yield { path: [...path, option], message: `A field of labels takes no "${option}".` };
  }
}

function* captionProblems(model: ModelSchema, names: readonly string[], path: Path): Generator<DefinitionProblem> {
  for (const { name } of model.properties.filter((each) => names.includes(each.name) && (each.list || each.hidden))) {
    yield { path: [...path, 'caption'], message: `${name} is a list or hidden, so it cannot be a caption.` };
  }
}

/** The type at the end of a dotted path, or why there is none. */
function typeAt(model: ModelSchema, [name, ...rest]: string[]): ValueType | string {
  const field = model.fields.get(name);
  if (!field && name !== 'id') {
    return `${model.name} has no field ${JSON.stringify(name)}.${didYouMean(name, model.fields.keys())}`;
  }
  if (field && field.kind !== 'property') return rest.length > 0 ? typeAt(field.target, rest) : field.target.id;
  return rest.length > 0 ? `${model.name}.${name} has no fields of its own.` : (field ?? model.id);
}

function* accessProblems(
  model: ModelSchema,
  access: Partial<Record<string, RuleDefinition>> | 'public' | undefined,
  path: Path,
): Generator<DefinitionProblem> {
  for (const [action, rule] of Object.entries(typeof access === 'object' ? access : {})) {
    for (const [at, { where = {} }] of (Array.isArray(rule) ? rule : []).entries()) {
      for (const [dotted, value] of Object.entries(where)) {
        const type = typeAt(model, dotted.split('.'));
        const wrong = typeof type === 'object' && typeof value !== 'object' && valueProblem(type, value);
        const message = typeof type === 'string' ? type : wrong && `The value ${wrong}.`;
        if (message) yield { path: [...path, 'access', action, at, 'where', dotted], message };
      }
    }
  }
}

/** Faults in validation rules, defaults and access rules, which the decorators would meet only on first use. */
export function* ruleProblems(
  definitions: Definitions,
  schemas: ReadonlyMap<string, ModelSchema>,
): Generator<DefinitionProblem> {
  for (const [at, model] of definitions.models.entries()) {
    const schema = schemas.get(model.name)!;
    yield* accessProblems(schema, model.access, ['models', at]);
    yield* captionProblems(schema, [model.caption ?? []].flat(), ['models', at]);
    for (const [place, field] of model.fields.entries()) {
      const path = ['models', at, 'fields', place];
      yield* accessProblems(schema, field.access, path);
      if (field.kind !== 'parent') yield* validationProblems(field, path);
      if (field.kind === 'property') yield* (field.labels ? labelsProblems : valueProblems)(field, path);
    }
  }
}
