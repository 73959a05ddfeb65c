import { html } from 'hono/html';
import type { Comment } from '../models.js';
import type { Html } from './layout.js';
import { counted, listUrl } from './pieces.js';

/** The tag cloud and the latest comments. */
export function sidebar(tags: { name: string; count: number }[], comments: Comment[]): Html {
  const most = Math.max(...tags.map(({ count }) => count));
  const cloud = tags
    .toSorted((a, b) => a.name.localeCompare(b.name))
    .map(({ name, count }) => {
      const size = Math.ceil((4 * count) / most);
      return html`<a class="size-${size}" href="${listUrl(name)}" title="${counted(count, 'post')}">${name}</a> `;
    });
  const latest = comments.map(
    ({ id, name, text, post }) => html`<li>
      <p>${text}</p><small>${name} on <a href="/posts/${post.id}#comment-${id}">${post.title}</a></small>
    </li>`,
  );
  return html`<aside>
    <h2>Tags</h2>
    <div class="cloud">${cloud.length ? cloud : 'None yet.'}</div>
    <h2>Latest comments</h2>
    <ul class="latest">${latest.length ? latest : html`<li>None yet.</li>`}</ul>
  </aside>`;
}
