import { raw } from 'hono/html';
import MarkdownIt from 'markdown-it';

// With `html` off, tags are shown as text. markdown-it makes no link of a javascript:, vbscript: or file: address.
const markdown = new MarkdownIt({ html: false, linkify: true, typographer: true });

/** A post's text as HTML. */
export const rendered = (text: string) => raw(markdown.render(text));

/** The first paragraph of a post's text as HTML. */
export function opening(text: string) {
  const tokens = markdown.parse(text, {});
  const at = tokens.findIndex(({ type }) => type === 'paragraph_open');
  return raw(at < 0 ? '' : markdown.renderer.render([tokens[at + 1]], markdown.options, {}));
}
