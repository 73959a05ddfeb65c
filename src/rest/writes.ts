import { idQuery } from '../../cypher/query/build.js';
import { lockMatches } from '../../cypher/write/locks.js';
import { isData } from '../../decorators/types/parts/data.js';
import { modelNamed } from '../documents/view.js';
import { findById } from '../queries/finders.js';
import { operationFor } from '../session/operation.js';
import { createObject, type Stateful, stateOf } from '../state/stateful.js';
import { keepsOwnedIds } from '../writing/change-set.js';
import { push } from '../writing/push.js';
import { remove } from '../writing/remove.js';
import { readBody } from './body.js';
import { type Call, operationOptions } from './call.js';
import { checkPrecondition, idOf, notFound, objectReply } from './item.js';
import { mergeBody, scenarioOf } from './merge-body.js';
import { Parameters, SHAPE_PARAMETERS } from './parameters.js';
import { reply } from './replies.js';
import { type Shape, shapeOf } from './shape.js';
import { depthToMerge, depthToRemove } from './write-depth.js';

/** The reply is made before the commit, so that an error always means that nothing was written. */
function atomically(call: Call, work: () => Promise<Response>): Promise<Response> {
  return call.options.db.transaction(work, { timeout: operationOptions(call).timeout });
}

/** The object in the path. It is locked before it is read, so its version holds until the commit. */
async function lockedObject(call: Call, depth: number): Promise<Stateful> {
  const { model } = call;
  const id = idOf(call);
  const operation = operationFor(operationOptions(call));
  const locked = await operation.lock(lockMatches(operation.scope(), idQuery(model, id)));
  const options = { ...operationOptions(call), useCache: false, depth };
  const object = locked.length > 0 && (await findById(model, id, options));
  if (!object) throw notFound(call);
  checkPrecondition(call, object);
  return object;
}

/** Merges and pushes, then reads the object again: only a read knows what the actor may see of it now. */
async function store(
  call: Call,
  object: Stateful,
  data: unknown,
  depth: number,
  shape: Shape,
): Promise<Stateful | null> {
  await mergeBody(call, data, object, depth);
  // Clients send back the ids that they were given.
  const options = { ...operationOptions(call), scenario: scenarioOf(object), [keepsOwnedIds]: true };
  await push([object], options);
  return findById(call.model, stateOf(object).id, { ...shape.find, ...operationOptions(call), useCache: false });
}

/** `POST /{model}` */
export async function post(call: Call): Promise<Response> {
  const shape = shapeOf(call, new Parameters(call, SHAPE_PARAMETERS));
  const data = await readBody(call);
  const named = isData(data) && typeof data.$type === 'string' ? modelNamed(call.model, data.$type) : undefined;
  return atomically(call, async () => {
    const object = createObject(named ?? call.model);
    const stored = await store(call, object, data, depthToMerge(call, data), shape);
    // Relative to the request, so that it is right wherever the handler is mounted.
    const folder = call.url.pathname.endsWith('/') ? '' : `${encodeURIComponent(call.name)}/`;
    const headers = { Location: folder + encodeURIComponent(stateOf(object).id!) };
    return stored ? objectReply(call, stored, shape, 201, headers) : reply(201, null, headers);
  });
}

/** `PATCH /{model}/{id}` */
export async function patch(call: Call): Promise<Response> {
  const shape = shapeOf(call, new Parameters(call, SHAPE_PARAMETERS));
  const data = await readBody(call);
  return atomically(call, async () => {
    const depth = depthToMerge(call, data);
    const object = await lockedObject(call, depth);
    const stored = await store(call, object, data, depth, shape);
    const id = stateOf(object).id!;
    const folder = call.url.pathname.endsWith('/') ? '../' : '';
    const headers = id === idOf(call) ? {} : { Location: folder + encodeURIComponent(id) };
    return stored ? objectReply(call, stored, shape, 200, headers) : reply(204, null, headers);
  });
}

/** `DELETE /{model}/{id}` */
export function destroy(call: Call): Promise<Response> {
  new Parameters(call, []);
  return atomically(call, async () => {
    await remove(await lockedObject(call, depthToRemove(call)), operationOptions(call));
    return reply(204, null);
  });
}
