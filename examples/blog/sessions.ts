import { randomBytes } from 'node:crypto';
import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import type { Actor } from './models.js';

declare module 'hono' {
  interface ContextVariableMap {
    actor: Actor;
  }
}

const COOKIE = 'blog_session';
const LIFE_SECONDS = 7 * 24 * 3600;

/** The owner's logins. They are kept in memory, so a restart ends them; the cookie is only a random key. */
export class Sessions {
  readonly #ends = new Map<string, number>();

  start(c: Context): void {
    const key = randomBytes(32).toString('base64url');
    this.#ends.set(key, Date.now() + LIFE_SECONDS * 1000);
    setCookie(c, COOKIE, key, { httpOnly: true, sameSite: 'Lax', path: '/', maxAge: LIFE_SECONDS });
  }

  end(c: Context): void {
    this.#ends.delete(deleteCookie(c, COOKIE, { path: '/' }) ?? '');
  }

  actorOf(c: Context): Actor {
    return (this.#ends.get(getCookie(c, COOKIE) ?? '') ?? 0) > Date.now() ? 'owner' : undefined;
  }
}
