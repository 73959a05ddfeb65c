import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { type ConnectOptions, connect, type Database, type WebhookEvent } from 'holon-ogm';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished } from 'vitest';
import type { TestDatabase } from '../support/database.js';

export const SECRET = `whsec_${Buffer.alloc(32, 'tests').toString('base64')}`;
export const PATIENCE = { timeout: 30_000, interval: 20 };

/** One request whose signature the Standard Webhooks library has accepted. */
export interface Delivery {
  readonly event: WebhookEvent;
  readonly body: string;
  readonly headers: IncomingHttpHeaders;
}

/** Gives the status, or `null` where it answers by itself or never. */
type Answer = (delivery: Delivery, response: ServerResponse) => number | null | Promise<number | null>;

/** A loopback endpoint that ends with the test. */
export interface Receiver {
  readonly endpoint: { readonly name: string; readonly url: string; readonly secret: string };
  readonly deliveries: Delivery[];
  answer: Answer;
}

export async function startReceiver(name = 'main', answer: Answer = () => 204): Promise<Receiver> {
  const server = createServer(async (request, response) => {
    const [body, { headers }] = [await text(request), request];
    const event = new Webhook(SECRET).verify(body, headers as Record<string, string>) as WebhookEvent;
    const delivery = { event, body, headers };
    receiver.deliveries.push(delivery);
    const status = await receiver.answer(delivery, response);
    if (status !== null) response.writeHead(status).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hook`;
  const receiver: Receiver = { endpoint: { name, url, secret: SECRET }, deliveries: [], answer };
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return receiver;
}

/** A further connection, which ends with the test. */
export async function connectWith(
  t: TestDatabase,
  webhooks: ConnectOptions['webhooks'],
  models: ConnectOptions['models'] = [],
): Promise<Database> {
  const { uri, username, password } = t.server;
  const db = await connect({ uri, username, password, models, webhooks: { pollInterval: 100, ...webhooks! } });
  onTestFinished(() => db.close());
  return db;
}

/** Waits until nothing is pending, and takes the events that have arrived since the last call. */
export async function drained(db: Database, { deliveries, endpoint }: Receiver): Promise<WebhookEvent[]> {
  await expect.poll(() => db.webhooks.pending({ endpoint: endpoint.name }), PATIENCE).toBe(0);
  return deliveries.splice(0).map(({ event }) => event);
}
