import type { Context } from 'hono';
import { html } from 'hono/html';
import type { ContentfulStatusCode } from 'hono/utils/http-status';

/** A piece of a page. The `html` template escapes every other value that is put into it. */
export type Html = ReturnType<typeof html>;

const OWNER_LINKS = html`<a href="/admin">Dashboard</a><a href="/admin/posts/new">New post</a>
  <form method="post" action="/logout"><button class="plain">Log out</button></form>`;

/** Answers with a whole page. */
export function page(c: Context, title: string, main: Html, aside?: Html) {
  return c.html(html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${title} · Wholes and Parts</title>
        <link rel="icon" href="data:,">
        <link rel="stylesheet" href="/style.css">
      </head>
      <body>
        <header class="top">
          <a class="brand" href="/">Wholes <i>and</i> Parts</a>
          <nav aria-label="Account">${c.var.actor ? OWNER_LINKS : html`<a href="/login">Log in</a>`}</nav>
        </header>
        <div class="columns"><main>${main}</main>${aside}</div>
        <footer>An example for Holon, the object mapper for Neo4j.</footer>
      </body>
    </html>`);
}

/** Answers with a page that says what went wrong. */
export function messagePage(c: Context, status: ContentfulStatusCode, title: string, text: string) {
  c.status(status);
  return page(c, title, html`<h1>${title}</h1><p>${text} <a href="/">Back to the posts</a></p>`);
}
