import { Choices } from '../../cypher/choices.js';
import { integer } from '../../cypher/encode.js';
import { encodeOperand, isNumeric } from '../../cypher/query/operands.js';
import { parameterSources } from '../../cypher/query/remembered.js';
import type { Query } from '../../cypher/query/tree.js';
import { memoised } from '../../decorators/hierarchy.js';
import type { ModelSchema, ValueType } from '../../decorators/schema.js';
import { valueProblem } from '../../decorators/values.js';
import { type DirectFind, isUnseen, planDirect, type ReadOptions, readDirect } from '../reading/find.js';
import type { Found } from '../reading/intake.js';
import type { FinderOptions } from './options.js';
import { type Pattern, type PlainFinder, patternOf } from './pattern.js';
import { readOperation } from './source.js';

/** A parameter that differs from call to call: an option, or the place and the type of one of a pattern's values. */
type Binding = { readonly name: string; readonly from: 'limit' | 'offset' | number; readonly type: ValueType | null };

interface Prepared {
  readonly find: DirectFind;
  readonly bindings: readonly Binding[];
}

/** Callers may send any number of different filters, so only so many are kept for a model. */
const MAX_PREPARED = 500;

const preparedFor = memoised((_model: ModelSchema) => ({ known: new Choices<Prepared | null>(), count: 0 }));

/** `null` unless the query holds just the pattern's values, in their order, and its text does not depend on them. */
function prepare(query: Query, options: FinderOptions, { values }: Pattern): Prepared | null {
  const sources = parameterSources(query);
  if (sources?.values.length !== values.length) return null;
  if (sources.values.some(({ value }, at) => value !== values[at])) return null;
  const find = planDirect(query, options as ReadOptions);
  if (!find) return null;
  const bindings = sources.parameters.flatMap(([name, source]): Binding[] => {
    if (typeof source !== 'string') return [{ name, from: sources.values.indexOf(source), type: source.type }];
    // The limit of `findOne` is no option.
    return options[source] === undefined ? [] : [{ name, from: source, type: null }];
  });
  return { find, bindings };
}

/** `null` if a value is not valid. */
function bind(
  { find, bindings }: Prepared,
  options: FinderOptions,
  { values }: Pattern,
): Record<string, unknown> | null {
  const parameters = { ...find.statement.parameters };
  for (let at = 0; at < bindings.length; at++) {
    const { name, from, type } = bindings[at];
    const value = typeof from === 'number' ? values[from] : options[from];
    if (type && (isNumeric(type.type) ? Number.isNaN(value) : valueProblem(type, value))) return null;
    parameters[name] = type ? encodeOperand({ kind: 'value', value, type }) : integer(value as number);
  }
  return parameters;
}

/**
 * Answers a plain find with the statement of an earlier one that differed only in its values, so that no tree is built.
 * It gives `null` for any other find, and for a faulty one. `id` is that of `findById`, and is checked.
 */
export function findPrepared(
  call: PlainFinder,
  model: ModelSchema,
  options: FinderOptions,
  build: () => Query,
  id?: number | string,
): Promise<Found> | null {
  const pattern = model.kind === 'entity' && !model.defaultScope && patternOf(call, options, id);
  if (!pattern) return null;
  const store = preparedFor(model);
  let choices = store.known;
  for (let at = 0; at < pattern.choices.length; at++) choices = choices.after(pattern.choices[at]);
  if (choices.compiled === undefined) {
    if (++store.count > MAX_PREPARED) Object.assign(store, { known: new Choices(), count: 0 });
    choices.compiled = prepare(build(), options, pattern);
  }
  const parameters = choices.compiled && bind(choices.compiled, options, pattern);
  if (!parameters) return null;
  const { find } = choices.compiled!;
  const operation = readOperation(model, options);
  if (!isUnseen(operation, find.models)) return null;
  return operation.named(call, model, () => readDirect(operation, find, { text: find.statement.text, parameters }));
}
