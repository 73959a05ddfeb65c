import { adding, type Values } from '../../cypher/operations/changes.js';
import { type Subject, updateOne } from '../../cypher/operations/one.js';
import { idQuery } from '../../cypher/query/build.js';
import { toDepth } from '../../cypher/read/selection.js';
import type { ModelSchema } from '../../decorators/schema.js';
import { TYPES } from '../../decorators/types/list.js';
import { describeValue } from '../../decorators/values.js';
import { AccessError, UsageError } from '../errors.js';
import { type Operation, operationFor } from '../session/operation.js';
import { checkCallOptions } from '../state/arguments.js';
import { fieldsOf, type Stateful, stateOf } from '../state/stateful.js';
import { lockedObject } from '../writing/locked.js';
import { oneAtATime } from '../writing/one-at-a-time.js';
import { pushIn } from '../writing/push.js';
import { assignmentOf, fieldsIn, withLazy } from './assignment.js';
import { changeOne } from './change-in-place.js';
import { isValid, needsLoading, stampsOf } from './needs-loading.js';
import { rethrowFor } from './not-unique.js';
import { notFound, SCOPE_OPTIONS, type ScopeOptions, withinScopes } from './targets.js';

function amountsOf(model: ModelSchema, given: unknown): Values {
  return assignmentOf(model, 'increment', given).map(([field, amount]) => {
    // The sum is taken in the field's own terms, and checked against what the field then holds.
    if (field.kind === 'property' && field.convert && (typeof amount === 'bigint' || Number.isFinite(amount)))
      return [field, amount];
    const numeric = field.kind === 'property' && !field.list && TYPES[field.type].numeric;
    if (!numeric) throw new UsageError(`increment: ${model.name}.${field.name} is not a number.`);
    if (numeric === 'bigint' && (typeof amount === 'bigint' || Number.isSafeInteger(amount)))
      return [field, BigInt(amount as bigint)];
    if (numeric === 'number' && Number.isFinite(amount)) return [field, amount];
    throw new UsageError(`increment: the amount for ${field.name} must be a number, not ${describeValue(amount)}.`);
  });
}

async function addInPlace(operation: Operation, subject: Subject, amounts: Values): Promise<Stateful | null> {
  const { model } = subject.query;
  // The statement knows the range of each type, and no other limit on a sum.
  const isPlain = amounts.every(
    ([property, amount]) => !property.enum && !property.key && !property.convert && isValid(property, amount),
  );
  if (!isPlain || needsLoading(operation, model, 'update', fieldsIn(amounts))) return null;
  const change = adding(model, amounts, stampsOf(model));
  const changed = await changeOne(operation, subject, (scope, attempt) =>
    updateOne(scope, subject, change, attempt),
  ).catch((error) =>
    rethrowFor(
      model,
      amounts.map(([property]) => [property, undefined]),
      error,
    ),
  );
  return changed?.object ?? null;
}

function addTo(object: Stateful, amounts: Values): void {
  const { model, withheld } = stateOf(object);
  const fields = fieldsOf(object);
  for (const [{ name }, amount] of amounts) {
    const value = fields[name];
    if (withheld?.has(name)) throw new AccessError(`${model.name}.${name} may not be read, so it cannot be added to.`);
    if (value !== null && typeof value !== typeof amount) {
      throw new UsageError(`increment: ${model.name}.${name} holds ${describeValue(value)}, which cannot be added to.`);
    }
    fields[name] = value === null ? amount : (value as number) + (amount as number);
  }
}

/** Adds to numeric fields of one object under its lock. An empty field counts as 0. */
export async function increment(
  model: ModelSchema,
  id: unknown,
  given: unknown,
  options: ScopeOptions = {},
): Promise<Stateful> {
  checkCallOptions('increment', options, SCOPE_OPTIONS);
  const outer = operationFor(options);
  const query = withinScopes(idQuery(model, id), options);
  const amounts = amountsOf(model, given);
  const subject = { query, selection: withLazy(toDepth(model, 0), fieldsIn(amounts)) };
  const addLoaded = async (operation: Operation): Promise<Stateful> => {
    const object = await lockedObject(operation, subject.query, subject.selection);
    if (!object) throw notFound(model, id, options);
    addTo(object, amounts);
    await pushIn(operation, [object]);
    return object;
  };
  return outer.named(
    'increment',
    model,
    async () => (await addInPlace(outer, subject, amounts)) ?? oneAtATime(outer, addLoaded),
  );
}
