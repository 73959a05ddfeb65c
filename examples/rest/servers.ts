import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import express from 'express';
import type { RestHandler } from 'holon-ogm/rest';
import { Hono } from 'hono';

/** The same handler under three servers, each with the path at which it is mounted. */
export const servers = {
  node(handler: RestHandler) {
    return { server: createServer(getRequestListener(handler)), path: '' };
  },

  express(handler: RestHandler) {
    const app = express();
    // Before any body parser, since the handler reads the body itself.
    app.use('/api', getRequestListener(handler));
    app.use(express.json());
    return { server: createServer(app), path: '/api' };
  },

  hono(handler: RestHandler) {
    const app = new Hono();
    app.mount('/api', handler);
    return { server: createServer(getRequestListener(app.fetch)), path: '/api' };
  },
};

/** Listens on loopback. With port 0 the system picks one. */
export async function listen({ server, path }: { server: Server; path: string }, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
