import { html } from 'hono/html';
import type { Form } from '../forms.js';
import type { Status } from '../models.js';
import type { Html } from './layout.js';

const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long' });

/** A day, for people. */
export const day = (date: Date | null) =>
  date && html`<time datetime="${date.toISOString()}">${DAY.format(date)}</time>`;

/** "1 comment", "2 comments". */
export const counted = (count: number, word: string) => `${count} ${word}${count === 1 ? '' : 's'}`;

/** The address of a page of posts. */
export function listUrl(tag: string | undefined, page = 1): string {
  const query = new URLSearchParams({ ...(tag && { tag }), ...(page > 1 && { page: `${page}` }) });
  return query.size ? `/?${query}` : '/';
}

/** A status under the label that the file gives it. */
export function badge(code: string, statuses: Status[]): Html {
  return html`<span class="badge ${code}">${statuses.find(({ id }) => id === code)?.label ?? code}</span>`;
}

/** A button that posts to an address. */
export const action = (url: string, label: string, style = '') =>
  html`<form method="post" action="${url}"><button class="${style}">${label}</button></form>`;

/** A labelled input, or with `rows` a text area, and its error beside it. */
export function field(
  { values, errors }: Form,
  name: string,
  label: string,
  { type = 'text', rows = 0, hint = '' } = {},
): Html {
  const error = errors[name];
  const shared = html`id="${name}" name="${name}" aria-invalid="${error ? 'true' : 'false'}" aria-describedby="${name}-note"`;
  // A browser drops the line break that follows <textarea>, so one is given for it to drop.
  const control = rows
    ? html`<textarea ${shared} rows="${rows}">${'\n'}${values[name]}</textarea>`
    : html`<input ${shared} type="${type}" value="${values[name]}">`;
  return html`<div class="field">
    <label for="${name}">${label}</label>${control}
    <small id="${name}-note" class="${error ? 'error' : ''}">${error ?? hint}</small>
  </div>`;
}
