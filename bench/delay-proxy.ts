// A loopback proxy that adds a network's round trip. It has a thread of its own, so that a busy client does not slow it.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import type { Server } from './data/store.js';
import { LoopbackProxy } from './loopback-proxy.js';

export const ROUND_TRIP_MS = 5;

/** The same server, a round trip away. */
export async function delayed(server: Server): Promise<{ server: Server; stop(): Promise<unknown> }> {
  const worker = new Worker(new URL(import.meta.url), { workerData: server.uri });
  const [uri] = await once(worker, 'message');
  return { server: { ...server, uri }, stop: () => worker.terminate() };
}

class DelayProxy extends LoopbackProxy {
  protected relay(client: Socket, server: Socket): void {
    // Timers count whole milliseconds, so all of the delay is put on the way there.
    client.on('data', (chunk) => setTimeout(() => server.write(chunk), ROUND_TRIP_MS));
    client.on('close', () => setTimeout(() => server.end(), ROUND_TRIP_MS));
    server.pipe(client);
  }
}

if (!isMainThread) parentPort!.postMessage((await new DelayProxy(workerData).listen()).uri());
