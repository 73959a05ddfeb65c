import { parseDocument } from '../documents/read.js';
import { LimitError } from '../errors.js';
import { type Call, inTime } from './call.js';
import { HttpProblem } from './problems.js';

const TYPE = /^(?:application|text)\/(?:[\w.-]+\+)?(json|xml)\s*(?:;|$)/i;
const MAX_DISCARDED = 16 * 1024 * 1024;

async function bytesOf({ request, limits, deadline }: Call): Promise<Buffer> {
  const tooLarge = (): Error =>
    new HttpProblem(413, 'LIMIT_EXCEEDED', `The body is larger than the limit of ${limits.bodyBytes} bytes.`);
  if (Number(request.headers.get('Content-Length')) > limits.bodyBytes) throw tooLarge();
  if (request.bodyUsed) throw new Error('The body was read before the REST handler got the request.');
  const chunks: Uint8Array[] = [];
  const reader = request.body?.getReader();
  const next = () =>
    reader?.read().catch(() => {
      throw new HttpProblem(400, 'INVALID_DOCUMENT', 'The body ended early.');
    });
  try {
    for (let size = 0; ; ) {
      const chunk = (await inTime(deadline, next()))?.value;
      if (!chunk) return Buffer.concat(chunks);
      size += chunk.length;
      if (size > limits.bodyBytes) throw tooLarge();
      chunks.push(chunk);
    }
  } finally {
    reader?.releaseLock();
  }
}

/**
 * Throws away what is left of a body that was refused. A client that is still sending would otherwise lose the
 * connection, and perhaps the reply with it.
 */
export async function discardBody({ body }: Request): Promise<void> {
  if (!body || body.locked) return;
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_DISCARDED) return;
  }
}

/** A request's body as plain data. Its type must be stated, which a form on another site cannot do. */
export async function readBody(call: Call): Promise<unknown> {
  const { headers } = call.request;
  const type = headers.get('Content-Type') ?? '';
  const format = TYPE.exec(type)?.[1].toLowerCase() as 'json' | 'xml' | undefined;
  if (!format || /json-patch/i.test(type) || !/^(identity)?$/i.test(headers.get('Content-Encoding') ?? '')) {
    throw new HttpProblem(415, 'UNSUPPORTED_TYPE', 'Send application/json or application/xml, uncompressed.');
  }
  const { bodyBytes: maxBytes, bodyDepth: maxDepth } = call.limits;
  const encoding = /;\s*charset="?([\w-]+)/i.exec(type)?.[1];
  try {
    return await parseDocument(call.model, format, await bytesOf(call), { maxBytes, maxDepth, encoding }, false);
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    throw new HttpProblem(413, error.code, `The body nests deeper than the limit of ${maxDepth} levels.`);
  }
}
