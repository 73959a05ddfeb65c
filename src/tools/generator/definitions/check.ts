import { HolonError, ModelError } from '../../../../decorators/errors.js';
import { nameProblems } from './check-names.js';
import { ruleProblems } from './check-rules.js';
import { shapeProblems } from './check-shape.js';
import { resolveDefinitions } from './resolve.js';
import type { DefinitionProblem, Definitions } from './shape.js';

type Locate = (path: DefinitionProblem['path']) => string;

const PROBLEMS_IN_MESSAGE = 20;

/** `models[0].fields[2].type` */
export const pathText: Locate = (path) =>
  path
    .map((step) => (typeof step === 'string' && /^\w+$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`))
    .join('')
    .replace(/^\./, '') || 'the top level';

/** The definitions are not valid. The message names the place of each problem. */
export class DefinitionsError extends HolonError {
  constructor(
    readonly problems: readonly DefinitionProblem[],
    place: Locate = pathText,
  ) {
    const lines = problems.slice(0, PROBLEMS_IN_MESSAGE).map(({ path, message }) => `${place(path)}: ${message}`);
    if (problems.length > lines.length) lines.push(`and ${problems.length - lines.length} more`);
    super('INVALID_DEFINITIONS', lines.join('\n'));
  }
}

/** A `ModelError` starts with `Model` or `Model.field`, which gives the place. */
function locate({ models }: Definitions, { message }: ModelError): DefinitionProblem {
  const [modelName, fieldName] = message.split(/[ :]/, 1)[0].split('.');
  const at = models.findIndex(({ name }) => name === modelName);
  const place = models[at]?.fields.findIndex(({ name }) => name === fieldName) ?? -1;
  // The advice is worded for decorators, whose options have other names in the file.
  const worded = message
    .replace(/\{ name: '(.*)' \}/, '"storedName": "$1"')
    .replace(/\bkey: true/, '"naturalKey"')
    .replace(/@Model\(\{ unique: (.*) \}\)/, (_, groups) => `"unique": ${groups.replaceAll("'", '"')} on the model`)
    .replace('{ type }', '"edgeType"')
    .replace('@Model({ id })', 'the "id" of the model')
    .replace(/a @Parent, as in .*/, 'a field of kind "parent".');
  return { path: at < 0 ? [] : ['models', at, ...(place < 0 ? [] : ['fields', place])], message: worded };
}

/** What is wrong with a value as the content of holon.schema.json. An empty list means that it can be generated. */
export function problemsOfDefinitions(value: unknown): DefinitionProblem[] {
  const misshapen = shapeProblems(value);
  if (misshapen.length > 0) return misshapen;
  const definitions = value as Definitions;
  const misnamed = [...nameProblems(definitions)];
  if (misnamed.length > 0) return misnamed;
  try {
    return [...ruleProblems(definitions, resolveDefinitions(definitions))];
  } catch (error) {
    if (error instanceof ModelError) return [locate(definitions, error)];
    throw error;
  }
}

/** Returns the value as definitions, or throws a {@link DefinitionsError}. */
export function checkDefinitions(value: unknown, place?: Locate): Definitions {
  const problems = problemsOfDefinitions(value);
  if (problems.length > 0) throw new DefinitionsError(problems, place);
  return value as Definitions;
}
