import type { FieldSchema } from '../../decorators/schema.js';
import { checkUpdate } from '../access/check-update.js';
import { readOne } from '../documents/read.js';
import type { ReadPolicy } from '../documents/reading.js';
import { LimitError, NotFoundError } from '../errors.js';
import { operationFor } from '../session/operation.js';
import { type Stateful, stateOf } from '../state/stateful.js';
import { type Call, operationOptions } from './call.js';
import { HttpProblem } from './problems.js';

/** The scenario in which a request changes an object. */
export function scenarioOf(object: Stateful): string {
  return stateOf(object).status === 'new' ? 'create' : 'update';
}

/** Merges a body into an object. It cannot reach through a relation that clients cannot see. */
export async function mergeBody(call: Call, data: unknown, into: Stateful, depth: number): Promise<void> {
  const { exposure, limits, options } = call;
  const concealed = new Map<Stateful, FieldSchema[]>();
  const policy: ReadPolicy = {
    scenarioOf,
    depth,
    maxObjects: limits.objects,
    // An owned object with a natural key has no other way to come into being.
    creates: ({ persistent, id }) => !persistent && id.generator === null && !id.keyless,
    onField(object, field) {
      if (exposure.searches(field) || (field.kind !== 'property' && exposure.shows(field))) return;
      if (field.kind !== 'property') throw new HttpProblem(403, 'ACCESS_DENIED', `${field.label} is closed.`);
      if (stateOf(object).status === 'stored') concealed.set(object, [...(concealed.get(object) ?? []), field]);
    },
  };
  try {
    const given = { ...operationOptions(call), useCache: false, strict: options.strict, into };
    await readOne(call.model, 'object', data, given, policy);
  } catch (error) {
    // These name only what the body gave, in the same words for a missing object and an unreadable one.
    if (error instanceof NotFoundError) throw new HttpProblem(422, error.code, error.message);
    if (error instanceof LimitError) {
      throw new HttpProblem(413, error.code, `The body needs more than the limit of ${limits.objects} objects.`);
    }
    throw error;
  }
  // A push skips a value that is stored already, so without this its answer would confirm a guess at a hidden one.
  for (const [object, fields] of concealed) await checkUpdate(operationFor(operationOptions(call)), object, fields);
}
