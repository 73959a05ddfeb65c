import { countOf, type Page } from 'holon-ogm';
import { html } from 'hono/html';
import type { Form } from '../forms.js';
import { opening, rendered } from '../markdown.js';
import type { Actor, Comment, Post, Status } from '../models.js';
import type { Html } from './layout.js';
import { action, badge, counted, day, field, listUrl } from './pieces.js';

function details(post: Post, statuses: Status[]): Html {
  return html`<p class="details">
    ${post.status !== 'published' && badge(post.status, statuses)} ${day(post.publishedAt)}
    <a href="/posts/${post.id}#comments">${counted(countOf(post, 'comments'), 'comment')}</a>
    ${post.tags.map(({ name }) => html`<a class="tag" href="${listUrl(name)}">${name}</a> `)}
  </p>`;
}

/** One page of posts. */
export function postList({ items, page, pages, total }: Page<Post>, statuses: Status[], tag?: string): Html {
  const summaries = items.map(
    (post) => html`<article class="summary">
      <h2><a class="title" href="/posts/${post.id}">${post.title}</a></h2>
      ${details(post, statuses)}
      <p>${opening(post.body)}</p>
    </article>`,
  );
  return html`<h1 class="list">${counted(total, 'post')}${tag && html` tagged “${tag}” <a href="/">Show all</a>`}</h1>
    ${summaries}
    <nav class="pages" aria-label="Pages">
      <span>${page > 1 && html`<a rel="prev" href="${listUrl(tag, page - 1)}">← Newer</a>`}</span>
      <span>${pages > 1 && `Page ${page} of ${pages}`}</span>
      <span>${page < pages && html`<a rel="next" href="${listUrl(tag, page + 1)}">Older →</a>`}</span>
    </nav>`;
}

/** A comment, which is plain text. The owner gets its buttons too. */
export function commentCard(comment: Comment, actor: Actor, place?: Html): Html {
  const { id, name, email, text, approved, createdAt } = comment;
  const buttons = html`<div class="buttons">
    ${!approved && action(`/admin/comments/${id}/approve`, 'Approve', 'primary')}
    ${action(`/admin/comments/${id}/remove`, 'Remove', 'danger')}
  </div>`;
  return html`<article class="comment" id="comment-${id}">
    <p class="details">
      <b>${name}</b> ${email && html`<span>${email}</span>`} ${day(createdAt)} ${place}
      ${!approved && html`<span class="badge draft">Waiting</span>`}
    </p>
    <p class="text">${text}</p>
    ${actor && buttons}
  </article>`;
}

/** A post, its comments, and the form for another. */
export function postPage(post: Post, statuses: Status[], form: Form, view: { actor: Actor; sent: boolean }): Html {
  return html`<article>
      <h1>${post.title}</h1>
      ${details(post, statuses)} ${view.actor && html`<a class="button" href="/admin/posts/${post.id}">Edit</a>`}
      <div class="prose">${rendered(post.body)}</div>
    </article>
    <section id="comments">
      <h2>${counted(post.comments.length, 'comment')}</h2>
      ${post.comments.map((comment) => commentCard(comment, view.actor))}
    </section>
    <form id="reply" class="card" method="post" action="/posts/${post.id}/comments#reply" novalidate>
      <h2>Leave a comment</h2>
      ${view.sent && html`<p class="notice" role="status">Thank you. Your comment will appear once it is approved.</p>`}
      <div class="pair">
        ${field(form, 'name', 'Name')}
        ${field(form, 'email', 'E-mail', { type: 'email', hint: 'Optional. Only the owner sees it.' })}
      </div>
      ${field(form, 'text', 'Comment', { rows: 4 })}
      <button class="primary">Send</button>
    </form>`;
}
