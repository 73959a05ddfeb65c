import { type Context, Hono } from 'hono';
import { posted } from '../forms.js';
import { Owner } from '../models.js';
import { isPassword } from '../passwords.js';
import type { Sessions } from '../sessions.js';
import { loginForm } from '../views/admin.js';
import { page } from '../views/layout.js';

const TRIES_A_MINUTE = 5;

function refuse(c: Context, status: 401 | 429, password: string) {
  c.status(status);
  return page(c, 'Log in', loginForm({ values: {}, errors: { password } }));
}

/** Logging in and out. */
export function loginRoutes(sessions: Sessions): Hono {
  const routes = new Hono();
  let tries: number[] = [];

  routes.get('/login', (c) => page(c, 'Log in', loginForm({ values: {}, errors: {} })));

  routes.post('/login', async (c) => {
    tries = tries.filter((time) => time > Date.now() - 60_000);
    if (tries.length >= TRIES_A_MINUTE) return refuse(c, 429, 'Too many tries. Wait a minute.');
    tries.push(Date.now());
    const { password } = await posted(c);
    // Whoever logs in is still a guest, and a guest may not read the account.
    const owner = await Owner.findOneOrFail({ ignoreAccessChecks: true });
    if (!(await isPassword(password ?? '', owner.passwordHash))) return refuse(c, 401, 'That is not the password.');
    tries = [];
    sessions.start(c);
    return c.redirect('/admin', 303);
  });

  routes.post('/logout', (c) => {
    sessions.end(c);
    return c.redirect('/', 303);
  });

  return routes;
}
