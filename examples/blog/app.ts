import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { AccessError, type Database, NotFoundError, ValidationError } from 'holon-ogm';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { csrf } from 'hono/csrf';
import { HTTPException } from 'hono/http-exception';
import { secureHeaders } from 'hono/secure-headers';
import { adminRoutes } from './routes/admin.js';
import { loginRoutes } from './routes/login.js';
import { readingRoutes } from './routes/reading.js';
import { Sessions } from './sessions.js';
import { messagePage } from './views/layout.js';

const HEADERS = secureHeaders({
  referrerPolicy: 'same-origin',
  contentSecurityPolicy: {
    defaultSrc: ["'none'"],
    styleSrc: ["'self'"],
    styleSrcAttr: ["'unsafe-inline'"], // the alignment of a Markdown table's columns
    imgSrc: ["'self'", 'https:', 'data:'],
    formAction: ["'self'"],
    baseUri: ["'none'"],
  },
});

function createApp(db: Database): Hono {
  const app = new Hono();
  const sessions = new Sessions();

  // csrf() refuses a form unless the browser says that it comes from one of our own pages.
  app.use(HEADERS, csrf(), bodyLimit({ maxSize: 2 ** 20 }));
  app.get('/style.css', async (c) => {
    const css = await readFile(new URL('./public/style.css', import.meta.url), 'utf8');
    return c.body(css, 200, { 'Content-Type': 'text/css; charset=utf-8' });
  });

  // From here on, every call to a model keeps to this actor's access rules.
  app.use((c, next) => {
    c.set('actor', sessions.actorOf(c));
    c.header('Cache-Control', 'private, no-cache');
    return db.as(c.var.actor, next);
  });
  app.route('/', readingRoutes());
  app.route('/', loginRoutes(sessions));
  app.route('/admin', adminRoutes(db));

  app.notFound((c) => messagePage(c, 404, 'Not found', 'There is no such page.'));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.getResponse();
    if (error instanceof NotFoundError) return c.notFound();
    if (error instanceof AccessError) return messagePage(c, 403, 'Not allowed', 'Only the owner may do that.');
    if (error instanceof ValidationError) return messagePage(c, 422, 'Not saved', error.problems[0].message);
    console.error(error);
    return messagePage(c, 500, 'Something went wrong', 'Please try again in a moment.');
  });
  return app;
}

/** Serves the blog on loopback. Port 0 is any free one. */
export async function serveBlog(db: Database, port: number): Promise<{ url: string; close(): Promise<void> }> {
  const server = serve({ fetch: createApp(db).fetch, hostname: '127.0.0.1', port }) as Server;
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}
