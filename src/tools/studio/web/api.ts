import type { Calls, CsvLayout, Failure, Imported } from '../protocol.js';

const TOKEN = 'holon-studio-token';

/** A reply that is not a success. */
export class CallError extends Error {
  constructor(readonly failure: Failure) {
    super(failure.message);
  }
}

/** What the server said of an error, if it came from there. */
export function failureOf(error: unknown): Failure | undefined {
  return error instanceof CallError ? error.failure : undefined;
}

/** Moves the token from the address into storage, which only this host and port can read. */
export function takeToken(): void {
  const take = (): boolean => {
    const token = new URLSearchParams(location.hash.slice(1)).get('token');
    if (token === null) return false;
    localStorage.setItem(TOKEN, token.replace(/[^\w-]/g, ''));
    history.replaceState(null, '', '/');
    return true;
  };
  take();
  // After a restart the new address differs only in its fragment, which loads nothing.
  addEventListener('hashchange', () => take() && location.reload());
}

async function post<T>(path: string, body: BodyInit): Promise<T> {
  const headers = { Authorization: `Bearer ${localStorage.getItem(TOKEN)}` };
  const response = await fetch(`/api/${path}`, { method: 'POST', headers, body }).catch(() => {
    throw new CallError({ code: 'STOPPED', message: 'The studio does not answer. Is `holon studio` still running?' });
  });
  if (!response.ok) throw new CallError(await response.json());
  return response.json();
}

/** Makes a call to the server. */
export function call<Name extends keyof Calls>(name: Name, request: Calls[Name][0]): Promise<Calls[Name][1]> {
  return post(name, JSON.stringify(request));
}

/** Sends a file as it is, so that the server sees its encoding. */
export function sendFile<Name extends 'import' | 'columns'>(
  name: Name,
  file: Blob,
  options: Record<string, string>,
): Promise<Name extends 'import' ? Imported : CsvLayout> {
  return post(`${name}?${new URLSearchParams(options)}`, file);
}
