import type { Values } from '../../cypher/operations/changes.js';
import { familyOf } from '../../decorators/hierarchy.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { describeValue } from '../../decorators/values.js';
import { DatabaseError, UniqueError } from '../errors.js';

const inWords = (parts: readonly string[]): string => new Intl.ListFormat('en-GB').format(parts);

/** The error for fields whose values, taken together, are not unique. `why` ends its message. */
export function notUnique(
  fields: readonly { readonly name: string; readonly label: string }[],
  why: string,
  options?: ErrorOptions,
): UniqueError {
  const together = fields.length > 1 ? ' together' : '';
  const message = `${inWords(fields.map(({ label }) => label))} must be unique${together}, and ${why}.`;
  const problems = fields.map(({ name, label }) => ({ path: name, label, rule: 'unique', message }));
  return new UniqueError(problems, options);
}

/** Whether an error is that of a unique constraint on a property, alone or with others. */
export function breaksConstraintOn(error: unknown, storedName: string): boolean {
  const isBroken = error instanceof DatabaseError && error.neo4jCode.endsWith('ConstraintValidationFailed');
  return isBroken && new RegExp(`(propert(y|ies)|,) \`${storedName.replace(/\W/g, '\\$&')}\` = `).test(error.message);
}

/**
 * Throws a `UniqueError` in place of the server's, if one of the values is the cause. `undefined` stands for a value
 * that is not known. A property may come twice, and then nobody knows which of its values was written.
 */
export function rethrowFor(model: ModelSchema, values: Values, error: unknown): never {
  const isNamed = ({ storedName }: { storedName: string }): boolean => breaksConstraintOn(error, storedName);
  if (!values.some(([property, value]) => value !== null && isNamed(property))) throw error;
  const named = familyOf(model).flatMap(({ properties }) => properties.filter(isNamed));
  const fields = named.filter((each, at) => named.findIndex((other) => other.storedName === each.storedName) === at);
  const known = fields.map((field) => values.filter(([property, value]) => property === field && value !== null));
  // Neo4j's message holds the values.
  const isSecret = named.some(({ hidden }) => hidden);
  const shown =
    isSecret || known.some((each) => each.length !== 1 || each[0][1] === undefined)
      ? `the same value${fields.length > 1 ? 's' : ''}`
      : inWords(known.map(([[, value]]) => describeValue(value)));
  throw notUnique(fields, `another ${model.label} has ${shown}`, isSecret ? undefined : { cause: error });
}
