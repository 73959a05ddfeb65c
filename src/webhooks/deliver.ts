import { createHmac } from 'node:crypto';
import type { Endpoint } from './settings.js';

/** Why an attempt failed. */
export interface Failure {
  /** It is stored and printed, so it holds nothing of the URL or of the answer's body. */
  readonly reason: string;
  /** The receiver wants no more of this. */
  readonly gone?: boolean;
  /** The milliseconds for which it asks to be left alone. */
  readonly retryAfter?: number;
}

const LONGEST_RETRY_AFTER = 3_600_000;

function retryAfterOf({ headers }: Response): number {
  const text = headers.get('retry-after') ?? '';
  const wait = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Math.min(wait || 0, LONGEST_RETRY_AFTER);
}

/** Makes one signed request, as the Standard Webhooks specification describes it. `null` means delivered. */
export async function deliver(
  endpoint: Endpoint,
  id: string,
  body: string,
  signal: AbortSignal,
): Promise<Failure | null> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const sign = (key: Buffer): string =>
    `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`;
  const headers = new Headers(endpoint.headers);
  headers.set('content-type', 'application/json');
  headers.set('webhook-id', id);
  headers.set('webhook-timestamp', timestamp);
  headers.set('webhook-signature', endpoint.keys.map(sign).join(' '));
  try {
    const response = await fetch(endpoint.url, { method: 'POST', headers, body, redirect: 'manual', signal });
    // Only the status matters, and a body could be endless.
    await response.body?.cancel().catch(() => {});
    const { ok, status } = response;
    return ok ? null : { reason: `HTTP ${status}`, gone: status === 410, retryAfter: retryAfterOf(response) };
  } catch (error) {
    const { cause } = error as { cause?: { code?: string } };
    return { reason: signal.aborted ? 'timeout' : (cause?.code ?? 'request failed') };
  }
}
