import type { ModelSchema } from '../../decorators/schema.js';

/** The namespace of `xsi:nil` and `xsi:type`. */
export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

const START =
  'A-Z_a-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u2070-\\u218f\\u2c00-\\u2fef\\u3001-\\ud7ff';
const NOT_IN_NAME = new RegExp(`^[^${START}]|[^\\u0300-\\u036f${START}0-9.-]|_(?=x[0-9A-F]{4}_)`, 'g');

/** Any text as an XML name: a character that a name cannot hold is written as in `_x0020_`. */
export function xmlName(name: string): string {
  return name.replace(NOT_IN_NAME, (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`);
}

/** The reverse of `xmlName`. */
export function fromXmlName(name: string): string {
  return name.replace(/_x([0-9A-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** The element of a model, which is also the name of its type in an XSD. */
export function elementOf(model: ModelSchema): string {
  return xmlName(model.label);
}

/** Text as XML content or as an attribute's value. A parser would turn a bare CR into LF. */
export function escapeXml(text: string, inAttribute = false): string {
  const named: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
  const special = inAttribute ? /[&<>"\t\n\r]/g : /[&<>\r\u0085\u2028]/g;
  return text.replace(special, (mark) => named[mark] ?? `&#${mark.charCodeAt(0)};`);
}

/** Whether XML 1.0 can hold every character of this text. */
export function fitsXml(text: string): boolean {
  return !/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(text);
}

const isSpace = (mark: string): boolean => mark === ' ' || mark === '\n' || mark === '\t' || mark === '\r';

/** Text without the indentation that a formatter puts round it. Spaces with no line break among them stay. */
export function withoutLayout(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isSpace(text[start])) start++;
  while (end > start && isSpace(text[end - 1])) end--;
  return text.slice(0, start).includes('\n') || text.includes('\n', end) ? text.slice(start, end) : text;
}
