import { HolonError } from '../../decorators/errors.js';
import { AccessError, NotFoundError, UsageError } from '../errors.js';
import { discardBody } from './body.js';
import { type Call, inTime, type Service } from './call.js';
import { isOpen } from './exposure.js';
import { HttpProblem, problemFor, unauthenticated } from './problems.js';
import { acceptedMedia, problemReply } from './replies.js';
import type { Resource } from './resources.js';

/** What answers each method of one path. */
export type Actions = Readonly<Record<string, (call: Call) => Promise<Response>>>;

/** The reply to an error. Where it hides the cause, the application is told. */
export function failure({ options }: Service, request: Request, error: unknown, anonymous = false): Response {
  discardBody(request).catch(() => {});
  const problem = problemFor(error, anonymous);
  if (problem.status >= 500 || error instanceof UsageError)
    (options.onError ?? ((cause) => console.error(cause)))(error, request);
  return problemReply(problem, acceptedMedia(request) ?? 'json');
}

async function actorOf({ options }: Service, request: Request, deadline: number): Promise<unknown> {
  try {
    // A falsy result, as `token && users.get(token)` gives, is nobody.
    return (await inTime(deadline, options.authenticate?.(request))) || undefined;
  } catch (error) {
    // A database that is down says nothing about the credentials.
    if (error instanceof HolonError && !(error instanceof AccessError || error instanceof NotFoundError)) throw error;
    throw unauthenticated('The credentials were refused.');
  }
}

/** Answers one request to a model's routes, as the actor that it belongs to. */
export async function serve(
  service: Service,
  resource: Resource,
  actions: Actions,
  request: Request,
  id: string | undefined,
): Promise<Response> {
  const { limits, options } = service;
  const deadline = performance.now() + limits.timeout;
  const [url, media] = [new URL(request.url), acceptedMedia(request)];
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  let actor: unknown;
  try {
    if (!Object.hasOwn(actions, method)) {
      const Allow = ['HEAD', ...Object.keys(actions)].join(', ');
      throw new HttpProblem(405, 'METHOD_NOT_ALLOWED', `This path takes ${Allow}.`, { headers: { Allow } });
    }
    if (url.search.length - 1 > limits.queryLength) {
      throw new HttpProblem(414, 'LIMIT_EXCEEDED', `The query is longer than the limit of ${limits.queryLength}.`);
    }
    if (!media) throw new HttpProblem(406, 'NOT_ACCEPTABLE', 'Replies are application/json or application/xml.');
    actor = await actorOf(service, request, deadline);
    if (Object.prototype.toString.call(actor) === '[object Response]' || actor instanceof Response)
      return actor as Response;
    if (!isOpen(resource.model)) {
      throw new HttpProblem(403, 'ACCESS_DENIED', `${resource.model.name} is closed: it has no access rules.`);
    }
    const call: Call = { ...service, ...resource, request, url, id, media, deadline };
    return await options.db.run(() => options.db.as(actor, () => actions[method](call)));
  } catch (error) {
    return failure(service, request, error, actor === undefined && options.authenticate !== undefined);
  }
}
