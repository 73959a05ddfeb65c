import type { RestHandler } from 'holon-ogm/rest';

/** A reply, read to its end. */
export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
  // biome-ignore lint/suspicious/noExplicitAny: a test knows the shape of what it asks for
  readonly body: any;
}

/** Sends `'METHOD /path'` to a handler, with no server between. An object is sent as JSON. */
export async function send(handler: RestHandler, line: string, body?: unknown, headers = {}): Promise<Answer> {
  const [method, ...path] = line.split(' ');
  const response = await handler(
    new Request(`http://localhost${path.join(' ')}`, {
      method,
      headers: { ...(body !== undefined && { 'Content-Type': 'application/json' }), ...headers },
      body: typeof body === 'string' || body instanceof ReadableStream ? body : JSON.stringify(body),
      duplex: 'half',
    }),
  );
  const text = await response.text();
  const isJson = text !== '' && response.headers.get('Content-Type')?.endsWith('json');
  return { status: response.status, headers: response.headers, text, body: isJson ? JSON.parse(text) : undefined };
}
