import { countOf } from 'holon-ogm';
import { html } from 'hono/html';
import type { Form } from '../forms.js';
import type { Comment, Post, Status } from '../models.js';
import type { Html } from './layout.js';
import { action, badge, field } from './pieces.js';
import { commentCard } from './posts.js';

/** The form that asks for the owner's password. */
export function loginForm(form: Form): Html {
  return html`<form class="card narrow" method="post" action="/login">
    <h1>Log in</h1>
    ${field(form, 'password', 'Password', { type: 'password', hint: 'It was printed when the blog first started.' })}
    <button class="primary">Log in</button>
  </form>`;
}

function row(post: Post, statuses: Status[]): Html {
  const moves = statuses.filter(({ id }) => id !== post.status && (id !== 'draft' || post.status === 'published'));
  return html`<tr>
    <td><a href="/posts/${post.id}">${post.title}</a></td>
    <td>${badge(post.status, statuses)}</td>
    <td>${countOf(post, 'comments')}</td>
    <td>
      <form class="buttons" method="post" action="/admin/posts/${post.id}/status">
        <a class="button" href="/admin/posts/${post.id}">Edit</a>
        ${moves.map((status) => html`<button name="status" value="${status.id}">${status.action}</button>`)}
      </form>
    </td>
  </tr>`;
}

/** The comments that wait, and all the posts. */
export function dashboard(posts: Post[], waiting: Comment[], statuses: Status[]): Html {
  const cards = waiting.map((comment) =>
    commentCard(comment, 'owner', html`<span>on <a href="/posts/${comment.post.id}">${comment.post.title}</a></span>`),
  );
  return html`<h1>Dashboard</h1>
    <h2>Comments to approve</h2>
    ${cards.length ? cards : html`<p class="details">No comment is waiting.</p>`}
    <h2>Posts</h2>
    <table class="posts">
      <thead><tr><th>Title</th><th>Status</th><th>Comments</th><th>Actions</th></tr></thead>
      <tbody>${posts.map((post) => row(post, statuses))}</tbody>
    </table>`;
}

/** The form for a post. A new one has no id. */
export function editor(id: number | null, form: Form, statuses: Status[]): Html {
  const { values, errors } = form;
  const options = statuses.map(
    ({ id, label }) => html`<option value="${id}" ${id === values.status && 'selected'}>${label}</option>`,
  );
  const removal = html`<details>
    <summary>Remove this post…</summary>
    ${action(`/admin/posts/${id}/remove`, 'Remove it, with its comments', 'danger')}
  </details>`;
  return html`<form class="card" method="post" action="/admin/posts/${id ?? 'new'}">
      <h1>${id ? 'Edit post' : 'New post'}</h1>
      ${errors.revision && html`<p class="notice error" role="alert">${errors.revision}</p>`}
      <input type="hidden" name="revision" value="${values.revision}">
      ${field(form, 'title', 'Title')}
      ${field(form, 'body', 'Text', { rows: 14, hint: 'Markdown. HTML is shown as text.' })}
      <div class="pair">
        ${field(form, 'tags', 'Tags', { hint: 'Separated by commas.' })}
        <div class="field">
          <label for="status">Status</label><select id="status" name="status">${options}</select>
          <small class="error">${errors.status}</small>
        </div>
      </div>
      <div class="buttons"><button class="primary">Save</button><a class="button" href="/admin">Cancel</a></div>
    </form>
    ${id && removal}`;
}
